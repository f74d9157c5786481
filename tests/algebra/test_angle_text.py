"""Angle text is read exactly, or refused with its cause."""

import subprocess
import sys

import mpmath
import pytest
import sympy
from sympy import Rational, pi

from qiskit_pqf import PQFError
from qiskit_pqf.algebra._angle_text import parse_angle
from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.bases._registry import BASES


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("pi/128", pi / 128),
        (" −3 × π / 4 ", -3 * pi / 4),
        ("0.1", Rational(1, 10)),
        ("1E-3 + .5 + 2.", Rational(2501, 1000)),
        ("0", 0),
        ("1/2*PI", pi / 2),
        ("1-2-3", -4),
        ("-2**2", -4),
        ("(-2)^3", -8),
        ("2^3^2", 512),
        ("pi*2**-200", pi / 2**200),
        ("2*atan(2) - pi", 2 * sympy.atan(2) - pi),
        ("1e300 + 1e-300 - 1e300", Rational(1, 10**300)),
    ],
)
def test_exact_text_is_exact(text, value):
    assert parse_angle(text) == exact_angle(value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(2)*pi", sympy.sqrt(2) * pi),
        ("2^(1/3) - pi^2 + 1/pi", sympy.cbrt(2) - pi**2 + 1 / pi),
        ("sin(1e300) + cos(2) * tan(3)", sympy.sin(10**300) + sympy.cos(2) * sympy.tan(3)),
        ("asin(-0.3) + 2*acos(-0.7)", -sympy.asin("3/10") + 2 * sympy.acos("-7/10")),
        ("asin(1) + acos(-1) + atan(-1)", 5 * pi / 4),
        ("exp(-log(3)) + sin(pi)", Rational(1, 3)),
        ("(sqrt(2) + 1e-300 - sqrt(2)) * 1e300", 1),
        ("1.0000001^1e9", sympy.Pow(Rational(10**7 + 1, 10**7), 10**9, evaluate=False)),
    ],
)
def test_other_text_keeps_hundreds_of_digits(text, value):
    found = Rational(*map(int, parse_angle(text).value(2600).as_integer_ratio()))
    assert abs(found - sympy.N(value, 800)) < Rational(1, 10**700)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9**9**9", "outside the sizes"),
        ("9**-9**9", "outside the sizes"),
        ("1e999999999", "outside the sizes"),
        ("1e-999999999", "outside the sizes"),
        ("exp(exp(exp(9)))", "outside the sizes"),
        ("(1e900^8000)^8000", "outside the sizes"),
        ("1e400", "not below 2"),
        ("1/0", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("1/(sin(1)^2 + cos(1)^2 - 1)", "divides by zero"),
        ("tan(pi/2)", "not a finite real"),
        ("sqrt(-1)", "not a finite real"),
        ("(-8)^(1/3)", "not a finite real"),
        ("log(0)", "not a finite real"),
        ("acos(2)", "not a finite real"),
        ("sin(pi)*1e999*1e999", "digits cancel"),
        ("nan", "'nan' is not one of pi, sqrt"),
        ("__import__('os')", "'_' is out of place"),
        ("1,5", "',' is out of place"),
        ("1/2pi", "'pi' is out of place"),
        ("", "ends too soon"),
        ("(1", "ends too soon"),
        ("(" * 60 + "1" + ")" * 60, "nested more than 50"),
        ("-" * 900 + "1", "nested more than 50"),
        ("1+" * 500 + "1", "longer than 1000"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(PQFError, match=cause):
        parse_angle(text)


def test_text_reaches_the_exact_angle():
    assert BASES["clifford+t"].angle("-pi/4") == Angle.of_pi(-1, 4)


def test_a_rotation_from_text_does_not_load_sympy():
    program = (
        "import sys, qiskit_pqf; qiskit_pqf.synthesize_rz('pi/7'); print('sympy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_global_precision_is_neither_read_nor_changed():
    expected = parse_angle("sqrt(2)")
    with mpmath.workprec(10):
        assert parse_angle("sqrt(2)") == expected
        assert (mpmath.mp.prec, mpmath.iv.prec) == (10, 53)
