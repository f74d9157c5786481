"""Grow an address among commuting rotations, so that few of its cosets hold many of them.

A rotation is known by the fingerprint of its Pauli string, and strings multiply as fingerprints
XOR. An address is a subspace, and the rotations of one coset are a batch.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qiskit_pqf.compiler.config.limits._rotations import (
    ADDRESS_ALONE,
    ADDRESS_CANDIDATES,
    ADDRESS_PATIENCE,
    ADDRESS_SHARED,
    ADDRESS_SLOTS_FOR_A_KEY,
)
from qiskit_pqf.compiler.passes.multiplexing._prices import BatchPrices

_Array: TypeAlias = NDArray[np.int64]


class AddressChoice(NamedTuple):
    """More bits for an address, and the batches to run on it. Rotations are places in the input.

    Attributes:
        ratio: The cost of the new ANDs and the batches, over that of their rotations one by one.
        bits: For each new bit, the one or two rotations whose strings multiply to it.
        batches: The rotations of each batch.
    """

    ratio: float
    bits: list[tuple[int, ...]]
    batches: list[list[int]]


class _Cosets(NamedTuple):
    """The sorted keys of the cosets; their oldest rotations, sizes and worth; each rotation's."""

    keys: _Array
    oldest: _Array
    sizes: _Array
    worth: NDArray[np.float64]
    of: _Array


def reduced(keys: _Array, vector: int) -> _Array:
    """Return keys that are equal just where they were equal or differed by `vector`."""
    return np.minimum(keys, keys ^ vector)


def grow_address(
    keys: _Array,
    worth: NDArray[np.float64],
    seed: int | None,
    bits: range,
    prices: BatchPrices,
) -> AddressChoice | None:
    """Return the choice with the least ratio, if that is below 1.

    Args:
        keys: Each rotation's fingerprint, reduced by the address so far.
        worth: What each would cost by itself.
        seed: The rotation that must be in a batch. None stands for any of the best coset.
        bits: The sizes that the address may have. It has the first.
        prices: The prices.
    """
    shared = _grown(keys, worth, seed, bits, prices, ADDRESS_SHARED)
    if shared is None or sum(map(len, shared.batches)) <= bits.start + len(shared.bits) + 1:
        # The rotations are independent, or nearly so, and any growth is as good as another.
        return shared
    alone = _grown(keys, worth, seed, bits, prices, ADDRESS_ALONE)
    return alone if alone and alone.ratio < shared.ratio else shared


def _grown(
    keys: _Array,
    worth: NDArray[np.float64],
    seed: int | None,
    bits: range,
    prices: BatchPrices,
    sharing: float,
) -> AddressChoice | None:
    best, added, misses, total = None, list[tuple[int, ...]](), 0, float(worth.sum())
    for size in bits:
        ands = prices.address(size) - prices.address(bits.start)
        if ands + prices.batch(len(keys), size) >= total * (best.ratio if best else 1):
            break
        cosets = _cosets(keys, worth)
        if seed is None:
            seed = int(cosets.oldest[cosets.worth.argmax()])
        ratio, chosen = _cheapest(cosets, int(cosets.of[seed]), ands, size, prices)
        if ratio < (best.ratio if best else 1):
            batches = [np.flatnonzero(cosets.of == coset).tolist() for coset in chosen]
            best, misses = AddressChoice(ratio, list(added), batches), 0
        elif best and (misses := misses + 1) == ADDRESS_PATIENCE:
            break
        if size == bits[-1] or (pair := _next_bit(cosets, int(cosets.of[seed]), sharing)) is None:
            break
        added.append(pair)
        keys = reduced(keys, int(np.bitwise_xor.reduce(keys[list(pair)])))
    return best


def _cosets(keys: _Array, worth: NDArray[np.float64]) -> _Cosets:
    distinct, oldest, of, sizes = np.unique(keys, True, True, True)
    return _Cosets(distinct, oldest, sizes, np.bincount(of, worth).astype(float), of)


def _cheapest(
    cosets: _Cosets, own: int, ands: float, bits: int, prices: BatchPrices
) -> tuple[float, list[int]]:
    """Return the least ratio with the coset `own`, and the cosets that give it."""
    cost, worth = ands + prices.batch(int(cosets.sizes[own]), bits), float(cosets.worth[own])
    least = prices.batch(int(cosets.sizes.max()), bits)
    chosen = [own]
    for coset in sorted(
        np.flatnonzero(cosets.worth * cost > least * worth).tolist(),
        key=cosets.worth.__getitem__,
        reverse=True,
    ):
        price = prices.batch(int(cosets.sizes[coset]), bits)
        if coset != own and price < cosets.worth[coset] * min(1.0, cost / worth):
            cost, worth = cost + price, worth + float(cosets.worth[coset])
            chosen.append(coset)
    return cost / worth, sorted(chosen, key=cosets.oldest.__getitem__)


def _next_bit(cosets: _Cosets, own: int, sharing: float) -> tuple[int, ...] | None:
    """Return the rotations whose product joins the most worth, or None if nothing is left to join.

    It takes another coset to the seed's. That pair scores the product of their worth, and every
    pair that it joins scores that twice more, times `sharing`.
    """
    keys, worth, oldest = cosets.keys, cosets.worth, cosets.oldest
    if len(keys) == 1:
        return None
    others = np.argsort(oldest)
    if len(keys) > 2 * ADDRESS_CANDIDATES:
        heaviest = np.lexsort((oldest, -worth))[:ADDRESS_CANDIDATES]
        others = np.concatenate([others[:ADDRESS_CANDIDATES], heaviest])
    others = others[others != own]
    # The last candidate is the seed's own string, which takes its coset to the address itself.
    vectors = np.append(keys[others], 0) ^ keys[own]
    partners = vectors[:, None] ^ keys
    # A table by the low bits finds nearly every partner, several times as fast as a search.
    slots = np.zeros(ADDRESS_SLOTS_FOR_A_KEY << len(keys).bit_length(), dtype=np.int32)
    slots[keys & len(slots) - 1] = np.arange(len(keys))
    places = slots[partners & len(slots) - 1]
    scores = ((keys[places] == partners) * worth[places] * worth).sum(axis=1) * sharing
    scores[:-1] += worth[others] * worth[own]
    scores[-1] *= vectors[-1] != 0
    # Rounding must not choose between equal scores: the oldest is likely to be the nearest.
    best = int((scores >= scores.max() * (1 - 1e-9)).argmax())
    return (int(oldest[own]), *([int(oldest[others[best]])] if best < len(others) else []))
