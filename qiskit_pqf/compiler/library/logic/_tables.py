"""Apply the Pauli string that an address selects. A table of bits is one of X strings.

The high bits of the address are walked through by unary iteration (Babbush et al.,
arXiv:1805.03662), for one AND a branch. The monomials of the k low bits are held throughout, so any
function of them is a parity, and a leaf takes one AND for each independent string among its 2^k
entries (compare Low, Kliuchnikov and Schaeffer, arXiv:1812.00954). For n bits of address and b of
output that is 2^k − k − 1 + 2^(n−k) − (n − k) − 1 + b·(2^(n−k) − 1) ANDs, and at most 2^n − n − 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import TypeAlias

from qiskit_pqf.algebra._angles import QUARTER_TURN
from qiskit_pqf.compiler.analysis._parities import Parity, wire, wires_of
from qiskit_pqf.compiler.analysis._paulis import is_negative, move_to, pauli_product
from qiskit_pqf.compiler.analysis._tableau import Pauli
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import SDG, Builder, H, S
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library._monomials import monomial_ands
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder
from qiskit_pqf.compiler.library.logic._meanings import Logic

IDENTITY: Pauli = (0, 0, 0)

_Entries: TypeAlias = Mapping[int, Pauli]
"""The string of each address, but for those whose string is the identity."""


@dataclass(frozen=True, eq=False)
class PauliTable(Logic):
    """Applies ``entries[k]`` where the `controls` are 1 and `address` holds k, first bit lowest.

    The strings, each with its phase, act on the other ones of `width` qubits.
    """

    width: int
    controls: tuple[int, ...]
    address: tuple[int, ...]
    entries: _Entries

    def inverse(self) -> PauliTable:
        """Return the table that undoes this one."""
        return replace(self, entries={k: _inverse(string) for k, string in self.entries.items()})

    def under_controls(self, count: int) -> Block:
        """Return the circuit under `count` further controls."""
        table = PauliTable(
            self.width + count,
            (*range(count), *(qubit + count for qubit in self.controls)),
            tuple(qubit + count for qubit in self.address),
            {key: (x << count, z << count, k) for key, (x, z, k) in self.entries.items()},
        )
        return replace(table.written(0), meaning=table)

    def written(self, clean: int, prices: Prices | None = None) -> Block:
        """Return the cheapest circuit with up to `clean` more qubits."""
        return self.cheapest(clean).out

    def cheapest(self, clean: int) -> LogicBuilder:
        """Return the writer of that circuit, which knows its cost."""
        writers = {low: LogicBuilder(self.width, clean) for low in self._low_bits(clean)}
        for low, writer in writers.items():
            self.append_to(writer, low)
        return min(writers.values(), key=lambda writer: (writer.cost, writer.width))

    def append_to(self, writer: LogicBuilder, low: int = 0) -> None:
        """Append the circuit that holds the monomials of `low` bits. They must fit the writer."""
        _UnaryIteration(writer, self, low)

    def _low_bits(self, clean: int) -> Iterator[int]:
        """Yield the numbers of low bits that are worth trying: none, and the likeliest two."""
        rank, bits = len(_factorised(self.entries.values())[0]), len(self.address)

        def ands(low: int) -> int:
            leaves = min(1 << bits - low, len(self.entries)) - (not self.controls)
            return monomial_ands(low) + leaves * (1 + min(rank, (1 << low) - 1))

        # A walk that lacks one qubit is short of it only in its deepest branch.
        fitting = [
            low
            for low in range(1, min(bits, len(self.entries).bit_length()) + 1)
            if monomial_ands(low) + max(0, bits - low + len(self.controls) - 1) <= clean
        ]
        yield 0
        yield from sorted(fitting, key=ands)[:2]


class _UnaryIteration:
    """Writes a table. The qubits `active` are all 1 just in the branch that is being written."""

    def __init__(self, writer: LogicBuilder, table: PauliTable, low: int) -> None:
        self.writer = writer
        self._address = table.address
        self._low = low
        self._monomials = writer.monomials(table.address[:low])
        self._unused = set(range(1 << low)) - {0, *(1 << bit for bit in range(low))}
        self._targets = reduce(or_, (x | z for x, z, _ in table.entries.values()), 0)
        with self.writer.joined(table.controls) as active:
            self._branch(table.entries, len(table.address), active)
            self._monomials.release()

    def _branch(self, entries: _Entries, bits: int, active: list[int]) -> None:
        if not entries or bits == self._low:
            self._leaf(entries, active)
            return
        writer, top = self.writer, self._address[bits - 1]
        always, bit, chosen, other = _split(entries, 1 << bits - 1, self._low)
        self._branch(always, bits - 1, active)
        if not chosen:
            return
        is_held = len(active) == 1 and writer.spare > len(self._unused)
        with writer.negated([top], bit ^ 1):
            if is_held:
                branch = writer.product(wire(active[0]), wire(top))
            inner = wires_of(branch) if is_held else [*active, top]
            self._branch(chosen, bits - 1, inner)
            if other:
                with writer.negated(inner[-1:], wire(active[0]) if is_held else 1):
                    self._branch(other, bits - 1, inner)
            if is_held:
                writer.unproduct(wire(active[0]), wire(top), branch)

    def _leaf(self, entries: _Entries, active: list[int]) -> None:
        """Apply the first entry, then each independent string where it is a factor, and a sign."""
        first = entries.get(0, IDENTITY)
        self._apply(first, active)
        if not entries or not self._low:
            return
        undone = _inverse(first)
        rest = [pauli_product(entries.get(k, IDENTITY), undone) for k in range(1 << self._low)]
        columns, signs = _factorised(rest)
        for string, where in [*columns, ((0, 0, 2), signs)]:
            if not where:
                continue
            with self.writer.on_wires([self._parity(where)]) as (qubit,):
                if string == (0, 0, 2) and len(active) < 2:
                    self._apply(string, [*active, qubit])
                    continue
                with self.writer.joined([*active, qubit]) as controls:
                    self._apply(string, controls)

    def _parity(self, where: int) -> Parity:
        """Return the monomials that add up to a truth table of the low bits, whose bit 0 is 0."""
        size = 1 << self._low
        for step in (1 << bit for bit in range(self._low)):
            lower_halves = ((1 << size) - 1) // ((1 << step) + 1)
            where ^= (where & lower_halves) << step
        masks = wires_of(where << 1)
        self._unused.difference_update(m & (2 << b) - 1 for m in masks for b in range(self._low))
        return sum(wire(self._monomials.wire(mask)) for mask in masks)

    def _apply(self, string: Pauli, controls: list[int]) -> None:
        """Append a string under controls. Under at most one, that takes Clifford gates alone."""
        out, (x, z, k) = self.writer.out, string
        quarters = (k - (x & z).bit_count()) % 4
        if string == IDENTITY:
            return
        if len(controls) < 2:
            for qubit in wires_of((x | z) << 1):
                _controlled_letter(out, controls, qubit, x >> qubit & 1, z >> qubit & 1)
        elif quarters % 2 and self._targets:
            # i·P is a product of two strings that are Hermitian, and so needs no controlled S.
            bit = 1 << (x | z or self._targets).bit_length() - 1
            letter = (0, bit, 0) if x & bit else (bit, 0, 0)
            self._apply(letter, controls)
            self._apply(pauli_product(string, letter), controls)
            return
        elif x | z:
            move = move_to(x, z, pivot := (x | z).bit_length() - 1)
            out.steps += move.gates
            with self.writer.negated([pivot], is_negative(string)):
                self.writer.sign([*controls, pivot])
            out.steps += move.inverse
            return
        if quarters == 2:
            self.writer.sign(controls)
        elif quarters:
            out.controlled_phase(QUARTER_TURN * (2 - quarters), controls)


def _controlled_letter(out: Builder, controls: Sequence[int], qubit: int, x: int, z: int) -> None:
    there, back = ((), ()) if not z else ((SDG,), (S,)) if x else ((H,), (H,))
    for gate in there:
        out.gate(gate, qubit)
    out.controlled_x([*controls, qubit])
    for gate in back:
        out.gate(gate, qubit)


def _inverse(string: Pauli) -> Pauli:
    x, z, k = string
    return x, z, (2 * (x & z).bit_count() - k) % 4


def _split(entries: _Entries, top: int, shift: int) -> tuple[_Entries, int, _Entries, _Entries]:
    """Split a table by its top bit into the parts with the fewest leaves, of 2^shift entries.

    Return the part that comes first and always, a value of the bit, the part for that value, and
    the part for the other value.
    """
    low = {key: string for key, string in entries.items() if not key & top}
    high = {key ^ top: string for key, string in entries.items() if key & top}
    differing = [key for key in low.keys() | high.keys() if low.get(key) != high.get(key)]
    lows, highs, changes = (len({key >> shift for key in keys}) for keys in (low, high, differing))
    if changes > max(lows, highs):
        return {}, 0, low, high
    bit = int(lows <= highs)
    first, last = (low, high) if bit else (high, low)
    change = {
        k: pauli_product(last.get(k, IDENTITY), _inverse(first.get(k, IDENTITY))) for k in differing
    }
    return first, bit, change, {}


def _factorised(entries: Iterable[Pauli]) -> tuple[list[tuple[Pauli, int]], int]:
    """Return independent strings, each with the mask of the entries that have it as a factor.

    With them comes the mask of those that are minus the product. A factor i counts as a string.
    """
    strings: list[Pauli] = []
    masks: list[int] = []
    signs = 0
    for place, rest in enumerate(entries):
        # Each string is free of the leading letters of those before it.
        for index, string in enumerate(strings):
            if _has_leading_letter(rest, string):
                rest = pauli_product(rest, _inverse(string))
                masks[index] |= 1 << place
        if rest[0] or rest[1] or rest[2] % 2:
            strings.append(rest)
            masks.append(1 << place)
        elif rest[2]:
            signs |= 1 << place
    return list(zip(strings, masks, strict=True)), signs


def _has_leading_letter(string: Pauli, of: Pauli) -> bool:
    part = 0 if of[0] else 1 if of[1] else 2
    return bool(string[part] & of[part] & -of[part] if part < 2 else string[2] % 2)
