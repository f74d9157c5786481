"""The rotations of a segment that can come next."""

from __future__ import annotations

from bisect import insort
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

_Family = TypeVar("_Family", bound=Hashable)


class Frontier(Generic[_Family]):
    """A rotation is ready once all the earlier ones that it anticommutes with are done.

    Ready rotations therefore commute. Those of one family may share a batch. One that has no family
    counts as done as soon as it is ready, and is only written when a batch needs it.

    Attributes:
        ready: The ready rotations of each family, oldest first.
        put_off: The mask of those that count as done, and are not yet written.
    """

    def __init__(self, blockers: Sequence[int], families: Sequence[_Family | None]) -> None:
        self._blockers = blockers
        self._families = families
        self._pending = (1 << len(families)) - 1
        self._is_done = bytearray(len(families))
        self._waiting_for: dict[int, list[int]] = defaultdict(list)
        self.ready: dict[_Family, list[int]] = defaultdict(list)
        self.put_off = 0
        self._examine(list(reversed(range(len(families)))))

    def oldest(self) -> Iterator[tuple[int, _Family]]:
        """Yield the oldest rotation that is not done, which is ready, until there is none."""
        index = 0
        while (index := self._is_done.find(0, index)) >= 0:
            family = self._families[index]
            assert family is not None
            yield index, family

    def finish(self, family: _Family, indices: Iterable[int], among: int) -> None:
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

    def leave(self, family: _Family, place: int = 0) -> None:
        """Put off the ready rotation of a family at this place, which will be in no batch."""
        index = self.ready[family][place]
        self.put_off |= 1 << index
        self.finish(family, [index], place + 1)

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
        blockers, families, waiting_for = self._blockers, self._families, self._waiting_for
        while indices:
            index = indices.pop()
            if blocking := blockers[index] & self._pending:
                waiting_for[blocking.bit_length() - 1].append(index)
            elif family := families[index]:
                insort(self.ready[family], index)
            else:
                self._is_done[index] = 1
                self._pending ^= 1 << index
                self.put_off |= 1 << index
                indices += waiting_for.pop(index, ())
