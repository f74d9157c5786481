"""Stage 1 of the paper (Sec. V): a short integer combination of points that is nearly real.

With the points ζʲ·e^(iθ/2), the combination is z·e^(iθ/2), and it is nearly real just when z*/z is
near e^(iθ). Both functions work at the caller's precision, which must resolve `slope` squared.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import gmpy2

from qiskit_pqf.algebra._precision import Complex, Real

_GAMMA = math.sqrt(4 / 3)
"""The least weight for which PSLQ is proved to converge; it gives the shortest relations."""

_OVERSHOOT = 64
"""How many times longer than PSLQ's bound on the shortest relation an accepted vector may be."""


@dataclass(frozen=True)
class Relation:
    """Integers a with |Im Σ aⱼ·pointⱼ| ≤ slope·|Re Σ aⱼ·pointⱼ|, and the iterations they took."""

    coefficients: tuple[int, ...]
    iterations: int


def find_relation(points: Sequence[Complex], slope: Real) -> Relation:
    """Return the first relation within `slope`, for points independent over the integers."""
    return (continued_fraction if len(points) == 2 else pslq)(points, slope)


def continued_fraction(points: Sequence[Complex], slope: Real) -> Relation:
    """Expand the ratio of two imaginary parts, and return the first fraction within `slope`.

    The intermediate fractions before a convergent count too, so no shorter relation exists.
    """
    basis = _ReducedBasis(points)
    larger, smaller = sorted((0, 1), key=lambda k: -abs(points[k].imag))
    iterations = 0
    while not _is_within(basis.values[smaller], slope):
        start, step = basis.values[larger], basis.values[smaller]
        basis.add(larger, _partial_quotient(start, step, slope), smaller)
        larger, smaller = smaller, larger
        iterations += 1
    return Relation(tuple(basis.vectors[smaller]), iterations)


def _partial_quotient(start: Complex, step: Complex, slope: Real) -> int:
    """Return the k that takes start + k·step up to the real axis, or first to within `slope`."""
    short, enough = 0, -int(gmpy2.trunc(start.imag / step.imag))
    if _is_within(start + enough * step, slope):
        while abs(enough - short) > 1:
            middle = (short + enough) // 2
            if _is_within(start + middle * step, slope):
                enough = middle
            else:
                short = middle
    return enough


def _is_within(value: Complex, slope: Real) -> bool:
    return bool(abs(value.imag) <= slope * abs(value.real))


def pslq(points: Sequence[Complex], slope: Real) -> Relation:
    """Run Ferguson and Bailey's PSLQ on the imaginary parts, until a vector is within `slope`.

    The rows of the lower trapezoidal matrix H are the dual basis, projected along the imaginary
    parts. Shrinking its diagonal drives the basis itself towards a relation.

    Just off a direction that the ring holds exactly, one reduction can make a vector that is within
    `slope` and has twice the digits that it needs. Such a vector is passed over.
    """
    basis = _ReducedBasis(points)
    size = len(points)
    # A point that is real already would make H singular.
    if good := basis.all_within(slope):
        return Relation(good[0], 0)
    h = _orthogonal_complement([point.imag for point in points])
    weights = [_GAMMA**k for k in range(size - 1)]
    iterations = row = 0
    while True:
        for i in range(row + 1, size):
            for j in range(min(i - 1, row + 1 if iterations else size), -1, -1):
                if h[j][j] and (multiple := round(h[i][j] / h[j][j])):
                    h[i] = [a - multiple * b for a, b in zip(h[i], h[j], strict=True)]
                    basis.add(j, int(multiple), i)
        row = max(range(size - 1), key=lambda k: weights[k] * abs(h[k][k]))
        if good := good + basis.all_within(slope):
            good = [min(good, key=_length)]
            if _length(good[0]) * abs(h[row][row]) <= _OVERSHOOT:
                return Relation(good[0], iterations)
        basis.swap(row, row + 1)
        _swap_rows(h, row)
        iterations += 1


class _ReducedBasis:
    """A basis of the integer vectors, each with its combination of the points."""

    def __init__(self, points: Sequence[Complex]) -> None:
        self.values = list(points)
        self.vectors = [[int(i == j) for j in range(len(points))] for i in range(len(points))]

    def add(self, target: int, multiple: int, source: int) -> None:
        self.values[target] += multiple * self.values[source]
        pairs = zip(self.vectors[target], self.vectors[source], strict=True)
        self.vectors[target] = [a + multiple * b for a, b in pairs]

    def swap(self, i: int, j: int) -> None:
        self.values[i], self.values[j] = self.values[j], self.values[i]
        self.vectors[i], self.vectors[j] = self.vectors[j], self.vectors[i]

    def all_within(self, slope: Real) -> list[tuple[int, ...]]:
        pairs = zip(self.vectors, self.values, strict=True)
        return [tuple(vector) for vector, value in pairs if _is_within(value, slope)]


def _length(vector: tuple[int, ...]) -> Real:
    return gmpy2.sqrt(sum(a * a for a in vector))


def _orthogonal_complement(x: Sequence[Real]) -> list[list[Real]]:
    """Return the lower trapezoidal matrix whose columns are orthonormal and orthogonal to x."""
    size = len(x)
    tails = [gmpy2.sqrt(sum(value * value for value in x[k:])) for k in range(size)]
    h = [[gmpy2.mpfr(0)] * (size - 1) for _ in range(size)]
    for j in range(size - 1):
        h[j][j] = tails[j + 1] / tails[j]
        for i in range(j + 1, size):
            h[i][j] = -x[i] * x[j] / (tails[j] * tails[j + 1])
    return h


def _swap_rows(h: list[list[Real]], row: int) -> None:
    """Exchange a row with the next, and turn two columns so that h is lower trapezoidal again."""
    h[row], h[row + 1] = h[row + 1], h[row]
    if row + 2 == len(h):
        return
    a, b = h[row][row : row + 2]
    length = gmpy2.sqrt(a * a + b * b)
    cosine, sine = a / length, b / length
    h[row][row : row + 2] = length, gmpy2.mpfr(0)
    for lower in h[row + 1 :]:
        a, b = lower[row : row + 2]
        lower[row : row + 2] = cosine * a + sine * b, cosine * b - sine * a
