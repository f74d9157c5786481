"""What a rotation is likely to cost, for choosing between equal circuits."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle, exact_angle
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.ir._program import Rotation
from qiskit_pqf.compiler.ir._tally import tally
from qiskit_pqf.protocols._options import MIN_EPSILON
from qiskit_pqf.protocols._typical import typical_count

FLOAT_NOISE = 1e-12
"""The most that rounding is taken to have moved a sum or a decomposition of floats."""

_NOISE_SHARE = 1 / 256
"""The share of a rotation's error that one snap may take."""

_QUARTER = math.pi / 2
_CLEARLY_NEAREST = 0.01
"""Angles of at most one gate are much further apart than this in every basis."""

_LARGEST_IN_FLOATS = 1000
_FLOAT_MARGIN = 1e-11
"""Above the rounding of a float sum of three terms of at most `_LARGEST_IN_FLOATS` turns."""


def rough_value(angle: Angle) -> float:
    """Return the angle, perhaps less whole turns, to within 1e-11."""
    if _is_small(angle):
        return float(angle.radians) + (float(angle.pis) * math.pi if angle.pis else 0.0)
    return float(angle - QUARTER_TURN * (angle.quarter_turns() // 4 * 4))


def _is_small(angle: Angle) -> bool:
    limit = _LARGEST_IN_FLOATS
    return not angle.atans and abs(angle.radians) < limit and abs(angle.pis) < limit


@lru_cache(maxsize=1 << 10)
def _exact(basis: Basis, steps: int, quarters: int) -> Angle:
    return basis.step * steps + QUARTER_TURN * quarters


def distance_above(first: Angle, second: Angle) -> float:
    """Return a bound on the diamond distance between the rotations by two nearby angles."""
    gap = first - second
    return abs(float(gap)) * (1 + 1e-15) + 2.0**-440 if gap else 0.0


def prices_at(options: Options, epsilon: float, noise: float) -> Prices:
    """Return the costs when each rotation may have the error `epsilon`.

    `noise` is the most that rounding is taken to have moved an angle.
    """
    typical = typical_count(options.for_rotation(max(epsilon, MIN_EPSILON), options.mixing))
    noise = min(noise, epsilon * _NOISE_SHARE)
    return Prices(BASES[options.basis], typical, noise, epsilon, options.mixing)


class Prices:
    """Counts of non-Clifford gates: exact for an exact angle, typical for any other.

    Attributes:
        basis: The gate set.
        rotation: The typical count of a rotation that must be approximated.
        noise: An angle this close to an exact one will be taken as exact.
        epsilon: The error of one rotation. Within it, an angle costs what the exact one does.
        mixing: Whether the cost falls as the square of the distance to an exact angle.
    """

    def __init__(
        self,
        basis: Basis,
        rotation: float,
        noise: float,
        epsilon: float = 0.0,
        mixing: bool = False,
    ) -> None:
        self.basis = basis
        # A loose epsilon makes rotations nearly free, but fewer of them still means less error.
        self.rotation = max(rotation, 2.0)
        self.noise = noise
        self.epsilon = epsilon
        self.mixing = mixing
        self._signed_step = float(basis.step)
        self._step = abs(math.remainder(self._signed_step, _QUARTER))

    def of(self, angle: Angle) -> float:
        """Return the cost of Rz(angle)."""
        count = self.basis.exact_count(angle)
        if count is not None:
            return count
        exact = self.exact_within(angle, max(self.noise, self.epsilon))
        return self._inexact(rough_value(angle)) if exact is None else self.of(exact)

    def of_float(self, value: float) -> float:
        """Return the likely cost of an angle that was computed in floats."""
        rest = abs(math.remainder(value, _QUARTER))
        near = max(self.noise, self.epsilon, 2e-15)
        if rest <= near:
            return 0
        return 1 if abs(rest - self._step) <= near else self._inexact(value)

    def of_steps(self, steps: Iterable[object]) -> float:
        """Return the cost of the rotations among `steps`."""
        angles = tally([step.angle for step in steps if isinstance(step, Rotation)])
        return sum(times * self.of(angle) for angle, times in angles)

    def is_exact(self, angle: Angle) -> bool:
        """Say whether the basis does `angle` exactly."""
        return self.basis.exact_count(angle) is not None

    def exact_within(self, angle: Angle, tolerance: float) -> Angle | None:
        """Return the nearest angle of at most one gate, if it is within `tolerance`."""
        value = rough_value(angle)
        if self._gap(value) > tolerance + _FLOAT_MARGIN:
            return None
        is_plain = tolerance < _CLEARLY_NEAREST and _is_small(angle)
        exact = self.nearest_to_float(value) if is_plain else self.basis.nearest_exact(angle)
        return exact if distance_above(angle, exact) <= tolerance else None

    def nearest_to_float(self, value: float) -> Angle:
        """Return the angle of at most one gate that a float is close to."""
        rests = [value - self._signed_step * steps for steps in (0, 1, -1)]
        misses = [abs(math.remainder(rest, _QUARTER)) for rest in rests]
        # A step of π/4 is as near from either side, and rounding must not choose.
        best = next(k for k in range(3) if misses[k] <= min(misses) + _FLOAT_MARGIN)
        return _exact(self.basis, (0, 1, -1)[best], round(rests[best] / _QUARTER))

    def from_float(self, value: float) -> Angle:
        """Return a computed angle, as an exact one if it is within the noise of that."""
        return exact_angle(value) if self._gap(value) > self.noise else self.nearest_to_float(value)

    def _gap(self, value: float) -> float:
        rest = abs(math.remainder(value, _QUARTER))
        return min(rest, abs(rest - self._step))

    def _inexact(self, value: float) -> float:
        if not self.mixing:
            return self.rotation
        return self.rotation * min(1.0, self._gap(value) ** 2 / self.epsilon)
