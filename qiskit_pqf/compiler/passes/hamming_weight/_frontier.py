"""The rotations of a segment that can come next."""

from __future__ import annotations

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Iterator

from qiskit_pqf.compiler.passes.hamming_weight._families import Family, Member
from qiskit_pqf.compiler.passes.hamming_weight._segments import Segment


class Frontier:
    """A rotation is ready once all the earlier ones that it anticommutes with are done.

    Ready rotations therefore commute. One that shares no adder counts as done as soon as it is
    ready, and is only written when a batch needs it.

    Attributes:
        ready: The ready rotations of each family, oldest first.
        put_off: The mask of those that count as done, and are not yet written.
    """

    def __init__(self, segment: Segment) -> None:
        self._blockers = segment.blockers
        self._members = segment.members
        self._pending = (1 << len(segment.members)) - 1
        self._is_done = bytearray(len(segment.members))
        self._waiting_for: dict[int, list[int]] = defaultdict(list)
        self.ready: dict[Family, list[int]] = defaultdict(list)
        self.put_off = 0
        self._examine(list(reversed(range(len(segment.members)))))

    def oldest(self) -> Iterator[tuple[int, Member]]:
        """Yield the oldest rotation that is not done, which is ready, until there is none."""
        index = 0
        while (index := self._is_done.find(0, index)) >= 0:
            member = self._members[index]
            assert member is not None
            yield index, member

    def finish(self, family: Family, indices: Iterable[int], among: int) -> None:
        """Mark as done some of the first `among` ready rotations of a family."""
        woken: list[int] = []
        is_done = self._is_done
        for index in indices:
            is_done[index] = 1
            self._pending ^= 1 << index
            woken += self._waiting_for.pop(index, ())
        ready = self.ready[family]
        ready[:among] = [index for index in ready[:among] if not is_done[index]]
        self._examine(woken)

    def leave(self, family: Family) -> None:
        """Put off the oldest ready rotation of a family, which will share no adder."""
        index = self.ready[family][0]
        self.put_off |= 1 << index
        self.finish(family, [index], 1)

    def needed_by(self, indices: Iterable[int]) -> list[int]:
        """Take out and return, in order, the rotations put off that must come before `indices`."""
        if not self.put_off:
            return []
        mask, found = 0, []
        for index in indices:
            mask |= self._blockers[index]
        while mask := mask & self.put_off:
            found.append(mask.bit_length() - 1)
            self.put_off ^= 1 << found[-1]
            mask |= self._blockers[found[-1]]
        return found[::-1]

    def _examine(self, indices: list[int]) -> None:
        """Each rotation waits for its latest blocker, which is mostly the last to be done."""
        blockers, members, waiting_for = self._blockers, self._members, self._waiting_for
        while indices:
            index = indices.pop()
            if blocking := blockers[index] & self._pending:
                waiting_for[blocking.bit_length() - 1].append(index)
            elif member := members[index]:
                insort(self.ready[member.family], index)
            else:
                self._is_done[index] = 1
                self._pending ^= 1 << index
                self.put_off |= 1 << index
                indices += waiting_for.pop(index, ())
