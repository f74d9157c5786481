"""What a rotation really costs, at the error that it will have in the rewritten circuit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from statistics import fmean

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._rotations import CALIBRATED_SAMPLE
from qiskit_pqf.compiler.cost._prices import Prices, prices_at, rotation_price
from qiskit_pqf.protocols._cost import expected_count
from qiskit_pqf.protocols._synthesis import fold, plan_rotation


class CalibratedPrices:
    """The price of the circuit's own angles, which are planned already; a model of others.

    Attributes:
        prices: The model, at the error that each rotation has with no workspace.
    """

    def __init__(self, options: Options, typical: Prices, *, mixing: bool) -> None:
        self._options = replace(options, mixing=mixing)
        self.prices = prices_at(self._options, typical.epsilon, typical.noise)
        self._final = self.prices
        self._setting = self._options.for_rotation(self.prices.epsilon, mixing)
        self._scale = self._crowding = 1.0

    def calibrate(self, angles: Iterable[Angle]) -> None:
        """Fit the model to some of the circuit's angles. It is too high for loose mixing."""
        usual = (angle for angle in angles if self.prices.of(angle) == self.prices.rotation)
        if self.prices.mixing and (sample := list(islice(usual, CALIBRATED_SAMPLE))):
            self._scale = min(1.0, fmean(map(self._real, sample)) / self.prices.rotation)

    def expect_fewer(self, saved: int) -> None:
        """Under `total_epsilon`, give the share of the rotations saved to those that remain."""
        if (total := self._options.total_epsilon) is None:
            return
        remaining = max(1.0, total / self.prices.epsilon - saved)
        self._final = prices_at(self._options, total / remaining, self.prices.noise)
        # One more among n shrinks each share by 1/n, which costs as much as a factor e does one.
        tighter = prices_at(self._options, total / remaining / math.e, self.prices.noise)
        self._crowding = tighter.rotation / self._final.rotation

    def of(self, value: float, given: Angle | None) -> float:
        """Return the price of an angle. `given` is one of the circuit's that is taken as it."""
        before, after = self.prices.of_float(value), self._final.of_float(value)
        if given is not None:
            return self._real(given) * self._crowding * (after / before if before else 1)
        return after if after == 1 else after * self._scale * self._crowding

    def _real(self, angle: Angle) -> float:
        count = expected_count(plan_rotation(fold(angle).angle, self._setting).root)
        return rotation_price(count, self._options)
