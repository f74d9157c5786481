"""Angles written as text, such as ``-3*pi/128``, read without ``eval``.

A value stays an exact `Angle` for as long as it can, and then becomes an interval. Every step is
checked for size, so no text costs more than a moment, and the interval shows if digits were lost.
"""

from __future__ import annotations

import operator
import re
from fractions import Fraction
from typing import Any, TypeAlias

from gmpy2 import mpq
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import ComplexResult

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._angles import MAX_ANGLE_BITS, Angle, bounded

MAX_LENGTH = 1000
MAX_DEPTH = 50
MAX_DIGITS = 1000
"""Every number along the way is below 10^1000 in size, and above 10^-1000 unless it is zero."""

_WORKING_BITS = 8192
_RESULT_BITS = 2400

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[a-z]+|\*\*|\S")
_SPELLINGS = str.maketrans({"π": "pi", "−": "-", "×": "*", "·": "*", "^": "**"})
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

_INTERVALS = MPIntervalContext()
_INTERVALS.prec = _WORKING_BITS
_LARGEST = _INTERVALS.mpf(10**MAX_DIGITS)
_SMALLEST = 1 / _LARGEST

Interval: TypeAlias = Any
Value: TypeAlias = Any
"""An `Angle` or an `Interval`."""


class _BadAngle(Exception):
    """Why the text is refused, as the end of a sentence."""


_OUT_OF_RANGE = f"it reaches a number outside the sizes 1e-{MAX_DIGITS} to 1e{MAX_DIGITS}"
_NOT_REAL = "it is not a finite real number"


def parse_angle(text: str) -> Angle:
    """Return the angle that `text` denotes.

    Decimals, π and atan(2) are exact, and so are their sums and rational multiples. Anything else
    comes back as a rational number within 2^-2399 of it.

    Raises:
        PQFError: If `text` is malformed, is past a limit, or is not a finite real number.
    """
    try:
        if len(text) > MAX_LENGTH:
            raise _BadAngle(f"it is longer than {MAX_LENGTH} characters")
        return bounded(_settle(_AngleParser(text).whole()))
    except (_BadAngle, ComplexResult) as refusal:
        cause = refusal if isinstance(refusal, _BadAngle) else _NOT_REAL
        shown = text if len(text) <= 40 else text[:37] + "..."
        raise PQFError(
            f"The angle {shown!r} is refused: {cause}. "
            "Write radians in a form such as 0.25, -3*pi/128 or 2*atan(1/3)."
        ) from None


class _AngleParser:
    """Recursive descent with Python's precedence, which evaluates as it reads."""

    def __init__(self, text: str) -> None:
        self._unread = ["", *reversed(_TOKEN.findall(text.translate(_SPELLINGS).lower()))]
        self._depth = 0

    def whole(self) -> Value:
        value = self._sum()
        self._expect("")
        return value

    def _sum(self) -> Value:
        value = self._product()
        while symbol := self._take("+", "-"):
            value = _in_range(_combine(symbol, value, self._product()))
        return value

    def _product(self) -> Value:
        value = self._factor()
        while symbol := self._take("*", "/"):
            value = _in_range(_combine(symbol, value, self._factor()))
        return value

    def _factor(self) -> Value:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _BadAngle(f"it is nested more than {MAX_DEPTH} deep")
        if sign := self._take("+", "-"):
            value = -self._factor() if sign == "-" else self._factor()
        else:
            value = _in_range(self._atom())
            if self._take("**"):
                value = _in_range(_power(value, self._factor()))
        self._depth -= 1
        return value

    def _atom(self) -> Value:
        if self._take("pi"):
            return Angle.of_pi(1)
        if name := self._take(*_FUNCTIONS):
            return _call(name, self._bracketed())
        if re.match(r"\.?[0-9]", self._unread[-1]):
            return _number(self._unread.pop())
        if self._unread[-1].isalpha():
            known = ", ".join(["pi", *_FUNCTIONS])
            raise _BadAngle(f"{self._unread[-1]!r} is not one of {known}")
        return self._bracketed()

    def _bracketed(self) -> Value:
        self._expect("(")
        value = self._sum()
        self._expect(")")
        return value

    def _take(self, *tokens: str) -> str | None:
        return self._unread.pop() if self._unread[-1] in tokens else None

    def _expect(self, token: str) -> None:
        found = self._unread.pop()
        if found != token:
            raise _BadAngle(f"{found!r} is out of place" if found else "it ends too soon")


