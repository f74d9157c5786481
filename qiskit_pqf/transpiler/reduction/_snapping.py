"""Take an angle that is very near an exact one as exact, and count the difference."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.transpiler._program import Rotation, Step
from qiskit_pqf.transpiler.lowering._costs import Costs, distance_above
from qiskit_pqf.transpiler.lowering._fragment import Fragment

_REMEMBERED = 1 << 16

_TYPED_WITHIN = 1e-4
"""Takes in 3.1416, 1.5708 and 0.7854, but not 1.57 or 0.785, which may well be meant."""


class Snapped(NamedTuple):
    """The angle to use, its distance from the one given, and its cost."""

    angle: Angle
    error: float
    cost: float
    is_clifford: bool


class Snapper:
    """Snaps angles to within a tolerance. Equal angles come back as one object."""

    def __init__(self, costs: Costs, tolerance: float) -> None:
        self.costs = costs
        self._tolerance = max(tolerance, costs.noise)
        self._by_value: dict[Angle, Snapped] = {}
        self._by_identity: dict[int, tuple[Angle, Snapped]] = {}

    def shared(self, angle: Angle) -> Snapped:
        """Snap an angle whose very object is likely to come again."""
        known = self._by_identity.get(id(angle))
        if known is None:
            if len(self._by_identity) >= _REMEMBERED:
                self._by_identity.clear()
            known = self._by_identity[id(angle)] = (angle, self.snap(angle))
        return known[1]

    def snap(self, angle: Angle) -> Snapped:
        """Snap an angle."""
        known = self._by_value.get(angle)
        if known is None:
            if len(self._by_value) >= _REMEMBERED:
                self._by_value.clear()
            known = self._by_value[angle] = self._snapped(angle)
        return known

    def _snapped(self, angle: Angle) -> Snapped:
        costs = self.costs
        exact = angle if costs.is_exact(angle) else costs.exact_within(angle, self._tolerance)
        if exact is None:
            return Snapped(angle, 0.0, costs.of_inexact(angle), False)
        return Snapped(exact, distance_above(angle, exact), costs.of(exact), exact.is_clifford())

    def snap_steps(self, steps: Iterable[Step]) -> Fragment:
        """Snap each rotation by itself."""
        out = Fragment()
        for step in steps:
            if isinstance(step, Rotation) and (snapped := self.shared(step.angle)).error:
                out.rz(snapped.angle, step.qubit)
                out.error += snapped.error
            else:
                out.nodes.append(step)
        return out


def typed_distance(angle: Angle, costs: Costs) -> float | None:
    """Return how far an angle is from the exact one that it seems to be, typed with few digits."""
    if not 0.1 < abs(angle.radians) < 100:
        return None
    exact = costs.exact_within(angle, _TYPED_WITHIN)
    if exact is None:
        return None
    # Its digits must stop about where they part from those of the exact angle.
    typed, distance = float(angle.radians), distance_above(angle, exact)
    digits = math.ceil(-math.log10(distance)) + 1
    return distance if abs(typed - round(typed, digits)) < 1e-14 else None
