import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy

from qiskit_pqf import PQFError
from qiskit_pqf.algebra._angles import Angle, exact_angle
from tests.oracle import MP


def value(angle):
    numerator, denominator = angle.value(900).as_integer_ratio()
    return MP.mpf(int(numerator)) / int(denominator)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (0.1, MP.mpf(0.1)),
        (np.float32(0.1), MP.mpf(float(np.float32(0.1)))),
        (np.int64(-3), -3),
        (Fraction(1, 3), MP.mpf(1) / 3),
        (Decimal("0.1"), MP.mpf(1) / 10),
        (gmpy2.mpfr(0.25), 0.25),
        (MP.sqrt(5), MP.sqrt(5)),
        (mpmath.e, MP.e),
        (mpmath.pi, MP.pi),
        (sympy.sqrt(2) + sympy.pi / 3, MP.sqrt(2) + MP.pi / 3),
        (sympy.Float(0.3) * sympy.pi, MP.mpf(0.3) * MP.pi),
        (sympy.Float(0.3) * sympy.sqrt(3), MP.mpf(0.3) * MP.sqrt(3)),
        (2 * sympy.atan(sympy.sqrt(2)), 2 * MP.atan(MP.sqrt(2))),
    ],
    ids=lambda x: type(x).__name__,
)
def test_a_number_keeps_all_its_digits(given, expected):
    assert abs(value(exact_angle(given)) - expected) < 1e-250


@pytest.mark.parametrize(
    "given", [math.nan, math.inf, mpmath.inf, mpmath.nan, sympy.oo, sympy.nan, Decimal("nan")]
)
def test_a_value_that_is_not_finite_is_refused(given):
    with pytest.raises(PQFError, match="not a finite"):
        exact_angle(given)


@pytest.mark.parametrize("given", [None, True, 1j, [0.1], sympy.I, mpmath.mpc(1, 1)], ids=repr)
def test_a_value_that_is_not_real_is_refused(given):
    with pytest.raises(PQFError, match="real number"):
        exact_angle(given)


@pytest.mark.parametrize(
    "given",
    [10**400, mpmath.mpf("1e99999999"), Decimal("1e-99999999")],
    ids=lambda x: type(x).__name__,
)
def test_a_value_out_of_range_is_refused(given):
    with pytest.raises(PQFError, match="out of range"):
        exact_angle(given)


def test_a_symbol_is_refused_by_name():
    with pytest.raises(PQFError, match="unbound parameter 'beta'"):
        exact_angle(2 * sympy.Symbol("beta"))


@pytest.mark.parametrize(
    ("eighths", "turns"), [(1, 0), (-1, 0), (2, 1), (3, 1), (-3, -1), (-4, -2)]
)
def test_a_tie_between_cliffords_goes_towards_zero(eighths, turns):
    assert Angle.of_pi(eighths, 4).quarter_turns() == turns


def test_a_huge_angle_keeps_its_digits_after_the_point():
    with MP.workprec(2400):
        expected = complex(MP.expj(-MP.mpf(1e300) / 2))
    assert complex(exact_angle(1e300).phasor(64)) == pytest.approx(expected, abs=1e-15)


def test_rounded_forms_agree_with_the_value():
    rng = random.Random(1)
    for _ in range(300):
        sizes = [10 ** rng.choice([0, 17, 17, 19, 200]) * rng.randrange(2) for _ in range(3)]
        angle = Angle(*(gmpy2.mpq(rng.randint(-size, size), 7**19) for size in sizes))
        exact = value(angle)
        assert abs(angle.scaled(200) - MP.ldexp(exact, 200)) <= 5
        assert float(angle) == float(exact)
        assert angle.quarter_turns() == int(MP.nint(2 * exact / MP.pi))
        assert {angle * 3 - angle: 1}[pickle.loads(pickle.dumps(angle + angle))] == 1
        assert not -angle + angle
