"""Angles held exactly, so that sums of them lose nothing."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, Final

import gmpy2
from gmpy2 import mpfr, mpq

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._precision import Complex, Real, precision

MAX_ANGLE_BITS = 1100
"""An angle is below 2^1100 in size, which admits every float."""

_IRRATIONAL_DIGITS = 700
"""Leaves 360 digits after the point of the largest angle: ε = 1e-100 cannot see the rest."""

_NOTHING = mpq(0)
_ONE = mpq(1)
_HALVES = {0.5: mpq(1, 2), -0.5: mpq(-1, 2)}
"""The usual factors. Converting a float takes longer than the product."""


class Angle:
    """The angle ``radians + pis·π + atans·atan(2)``, with rational coefficients. It is immutable.

    T and K gates turn by rational multiples of π, and a V gate by 2·atan(2). The three terms are
    independent over the rationals, so equal angles have equal fields.

    A circuit adds and looks up angles by the million, and most have one term. So the arithmetic
    passes over the terms that are zero, and this is no frozen dataclass, which is slow to make.
    """

    __slots__ = ("_hash", "atans", "pis", "radians")

    def __init__(self, radians: Any = _NOTHING, pis: Any = _NOTHING, atans: Any = _NOTHING) -> None:
        self.radians: Final = radians
        self.pis: Final = pis
        self.atans: Final = atans
        self._hash = 0

    @staticmethod
    def of_pi(numerator: int, denominator: int = 1) -> Angle:
        """Return π·numerator/denominator."""
        return Angle(_NOTHING, _ONE * numerator / denominator)

    def __repr__(self) -> str:
        return f"Angle(radians={self.radians!r}, pis={self.pis!r}, atans={self.atans!r})"

    def __reduce__(self) -> tuple[type[Angle], tuple[Any, ...]]:
        return Angle, (self.radians, self.pis, self.atans)

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash((self.radians, self.pis, self.atans))
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Angle):
            return NotImplemented
        return (self.radians, self.pis, self.atans) == (other.radians, other.pis, other.atans)

    def __add__(self, other: Angle) -> Angle:
        radians, pis, atans = other.radians, other.pis, other.atans
        return Angle(
            self.radians + radians if radians else self.radians,
            self.pis + pis if pis else self.pis,
            self.atans + atans if atans else self.atans,
        )

    def __sub__(self, other: Angle) -> Angle:
        radians, pis, atans = other.radians, other.pis, other.atans
        return Angle(
            self.radians - radians if radians else self.radians,
            self.pis - pis if pis else self.pis,
            self.atans - atans if atans else self.atans,
        )

    def __neg__(self) -> Angle:
        radians, pis, atans = self.radians, self.pis, self.atans
        return Angle(radians and -radians, pis and -pis, atans and -atans)

    def __mul__(self, factor: Any) -> Angle:
        """Scale by an integer or a fraction."""
        ratio = factor if type(factor) in (int, mpq) else _HALVES.get(factor) or mpq(factor)
        radians, pis, atans = self.radians, self.pis, self.atans
        return Angle(radians and radians * ratio, pis and pis * ratio, atans and atans * ratio)

    def __bool__(self) -> bool:
        return bool(self.radians or self.pis or self.atans)

    def __float__(self) -> float:
        """Return the value, good to the last digit unless its terms cancel to below 2^-390."""
        try:
            if not (self.pis or self.atans):
                return float(self.radians)
            if abs(scaled := self.scaled(448)) >> 128:
                return scaled / (1 << 448)
        except OverflowError:
            pass
        return float(self.value(448))

    def scaled(self, bits: int) -> int:
        """Return the value times 2^bits, to within 5."""
        total = (self.radians.numerator << bits) // self.radians.denominator if self.radians else 0
        if self.pis:
            total += _scaled_multiple(self.pis, gmpy2.const_pi, bits)
        if self.atans:
            total += _scaled_multiple(self.atans, _atan_2, bits)
        return int(total)

    def value(self, bits: int) -> Real:
        """Return the value to within 2^-bits, however large it is."""
        size = int(abs(self.radians) + 4 * abs(self.pis) + 2 * abs(self.atans)).bit_length()
        with precision(bits + size + 8):
            total = mpfr(self.radians)
            if self.pis:
                total += gmpy2.const_pi() * self.pis
            if self.atans:
                total += _atan_2() * self.atans
            return total

    def phasor(self, bits: int) -> Complex:
        """Return e^(−iθ/2), the upper left entry of Rz(θ)."""
        value = self.value(bits)
        with precision(value.precision):
            half = value / -2
        with precision(bits):
            sine, cosine = gmpy2.sin_cos(half)
            return gmpy2.mpc(cosine, sine)

    def quarter_turns(self) -> int:
        """Return the k for which k·π/2, a Clifford angle, is nearest; ties go towards zero."""
        if not (self.radians or self.atans):
            numerator, denominator = self.pis.numerator, self.pis.denominator
            turns = int((4 * abs(numerator) + denominator - 1) // (2 * denominator))
            return turns if numerator > 0 else -turns
        bits, scaled = 128, self.scaled(128)
        if abs(scaled) >> 136:
            bits = scaled.bit_length()
            scaled = self.scaled(bits)
        pi = _scaled_constant(gmpy2.const_pi, bits)
        return int((4 * scaled + pi) // (2 * pi))

    def is_clifford(self) -> bool:
        """Say whether this is exactly a multiple of π/2."""
        return not (self.radians or self.atans) and self.pis.denominator <= 2


def _atan_2() -> Real:
    return gmpy2.atan(2)


@lru_cache(maxsize=64)
def _scaled_constant(constant: Callable[[], Real], bits: int) -> int:
    with precision(bits + 8):
        return gmpy2.mpz(gmpy2.mul_2exp(constant(), bits))


def _scaled_multiple(ratio: Any, constant: Callable[[], Real], bits: int) -> int:
    numerator, denominator = ratio.numerator, ratio.denominator
    guard = 1 + (max(0, numerator.bit_length() - denominator.bit_length()) | 63)
    return _scaled_constant(constant, bits + guard) * numerator // denominator >> guard


ZERO = Angle()
QUARTER_TURN = Angle.of_pi(1, 2)


def exact_angle(value: object) -> Angle:
    """Return the angle that the number `value` denotes. A float means its exact binary value.

    Raises:
        PQFError: If `value` is not a finite real number of a size that we take.
    """
    if isinstance(value, Angle):
        return value
    if isinstance(value, float) and math.isfinite(value):
        numerator, denominator = value.as_integer_ratio()
        return Angle(_ONE * numerator / denominator)
    if hasattr(value, "free_symbols"):
        angle = _from_sympy(value)
    elif hasattr(value, "_mpf_") and not isinstance(value, mpfr):
        angle = _from_mpmath(value)
    else:
        angle = Angle(_rational(value))
    return bounded(angle)


def bounded(angle: Angle) -> Angle:
    """Return the angle, or raise `PQFError` if one of its terms is too large."""
    if max(abs(angle.radians), abs(angle.pis), abs(angle.atans)) >= 1 << MAX_ANGLE_BITS:
        raise _out_of_range()
    return angle


def _rational(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise PQFError(
            f"The angle {value!r} is not a real number. "
            "Give a float, a Fraction, an mpmath or sympy number, or text such as 'pi/128'."
        )
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) > 100_000:
        raise _out_of_range()
    try:
        return mpq(*value.as_integer_ratio())  # type: ignore[union-attr]
    except (OverflowError, ValueError):
        raise _not_finite(value) from None


def _from_mpmath(value: Any) -> Angle:
    import mpmath

    if value is mpmath.pi:
        return Angle.of_pi(1)
    if not mpmath.isfinite(value):
        raise _not_finite(value)
    # A named constant would otherwise take its digits from mpmath's global precision.
    is_constant = hasattr(value, "func")
    return _from_binary(value.func(4 * _IRRATIONAL_DIGITS, "n") if is_constant else value._mpf_)


def _from_binary(parts: tuple[int, int, int, int]) -> Angle:
    """Read the sign, mantissa, exponent and bit count that mpmath and sympy store."""
    negative, mantissa, exponent, _ = parts
    if abs(exponent) > 1_000_000:
        raise _out_of_range()
    return Angle(mpq(-int(mantissa) if negative else int(mantissa)) * mpq(2) ** int(exponent))


def _from_sympy(value: Any) -> Angle:
    import sympy

    if value.free_symbols:
        names = ", ".join(sorted(repr(str(symbol)) for symbol in value.free_symbols))
        raise PQFError(f"The angle {value} has the unbound parameter {names}. Give it a value.")
    if not isinstance(value, sympy.Expr):
        raise PQFError(f"The angle {value} is not a real number.")
    exact_terms = {sympy.S.One: Angle(mpq(1)), sympy.pi: Angle.of_pi(1)}
    exact_terms[sympy.atan(2)] = Angle(atans=mpq(1))
    angle, irrational = ZERO, sympy.S.Zero
    for term, factor in value.as_coefficients_dict().items():
        # A Float means its exact binary value; sympy would round a product with it.
        factor = sympy.Rational(factor) if factor.is_Float else factor
        if term in exact_terms and factor.is_Rational:
            angle += exact_terms[term] * mpq(factor.p, factor.q)
        else:
            irrational += term * factor
    number = irrational.evalf(_IRRATIONAL_DIGITS, maxn=4 * _IRRATIONAL_DIGITS)
    if number.is_zero:
        return angle
    if not number.is_Float:
        raise _not_finite(value)
    return angle + _from_binary(number._mpf_)


def _not_finite(value: object) -> PQFError:
    return PQFError(f"The angle {value} is not a finite real number.")


def _out_of_range() -> PQFError:
    return PQFError(
        f"The angle is out of range: its size must be below 2^{MAX_ANGLE_BITS}, "
        "and above 1e-100000 unless it is zero."
    )
