"""Angles in fixed point, which may hold unknowns, and the equations that settle those.

A circuit does not say which ideal rotation each of its approximations stands for. So an ideal
angle is a measured value plus an unknown, and wherever the proof needs an angle to vanish, that is
solved as a linear equation. Any solution is sound, because the distance of each approximation is
taken afterwards, from the angles that were chosen.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpfr, mpq

BITS = 512
TURN = 1 << BITS
HALF, QUARTER, EIGHTH = TURN >> 1, TURN >> 2, TURN >> 3

NEGLIGIBLE = 1 << 48
"""What rounding to `BITS` can add up to. It is 1e-139 radians, and is taken as zero."""

Real: TypeAlias = Any
"""A gmpy2 number at the precision of the check."""

with gmpy2.context(precision=BITS + 1200):
    _PER_RADIAN = TURN / (2 * gmpy2.const_pi())


def units(radians: Real) -> int:
    """Return an angle in units of 2π / `TURN`."""
    with gmpy2.context(precision=BITS + 1200):
        return int(gmpy2.rint(mpfr(radians) * _PER_RADIAN))


def radians(value: int) -> float:
    """Return the inverse of `units`, as a double."""
    return value / TURN * math.tau


def phasor(value: int) -> Real:
    """Return exp(i·value/2), at the current precision."""
    return _phasor(value, gmpy2.get_context().precision)


@lru_cache(maxsize=4096)
def _phasor(value: int, _: int) -> Real:
    sine, cosine = gmpy2.sin_cos(value / _PER_RADIAN / 2)
    return gmpy2.mpc(cosine, sine)


def nearest(value: int, step: int = QUARTER) -> tuple[int, int]:
    """Return the nearest number of steps, and what is left."""
    count = (value + (step >> 1)) // step
    return count, value - count * step


class LinearAngle:
    """``value + Σ terms[k]·(unknown k)``, in `units`. It is never changed once it is made."""

    __slots__ = ("terms", "value")

    def __init__(self, value: int, terms: Mapping[int, mpq] | None = None) -> None:
        self.value = value
        self.terms = terms or {}

    def __add__(self, other: LinearAngle) -> LinearAngle:
        if not (self.terms and other.terms):
            return LinearAngle(self.value + other.value, self.terms or other.terms)
        terms = dict(self.terms)
        for unknown, weight in other.terms.items():
            if total := terms.pop(unknown, 0) + weight:
                terms[unknown] = total
        return LinearAngle(self.value + other.value, terms)

    def __neg__(self) -> LinearAngle:
        return self * -1

    def __mul__(self, factor: int | mpq) -> LinearAngle:
        value = int(self.value * factor.numerator // factor.denominator)
        return LinearAngle(
            value, {unknown: weight * factor for unknown, weight in self.terms.items()}
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LinearAngle) and (self.value, self.terms) == (
            other.value,
            other.terms,
        )

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return f"{radians(self.value):.12g}{'~' * bool(self.terms)}"

    def quarters(self) -> int | None:
        """Return the number of quarter turns, if this is the angle of a Clifford gate."""
        count, rest = nearest(self.value)
        return None if self.terms or abs(rest) > NEGLIGIBLE else count & 3


ZERO = LinearAngle(0)


class Unknowns:
    """The unknowns of one attempt at a proof.

    Attributes:
        near: How far an approximation may be thought to lie from its ideal angle, in `units`.
    """

    def __init__(self, near: float) -> None:
        self.near = units(near)
        self._solved: dict[int, LinearAngle] = {}
        self._count = 0

    def copy(self) -> Unknowns:
        """Return the same equations, for another attempt to add to."""
        other = Unknowns(0.0)
        other.near, other._solved, other._count = self.near, dict(self._solved), self._count
        return other

    def new(self, value: int, reach: float = 0.0) -> LinearAngle:
        """Return an angle that is near `value`, or within `reach` radians if that is more."""
        self._count += 1
        return LinearAngle(value, {self._count: mpq(max(1, math.ceil(reach / radians(self.near))))})

    def is_near(self, angle: LinearAngle, step: int = QUARTER) -> bool:
        """Say whether an angle may stand for a multiple of `step`."""
        angle = self.resolved(angle)
        reach = self.near * max(1, sum(map(abs, angle.terms.values())))
        return bool(abs(nearest(angle.value, step)[1]) <= reach)

    def resolved(self, angle: LinearAngle) -> LinearAngle:
        """Return the same angle, in only those unknowns that are still free."""
        solved = self._solved
        while known := [unknown for unknown in angle.terms if unknown in solved]:
            terms = angle.terms
            angle = LinearAngle(angle.value, {k: w for k, w in terms.items() if k not in solved})
            for unknown in known:
                angle += solved[unknown] * terms[unknown]
        return angle

    def value(self, angle: LinearAngle) -> int:
        """Return the angle with every free unknown at zero."""
        return self.resolved(angle).value

    def fixed(self, angle: LinearAngle) -> int:
        """Return the angle, once its free unknowns are set to zero for good."""
        angle = self.resolved(angle)
        self._solved.update(dict.fromkeys(angle.terms, ZERO))
        return angle.value

    def set(self, unknown: int, value: int) -> None:
        """Give a value to an unknown that is free."""
        self._solved[unknown] = LinearAngle(value)

    def solve(self, angle: LinearAngle, target: int) -> None:
        """Make an angle equal `target`, if it has a free unknown."""
        angle = self.resolved(angle)
        if angle.terms:
            pivot = max(angle.terms, key=lambda unknown: (abs(angle.terms[unknown]), unknown))
            others = {k: w for k, w in angle.terms.items() if k != pivot}
            self._solved[pivot] = LinearAngle(angle.value - target, others) * (
                -1 / angle.terms[pivot]
            )

    def snapped(self, angle: LinearAngle, step: int = QUARTER) -> LinearAngle:
        """Return the angle, solved to be a multiple of `step` if it can be and is near one."""
        if not angle.terms:
            return angle
        angle = self.resolved(angle)
        if angle.terms and self.is_near(angle, step):
            self.solve(angle, goal := nearest(angle.value, step)[0] * step)
            return LinearAngle(goal)
        return angle
