"""Run the source backwards and the compiled program after it, and cancel at the seam.

Both are rotations about Pauli strings, seen through their Clifford gates. Most rotations meet an
equal one. Where the compiler resynthesised one or two qubits, or rewrote a diagonal, the rotations
at the seam are multiplied out. The programs are equivalent if nothing is left.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from qiskit_pqf.verification.core._angles import (
    EIGHTH,
    LinearAngle,
    Unknowns,
    nearest,
    radians,
    units,
)
from qiskit_pqf.verification.core._diagonals import WIDEST_TABLE, shorten
from qiskit_pqf.verification.core._paulis import (
    Pauli,
    Pullback,
    Span,
    anticommute,
    ones,
    product,
    string,
)
from qiskit_pqf.verification.core._program import Op, Program, Turn, inverse, pulled, wires_of
from qiskit_pqf.verification.core._stack import Entry, Stack, strings_of
from qiskit_pqf.verification.core._work import Work
from qiskit_pqf.verification.deciding._stabilizers import Stabilizers
from qiskit_pqf.verification.deciding._windows import shorter

_LOOKED_AT = 12
"""How many of the rotations in the way are asked for their qubits."""

_NOISE = 1e-13
_EXACT = 1 / 256
_LARGEST_DROPPED = 0.2
_FAILURES = 30
"""After so many windows in a row for each wire that do not close, the programs have parted."""

Qubits = tuple[Pauli, ...]
"""X and Z of one virtual qubit, or of two."""


class Origin(NamedTuple):
    """Where a rotation of the source stood.

    Attributes:
        wire: Its wire at that time, if it has but one.
        pair: The two wires at the end of the stretch of gates that they alone share with it.
    """

    wire: Qubits | None
    pair: Qubits | None


class Event(NamedTuple):
    """A measurement, reset or block of the source: on strings, as written, and the frame there."""

    pulled: Op
    written: Op
    frame: Pullback | None


class Seam(Stack):
    """The product so far.

    Attributes:
        error: The sum of what was dropped or rounded on the way.
        known: What is known of the state that the compiled program has reached.
    """

    def __init__(self, width: int, unknowns: Unknowns, work: Work, tolerance: float) -> None:
        super().__init__(width, unknowns, work)
        self.error = 0.0
        self.known = Stabilizers()
        self._small = max(units(min(tolerance, _LARGEST_DROPPED)), unknowns.near)
        self._noise = min(units(_NOISE), unknowns.near >> 10)
        self._tried: set[tuple] = set()
        self._failures = 0

    def load(self, source: Program) -> None:
        """Put the inverse of the source on the stack."""
        frame = self.frame
        pairs: dict[int, tuple[int, Qubits]] = {}
        for op, written in zip(inverse(source), reversed(source), strict=True):
            self.work.spend(8)
            mask = wires_of(op)
            wires = list(ones(mask))
            own = tuple(row for w in wires[:3] for row in (frame.xs[w], frame.zs[w]))
            if len(wires) > 1 and not all(pairs.get(w, (0,)) is pairs.get(wires[0]) for w in wires):
                pairs.update(dict.fromkeys(wires, (mask, own if len(wires) == 2 else ())))
            pair = pairs[wires[0]][1] if wires and wires[0] in pairs else None
            origin = Origin(own if len(wires) == 1 else None, pair or None)
            turns = []
            for part in pulled(op, frame):
                if isinstance(part, Turn):
                    turns.append(Entry(part.axis, part.angle, part.at, origin))
                elif strings := list(strings_of(part)):
                    event = Event(part, written, frame.copy() if hasattr(op, "bodies") else None)
                    self.append(Entry.of_event(event, strings, part.at))  # type: ignore[union-attr]
            self.push_all(turns)
            if turns and turns[-1] in self.entries and turns[-1].angle.value % EIGHTH:
                self._unmask(turns[-1])

    def _unmask(self, entry: Entry) -> None:
        """Shorten a run of the source that is fewer rotations in disguise, as the compiler will."""
        other = next(self.blockers(entry.axis), None)
        if other is not None and not other.event:
            qubit = (entry.axis, other.axis)
            inside = self.exposed(lambda inner: _holds(qubit, inner.axis), qubit)
            if len(inside) > 2:
                self._window(inside, qubit, Origin(qubit, entry.note.pair))

    def absorb(self, axis: Pauli, quarters: int) -> None:
        super().absorb(axis, quarters)
        self.known.turn(axis, quarters)

    def push(self, entry: Entry) -> Entry | None:
        """Merge a rotation. Of one that is nearly a Clifford gate, keep only the small part."""
        if super().push(entry) is None:
            return None
        count, rest = nearest(self.unknowns.value(entry.angle))
        if abs(rest) <= self._small:
            self.absorb(entry.axis, count)
            entry.angle += LinearAngle(rest - self.unknowns.value(entry.angle))
            if abs(rest) <= self._noise:
                self.drop(entry)
                return None
        return entry

    def is_small(self, entry: Entry) -> bool:
        """Say whether a rotation may be one that the compiler left out."""
        return not entry.event and abs(self.unknowns.value(entry.angle)) <= self._small

    def is_noise(self, entry: Entry) -> bool:
        """Say whether a rotation is as small as the error of one gadget."""
        return self.is_small(entry) and self.unknowns.is_near(entry.angle)

    def is_phase(self, entry: Entry) -> bool:
        """Say whether a rotation only multiplies the state by a phase."""
        is_known = not entry.event and self.known.holds(entry.axis)
        return is_known and not next(self.blockers(entry.axis, entry), None)

    def drop(self, entry: Entry) -> None:
        """Take out a rotation, and count its angle as error unless it is a phase."""
        if not self.is_phase(entry):
            angle = self.unknowns.fixed(self.unknowns.snapped(entry.angle))
            self.error += 2 * abs(math.sin(radians(angle) / 2))
        self.remove(entry)

    def clears(self, axis: Pauli, floor: Entry, is_seen: Callable[[Entry], bool] = bool) -> bool:
        """Drop what keeps a string from reaching an entry, if all of that is small or a phase."""
        found = []
        for entry in filter(is_seen, self.blockers(axis, floor)):
            if not (self.is_small(entry) or self.is_phase(entry)):
                return False
            found.append(entry)
        for entry in found:
            self.drop(entry)
        return True

    def feed(self, turn: Turn) -> None:
        """Add a rotation of the compiled program, which is about a string of its wires."""
        while True:
            entry = Entry(self.frame.pull(turn.axis), turn.angle, turn.at)
            if self._meets(entry):
                break
            entry.angle = self.unknowns.snapped(entry.angle)
            if entry.angle.quarters() is not None or not self.relieve(self.blockers(entry.axis)):
                break
        if entry.angle.quarters() is None:
            self.known.forget(entry.axis)
        if self.push(entry) is None:
            self._failures = 0
        elif not self.is_small(entry):
            entry.note = entry.note and _Touched(*entry.note)
            blockers = islice(self.blockers(entry.axis), _LOOKED_AT)
            self._windows([entry, *(other for other in blockers if not other.event)], entry.axis)

    def _meets(self, entry: Entry) -> bool:
        if (old := self.latest(entry.axis)) is None:
            return False
        if not next(self.blockers(entry.axis, old), None):
            return True
        return self.unknowns.is_near(entry.angle + old.angle) and self.clears(entry.axis, old)

    def relieve(self, entries: Iterator[Entry]) -> bool:
        """Try to shorten the rotations around some that are in the way. Say whether that worked."""
        found = [entry for entry in islice(entries, _LOOKED_AT) if not entry.event]
        return bool(found) and (self._windows(found) or self._diagonal(found[0]))

    def _windows(self, entries: Sequence[Entry], axis: Pauli | None = None) -> bool:
        """Try the wires and then the pairs that these rotations stood on, if they hold `axis`."""
        if self._failures > _FAILURES * len(self.frame.xs):
            return False
        origins = [entry.note for entry in entries if entry.note]
        # Merging can spread one run over several wires. Two of its strings still make a qubit.
        spread = [(a.axis, b.axis) for a, b in pairwise(entries) if a.blocks(b.axis)]
        candidates = [*(o.wire for o in origins), *(o.pair for o in origins), *spread]
        for qubits in dict.fromkeys(candidates):
            if qubits and (axis is None or _holds(qubits, axis)):
                inside = self.exposed(lambda e, q=qubits: _holds(q, e.axis), qubits)  # type: ignore[misc]
                if any(self._window(*cut) for cut in _cuts(inside, qubits)):
                    self._failures = 0
                    return True
        self._failures += 1
        return False

    def _window(self, entries: list[Entry], qubits: Qubits, origin: Origin | None = None) -> bool:
        key = (qubits, *entries)
        if key in self._tried or len(entries) < 2:
            return False
        self._tried.add(key)
        self.work.spend(200 + 30 * len(entries))
        frame = Pullback(0)
        frame.xs, frame.zs = list(qubits[::2]), list(qubits[1::2])
        turns = [Turn(frame.push(entry.axis), entry.angle) for entry in reversed(entries)]
        # The source's own angles are exact, but for the digits that they were typed with.
        share = _EXACT if all(type(entry.note) is Origin for entry in entries) else 1
        if (found := shorter(turns, len(frame.xs), self.unknowns, share)) is None:
            return False
        self.work.spend(300 * len(entries))
        self.error += found.error
        for entry in entries:
            self.remove(entry)
        new = []
        for turn in found.turns:
            wire = wires_of(turn).bit_length() - 1
            note = origin or _Touched(qubits[2 * wire : 2 * wire + 2], None)
            new.append(Entry(frame.pull(turn.axis), turn.angle, entries[0].at, note))
        self.push_all(new)
        return True

    def _diagonal(self, seed: Entry) -> bool:
        """Shorten the table of the compiled rotations around `seed`, and then with the source's."""
        if self._failures > _FAILURES * len(self.frame.xs):
            return False
        free: list[Entry] = []
        walls: list[Entry] = []
        for entry in reversed(self.entries):
            self.work.spend((len(free) + len(walls)) / 4)
            is_free = not entry.event and not any(map(entry.clashes, reversed(free + walls)))
            (free if is_free else walls).append(entry)
            if len(walls) > 40 + len(free):
                break
        if seed not in free:
            return False
        place = free.index(seed)
        nearby = [e for _, e in sorted(enumerate(free), key=lambda pair: abs(pair[0] - place))]
        span = Span([seed.axis])
        for entry in nearby:
            if type(entry.note) is not Origin and len(span) < WIDEST_TABLE:
                span.add(entry.axis)
        inside = [entry for entry in free if span.mask(entry.axis) is not None]
        for group in ([entry for entry in inside if type(entry.note) is not Origin], inside):
            if (key := tuple(group)) not in self._tried:
                self._tried.add(key)
                if shorten(self, group):
                    return True
        return False

    def settle(self) -> None:
        """Shorten what can be, when nothing more is to come, and then drop what is small."""
        self._failures = 0
        for is_dropped in (self.is_noise, self.is_small):
            size = -1
            while size != len(self.entries):
                size = len(self.entries)
                for entry in list(filter(is_dropped, self.entries)):
                    self.drop(entry)
                if not any(entry.event for entry in self.entries):
                    entries = list(self.entries)
                    for entry in entries:
                        self.remove(entry)
                    self.push_all(entries)
                for entry in list(islice(reversed(self.entries), 4 * len(self.frame.xs) + 200)):
                    if entry in self.entries and not entry.event:
                        self.drop(entry) if self.is_phase(entry) else self.relieve(iter([entry]))


class _Touched(Origin):
    """The origin of a rotation that holds some of the compiled program."""


def _holds(qubits: Qubits, axis: Pauli) -> bool:
    """Say whether a string acts on the virtual qubits alone."""
    parts = (qubits[k ^ 1] for k, own in enumerate(qubits) if anticommute(own, axis))
    return product(parts)[:2] == axis[:2]


def _cuts(inside: list[Entry], qubits: Qubits) -> Iterator[tuple[list[Entry], Qubits]]:
    """Yield the highest rotations, down to the end of a stretch, and the wires at that end."""
    if len(qubits) == 2:
        yield inside, qubits
        return
    ends = {e.note.pair: index + 1 for index, e in enumerate(inside) if e.note and e.note.pair}
    for pair, end in ends.items():
        if all(_holds(qubits, string(*row[:2])) for row in pair):
            yield inside[:end], pair
