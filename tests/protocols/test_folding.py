"""Folding takes the nearest Clifford and the sign out of an angle."""

import math
import random

import mpmath

from qiskit_pqf.algebra._angles import exact_angle
from qiskit_pqf.protocols._folding import fold


def test_a_float_folds_as_at_high_precision_beside_each_border_too():
    rng = random.Random(0)
    borders = [k * math.pi / 4 for k in (*range(-9, 10), 1271, 1272, 1274, 10**6, 10**15)]
    values = [
        border + sign * 10.0**-digits
        for border in borders
        for sign in (1, -1)
        for digits in range(5, 18)
    ]
    with mpmath.workprec(300):
        for value in values + [rng.uniform(-1200, 1200) for _ in range(200)]:
            turns = int(mpmath.nint(value / (mpmath.pi / 2)))
            rest = value - turns * mpmath.pi / 2
            folded = fold(exact_angle(value))
            assert (folded.quarter_turns, folded.negated) == (turns % 4, rest < 0), value
            assert math.isclose(float(folded.angle), abs(rest), rel_tol=1e-15)
