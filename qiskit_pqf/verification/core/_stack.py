"""Operations on Pauli strings, in which rotations about one string merge, and then a Clifford."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from qiskit_pqf.verification.core._angles import LinearAngle, Unknowns
from qiskit_pqf.verification.core._paulis import Pauli, Pullback, anticommute, sign, string, turned
from qiskit_pqf.verification.core._program import Measure, Op, Reset, Turn, walk
from qiskit_pqf.verification.core._work import Work


class Entry:
    """A rotation, or else an event that nothing merges with.

    Attributes:
        axis: A rotation's string, with the sign +.
        angle: Its angle.
        event: What the event is; None for a rotation.
        strings: An entry commutes with whatever commutes with these.
        support: The mask of their qubits.
        note: Whatever the stack's user keeps with the entry.
    """

    __slots__ = ("angle", "at", "axis", "event", "note", "strings", "support")

    def __init__(self, axis: Pauli, angle: LinearAngle, at: int = -1, note: Any = None) -> None:
        if sign(axis) < 0:
            axis, angle = string(axis[0], axis[1]), -angle
        self.axis, self.angle, self.at, self.note = axis, angle, at, note
        self.event: Any = None
        self.strings = [axis]
        self.support = axis[0] | axis[1]

    @classmethod
    def of_event(cls, event: Any, strings: Iterable[Pauli], at: int) -> Entry:
        """Return the entry of an event."""
        entry = cls((0, 0, 0), LinearAngle(0), at)
        entry.event, entry.strings = event, list(dict.fromkeys(strings))
        for x, z, _ in entry.strings:
            entry.support |= x | z
        return entry

    def blocks(self, pauli: Pauli) -> bool:
        """Say whether a string may fail to commute with this."""
        return any(anticommute(own, pauli) for own in self.strings)

    def clashes(self, other: Entry) -> bool:
        """Say whether two entries may fail to commute."""
        return bool(self.support & other.support) and any(map(self.blocks, other.strings))

    def turn(self) -> Turn:
        """Return the rotation as an operation."""
        return Turn(self.axis, self.angle, self.at)


def strings_of(op: Op) -> Iterator[Pauli]:
    """Yield the strings of an operation that has no gates."""
    for inner in walk([op]):
        if isinstance(inner, Turn | Measure | Reset):
            yield inner.axis
        if isinstance(inner, Reset):
            yield inner.flip


class Stack:
    """An operator: the entries in order, the last of them on top, and then the frame."""

    def __init__(self, width: int, unknowns: Unknowns, work: Work) -> None:
        self.frame = Pullback(width)
        self.entries: dict[Entry, None] = {}
        self.unknowns, self.work = unknowns, work
        self._by_axis: dict[Pauli, list[Entry]] = {}
        self.waiting: list[Entry] = []

    def append(self, entry: Entry) -> None:
        """Put an entry on top as it is."""
        self.entries[entry] = None
        self._by_axis.setdefault(entry.axis, []).append(entry)

    def remove(self, entry: Entry) -> None:
        """Take an entry out, wherever it is."""
        del self.entries[entry]
        same = self._by_axis[entry.axis]
        same.pop() if same[-1] is entry else same.remove(entry)

    def move(self, entry: Entry, axis: Pauli) -> None:
        """Give a rotation another string, with the sign +, where it stands."""
        self._by_axis[entry.axis].remove(entry)
        entry.axis = axis
        self._by_axis.setdefault(axis, []).append(entry)

    def latest(self, axis: Pauli) -> Entry | None:
        """Return the highest rotation about a string."""
        same = self._by_axis.get(axis)
        return same[-1] if same and (axis[0] or axis[1]) else None

    def blockers(self, axis: Pauli, floor: Entry | None = None) -> Iterator[Entry]:
        """Yield the entries above `floor` that a string does not commute with, from the top."""
        x, z, _ = axis
        support, steps = x | z, 0
        for entry in reversed(self.entries):
            if entry is floor:
                break
            steps += 1
            if entry.support & support:
                own = entry.axis
                if entry.blocks(axis) if entry.event else (own[0] & z ^ own[1] & x).bit_count() & 1:
                    self.work.spend(steps / 6)
                    steps = 0
                    yield entry
        self.work.spend(steps / 6)

    def snapped(self, axis: Pauli, angle: LinearAngle) -> LinearAngle:
        """Return the angle of a rotation, solved to be a Clifford's if it is near one."""
        return self.unknowns.snapped(angle)

    def push(self, entry: Entry) -> Entry | None:
        """Put a rotation on top, merged with those that it reaches. Return it if it is left."""
        self.work.spend(8)
        while (old := self.latest(entry.axis)) and not next(self.blockers(entry.axis, old), None):
            self.remove(old)
            entry.angle = self.snapped(entry.axis, entry.angle + old.angle)
            entry.note = entry.note or old.note
        quarters = entry.angle.quarters() if entry.support else 0
        if quarters is None:
            self.append(entry)
            return entry
        self.absorb(entry.axis, quarters)
        return None

    def push_all(self, entries: Iterable[Entry]) -> None:
        """Put rotations on top. Each is turned by the Cliffords that arise before it."""
        depth = len(self.waiting)
        self.waiting += reversed(list(entries))
        while len(self.waiting) > depth:
            self.push(self.waiting.pop())

    def absorb(self, axis: Pauli, quarters: int) -> None:
        """Put quarter turns on top, where they join the frame."""
        if quarters & 3:
            self.work.spend(len(self.frame.xs) / 3 + len(self.waiting) / 4)
            self.frame.precede(axis, quarters)
            for index, entry in enumerate(self.waiting):
                if anticommute(entry.axis, axis):
                    new = turned(entry.axis, axis, quarters)
                    self.waiting[index] = Entry(new, entry.angle, entry.at, entry.note)

    def exposed(self, wanted: Callable[[Entry], bool], near: Iterable[Pauli]) -> list[Entry]:
        """Return the wanted rotations that can be moved to the top together, the highest first.

        Args:
            wanted: Says which are wanted. Each must be a product of the strings `near`.
            near: A few strings, at most 64.
        """
        near = list(near)
        support = 0
        for x, z, _ in near:
            support |= x | z
        found: list[Entry] = []
        # What is left behind matters only by which of `near` it anticommutes with.
        walls: dict[int, Pauli] = {}
        steps = 0
        for entry in reversed(self.entries):
            steps += 1
            if not entry.support & support:
                continue
            steps += 4 * len(near)
            is_free = not entry.event and wanted(entry)
            if is_free and not any(anticommute(entry.axis, wall) for wall in walls.values()):
                found.append(entry)
                continue
            for own in entry.strings:
                pattern = sum(anticommute(own, p) << index for index, p in enumerate(near))
                for known in sorted(walls, reverse=True):
                    pattern = min(pattern, pattern ^ known)
                if pattern:
                    walls[pattern] = own
            if len(walls) == len(near):
                break
        self.work.spend(steps / 6)
        return found
