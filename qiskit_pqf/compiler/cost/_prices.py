"""The one price list. Every choice between equal circuits compares these prices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from copy import copy
from functools import cached_property, lru_cache

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle, exact_angle
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._merging import SNAP_NOISE_SHARE
from qiskit_pqf.compiler.cost._resources import (
    AND_GATES,
    AND_VOLUME,
    CNOT_VOLUME,
    GATE_VOLUMES,
    T_VOLUME,
    TOFFOLI_GATES,
    TOFFOLI_VOLUME,
    WHOLE_GATES,
    Resources,
    sequence_volume,
)
from qiskit_pqf.compiler.ir._program import Rotation
from qiskit_pqf.compiler.ir._tally import tally
from qiskit_pqf.protocols._options import MIN_EPSILON
from qiskit_pqf.protocols._typical import typical_count

FLOAT_NOISE = 1e-12
"""The most that rounding is taken to have moved a sum or a decomposition of floats."""


_T = Angle.of_pi(1, 4)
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
    """Return the prices under the objective, when each rotation may have the error `epsilon`.

    `noise` is the most that rounding is taken to have moved an angle.
    """
    typical = typical_count(options.for_rotation(max(epsilon, MIN_EPSILON), options.mixing))
    return Prices(
        BASES[options.basis],
        rotation_price(typical, options),
        min(noise, epsilon * SNAP_NOISE_SHARE),
        epsilon,
        options.mixing,
        options.objective,
        keeps_toffolis=bool(options.native_toffolis),
    )


def rotation_price(count: float, options: Options) -> float:
    """Return the price of a rotation that takes this many gates on average."""
    volume = sequence_volume(count, on_ancilla=options.rounds > 0)
    return Resources(rotation_gates=count, volume=volume).price(options.objective)


class Prices:
    """Prices in units of one T, V or K gate: exact for an exact angle, typical for any other.

    Attributes:
        basis: The gate set.
        rotation: The typical price of a rotation that must be approximated.
        noise: An angle this close to an exact one will be taken as exact.
        epsilon: The error of one rotation. Within it, an angle costs what the exact one does.
        mixing: Whether the cost falls as the square of the distance to an exact angle.
        objective: What the prices measure.
        keeps_toffolis: Whether the target takes Toffoli gates whole.
        cnot: The price of a CNOT.
    """

    def __init__(
        self,
        basis: Basis,
        rotation: float,
        noise: float,
        epsilon: float = 0.0,
        mixing: bool = False,
        objective: str = "count",
        *,
        keeps_toffolis: bool = False,
    ) -> None:
        self.basis = basis
        # A loose epsilon makes rotations nearly free, but fewer of them still means less error.
        self.rotation = max(rotation, 2.0)
        self.noise = noise
        self.epsilon = epsilon
        self.mixing = mixing
        self.objective = objective
        self.keeps_toffolis = keeps_toffolis
        self.cnot = Resources(volume=CNOT_VOLUME).price(objective)
        self._signed_step = float(basis.step)
        self._step = abs(math.remainder(self._signed_step, _QUARTER))

    @cached_property
    def and_gate(self) -> float:
        """The price of an AND into a clean qubit, with its undoing by measurement."""
        gates = WHOLE_GATES if self.keeps_toffolis else AND_GATES * self.of(_T)
        return Resources(toffoli_gates=gates, volume=AND_VOLUME + CNOT_VOLUME).price(self.objective)

    def without_feed_forward(self) -> Prices:
        """Return the prices where an AND is undone by gates, which cost as much again."""
        other = copy(self)
        other.and_gate = 2 * self.and_gate
        return other

    @cached_property
    def toffoli(self) -> float:
        """The price of a Toffoli gate with no clean qubit, if none of its T gates merges."""
        if self.keeps_toffolis:
            return Resources(whole=1, volume=TOFFOLI_VOLUME).price(self.objective)
        return TOFFOLI_GATES * (self.of(_T) + self.cnot)

    def of_sequence(self, gates: float, cnots: float) -> float:
        """Return the price of T gates on one qubit, with H gates and so many CNOTs between them."""
        volume = gates * (T_VOLUME + GATE_VOLUMES["h"]) + cnots * CNOT_VOLUME
        return Resources(rotation_gates=gates, volume=volume).price(self.objective)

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
        if self.gap(value) > tolerance + _FLOAT_MARGIN:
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
        return exact_angle(value) if self.gap(value) > self.noise else self.nearest_to_float(value)

    def gap(self, value: float) -> float:
        """Return how far a float is from the nearest angle of at most one gate."""
        rest = abs(math.remainder(value, _QUARTER))
        return min(rest, abs(rest - self._step))

    def _inexact(self, value: float) -> float:
        if not self.mixing:
            return self.rotation
        return self.rotation * min(1.0, self.gap(value) ** 2 / self.epsilon)
