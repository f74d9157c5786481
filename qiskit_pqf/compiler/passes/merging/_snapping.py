"""Take an angle that is very near an exact one, or one met before, as that. Count the distance."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.compiler.config.limits._merging import SNAPPING_SAME_SHARE, SNAPPING_TYPED_WITHIN
from qiskit_pqf.compiler.cost._prices import Prices, distance_above, rough_value
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._program import Block, Rotation


class InternedAngle:
    """An angle of which there is only this one object, so that it is quick to look up.

    Attributes:
        angle: The angle.
        gates: Its count if it is exact, and otherwise None.
        quarters: If it is Clifford, its quarter turns modulo 8.
    """

    def __init__(self, angle: Angle, prices: Prices) -> None:
        self._prices = prices
        self.angle = angle
        self.gates = prices.basis.exact_count(angle)
        self.quarters = angle.quarter_turns() % 8 if self.gates == 0 else 0

    @cached_property
    def value(self) -> float:
        """The angle as a float, perhaps less whole turns."""
        return rough_value(self.angle)

    @cached_property
    def cost(self) -> float:
        """Its likely count."""
        return self._prices.of(self.angle)


class Snapped(NamedTuple):
    """The amount to use, and its distance from the angle that was given."""

    amount: InternedAngle
    error: float


class Snapper:
    """Snaps angles to within a tolerance, and works out each angle and each sum once."""

    def __init__(self, prices: Prices, tolerance: float, *, unifies: bool) -> None:
        """With `unifies`, angles that differ only by rounding become the first of them."""
        self.prices = prices
        self._tolerance = max(tolerance, prices.noise)
        self._grid = prices.noise * SNAPPING_SAME_SHARE if unifies else 0.0
        self._known: dict[Angle, Snapped] = {}
        self._sums: dict[tuple[InternedAngle, InternedAngle, int], Snapped] = {}
        self._on_grid: dict[int, InternedAngle] = {}
        self.zero = self.snap(ZERO).amount

    def snap(self, angle: Angle) -> Snapped:
        """Snap an angle."""
        snapped = self._known.get(angle)
        if snapped is None:
            snapped = self._known[angle] = self._new(angle)
        return snapped

    def add(self, first: InternedAngle, second: InternedAngle, negate: int) -> Snapped:
        """Snap first + second, or if `negate` is 1, first − second."""
        snapped = self._sums.get((first, second, negate))
        if snapped is None:
            total = first.angle - second.angle if negate else first.angle + second.angle
            snapped = self._sums[first, second, negate] = self.snap(total)
        return snapped

    def snap_steps(self, block: Block) -> Block:
        """Snap each rotation by itself."""
        out = Builder(block.width)
        for step in block.steps:
            if type(step) is Rotation and (snapped := self.snap(step.angle)).error:
                out.rz(snapped.amount.angle, step.qubit)
                out.error += snapped.error
            else:
                out.steps.append(step)
        return out

    def _new(self, angle: Angle) -> Snapped:
        amount = InternedAngle(angle, self.prices)
        if amount.gates is not None:
            return Snapped(amount, 0.0)
        if (exact := self.prices.exact_within(angle, self._tolerance)) is not None:
            return Snapped(self.snap(exact).amount, distance_above(angle, exact))
        # A fraction of π has no rounding, and adders want it as it is.
        if self._grid and angle.radians:
            cell = round(rough_value(angle) / self._grid)
            for near in map(self._on_grid.get, (cell, cell - 1, cell + 1)):
                if near and (distance := distance_above(angle, near.angle)) <= self._grid:
                    return Snapped(near, distance)
            self._on_grid.setdefault(cell, amount)
        return Snapped(amount, 0.0)


def typed_distance(angle: Angle, prices: Prices) -> float | None:
    """Return how far an angle is from the exact one that it seems to be, typed with few digits."""
    if not 0.1 < abs(angle.radians) < 100:
        return None
    exact = prices.exact_within(angle, SNAPPING_TYPED_WITHIN)
    if exact is None:
        return None
    # Its digits must stop about where they part from those of the exact angle.
    typed, distance = float(angle.radians), distance_above(angle, exact)
    digits = math.ceil(-math.log10(distance)) + 1
    return distance if abs(typed - round(typed, digits)) < 1e-14 else None
