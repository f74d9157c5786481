"""What an arithmetic gate does, and the cheapest of our circuits for it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import ClassVar, TypeAlias

from qiskit_pqf.compiler.analysis._parities import wire
from qiskit_pqf.compiler.config.limits._library import (
    ARITHMETIC_PATIENCE,
    ARITHMETIC_WIDEST_SCHOOLBOOK,
)
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.arithmetic._columns import Accumulator, Row
from qiskit_pqf.compiler.library.arithmetic._prefixes import flip_by_ladder, flip_one_by_one
from qiskit_pqf.compiler.library.arithmetic._sums import (
    multiply_by_bits,
    multiply_by_flips,
    multiply_by_rows,
    multiply_by_signs,
    weigh_by_rows,
    weigh_by_runs,
)
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder

_Method: TypeAlias = Callable[[Accumulator], None]


@dataclass(frozen=True)
class Arithmetic(ABC):
    """Adds a function of some inputs to a register, modulo its size.

    Its qubits are the controls, the inputs and the register, each with its lowest bit first.
    """

    name: ClassVar[str]

    inputs: int
    outputs: int
    controls: int = field(default=0, kw_only=True)
    subtracts: bool = field(default=False, kw_only=True)

    @property
    def width(self) -> int:
        """The number of its qubits."""
        return self.controls + self.inputs + self.outputs

    @property
    def plain_cost(self) -> int:
        """About how many T gates `circuit` has."""
        return _plain(self).cost

    def circuit(self) -> Block:
        """Return the circuit that adds no qubit."""
        return _plain(self).out

    def statement(self, clean: int = 0, *, into_zero: bool = False) -> str:
        """Return what `written` computes, in the notation of a `Contract`."""
        fields, addend = self._addend()
        if self.controls:
            fields, addend = (
                {"c": self.controls} | fields,
                f"(c == {2**self.controls - 1})·({addend})",
            )
        total = "0" if into_zero else "t"
        before = [*(f"{name}:{size}" for name, size in fields.items()), f"{total}:{self.outputs}"]
        after = [*fields, f"{total} {'−' if self.subtracts else '+'} ({addend})"]
        zeros = [f"0:{clean}"] * bool(clean)
        return f"|{', '.join(before + zeros)}⟩ → |{', '.join(after + zeros)}⟩"

    def inverse(self) -> Arithmetic:
        """Return the operation that undoes this one."""
        return replace(self, subtracts=not self.subtracts)

    def under_controls(self, count: int) -> Block:
        """Return the circuit under `count` further controls."""
        return replace(self, controls=self.controls + count).circuit()

    def written(self, clean: int = 0, *, into_zero: bool = False) -> LogicBuilder:
        """Return the cheapest circuit with `clean` qubits; `into_zero` if the register is 0."""
        best = trial = self._cheapest(clean, into_zero)
        # Rows are batched greedily, so a few qubits fewer may do as well.
        while clean and trial.clean_qubits and best.width - trial.width < ARITHMETIC_PATIENCE:
            trial = self._cheapest(len(trial.clean_qubits) - 1, into_zero)
            best = trial if trial.cost <= best.cost else best
        return best

    def _cheapest(self, clean: int, into_zero: bool) -> LogicBuilder:
        controls, inputs = range(self.controls), range(self.controls, self.width - self.outputs)
        register = range(inputs.stop, self.width)
        writers = []
        for joins in (True, False)[: 1 + (len(controls) > 1 and clean > 0)]:
            joined = controls if joins else ()
            for way in self._methods(inputs, clean - max(0, len(joined) - 1)):
                writer = LogicBuilder(self.width, clean)
                with writer.joined(joined) as few, writer.negated(register, self.subtracts):
                    is_zero = into_zero and not self.subtracts
                    way(Accumulator(writer, register, few or controls, inputs, is_zero))
                writers.append(writer)
        return min(writers, key=lambda writer: (writer.cost, writer.width))

    @abstractmethod
    def _addend(self) -> tuple[dict[str, int], str]:
        """Return the size of each named field of the inputs, and the number that is added."""

    @abstractmethod
    def _methods(self, inputs: Sequence[int], spare: int) -> Iterator[_Method]:
        """Yield the methods that are worth trying with `spare` clean qubits."""


@lru_cache(maxsize=32)
def _plain(arithmetic: Arithmetic) -> LogicBuilder:
    writer = arithmetic.written()
    writer.out.meaning = arithmetic
    return writer


@dataclass(frozen=True)
class Addition(Arithmetic):
    """Adds the number in the inputs, and first among them a carry if `has_carry`."""

    name = "adder"

    has_carry: bool = False

    def _addend(self) -> tuple[dict[str, int], str]:
        if self.has_carry:
            return {"carry": 1, "x": self.inputs - 1}, "x + carry"
        return {"x": self.inputs}, "x"

    def _methods(self, inputs: Sequence[int], spare: int) -> Iterator[_Method]:
        bits = list(map(wire, inputs))
        row = Row(0, bits[1:], bits[0]) if self.has_carry else Row(0, bits)
        yield lambda total: total.add([row])


@dataclass(frozen=True)
class Multiplication(Arithmetic):
    """Adds the product of the two halves of the inputs."""

    name = "multiplier"

    def _addend(self) -> tuple[dict[str, int], str]:
        return {"a": self.inputs // 2, "b": self.inputs // 2}, "a·b"

    def _methods(self, inputs: Sequence[int], spare: int) -> Iterator[_Method]:
        size = len(inputs) // 2
        schoolbook = (multiply_by_bits, multiply_by_rows) * (size <= ARITHMETIC_WIDEST_SCHOOLBOOK)
        flips = (multiply_by_flips,) * (self.controls > 0)
        for way in (*schoolbook, multiply_by_signs, *flips):
            yield partial(way, a=inputs[:size], b=inputs[size:])


@dataclass(frozen=True)
class WeightedSum(Arithmetic):
    """Adds the weight of each input that is 1."""

    name = "weighted_sum"

    weights: tuple[int, ...]

    def _addend(self) -> tuple[dict[str, int], str]:
        terms = (f"{weight}·bit(x, {k})" for k, weight in enumerate(self.weights))
        return {"x": self.inputs}, " + ".join(terms) or "0"

    def _methods(self, inputs: Sequence[int], spare: int) -> Iterator[_Method]:
        pairs = list(zip(inputs, self.weights, strict=True))
        columns = [[q for q, weight in pairs if weight >> j & 1] for j in range(self.outputs)]
        yield partial(weigh_by_runs, columns=columns)
        if spare >= self.outputs - 1:
            yield partial(weigh_by_rows, columns=columns)


@dataclass(frozen=True)
class Comparator(Arithmetic):
    """Flips one qubit if the inputs hold less than `value`, or if `at_least`, no less."""

    name = "comparator"

    value: int
    at_least: bool

    def _addend(self) -> tuple[dict[str, int], str]:
        return {"x": self.inputs}, f"x {'>=' if self.at_least else '<'} {self.value}"

    def _methods(self, inputs: Sequence[int], spare: int) -> Iterator[_Method]:
        yield partial(self._compare, inputs, flip_one_by_one)
        yield partial(self._compare, inputs, flip_by_ladder)

    def _compare(
        self, inputs: Sequence[int], flip: Callable[..., None], total: Accumulator
    ) -> None:
        """A smaller number matches the value from the top down to one of the value's 1 bits."""
        is_above_all = self.value >= 1 << len(inputs)
        value = 0 if is_above_all else max(0, self.value)
        qubits = [*total.controls, *reversed(inputs)]
        lengths = {len(total.controls)} if self.at_least != is_above_all else set()
        for place in range(len(inputs)):
            if value >> place & 1:
                lengths ^= {len(qubits) - place - 1, len(qubits) - place}
        del qubits[max(lengths, default=0) :]
        zeros = [q for place, q in enumerate(inputs) if not value >> place & 1 and q in qubits]
        with total.writer.negated(zeros):
            way = flip if len(qubits) > 2 else flip_one_by_one
            way(total.writer, qubits, lengths, total.qubits[0])
