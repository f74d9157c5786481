"""Add many numbers at once: each AND turns three bits of a column into one, and a carry."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qiskit_pqf.compiler.analysis._parities import Parity, wire
from qiskit_pqf.compiler.library.arithmetic._ripple import add_register
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder


class Row(NamedTuple):
    """The number 2^place·(carry + bits[0] + 2·bits[1] + 4·bits[2] + …)."""

    place: int
    bits: Sequence[Parity]
    carry: Parity = 0

    @property
    def most(self) -> int:
        """A bound on the number."""
        ones = sum(1 << index for index, bit in enumerate(self.bits) if bit)
        return ones + bool(self.carry) << self.place


class Accumulator:
    """A register to which numbers are added, modulo its size, if all `controls` are 1.

    Attributes:
        most: A bound on what it holds. No carry goes further than that needs.
    """

    def __init__(
        self,
        writer: LogicBuilder,
        qubits: Sequence[int],
        controls: Sequence[int] = (),
        inputs: Sequence[int] = (),
        is_zero: bool = False,
    ) -> None:
        """`inputs` are the qubits that the numbers are made of, which it may also borrow."""
        self.writer = writer
        self.qubits = qubits
        self.controls = controls
        self.most = 0 if is_zero else (1 << len(qubits)) - 1
        self._inputs = inputs

    def add(self, rows: Iterable[Row], controls: Sequence[int] = ()) -> None:
        """Add the rows, as many at a time as the clean qubits allow, under further `controls`.

        A row that needs more clean qubits than there are must have independent bits.
        """
        controls = (*self.controls, *controls)
        batch: list[Row] = []
        for row in rows:
            row = row._replace(bits=row.bits[: max(0, len(self.qubits) - row.place)])
            if not any(row.bits):
                continue
            if not (self.most or row.carry or batch):
                for place, bit in enumerate(row.bits, row.place):
                    self.writer.toggle(controls, self.qubits[place], bit)
                self.most = row.most
                continue
            if batch and self.ands([*batch, row]) > self.writer.spare:
                self._add_together(batch, controls)
                batch = []
            if batch or self.ands([row]) <= self.writer.spare:
                batch.append(row)
            else:
                self._add_in_place(row, controls)
        self._add_together(batch, controls)

    def subtract(self, rows: Iterable[Row]) -> None:
        """Subtract the rows: t − x is the complement of x plus the complement of t."""
        self.most = (1 << len(self.qubits)) - 1
        with self.writer.negated(self.qubits):
            self.add(rows)

    def ands(self, rows: Sequence[Row]) -> int:
        """Return the most clean qubits that it takes to add the rows at once."""
        total = carries = 0
        for place, column in enumerate(self._columns(rows)[:-1]):
            carries = (len(column) + carries + (place < self.most.bit_length())) // 2
            total += carries
        return total

    def _columns(self, rows: Sequence[Row]) -> list[list[Parity]]:
        """Return the bits of each place that the sum can reach."""
        reach = (self.most + sum(row.most for row in rows)).bit_length()
        columns: list[list[Parity]] = [[] for _ in self.qubits[:reach]]
        for row in rows:
            for place, bit in ((row.place, row.carry), *enumerate(row.bits, row.place)):
                if bit and place < len(columns):
                    columns[place].append(bit)
        return columns

    def _add_together(self, rows: Sequence[Row], controls: Sequence[int]) -> None:
        _add_columns(
            self.writer, self._columns(rows), self.qubits, self.most.bit_length(), controls
        )
        self.most += sum(row.most for row in rows)

    def _add_in_place(self, row: Row, controls: Sequence[int]) -> None:
        self.most += row.most
        target = self.qubits[row.place : self.most.bit_length()]
        with self.writer.on_wires([*row.bits, *filter(None, [row.carry])]) as qubits:
            busy = {*qubits, *controls, *target}
            dirty = [qubit for qubit in (*self._inputs, *self.qubits) if qubit not in busy]
            carry = qubits[-1] if row.carry else None
            add_register(self.writer, qubits[: len(row.bits)], carry, target, controls, dirty)


class _FullAdder(NamedTuple):
    """One full adder: what it first added to the target's qubit, and its AND."""

    moved: Parity
    first: Parity
    second: Parity
    product: Parity


def _add_columns(
    writer: LogicBuilder,
    columns: Sequence[Sequence[Parity]],
    target: Sequence[int],
    filled: int,
    controls: Sequence[int],
) -> None:
    """Find every carry from the lowest place up, then write the sums and undo from the top down.

    The target holds 0 from the place `filled` up.
    """
    done: list[tuple[int, Parity, list[_FullAdder]]] = []
    carries: list[Parity] = []
    for place, column in enumerate(columns):
        qubit, bits = target[place], sorted([*column, *carries], key=int.bit_count)
        total = 0
        for bit in bits:
            total ^= bit
        carrying = bits if place < len(columns) - 1 else []
        stages, carries = _compress(writer, carrying, qubit, place >= filled)
        done.append((qubit, total, stages))
    for qubit, total, stages in reversed(done):
        for stage in reversed(stages):
            writer.unproduct(stage.first, stage.second, stage.product)
            writer.xor(stage.moved, qubit)
        writer.toggle(controls, qubit, total)


def _compress(
    writer: LogicBuilder, bits: list[Parity], qubit: int, is_zero: bool
) -> tuple[list[_FullAdder], list[Parity]]:
    """Add bits to `qubit` in pairs: x + y + t carries x ⊕ (x ⊕ t)(x ⊕ y)."""
    stages, carries = [], []
    waiting, is_read = 0, False
    if len(bits) % 2:
        # Added to 0, the odd one carries nothing.
        waiting, bits = (bits[0], bits[1:]) if is_zero else (0, [0, *bits])
    for x, y in zip(bits[: len(bits) // 2], reversed(bits), strict=False):
        # The sum so far goes on the qubit to keep the parities short, unless a carry reads that.
        moved = 0 if is_read else waiting
        writer.xor(moved, qubit)
        waiting ^= moved
        first, second = wire(qubit) ^ waiting ^ x, x ^ y
        product = writer.product(first, second)
        stages.append(_FullAdder(moved, first, second, product))
        carries.append(product ^ x)
        waiting ^= second
        is_read |= bool(product & wire(qubit))
    return stages, carries
