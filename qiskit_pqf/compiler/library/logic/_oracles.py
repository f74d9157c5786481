"""The phase oracle of a Boolean formula."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, reduce
from operator import xor

from qiskit_pqf.compiler.analysis._parities import ONE, Parity, wire, wires_of
from qiskit_pqf.compiler.config.limits._library import (
    ORACLES_MOST_GATES,
    ORACLES_MOST_SUBFUNCTIONS,
    ORACLES_MOST_TABULATED,
)
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._program import Block, Op
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder
from qiskit_pqf.compiler.library.logic._formulas import Formulas
from qiskit_pqf.compiler.library.logic._meanings import Logic, NeedsWorkspace, Unwritten
from qiskit_pqf.compiler.library.logic._pebbling import Pebbler, TooExpensive


@dataclass(frozen=True)
class Oracle(Logic):
    """Multiplies by −1 where its controls, which come first, and a formula of the others are 1.

    The formula is `output`, whose symbols are the variables and then the `ands`.
    """

    variables: int
    ands: tuple[tuple[Parity, Parity], ...]
    output: Parity
    controls: int = 0

    @property
    def width(self) -> int:
        """The number of its qubits."""
        return self.controls + self.variables

    def circuit(self) -> Block:
        """Return the circuit that adds no qubit, or one that says why there is none."""
        return _plain(self)

    def inverse(self) -> Oracle:
        """It is its own inverse."""
        return self

    def under_controls(self, count: int) -> Block:
        """Return the circuit under `count` further controls."""
        return replace(self, controls=self.controls + count).circuit()

    def written(self, clean: int, prices: Prices | None = None) -> Block:
        """Return the cheapest circuit with up to `clean` more qubits."""
        for count in dict.fromkeys([min(clean, len(self.ands)), 0]):
            if (best := self._cheapest(count)) is not None:
                return best
        raise NeedsWorkspace(
            f"An oracle of {self.variables} variables would take over {ORACLES_MOST_GATES:,} "
            f"T gates in "
            f"the workspace that it has. Set workspace={len(self.ands) + self.controls}, or fewer "
            "qubits for a higher count."
        )

    def _cheapest(self, clean: int) -> Block | None:
        formulas = Formulas(self.width + clean)
        output = self._copy_into(formulas)
        controls = list(map(wire, range(self.controls)))
        best, most = None, ORACLES_MOST_GATES
        for products in self._sums(output, clean):
            writer = LogicBuilder(self.width, clean)
            pebbler = Pebbler(formulas, writer, most + 4 * len(self.ands))
            with suppress(TooExpensive):
                for factors in products:
                    pebbler.sign([*factors, *controls])
                if best is None or writer.cost < best.cost:
                    best, most = writer, max(writer.cost, ORACLES_MOST_SUBFUNCTIONS)
        return None if best is None else best.out

    def _copy_into(self, formulas: Formulas) -> Parity:
        symbols = [wire(qubit) for qubit in range(self.controls, self.width)]
        for pair in self.ands:
            symbols.append(formulas.conjoin(*(_substituted(each, symbols, ONE) for each in pair)))
        return _substituted(self.output, symbols, ONE)

    def _sums(self, output: Parity, clean: int) -> Iterator[list[list[Parity]]]:
        """Yield the formula as XORs of products: from its truth table, and as it is written."""
        if clean < len(self.ands) and self.variables <= ORACLES_MOST_TABULATED:
            with suppress(TooExpensive):
                cubes = _sum_of_products(self._truth_table(), self.variables)
                yield [[(f & -2) << self.controls | f & ONE for f in cube] for cube in cubes]
        yield [[output]]

    def _truth_table(self) -> int:
        """Return the number whose bit x is the formula's value at x."""
        tables: list[int] = []
        for size in (1 << variable for variable in range(self.variables)):
            tables = [*(table | table << size for table in tables), (1 << size) - 1 << size]
        ones = (1 << (1 << self.variables)) - 1
        for first, second in self.ands:
            tables.append(_substituted(first, tables, ones) & _substituted(second, tables, ones))
        return _substituted(self.output, tables, ones)


def _substituted(parity: Parity, symbols: list[int], one: int) -> int:
    return reduce(xor, map(symbols.__getitem__, wires_of(parity)), one * (parity & ONE))


@lru_cache(maxsize=32)
def _plain(oracle: Oracle) -> Block:
    try:
        out = oracle.written(0)
    except NeedsWorkspace as refusal:
        # The controlled gate sends it to the expansion, which raises the refusal.
        out, qubits = Builder(oracle.width), tuple(range(oracle.width))
        out.add(Op(Unwritten(oracle.width, str(refusal)), qubits))
        out.controlled_x(qubits)
    out.name, out.meaning = "oracle", oracle
    return out


def _sum_of_products(table: int, variables: int) -> list[list[Parity]]:
    """Return the pseudo-Kronecker form with the fewest literals (Drechsler, IEEE TC 48, 987).

    By the top variable x, a function is f₀ ⊕ x·d, f₁ ⊕ x̄·d or x̄·f₀ ⊕ x·f₁, with d = f₀ ⊕ f₁.
    """

    @cache
    def best(table: int, count: int) -> tuple[int, int, tuple[tuple[Parity, int], ...]]:
        """Return the literals, the products, and each part with the literal that multiplies it."""
        if not table or not count:
            return 0, table, ()
        if best.cache_info().currsize > ORACLES_MOST_SUBFUNCTIONS:
            raise TooExpensive
        x, high = wire(count - 1), table >> (1 << count - 1)
        low = table ^ high << (1 << count - 1)
        forms = []
        for parts in (
            ((ONE, low), (x, low ^ high)),
            ((ONE, high), (x ^ ONE, low ^ high)),
            ((x ^ ONE, low), (x, high)),
        ):
            below = [(literal, *best(part, count - 1)) for literal, part in parts]
            literals = sum(own + cubes * (literal != ONE) for literal, own, cubes, _ in below)
            forms.append((literals, sum(cubes for _, _, cubes, _ in below), parts))
        return min(forms)

    def cubes(table: int, count: int) -> list[list[Parity]]:
        if not table or not count:
            return [[]] * table
        parts = best(table, count)[2]
        return [[literal, *cube] for literal, part in parts for cube in cubes(part, count - 1)]

    return cubes(table, variables)
