"""Round a table of angles to whole numbers, and apply it by a lookup."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import Any, NamedTuple

from gmpy2 import mpq

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.compiler.analysis._parities import wire
from qiskit_pqf.compiler.config.limits._rotations import LOOKUP_MOST_ADDITIONS
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.cost._resources import AND_GATES
from qiskit_pqf.compiler.ir._program import Block, Call
from qiskit_pqf.compiler.library._multiplexers import PhaseTable, RotationTable
from qiskit_pqf.compiler.library._qrom import (
    load,
    measured_bits,
    monomial_ands,
    negate_where,
    reload,
    unload,
    walk_ands,
)
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder
from qiskit_pqf.compiler.passes.lookups._gradient import (
    CLIFFORD_BITS,
    GradientAddition,
    gradient_angles,
    write_addition,
)

_TWO_PI_ABOVE = mpq(6283185308, 10**9)


class Method(NamedTuple):
    """One way to apply a table.

    Attributes:
        cost: About how many non-Clifford gates it takes.
        width: How many bits of an entry are loaded at a time. With 0, an entry is a sign.
        swaps: How many bits of the address choose by select-swap, which loads whole entries.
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

    def methods(self, spare: int, gradient: int, prices: Prices) -> Iterator[Method]:
        """Yield the ways that fit `spare` clean qubits, beside a gradient of `gradient` bits."""
        bits, address = self.bits, self.address_bits
        t_gate, rotations = _prices(prices, bits, self.is_signed)
        if bits == 1 and monomial_ands(address) <= spare:
            yield Method(t_gate * AND_GATES * monomial_ands(address), 0)
        for width in {-(-bits // parts) for parts in range(1, bits + 1)}:
            can_add = CLIFFORD_BITS < bits <= min(gradient, width * LOOKUP_MOST_ADDITIONS)
            # Select-swap on part of an entry loses to multiplexing.
            for swaps in range(address if width == bits else 1):
                if (width << swaps) + max(1, address - swaps - 1) > spare:
                    break
                loading = t_gate * AND_GATES * self._load_ands(width, swaps, spare)
                yield Method(loading + rotations, width, swaps)
                if can_add and spare >= width + CLIFFORD_BITS:
                    parts = (self._addition(low, width, spare) for low in range(0, bits, width))
                    adding = t_gate * sum(write_addition(part).cost for part in parts)
                    yield Method(loading + adding, width, swaps, adds=True)

    def written(
        self, method: Method, clean: int, as_routine: Callable[[GradientAddition], Block]
    ) -> LogicBuilder:
        """Return the circuit. If it adds, the qubits of the gradient follow those of the table."""
        address = range(self.is_signed, self.is_signed + self.address_bits)
        own = range(address.stop + method.adds * (self.bits - CLIFFORD_BITS))
        writer = LogicBuilder(len(own), clean)
        writer.out.phase, writer.out.error = self.phase, self.error
        if not method.width:
            negate_where(writer, self.entries, address)
            return writer
        register: list[int] = []
        table: list[int] = []
        for low in range(0, self.bits, method.width):
            width = min(method.width, self.bits - low)
            old, table = table, [entry >> low & (1 << width) - 1 for entry in self.entries]
            if register:
                reload(writer, old, table, address, register)
            else:
                register = load(writer, table, address, width, method.swaps)
            if method.adds:
                adder = as_routine(self._addition(low, method.width, clean))
                carries = [writer.take() for _ in adder.contract.frees]
                writer.out.add(Call(adder, (*own, *register[:width], *carries)))
                for qubit in carries:
                    writer.give_back(qubit)
            else:
                self._rotate(writer, low, register[:width])
        unload(writer, table, address, register)
        return writer

    def _addition(self, low: int, width: int, spare: int) -> GradientAddition:
        size = min(width, self.bits - low)
        return GradientAddition(
            self.bits, low, size, self.is_signed, self.address_bits, spare - width
        )

    def _rotate(self, writer: LogicBuilder, low: int, part: list[int]) -> None:
        """Turn each bit of a part by its angle. A negative is the complement, plus 1."""
        angles = gradient_angles(self.bits)
        if self.is_signed and not low:
            writer.out.p(angles[0], 0)
        with writer.negated(part, wire(0) if self.is_signed else 0):
            for qubit, angle in zip(part, angles[low:], strict=False):
                writer.out.p(angle, qubit)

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
        return total + walk * (-(-self.bits // width) - 1)


@lru_cache(maxsize=64)
def _prices(prices: Prices, bits: int, is_signed: bool) -> tuple[float, float]:
    """Return the cost of a T gate, and that of turning each bit of an entry by itself."""
    angles = gradient_angles(bits)
    return prices.of(Angle.of_pi(1, 4)), sum(map(prices.of, angles + angles[:is_signed]))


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
