"""What the searches and the exact synthesis need to know of a gate set."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle, exact_angle
from qiskit_pqf.algebra._rings import RealInt, Ring
from qiskit_pqf.bases._cliffords import QUARTER_TURNS, Word

X, Y, Z = range(3)

_SNAP_ULPS = 4
_SNAP_RANGE = 100
_LONGEST_EXACT_RUN = 16
"""Runs of V gates come arbitrarily near every angle, so only short ones count as exact."""


@dataclass(frozen=True)
class Gate:
    """The gate e^(i·phase)·exp(−i·angle·P/2), for the Pauli matrix P of `axis`."""

    axis: int
    angle: Angle
    phase: float = 0.0


@dataclass(frozen=True, eq=False)
class Basis:
    """Clifford gates and rotations by one more angle, `step`.

    The search works in levels n = 0, 1, …: it looks for z and y in `ring` with
    |z|² + |y|² = norm(n), which make the unitary W = [[z, −y*], [y, z*]] / √norm(n).

    Attributes:
        name: The value of the `basis` option.
        letter: What its non-Clifford gates are called.
        ring: Where z and y lie.
        gates: The non-Clifford gates by name. Each turns by ±step, and two are about Z.
        step: The angle of those gates.
        denominator: p in Z[ρ], with p² an integer, such that p·cos(step) is in Z[ρ].
        cosine: p·cos(step).
        sine: p·sin(step).
        norm: The norm of level n. Level n + 2 holds a real multiple of each z of level n.
        count_offset: W costs at least n + count_offset gates, unless a lower level has it too.
        aims: The quarter turns that must be added to the angle, and undone with S†, for the levels
            to hold every unitary of the gate set.
        twists: How many of y, ζy, ζ²y, … can differ in cost.
        gates_per_bit: How much the count of a round grows when the error is halved.
        round_overhead: The mean expected count of a protocol of many rounds, less
            gates_per_bit·log₂(1/ε), measured at 1e-10. It steers the search and bounds nothing.
    """

    name: str
    letter: str
    ring: Ring
    gates: Mapping[str, Gate]
    step: Angle
    denominator: RealInt
    cosine: RealInt
    sine: int
    norm: Callable[[int], RealInt]
    count_offset: int
    aims: tuple[int, ...]
    twists: int
    gates_per_bit: float
    round_overhead: float

    def least_count(self, level: int) -> int:
        """Return the fewest gates that a unitary first met at `level` can cost."""
        return max(0, level + self.count_offset)

    def angle(self, value: object) -> Angle:
        """Return the angle that `value` denotes; a float within 4 ulps of an exact one is it."""
        if isinstance(value, str):
            # The parser loads mpmath, which numbers do not need.
            from qiskit_pqf.algebra._angle_text import parse_angle

            return parse_angle(value)
        angle = exact_angle(value)
        if not isinstance(value, float) or abs(value) > _SNAP_RANGE:
            return angle
        for steps, offset in self._exact_offsets.items():
            if abs(math.remainder(value - offset, math.pi / 2)) < 2e-12:
                exact = self.step * steps + QUARTER_TURN * round((value - offset) / (math.pi / 2))
                if abs(float(exact - angle)) <= _SNAP_ULPS * math.ulp(value):
                    return exact
        return angle

    def exact_count(self, angle: Angle) -> int | None:
        """Return the number of gates that do `angle` exactly, or None if it is to approximate."""
        steps = self._exact_steps(angle)
        return None if steps is None else abs(steps)

    def exact_word(self, angle: Angle) -> Word | None:
        """Return the gates that do Rz(angle) exactly, up to phase, if there are any."""
        steps = self._exact_steps(angle)
        if steps is None:
            return None
        turn = self.step if steps > 0 else -self.step
        name = next(
            name for name, gate in self.gates.items() if (gate.axis, gate.angle) == (Z, turn)
        )
        return (name,) * abs(steps) + QUARTER_TURNS[(angle - self.step * steps).quarter_turns() % 4]

    def nearest_exact(self, angle: Angle) -> Angle:
        """Return the nearest angle that costs at most one gate."""
        rests = [angle - self.step * steps for steps in (0, 1, -1)]
        misses = (rest - QUARTER_TURN * rest.quarter_turns() for rest in rests)
        return angle - min(misses, key=lambda miss: abs(float(miss)))

    def _exact_steps(self, angle: Angle) -> int | None:
        if not angle.radians:
            for steps, multiple in self._exact_multiples.items():
                if angle.atans == multiple.atans and (angle.pis - multiple.pis).denominator <= 2:
                    return steps
        return None

    @cached_property
    def _exact_multiples(self) -> dict[int, Angle]:
        """The multiples of `step` that differ by more than a Clifford, fewest steps first."""
        multiples: dict[int, Angle] = {}
        for steps in sorted(range(_LONGEST_EXACT_RUN, -_LONGEST_EXACT_RUN - 1, -1), key=abs):
            multiple = self.step * steps
            if not any((multiple - other).is_clifford() for other in multiples.values()):
                multiples[steps] = multiple
        return multiples

    @cached_property
    def _exact_offsets(self) -> dict[int, float]:
        return {steps: float(multiple) for steps, multiple in self._exact_multiples.items()}
