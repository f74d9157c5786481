"""Round a table of angles to whole numbers, and apply it by a lookup."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import Any, NamedTuple

from gmpy2 import mpq

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.compiler.lowering._multiplexers import PhaseTable, RotationTable
from qiskit_pqf.compiler.lowering.reversible._columns import Accumulator, Row
from qiskit_pqf.compiler.lowering.reversible._writer import AND_COST, Clean, Writer, wire
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._fragment import H
from qiskit_pqf.compiler.workspace._routines import AND, UNAND
from qiskit_pqf.compiler.workspace.lookups._loading import (
    load,
    measured_bits,
    monomial_ands,
    negate_where,
    reload,
    unload,
    walk_ands,
)

CLIFFORD_BITS = 2
"""The highest qubits of a phase gradient are Clifford states, made anew for each use."""

_MOST_ADDITIONS = 4
"""An entry is added in at most this many parts: the carry of each runs to the top."""

_TWO_PI_ABOVE = mpq(6283185308, 10**9)


def gradient_angles(bits: int) -> list[Angle]:
    """Return the angle that each bit of a number of turns stands for, the smallest first."""
    return [Angle.of_pi(2 << place, 1 << bits) for place in range(bits)]


class Method(NamedTuple):
    """One way to apply a table.

    Attributes:
        cost: About how many non-Clifford gates it takes.
        width: How many bits of an entry are loaded at a time. With 0, an entry is a sign.
        swaps: How many bits of the address choose by select-swap.
        adds: Whether the entry is added to the phase gradient; otherwise each bit is rotated.
    """

    cost: float
    width: int
    swaps: int = 0
    adds: bool = False


@dataclass(frozen=True)
class Rounded:
    """The phase of entries[k]/2^bits turns on the state k of an address.

    Attributes:
        entries: The whole numbers.
        bits: Their number of bits.
        is_signed: Whether a further qubit, which comes first, turns the phase back where it is 1.
        phase: A global phase.
        error: Twice a bound on what rounding moved any phase, and so on the diamond distance.
    """

    entries: list[int]
    bits: int
    is_signed: bool
    phase: Angle
    error: float

    @property
    def address_bits(self) -> int:
        """The number of qubits that choose the entry."""
        return len(self.entries).bit_length() - 1

    def methods(self, spare: int, gradient: int, costs: Costs) -> Iterator[Method]:
        """Yield the ways that fit `spare` clean qubits, beside a gradient of `gradient` bits."""
        bits, address = self.bits, self.address_bits
        t_gate = costs.of(Angle.of_pi(1, 4))
        if bits == 1 and monomial_ands(address) <= spare:
            yield Method(t_gate * AND_COST * monomial_ands(address), 0)
        angles = gradient_angles(bits)
        rotations = sum(map(costs.of, angles + angles[: self.is_signed]))
        for width in {-(-bits // parts) for parts in range(1, bits + 1)}:
            can_add = CLIFFORD_BITS < bits <= min(gradient, width * _MOST_ADDITIONS)
            for swaps in range(address):
                if (width << swaps) + max(1, address - swaps - 1) > spare:
                    break
                loading = t_gate * AND_COST * self._load_ands(width, swaps, spare)
                yield Method(loading + rotations, width, swaps)
                if can_add and spare >= width + CLIFFORD_BITS:
                    adding = t_gate * _adding_cost(bits, width, address, spare - width)
                    yield Method(loading + adding, width, swaps, adds=True)

    def written(self, method: Method, clean: Clean) -> Writer:
        """Return the circuit. If it adds, the qubits of the gradient follow those of the table."""
        address = range(self.is_signed, self.is_signed + self.address_bits)
        catalyst = range(address.stop, address.stop + method.adds * (self.bits - CLIFFORD_BITS))
        writer, angles = Writer(catalyst.stop, clean), gradient_angles(self.bits)
        writer.out.phase, writer.out.error = self.phase, self.error
        if not method.width:
            negate_where(writer, self.entries, address)
            return writer
        # The complement of a number, plus 1, is its negative.
        sign = wire(0) if self.is_signed else 0
        if sign and not method.adds:
            writer.out.p(angles[0], 0)
        register: list[int] = []
        table: list[int] = []
        for low in range(0, self.bits, method.width):
            width = min(method.width, self.bits - low)
            old, table = table, [entry >> low & (1 << width) - 1 for entry in self.entries]
            if register and not method.swaps:
                reload(writer, old, table, address, register)
            else:
                if register:
                    unload(writer, old, address, register)
                register = load(writer, table, address, width, method.swaps)
            if method.adds:
                row = Row(low, [wire(qubit) ^ sign for qubit in register], 0 if low else sign)
                _add_to_gradient(writer, row, catalyst, address)
            else:
                with writer.negated(register, sign):
                    for qubit, angle in zip(register, angles[low:], strict=False):
                        writer.out.p(angle, qubit)
        unload(writer, table, address, register)
        return writer

    @cached_property
    def _walk_ands(self) -> int:
        return walk_ands(self.entries)

    def _load_ands(self, width: int, swaps: int, spare: int) -> int:
        """Return about how many ANDs load an entry, `width` bits at a time, and unload it."""

        def dense(address: int) -> int:
            return (1 << address) - address - 1

        walk = min(self._walk_ands, dense(self.address_bits - swaps))
        total = walk + (width << swaps) - width
        for level in range(swaps + 1):
            address = self.address_bits - level
            measured = measured_bits(address, spare - (width << level))
            total += min(
                self._walk_ands, dense(address) - dense(measured) + monomial_ands(measured)
            )
        more = -(-self.bits // width) - 1
        return total + more * (total if swaps else walk)


@lru_cache(maxsize=1024)
def _adding_cost(bits: int, width: int, address: int, spare: int) -> int:
    """Return the T gates that add `bits` bits to the gradient, `width` of them at a time."""
    writer = Writer(address + width + bits - CLIFFORD_BITS, Clean(spare, AND, UNAND))
    part, catalyst = range(address, address + width), range(address + width, writer.width)
    for low in range(0, bits, width):
        _add_to_gradient(writer, Row(low, list(map(wire, part))), catalyst, range(address))
    return writer.cost


def _add_to_gradient(
    writer: Writer, row: Row, catalyst: Sequence[int], address: Sequence[int]
) -> None:
    """Adding a number to Σ e^(−2πi·y/2ᵇ)|y⟩ multiplies it by that many 2ᵇ-ths of a turn."""
    highest = {writer.take(): angle for angle in gradient_angles(CLIFFORD_BITS)}
    for qubit, angle in highest.items():
        writer.out.gate(H, qubit)
        writer.out.p(-angle, qubit)
    Accumulator(writer, [*catalyst, *highest], inputs=address).add([row])
    for qubit, angle in highest.items():
        writer.out.p(angle, qubit)
        writer.out.gate(H, qubit)
        writer.give_back(qubit)


def rounded(table: PhaseTable | RotationTable, tolerance: float) -> Rounded:
    """Return the table with as few bits as keep its error within `tolerance`."""
    is_signed = isinstance(table, RotationTable)
    phase = ZERO if is_signed else table.angles[0]
    bits = max(1, math.ceil(math.log2(2 * math.pi / tolerance) + 1e-6))
    entries, moved = [], mpq(0)
    for angle in table.angles:
        turns, doubt = _turns(angle * -0.5 if is_signed else angle - phase, bits + 64)
        entry = round(turns * (1 << bits))
        entries.append(int(entry) % (1 << bits))
        moved = max(moved, abs(turns - mpq(entry, 1 << bits)) + doubt)
    ones = reduce(or_, entries, 1 << bits - 1)
    zeros = (ones & -ones).bit_length() - 1
    error = float_above(2 * _TWO_PI_ABOVE * moved)
    return Rounded([entry >> zeros for entry in entries], bits - zeros, is_signed, phase, error)


def _turns(angle: Angle, bits: int) -> tuple[Any, Any]:
    """Return an angle as a fraction of a turn, and a bound below 2^−bits on its error."""
    if not (angle.radians or angle.atans):
        return angle.pis / 2, 0
    value = angle.value(bits)
    return mpq(value) / mpq(Angle.of_pi(2).value(value.precision)), mpq(1, 1 << bits)
