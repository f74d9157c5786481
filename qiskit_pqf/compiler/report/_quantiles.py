"""Quantiles of a sum of many independent counts."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, compress, product
from operator import not_
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np

from qiskit_pqf.compiler.config.limits._output import (
    MAX_EXACT_DEVIATION,
    QUANTILES_BATCH,
    QUANTILES_DIRECT_WORK,
)

Distribution: TypeAlias = tuple[tuple[int, float], ...]
"""Each count with its probability."""


_NOISE = 1e-14
"""Tails below this share of the peak are no more than the rounding of a Fourier transform."""


_LOGARITHM_ORDER = 30
"""A term that rarely varies has a + b < 0.18, so that higher powers are below 1e-22."""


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
    total = _sum(terms)
    cumulative = np.cumsum(total.mass)
    # The slack keeps a level that is met exactly, such as a fair coin's 0.5, from being missed.
    return [total.start + int(np.searchsorted(cumulative, level - 1e-11)) for level in levels]


def moments(terms: Mapping[Distribution, int]) -> tuple[float, float]:
    """Return the mean and the variance of the sum."""
    if not terms:
        return 0.0, 0.0
    rows, counts, chances = _columns(list(terms))
    times = np.array(list(terms.values()), dtype=float)
    means = np.bincount(rows, counts * chances)
    variances = np.bincount(rows, (counts - means[rows]) ** 2 * chances)
    return math.fsum(times * means), math.fsum(times * variances)


def _columns(terms: list[Distribution]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return, for every point of the terms, the index of its term, its count and its chance."""
    points = np.fromiter(chain.from_iterable(chain.from_iterable(terms)), float).reshape(-1, 2)
    rows = np.repeat(np.arange(len(terms)), list(map(len, terms)))
    return rows, points[:, 0].astype(int), points[:, 1]


def _sum(terms: Mapping[Distribution, int]) -> _Window:
    """Return the distribution of the sum, taking the binary digits of the repeats from the top."""
    total = _Window(0, np.ones(1))
    for digit in reversed(range(max(terms.values(), default=0).bit_length())):
        odd = [term for term, times in terms.items() if times >> digit & 1]
        windows = []
        if sum(is_usual := list(map(_rarely_varies, odd))) > QUANTILES_BATCH:
            windows.append(_by_logarithm(list(compress(odd, is_usual))))
            odd = list(compress(odd, map(not_, is_usual)))
        windows += [
            _batch(odd[start : start + QUANTILES_BATCH])
            for start in range(0, len(odd), QUANTILES_BATCH)
        ]
        windows.append(_convolved(total, total))
        while len(windows) > 1:
            windows = [*windows[2:], _convolved(*windows[:2])]
        (total,) = windows
    return total


def _rarely_varies(term: Distribution) -> bool:
    """Say whether a term is like two rounds and a fallback that nearly always end at the first."""
    return len(term) == 3 and term[0][1] > 0.85 and term[0][0] < term[1][0] < term[2][0]


def _by_logarithm(terms: list[Distribution]) -> _Window:
    """Return the sum of one of each of many terms that rarely vary.

    A term's generating function is a multiple of 1 + a·xⁱ + b·xʲ. The series of its logarithm is
    short, and the logarithms of the terms add.
    """
    _, counts, chances = _columns(terms)
    (first, i, j), (usual, a, b) = counts.reshape(-1, 3).T, chances.reshape(-1, 3).T
    i, j = i - first, j - first
    # By Bernstein's inequality, less than e^-35 lies past this, to wrap round in the transform.
    reach = a @ i + b @ j + 9 * math.sqrt(a @ i**2 + b @ j**2) + 24 * j.max()
    size = 1 << int(reach).bit_length()
    a_powers, b_powers = (np.vander(x / usual, _LOGARITHM_ORDER, True).T.copy() for x in (a, b))
    a_sizes, b_sizes, series = a_powers.sum(axis=1), b_powers.max(axis=1), np.zeros(size)
    for m, n in product(range(_LOGARITHM_ORDER), repeat=2):
        factor = (-1) ** (m + n + 1) * math.comb(m + n, m) / max(1, m + n)
        if m + n and abs(factor) * a_sizes[m] * b_sizes[n] > _NOISE / 100:
            series += factor * np.bincount((m * i + n * j) % size, a_powers[m] * b_powers[n], size)
    mass = np.fft.irfft(np.exp(np.fft.rfft(series) - series.sum()), size)
    return _Window(int(first.sum()), mass.clip(min=0))


def _batch(terms: list[Distribution]) -> _Window:
    """Return the sum of one of each of the terms, joining all pairs of them at once."""
    rows, counts, chances = _columns(terms)
    starts = np.minimum.reduceat(counts, np.flatnonzero(np.diff(rows, prepend=-1)))
    offsets = counts - starts[rows]
    mass = np.zeros((len(terms), offsets.max() + 1))
    np.add.at(mass, (rows, offsets), chances)
    start = int(starts.sum())
    while len(mass) > 1:
        if len(mass) % 2:
            mass = np.vstack([mass, np.eye(1, mass.shape[1])])
        mass = _product(mass[::2], mass[1::2])
        mass = mass[:, : np.flatnonzero(mass.max(axis=0) > _NOISE * mass.max())[-1] + 1]
    return _Window(start, mass[0])


def _convolved(first: _Window, second: _Window) -> _Window:
    is_short = len(first.mass) * len(second.mass) <= QUANTILES_DIRECT_WORK
    mass = (np.convolve if is_short else _product)(first.mass, second.mass)
    kept = np.flatnonzero(mass > _NOISE * mass.max())
    mass = mass[kept[0] : kept[-1] + 1]
    return _Window(first.start + second.start + int(kept[0]), mass / mass.sum())


def _product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the convolution of two arrays along their last axis, by Fourier transforms."""
    length = first.shape[-1] + second.shape[-1] - 1
    # A length with small factors is quickest: 4, 5, 6, 7 or 8 times a power of 2.
    step = 1 << max(0, length.bit_length() - 3)
    padded = -(-length // step) * step
    spectrum = np.fft.rfft(first, padded) * np.fft.rfft(second, padded)
    mass: np.ndarray = np.fft.irfft(spectrum, padded)[..., :length].clip(min=0)
    return mass
