"""Eliminate the added qubits, so that rotations on the data alone are left.

Seen through the Clifford gates, each added qubit is at any time *clean*, which is |0⟩; or holds an
*AND* of two strings; or is *busy* with rotations. Three rules bring it back to clean:

- When an AND is undone, Z of its qubit is replaced by (1 + A + B − AB)/2 in the rotations that use
  it. So the carries of an adder turn back into the rotations of its inputs.
- A busy qubit is clean again once its rotations have cancelled, as those of a catalyst do.
- A busy qubit that is reset is a carrier, and is replaced by the table of phases that it applied.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from gmpy2 import mpq

from qiskit_pqf.verification.core._angles import EIGHTH, QUARTER, LinearAngle, Unknowns, nearest
from qiskit_pqf.verification.core._paulis import (
    IDENTITY,
    Pauli,
    anticommute,
    ones,
    sign,
    times,
    turned,
)
from qiskit_pqf.verification.core._program import mapped
from qiskit_pqf.verification.core._qubit import X, Y, Z, letter
from qiskit_pqf.verification.core._stack import Entry, Stack
from qiskit_pqf.verification.core._work import Stuck, Work
from qiskit_pqf.verification.lifting._carriers import HeldAnd

_MOST_TERMS = 1100
_HALVED = mpq(1, 2)


class Ancillas(Stack):
    """A stack that knows the state of the virtual qubits in the mask `added`."""

    def __init__(self, width: int, added: int, unknowns: Unknowns, work: Work) -> None:
        super().__init__(width, unknowns, work)
        self.added = self.clean = added
        self.ands: dict[int, Entry] = {}
        self.users: dict[int, dict[Entry, None]] = defaultdict(dict)
        self.at = -1
        self._movers: dict[int, int] = defaultdict(int)
        self._catalysts = 0

    def append(self, entry: Entry) -> None:
        super().append(entry)
        self._count(entry, 1)

    def remove(self, entry: Entry) -> None:
        super().remove(entry)
        self._count(entry, -1)

    def _count(self, entry: Entry, change: int) -> None:
        if entry.support & self.added:
            for qubit in ones(entry.support & self.added):
                users = self.users[qubit]
                users.pop(entry) if change < 0 else users.setdefault(entry)
            for x, _, _ in entry.strings:
                for qubit in ones(x & self.added):
                    self._movers[qubit] += change

    def stuck(self, what: str) -> Stuck:
        """Return the exception for a fault in the use of an added qubit."""
        return Stuck(f"at compiled instruction {self.at}, {what}")

    def reduced(self, pauli: Pauli) -> Pauli:
        """Return a string without its Z on clean qubits, once all that can be are marked clean."""
        for qubit in ones((pauli[0] | pauli[1]) & self.added & ~self.clean):
            if not self._movers[qubit]:
                self._retire(qubit)
        return pauli[0], pauli[1] & ~(self.clean & ~pauli[0]), pauli[2]

    def _retire(self, qubit: int) -> None:
        """Mark a qubit clean that nothing has moved, and forget its Z in what is on the stack."""
        self.clean |= 1 << qubit

        def change(pauli: Pauli) -> Pauli:
            return pauli[0], pauli[1] & ~(1 << qubit), pauli[2]

        for entry in self.users.pop(qubit, ()):
            entry.strings, entry.support = (
                list(map(change, entry.strings)),
                entry.support ^ 1 << qubit,
            )
            if isinstance(entry.event, HeldAnd):
                entry.event = entry.event._replace(a=change(entry.event.a), b=change(entry.event.b))
            elif entry.event:
                entry.event = mapped(entry.event, change)
            else:
                self.move(entry, change(entry.axis))

    def snapped(self, axis: Pauli, angle: LinearAngle) -> LinearAngle:
        """Leave small rotations of the data alone: the source may have them too."""
        is_on_data = not (axis[0] | axis[1]) & self.added
        return self.unknowns.resolved(angle) if is_on_data else self.unknowns.snapped(angle)

    def push(self, entry: Entry) -> Entry | None:
        if entry.angle.quarters() is not None:
            return self.absorb(entry.axis, entry.angle.quarters() or 0)  # type: ignore[func-returns-value]
        axis = self.reduced(entry.axis)
        if held := next((q for q in ones(axis[0] & self.added) if q in self.ands), None):
            self.waiting.append(entry)
            return self._reopen(held, axis)  # type: ignore[func-returns-value]
        if catalyst := axis[0] & self.clean & self._catalysts:
            # Its wire now holds the sum, and its rotation is about that wire alone.
            axis = self.aim(next(ones(catalyst)), axis)
        for qubit in ones(axis[0] & axis[1] & self.clean):
            self.absorb(letter(Z, qubit), 1)
            axis = turned(axis, letter(Z, qubit), 1)
        self.clean &= ~axis[0]
        result = super().push(Entry(axis, entry.angle, entry.at))
        for qubit in ones(axis[0] & self.added if result else 0):
            if len(self.users[qubit]) == 4 and self._find_and(qubit):
                return None
        return result

    def aim(self, qubit: int, axis: Pauli) -> Pauli:
        """Make a string X on a clean qubit alone, by gates that do nothing."""
        away = ~(1 << qubit)
        rest = (axis[0] & away, axis[1] & away, (axis[0] & axis[1] & away).bit_count() & 3)
        steps = [(times(letter(Z, qubit), rest), 1), (rest, -1)] if any(rest) else []
        for turn, quarters in steps:
            self.absorb(turn, quarters)
            axis = turned(axis, turn, quarters)
        if axis[1] >> qubit & 1:
            self.absorb(letter(Z, qubit), 1)
            axis = turned(axis, letter(Z, qubit), 1)
        return axis

    def align(self, wire: int) -> None:
        """If a wire holds |0⟩, make it one of the virtual qubits, by gates that do nothing."""
        frame = self.frame
        if frame.zs[wire][0] or self.reduced(frame.zs[wire]) != IDENTITY:
            return
        qubit = next(ones(frame.zs[wire][1] & frame.xs[wire][0]))
        self.aim(qubit, frame.xs[wire])
        if others := frame.zs[wire][1] ^ 1 << qubit:
            self.absorb((1 << qubit, others, 0), 1)
            self.absorb(letter(X, qubit), -1)

    def _find_and(self, qubit: int) -> bool:
        """Replace four eighth turns about X·{1, A, B, AB} by an AND, and Clifford gates."""
        flip = letter(X, qubit)
        entries = sorted(self.users[qubit], key=lambda entry: entry.axis != flip)
        if entries[0].axis != flip or any(e.event or e.axis[1] >> qubit & 1 for e in entries):
            return False
        a, b = (times(flip, entry.axis) for entry in entries[1:3])
        goals = _and_turns(qubit, a, b)
        if (
            anticommute(a, b)
            or goals[3][0][:2] != entries[3].axis[:2]
            or (a[0] | b[0]) >> qubit & 1
        ):
            return False
        for entry in entries:
            count, rest = nearest(self.unknowns.value(entry.angle), EIGHTH)
            if not count & 1 or abs(rest) > self.unknowns.near:
                return False
        angles = [self.unknowns.snapped(entry.angle, EIGHTH) for entry in entries]
        rests = [
            (angle + LinearAngle(-goal * sign(axis))).quarters()
            for angle, (axis, goal) in zip(angles, goals, strict=True)
        ]
        if None in rests or any(next(self.blockers(e.axis, e), None) for e in entries):
            return False
        for entry, quarters in zip(entries, rests, strict=True):
            self.remove(entry)
            self.absorb(entry.axis, quarters or 0)
        self.absorb(letter(Z, qubit), -1)
        self.ands[qubit] = Entry.of_event(HeldAnd(a, b), [a, b, flip, letter(Z, qubit)], self.at)
        self.append(self.ands[qubit])
        return True

    def _reopen(self, qubit: int, axis: Pauli) -> None:
        """Write an AND as its rotations again, for those of its inverse to cancel."""
        self.isolate(qubit, axis, Y)
        held = self.ands[qubit].event
        self.substitute(qubit)
        self.clean &= ~(1 << qubit)
        for turn, angle in _and_turns(qubit, held.a, held.b):
            self.append(Entry(turn, LinearAngle(angle), self.at))
        self.absorb(letter(Z, qubit), 1)
        self.undone(held)

    def undone(self, held: HeldAnd) -> None:
        """Called when an AND has left the stack."""

    def isolate(self, qubit: int, axis: Pauli, goal: int) -> None:
        """Make a string that flips an AND its X or Y alone, by taking gates from the frame."""
        own = letter(Z, qubit)
        x, z = axis[0] & ~own[1], axis[1] & ~own[1]
        if x or z:
            axis = self.unabsorb(times(own, (x, z, (x & z).bit_count() & 3)), 1, axis)
        self.unabsorb(
            own, next(n for n in range(4) if turned(axis, own, n) == letter(goal, qubit)), axis
        )

    def unabsorb(self, axis: Pauli, quarters: int, followed: Pauli) -> Pauli:
        """Put quarter turns in the frame and their inverse on top. Return a string, so changed."""
        if quarters:
            self.absorb(axis, quarters)
            self.append(Entry(axis, LinearAngle(-quarters * QUARTER), self.at))
        return turned(followed, axis, quarters)

    def above(
        self, floor: Entry, is_wanted: Callable[[Entry], bool]
    ) -> tuple[list[Entry], list[Entry]]:
        """Return the entries above one: those wanted or that must follow them, and the others."""
        entries = []
        for entry in reversed(self.entries):
            if entry is floor:
                break
            entries.append(entry)
        cone: list[Entry] = []
        others: list[Entry] = []
        for entry in reversed(entries):
            (cone if is_wanted(entry) or any(map(entry.clashes, cone)) else others).append(entry)
        self.work.spend(len(entries) + len(others) * len(cone) / 3)
        return cone, others

    def substitute(self, qubit: int) -> None:
        """Take an AND off the stack, and write what used it in its inputs."""
        floor = self.ands[qubit]
        held = floor.event
        cone, others = self.above(floor, lambda entry: bool(entry.support >> qubit & 1))
        if any(entry.event for entry in cone) or len(cone) > _MOST_TERMS:
            raise self.stuck("an AND is undone whose value has spread")
        if any(entry.blocks(held.a) or entry.blocks(held.b) for entry in cone + others):
            raise self.stuck("an AND is undone whose inputs have changed")
        if any(entry.axis[0] >> qubit & 1 for entry in cone):
            raise self.stuck("an AND is undone whose qubit has changed")
        self.work.spend(len(cone) ** 2)
        terms: list[Entry] = []
        for entry in cone:
            parts = self.expansion(entry.axis, qubit) if entry.support >> qubit & 1 else None
            terms += [Entry(a, entry.angle * w, entry.at) for a, w in parts] if parts else [entry]
        if not any(a.clashes(b) for k, a in enumerate(cone) for b in cone[:k]):
            sums: dict[Pauli, Entry] = {}
            for term in terms:
                if (same := sums.setdefault(term.axis, term)) is not term:
                    same.angle = self.snapped(term.axis, same.angle + term.angle)
            # A catalyst's rotation must cancel before the next one is put on it.
            terms = sorted(sums.values(), key=lambda term: self.latest(term.axis) is None)
        for entry in (*cone, floor):
            self.remove(entry)
        del self.ands[qubit]
        self._movers[qubit] += 1
        self._catalysts = 0 if held.address else self.added & ~self.clean
        self.push_all(terms)
        self._catalysts = 0
        self._movers[qubit] -= 1

    def expansion(self, axis: Pauli, qubit: int) -> list[tuple[Pauli, mpq]]:
        """Return commuting strings without the AND, whose weighted sum is the same as `axis`."""
        a, b = self.ands[qubit].event[:2]
        rest = times(axis, letter(Z, qubit))
        both = times(times(rest, a), b)
        return [
            (rest, _HALVED),
            (times(rest, a), _HALVED),
            (times(rest, b), _HALVED),
            (both, -_HALVED),
        ]


def _and_turns(qubit: int, a: Pauli, b: Pauli) -> list[tuple[Pauli, int]]:
    """Return the rotations that apply −iX where both strings are −1."""
    flip = letter(X, qubit)
    axes = flip, times(flip, a), times(flip, b), times(times(flip, a), b)
    return list(zip(axes, (EIGHTH, -EIGHTH, -EIGHTH, EIGHTH), strict=True))
