"""Angles that are equal up to sign or a Clifford share one search."""

import math
from functools import lru_cache
from typing import NamedTuple

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.bases._basis import Y
from qiskit_pqf.bases._cliffords import QUARTER_TURNS, Word
from qiskit_pqf.protocols._multiply import ROTATIONS

_CONJUGATES = {name: name for name in ("h", *ROTATIONS)} | {
    name: other_name
    for name, gate in ROTATIONS.items()
    for other_name, other in ROTATIONS.items()
    if gate.axis == other.axis != Y and gate.angle == -other.angle
}
"""Each gate's complex conjugate, up to phase."""

_LARGEST_IN_FLOATS, _MARGIN = 1000, 1e-9
"""Up to that size, rounding moves a number of quarter turns by far less than the margin."""


class Folded(NamedTuple):
    """The angle `original` as ±`angle` + `quarter_turns`·π/2, with `angle` from 0 to π/4."""

    original: Angle
    angle: Angle
    negated: bool
    quarter_turns: int

    @property
    def after(self) -> Word:
        """The Cliffords that do the quarter turns."""
        return QUARTER_TURNS[self.quarter_turns]


def fold(angle: Angle) -> Folded:
    """Take the sign and the nearest Clifford out of `angle`."""
    turns, negated = _by_floats(angle) or (angle.quarter_turns(), None)
    rest = angle - _quarters(turns) if turns else angle
    if negated is None:
        negated = rest.scaled(448) < 0
    return Folded(angle, -rest if negated else rest, negated, turns % 4)


def _by_floats(angle: Angle) -> tuple[int, bool] | None:
    """Return the nearest quarter turns and whether the angle is below them, if floats are sure."""
    if angle.pis or angle.atans or abs(angle.radians) > _LARGEST_IN_FLOATS:
        return None
    quarters = float(angle.radians) / (math.pi / 2)
    turns = round(quarters)
    return (turns, quarters < turns) if _MARGIN < abs(quarters - turns) < 0.5 - _MARGIN else None


@lru_cache(maxsize=64)
def _quarters(turns: int) -> Angle:
    return QUARTER_TURN * turns


def conjugate(word: Word) -> Word:
    """Return the complex conjugate, which takes a circuit for Rz(θ) to one for Rz(−θ)."""
    return tuple(map(_CONJUGATES.__getitem__, word))
