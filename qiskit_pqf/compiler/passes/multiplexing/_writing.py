"""Write the batches of one segment.

The segment's own gates are written up to the oldest rotation of each new address. The batches then
turn about the axes that their rotations have at that point, which Clifford gates put on wires.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from operator import xor

from qiskit.circuit import Reset

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.compiler.analysis._paulis import Axes, after_moves, is_negative, move_to
from qiskit_pqf.compiler.analysis._segments import Segment
from qiskit_pqf.compiler.analysis._tableau import Pauli
from qiskit_pqf.compiler.config.limits._rotations import BATCH_QUBITS_FOR_A_STEP
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import X
from qiskit_pqf.compiler.ir._program import Block, Call, Op, Rotation, Step
from qiskit_pqf.compiler.library._monomials import Monomials
from qiskit_pqf.compiler.passes.multiplexing._batches import AddressUse
from qiskit_pqf.protocols.multiplexing._table import wires_read

RoutineFor = Callable[[tuple[Angle, ...], bool, int], Block]
"""Gives the routine for a table's angles, whether it has a target, and its number of rotations."""

_RESET = Reset()


class SegmentWriter:
    """Collects the steps of a segment with its batches written in."""

    def __init__(self, segment: Segment, allocator: Allocator, routine_for: RoutineFor) -> None:
        self._segment = segment
        self._allocator = allocator
        self._routine_for = routine_for
        self._out: list[Step] = []
        self._unwritten: list[Step | None] = list(segment.steps)
        self._axes = Axes(segment.steps, 0, segment.width)
        self._monomials = Monomials((), self._out, allocator)
        # The string and the qubit of each bit of the address, and the bits that are held negated.
        self._moves: list[tuple[int, int, int]] = []
        self._negated = 0

    def write(self, use: AddressUse) -> None:
        """Append the batches of one use of an address."""
        segment = self._segment
        if use.oldest is not None:
            self._close()
            self._catch_up(segment.places[use.oldest])
        for index in use.singles:
            if self._unwritten[segment.places[index]] is not None:
                self._write_single(index)
        fresh = len(self._moves)
        for rotations in use.bits:
            self._add_bit(rotations)
        for batch in use.batches:
            target, angles = self._table(batch)
            if fresh < len(self._moves):
                angles, fresh = self._with_fewest_monomials(angles, fresh), len(self._moves)
            self._write_batch(target, angles, len(batch))

    def finished(self) -> list[Step]:
        """Return all the steps."""
        self._close()
        return self._out + [step for step in self._unwritten if step]

    def _catch_up(self, end: int) -> None:
        """Write the segment's own steps up to `end`, if they are enough to pay for new axes."""
        start, width = self._axes.start, self._segment.width
        if end - start > width // BATCH_QUBITS_FOR_A_STEP:
            self._out += filter(None, self._unwritten[start:end])
            self._unwritten[start:end] = [None] * (end - start)
            self._axes = Axes(self._segment.steps, end, width)

    def _close(self) -> None:
        """Give up the address."""
        self._monomials.release()
        self._flip(self._negated)
        for move in reversed(self._moves):
            self._out += move_to(*move).inverse
        self._moves, self._negated, self._monomials.address = [], 0, []

    def _take(self, index: int) -> tuple[Pauli, Angle]:
        """Return the axis of a rotation, as the address has moved it, and its signed angle."""
        place = self._segment.places[index]
        axis = after_moves(self._axes.at(place), self._moves)
        angle = self._segment.steps[place].angle
        self._unwritten[place] = None
        flips = (self._address_bits(axis[1]) & self._negated).bit_count() + is_negative(axis)
        return axis, -angle if flips & 1 else angle

    def _address_bits(self, qubits: int) -> int:
        """Return the mask of the address bits that lie on a mask of qubits."""
        address = enumerate(self._monomials.address)
        return sum([(qubits >> qubit & 1) << bit for bit, qubit in address])

    def _write_single(self, index: int) -> None:
        (x, z, _), angle = self._take(index)
        free = (x | z) & ~sum(1 << qubit for qubit in self._monomials.address)
        move = move_to(x, z, pivot := (free or z).bit_length() - 1)
        self._out += [*move.gates, Rotation(angle, pivot), *move.inverse]

    def _add_bit(self, rotations: Sequence[int]) -> None:
        places = self._segment.places
        axes = [after_moves(self._axes.at(places[index]), self._moves) for index in rotations]
        x, z = (reduce(xor, [axis[part] for axis in axes]) for part in (0, 1))
        z &= ~sum(1 << qubit for qubit in self._monomials.address)
        self._moves.append((x, z, pivot := (x | z).bit_length() - 1))
        self._out += move_to(x, z, pivot).gates
        self._monomials.address.append(pivot)

    def _table(self, batch: Sequence[int]) -> tuple[tuple[int, int], list[Angle]]:
        """Return the string that a batch turns about, and its angle at each address."""
        address = self._monomials.address
        held = sum(1 << qubit for qubit in address)
        angles, targets = [ZERO] * (1 << len(address)), set()
        for index in batch:
            (x, z, _), angle = self._take(index)
            angles[self._address_bits(z)] += angle
            targets.add((x, z & ~held))
        target = targets.pop()
        assert not (targets or target[0] & held), "The rotations of a batch share no address."
        # The Walsh transform: term m counts with the parity of the address bits in m as its sign.
        for bit in (1 << place for place in range(len(address))):
            for low in range(len(angles)):
                if not low & bit:
                    first, second = angles[low], angles[low | bit]
                    angles[low], angles[low | bit] = first + second, first - second
        return target, angles

    def _with_fewest_monomials(self, angles: list[Angle], fresh: int) -> list[Angle]:
        """Negate new bits of the address so that the rarest angle is where they are all 1.

        One that stands alone, as in a double excitation, is then told by a single monomial.
        """
        times = Counter(angles)
        rarest = min(reversed(range(len(angles))), key=lambda address: times[angles[address]])
        negated = (len(angles) - 1 ^ rarest) >> fresh << fresh
        other = [angles[address ^ negated] for address in range(len(angles))]
        if not negated or len(wires_read(other)) >= len(wires_read(angles)):
            return angles
        self._flip(negated)
        self._negated |= negated
        return other

    def _flip(self, bits: int) -> None:
        address = enumerate(self._monomials.address)
        self._out += [Op(X, (qubit,)) for bit, qubit in address if bits >> bit & 1]

    def _write_batch(self, target: tuple[int, int], angles: list[Angle], rotations: int) -> None:
        x, z = target
        wires = [self._monomials.wire(mask) for mask in wires_read(angles)]
        routine = self._routine_for(tuple(angles), bool(x | z), rotations)
        carrier = self._allocator.take()
        if x | z:
            move = move_to(x, z, pivot := (x | z).bit_length() - 1)
            self._out += [*move.gates, Call(routine, (carrier, *wires, pivot)), *move.inverse]
        else:
            self._out.append(Call(routine, (carrier, *wires)))
        self._out += [Op(_RESET, (carrier,)), *self._allocator.release([carrier])]
