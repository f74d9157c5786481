"""Angles that break a naive search: the direction of z is on or near a short lattice vector."""

import sympy
from sympy import Rational, atan, pi, sqrt

HARD_ANGLES = [
    1e-300,
    1e-40,
    -1e-15,
    3e-10,
    1e-4,
    1e300,
    -123456789.1,
    1.5707963,
    pi / 8,
    pi / 12,
    pi / 3,
    pi / 1024,
    pi / 2**100,
    pi / 4 + Rational(1, 10**7),
    pi / 4 - Rational(1, 10**30),
    pi / 6 + Rational(1, 10**12),
    2 * atan(2) + Rational(1, 10**12),
    40 * atan(2),
    2 * atan(Rational(1, 3)),
    2 * atan(sqrt(2)),
    2 * atan(sqrt(3) / 5),
    2 * atan(Rational(3, 7)) + sympy.Integer(10) ** -25,
]


def hard_angles(epsilon):
    """Return those, and the small angles that are hard at this epsilon."""
    return [*HARD_ANGLES, 1.001 * epsilon, epsilon**0.75, -(epsilon**0.5)]
