"""Quantiles of a sum of many independent counts."""

import heapq
import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np

Distribution: TypeAlias = tuple[tuple[int, float], ...]
"""Each count with its probability."""

MAX_EXACT_DEVIATION = 50_000
"""A wider sum needs arrays of millions, and is all but normal: it has 10^7 terms or more."""

_NOISE = 1e-14
"""Tails below this share of the peak are no more than the rounding of a Fourier transform."""

_DIRECT_WORK = 200_000
"""Up to this many products, a direct convolution is quicker than Fourier transforms."""


class _Window(NamedTuple):
    """The probabilities of the counts from `start` on."""

    start: int
    mass: np.ndarray


def quantiles(terms: Mapping[Distribution, int], levels: Sequence[float]) -> list[int]:
    """Return for each level the least count that the sum stays at or under with that probability.

    Args:
        terms: How many independent terms of the sum have each distribution.
        levels: Probabilities below 1.
    """
    mean, variance = moments(terms)
    if variance > MAX_EXACT_DEVIATION**2:
        normal = NormalDist(mean, math.sqrt(variance))
        return [math.ceil(normal.inv_cdf(level) - 0.5) for level in levels]
    # Joining the two narrowest windows first keeps the total work near that of the last join.
    windows = [_repeated(_window(term), times) for term, times in terms.items()]
    heap = [(len(window.mass), index, window) for index, window in enumerate(windows)]
    heapq.heapify(heap)
    while len(heap) > 1:
        (_, index, first), (_, _, second) = heapq.heappop(heap), heapq.heappop(heap)
        joined = _convolved(first, second)
        heapq.heappush(heap, (len(joined.mass), index, joined))
    total = heap[0][2] if heap else _Window(0, np.ones(1))
    cumulative = np.cumsum(total.mass)
    # The slack keeps a level that is met exactly, such as a fair coin's 0.5, from being missed.
    return [total.start + int(np.searchsorted(cumulative, level - 1e-11)) for level in levels]


def moments(terms: Mapping[Distribution, int]) -> tuple[float, float]:
    """Return the mean and the variance of the sum."""
    means, variances = [], []
    for term, times in terms.items():
        mean = math.fsum(count * chance for count, chance in term)
        means.append(times * mean)
        variances.append(times * math.fsum((count - mean) ** 2 * chance for count, chance in term))
    return math.fsum(means), math.fsum(variances)


def _window(term: Distribution) -> _Window:
    counts = [count for count, _ in term]
    start = min(counts)
    mass = np.zeros(max(counts) - start + 1)
    for count, chance in term:
        mass[count - start] += chance
    return _Window(start, mass)


def _repeated(window: _Window, times: int) -> _Window:
    """Return the sum of `times` copies, by repeated squaring."""
    if times <= 1:
        return window if times else _Window(0, np.ones(1))
    half = _repeated(window, times // 2)
    doubled = _convolved(half, half)
    return _convolved(doubled, window) if times % 2 else doubled


def _convolved(first: _Window, second: _Window) -> _Window:
    if len(first.mass) * len(second.mass) <= _DIRECT_WORK:
        mass = np.convolve(first.mass, second.mass)
    else:
        length = len(first.mass) + len(second.mass) - 1
        padded = 1 << length.bit_length()
        spectrum = np.fft.rfft(first.mass, padded) * np.fft.rfft(second.mass, padded)
        mass = np.fft.irfft(spectrum, padded)[:length].clip(min=0)
    kept = np.flatnonzero(mass > _NOISE * mass.max())
    mass = mass[kept[0] : kept[-1] + 1]
    return _Window(first.start + second.start + int(kept[0]), mass / mass.sum())
