"""What a rotation really costs, at the error that it will have in the rewritten circuit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from statistics import fmean

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._costs import costs_at
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.protocols._cost import expected_count
from qiskit_pqf.protocols._synthesis import fold, plan_rotation

_SAMPLE = 8


class Prices:
    """The expected count of the circuit's own angles, which are planned already; a model of others.

    Attributes:
        costs: The model, at the error that each rotation has with no workspace.
    """

    def __init__(self, allowance: Allowance, *, mixing: bool) -> None:
        self._options = replace(allowance.options, mixing=mixing)
        self.costs = costs_at(self._options, allowance.costs.epsilon, allowance.costs.noise)
        self._final = self.costs
        self._setting = self._options.for_rotation(self.costs.epsilon, mixing)
        self._scale = self._crowding = 1.0

    def calibrate(self, angles: Iterable[Angle]) -> None:
        """Fit the model to some of the circuit's angles. It is too high for loose mixing."""
        usual = (angle for angle in angles if self.costs.of(angle) == self.costs.rotation)
        if self.costs.mixing and (sample := list(islice(usual, _SAMPLE))):
            self._scale = min(1.0, fmean(map(self._real, sample)) / self.costs.rotation)

    def expect_fewer(self, saved: int) -> None:
        """Under `total_epsilon`, give the share of the rotations saved to those that remain."""
        if (total := self._options.total_epsilon) is None:
            return
        remaining = max(1.0, total / self.costs.epsilon - saved)
        self._final = costs_at(self._options, total / remaining, self.costs.noise)
        # One more among n shrinks each share by 1/n, which costs as much as a factor e does one.
        tighter = costs_at(self._options, total / remaining / math.e, self.costs.noise)
        self._crowding = tighter.rotation / self._final.rotation

    def of(self, value: float, given: Angle | None) -> float:
        """Return the price of an angle. `given` is one of the circuit's that is taken as it."""
        before, after = self.costs.of_float(value), self._final.of_float(value)
        if given is not None:
            return self._real(given) * self._crowding * (after / before if before else 1)
        return after if after == 1 else after * self._scale * self._crowding

    def _real(self, angle: Angle) -> float:
        return expected_count(plan_rotation(fold(angle).angle, self._setting).root)