def _number(token: str) -> Angle:
    if abs(int(token.partition("e")[2] or 0)) > MAX_DIGITS + MAX_LENGTH:
        raise _BadAngle(_OUT_OF_RANGE)
    return Angle(mpq(Fraction(token)))


def _is_rational(value: Value) -> bool:
    return isinstance(value, Angle) and not (value.pis or value.atans)


def _enclose(value: Value) -> Interval:
    if not isinstance(value, Angle):
        return value
    total = _INTERVALS.mpf(0)
    for ratio, unit in ((value.radians, 1), (value.pis, _INTERVALS.pi), (value.atans, _ATAN_2)):
        total += _INTERVALS.mpf(int(ratio.numerator)) / int(ratio.denominator) * unit
    return total


def _in_range(value: Value) -> Value:
    size = abs(_enclose(value))
    if size.b == _INTERVALS.inf:
        raise _BadAngle(_NOT_REAL)
    if size.b > _LARGEST or (size.a > 0 and size.b < _SMALLEST.a):
        raise _BadAngle(_OUT_OF_RANGE)
    return value


def _combine(symbol: str, left: Value, right: Value) -> Value:
    if symbol == "/" and 0 in _enclose(right):
        raise _BadAngle("it divides by zero")
    if isinstance(left, Angle) and isinstance(right, Angle):
        if symbol in "+-":
            return _OPERATORS[symbol](left, right)
        if _is_rational(right):
            return left * _OPERATORS[symbol](1, right.radians)
        if symbol == "*" and _is_rational(left):
            return right * left.radians
    return _OPERATORS[symbol](_enclose(left), _enclose(right))


def _power(base: Value, exponent: Value) -> Value:
    if _is_rational(exponent) and exponent.radians.denominator == 1:
        count = int(exponent.radians)
        if count < 0:
            base, count = _combine("/", Angle(mpq(1)), base), -count
        if _is_rational(base):
            bits = max(abs(base.radians.numerator), base.radians.denominator).bit_length()
            if count * bits <= _WORKING_BITS:
                return Angle(base.radians**count)
        if count <= _WORKING_BITS:
            return _enclose(base) ** count
    return _exp(_enclose(exponent) * _log(_enclose(base)))


def _exp(x: Interval) -> Interval:
    # e^3 is above 10, so this refuses only what `_in_range` would, and before the work.
    if abs(x).b > 3 * MAX_DIGITS:
        raise _BadAngle(_OUT_OF_RANGE)
    return _INTERVALS.exp(x)


def _log(x: Interval) -> Interval:
    if x.a <= 0:
        raise _BadAngle(_NOT_REAL)
    return _INTERVALS.log(x)


def _atan(x: Interval) -> Interval:
    return _INTERVALS.atan2(x, 1)


def _asin(x: Interval) -> Interval:
    return 2 * _atan(x / (1 + _INTERVALS.sqrt(1 - x**2)))


_ATAN_2 = _atan(2)
_FUNCTIONS = {
    "sqrt": _INTERVALS.sqrt,
    "sin": _INTERVALS.sin,
    "cos": _INTERVALS.cos,
    "tan": _INTERVALS.tan,
    "asin": _asin,
    "acos": lambda x: _INTERVALS.pi / 2 - _asin(x),
    "atan": _atan,
    "exp": _exp,
    "log": _log,
}


def _call(name: str, argument: Value) -> Value:
    if name == "atan" and argument == Angle(mpq(2)):
        return Angle(atans=mpq(1))
    return _FUNCTIONS[name](_enclose(argument))


def _settle(value: Value) -> Angle:
    """Return an exact value as it is, and an interval as a short fraction close to all of it."""
    if abs(_enclose(value)).b >= 1 << MAX_ANGLE_BITS:
        raise _BadAngle(f"its size is not below 2^{MAX_ANGLE_BITS}")
    if isinstance(value, Angle):
        return value
    scaled = value * (1 << _RESULT_BITS)
    if scaled.delta > 0.25:
        raise _BadAngle("too many of its digits cancel")
    return Angle(mpq(int(scaled.mid), 1 << _RESULT_BITS))
