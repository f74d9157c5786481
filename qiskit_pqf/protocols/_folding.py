"""Angles that are equal up to sign or a Clifford share one search."""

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
    turns = angle.quarter_turns()
    rest = angle - QUARTER_TURN * turns if turns else angle
    negated = rest.scaled(448) < 0
    return Folded(angle, -rest if negated else rest, negated, turns % 4)


def conjugate(word: Word) -> Word:
    """Return the complex conjugate, which takes a circuit for Rz(θ) to one for Rz(−θ)."""
    return tuple(map(_CONJUGATES.__getitem__, word))
