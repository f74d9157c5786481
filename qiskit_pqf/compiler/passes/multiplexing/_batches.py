"""Choose the batches of one segment, and the addresses that they share.

Each step takes the cheaper, for each rotation, of two choices: a new address that is grown around
one rotation, the seed, and more batches on the address that is held, which may grow too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qiskit_pqf.compiler.analysis._frontier import Frontier
from qiskit_pqf.compiler.analysis._segments import Segment
from qiskit_pqf.compiler.config.limits._rotations import (
    BATCH_DENSE_WINDOW,
    BATCH_LEAST_WINDOW,
    BATCH_WINDOW_GROWTH,
)
from qiskit_pqf.compiler.passes.multiplexing._layers import (
    SPARSE,
    dense_layers,
    fingerprints,
    names,
)
from qiskit_pqf.compiler.passes.multiplexing._prices import BatchPrices
from qiskit_pqf.compiler.passes.multiplexing._spans import AddressChoice, grow_address, reduced


class AddressUse(NamedTuple):
    """Batches on one address. Rotations are known by their index in the segment.

    Attributes:
        oldest: With a new address, the oldest rotation left. None if the last address is kept.
        singles: Rotations that are in no batch, and must be written first.
        bits: For each bit that the address gains, the rotations whose strings multiply to it.
        batches: The rotations of each batch.
        saving: What they typically cost less than one by one, the new ANDs included.
    """

    oldest: int | None
    singles: list[int]
    bits: list[tuple[int, ...]]
    batches: list[list[int]]
    saving: float


class BatchFinder:
    """Finds the uses of addresses of a segment."""

    def __init__(
        self,
        segment: Segment,
        written: Sequence[int],
        worth: Sequence[float],
        prices: BatchPrices,
        most_bits: int,
    ) -> None:
        """`written` has each rotation's place in the user's order, and `worth` its price or 0."""
        self._blockers = segment.blockers
        self._frontier = Frontier(self._blockers, [True if each else None for each in worth])
        self._written = written
        self._prices = prices
        self._most_bits = most_bits
        strings = names(segment)
        in_order = sorted((i for i, each in enumerate(worth) if each), key=written.__getitem__)
        self._layers = dense_layers(in_order, strings, self._blockers)
        self._next = dict(pairwise(in_order))
        self._keys = np.array(fingerprints(strings, segment.width), dtype=np.int64)
        self._worth = np.array(worth, dtype=float)
        # Each bit of the held address, as a fingerprint and as a mask of rotations.
        self._held: list[tuple[int, int]] = []
        # Masks of the single rotations that were compared with it, and of those that must wait.
        self._examined = self._barred = 0

    def uses(self) -> Iterator[AddressUse]:
        """Yield the uses of addresses, in the order that they run."""
        frontier, window, met = self._frontier, BATCH_LEAST_WINDOW, {SPARSE}
        for oldest, _ in frontier.oldest():
            seed = self._seed(frontier.ready[True][:window])
            if self._layers[seed] not in met:
                met.add(self._layers[seed])
                window = max(window, BATCH_DENSE_WINDOW)
            ready = frontier.ready[True][:window]
            kept, new = self._on_held_address(ready), self._on_new_address(ready, seed)
            is_kept = kept is not None and (new is None or kept.ratio <= new.ratio)
            if (choice := kept if is_kept else new) is None:
                frontier.leave(True, ready.index(seed))
                window = BATCH_LEAST_WINDOW
                continue
            taken = [index for batch in choice.batches for index in batch]
            singles = frontier.needed_by(taken)
            if not is_kept:
                # A single rotation that anticommutes with the new address is among those.
                self._held, self._examined, self._barred = [], frontier.put_off, 0
            saving = (1 - choice.ratio) * float(self._worth[taken].sum())
            start = None if is_kept else oldest
            use = AddressUse(start, singles, choice.bits, choice.batches, saving)
            for rotations in use.bits:
                vector = int(np.bitwise_xor.reduce(self._reduced(rotations)))
                self._held.append((vector, sum(1 << index for index in rotations)))
            frontier.finish(True, taken, len(ready))
            window = max(BATCH_LEAST_WINDOW, BATCH_WINDOW_GROWTH * len(taken))
            yield use

    def _seed(self, ready: list[int]) -> int:
        """Return the oldest rotation, or beside a dense layer the one that was written first.

        Part of such a layer is often ready long before the rest, and should wait for that.
        """
        is_sparse = all(self._layers[index] == SPARSE for index in ready)
        return ready[0] if is_sparse else min(ready, key=self._written.__getitem__)

    def _on_new_address(self, ready: list[int], seed: int) -> AddressChoice | None:
        visible = self._visible(ready, seed)
        keys, worth, bits = self._keys[visible], self._worth[visible], range(self._most_bits + 1)
        choice = grow_address(keys, worth, visible.index(seed), bits, self._prices)
        return choice and _renamed(choice, visible)

    def _on_held_address(self, ready: list[int]) -> AddressChoice | None:
        if not self._held:
            return None
        while new := self._frontier.put_off & ~self._examined:
            self._examined |= (lowest := new & -new)
            if not self._fits_held_address(lowest.bit_length() - 1):
                self._barred |= lowest
        usable = list(filter(self._fits_held_address, ready))
        if not usable:
            return None
        visible = self._visible(usable, min(usable, key=self._written.__getitem__))
        bits = range(len(self._held), self._most_bits + 1)
        keys, worth = self._reduced(visible), self._worth[visible]
        choice = grow_address(keys, worth, None, bits, self._prices)
        return choice and _renamed(choice, visible)

    def _fits_held_address(self, index: int) -> bool:
        """Say whether a rotation commutes with the address, as do the single ones before it."""
        blockers = self._blockers[index]
        for _, mask in self._held:
            if (blockers & mask).bit_count() & 1:
                return False
        return not blockers & self._barred

    def _visible(self, ready: list[int], first: int) -> list[int]:
        """Leave out the rotations of dense layers but that of `first`, or one that it opens."""
        layers = self._layers
        allowed = SPARSE, layers[first], layers[self._next.get(first, first)]
        return [index for index in ready if layers[index] in allowed]

    def _reduced(self, rotations: Sequence[int]) -> np.ndarray:
        keys = self._keys[list(rotations)]
        for vector, _ in self._held:
            keys = reduced(keys, vector)
        return keys


def _renamed(choice: AddressChoice, indices: list[int]) -> AddressChoice:
    bits = [tuple(indices[place] for place in places) for places in choice.bits]
    return AddressChoice(
        choice.ratio, bits, [[indices[at] for at in batch] for batch in choice.batches]
    )
