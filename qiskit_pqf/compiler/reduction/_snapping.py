"""Take an angle that is very near an exact one as exact, and count the difference."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._costs import Costs, distance_above
from qiskit_pqf.compiler.program._fragment import Fragment
from qiskit_pqf.compiler.program._steps import Rotation, Step

_REMEMBERED = 1 << 13

_TYPED_WITHIN = 1e-4
"""Takes in 3.1416, 1.5708 and 0.7854, but not 1.57 or 0.785, which may well be meant."""


class Snapped(NamedTuple):
    """The angle to use, its distance from the one given, and its count if it is exact."""

    angle: Angle
    error: float
    gates: int | None


class Snapper:
    """Snaps angles to within a tolerance.

    A circuit repeats its angles as shared objects, so results are remembered by identity. Each
    entry holds those objects, which keeps their identities from being reused.
    """

    def __init__(self, costs: Costs, tolerance: float) -> None:
        self.costs = costs
        self._tolerance = max(tolerance, costs.noise)
        self._known: dict[object, tuple[Snapped, Angle, Angle]] = {}

    def snap(self, angle: Angle) -> Snapped:
        """Snap an angle."""
        known = self._known.get(id(angle))
        return known[0] if known else self._remember(id(angle), angle, angle, angle)

    def snap_sum(self, first: Angle, second: Angle, *, negate: bool) -> Snapped:
        """Snap first + second, or with `negate` first − second."""
        key = (id(first), id(second), negate)
        if known := self._known.get(key):
            return known[0]
        return self._remember(key, first - second if negate else first + second, first, second)

    def _remember(self, key: object, angle: Angle, first: Angle, second: Angle) -> Snapped:
        exact_count = self.costs.basis.exact_count
        snapped = Snapped(angle, 0.0, exact_count(angle))
        if snapped.gates is None:
            exact = self.costs.exact_within(angle, self._tolerance)
            if exact is not None:
                snapped = Snapped(exact, distance_above(angle, exact), exact_count(exact))
        if len(self._known) >= _REMEMBERED:
            self._known.clear()
        self._known[key] = (snapped, first, second)
        return snapped

    def snap_steps(self, steps: Iterable[Step]) -> Fragment:
        """Snap each rotation by itself."""
        out = Fragment()
        for step in steps:
            if isinstance(step, Rotation) and (snapped := self.snap(step.angle)).error:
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
