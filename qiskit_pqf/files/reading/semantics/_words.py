"""Integers, bit strings and angles of a stated width, known while the program is read."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics import _numbers as numbers
from qiskit_pqf.files.reading.semantics._numbers import BITWISE, COMPARISONS, NUMBERS, Number

_UNSIZED_ANGLE = 1152
"""The language leaves this width to us. It holds every double in [0, 2π) without loss."""

_SHIFTS = ("<<", ">>")


@dataclass(frozen=True)
class Word:
    """A ``bit``, ``int``, ``uint`` or ``angle`` of `width` bits.

    Attributes:
        value: An angle is this many steps of 2π/2^width. A ``uint`` that arithmetic gave may be
            out of its range, since only its use decides whether it wraps.
        is_sized: False for an ``angle`` whose type states no width.
    """

    kind: str
    width: int
    value: int
    is_sized: bool = True

    @property
    def bits(self) -> int:
        """Its bits as an unsigned number."""
        if not self.is_sized:
            raise Fault("an angle with no stated size has no bits. Declare it as angle[n].")
        return (self.value if self.kind == "angle" else int(self.number)) % (1 << self.width)

    @property
    def number(self) -> Number:
        """The number that it stands for."""
        if self.kind == "angle":
            return float(Fraction(self.value, 1 << self.width) * Fraction(math.tau))
        if not _fits(self.kind, self.width, self.value):
            raise Fault(
                f"{self.value} does not fit in uint[{self.width}], and machines differ on whether "
                f"it wraps. Cast the result to uint[{self.width}], or the operands to int."
            )
        return self.value

    def holding(self, value: int) -> Word:
        """Return the word of this type that has the low bits of `value`."""
        value %= 1 << self.width
        is_negative = self.kind == "int" and value >> self.width - 1
        return replace(self, value=value - (1 << self.width) if is_negative else value)


SCALARS = (*NUMBERS, Word)


def plain(value: Number | Word) -> Number:
    """Return the number that a scalar stands for."""
    return value.number if isinstance(value, Word) else value


def is_angle(value: Any) -> bool:
    """Say whether `value` is of an ``angle`` type."""
    return isinstance(value, Word) and value.kind == "angle"


def combine(symbol: str, left: Any, right: Any, for_angle: bool) -> Number | Word:
    """Return two scalars under an operator. An integer with no stated size has no bound."""
    if symbol in ("&&", "||") or (symbol in _SHIFTS and not isinstance(left, Word)):
        return numbers.combine(symbol, plain(left), plain(right), for_angle)
    if symbol in _SHIFTS:
        places = plain(right)
        if isinstance(places, float) or places < 0:
            raise Fault(f"a value cannot be shifted by {places} places.")
        value, places = left.value if left.kind == "int" else left.bits, min(places, left.width)
        return left.holding(value << places if symbol == "<<" else value >> places)
    if is_angle(left) or is_angle(right):
        return _combine_angles(symbol, left, right)
    words = [side for side in (left, right) if isinstance(side, Word)]
    wider = max(words, key=lambda word: (word.width, word.kind != "int"))
    if symbol in BITWISE:
        bits = int(numbers.combine(symbol, plain(left), plain(right), False))
        return replace(wider, value=bits) if _fits(wider.kind, wider.width, bits) else bits
    if symbol in COMPARISONS or wider.kind != "uint" or len(words) == 1:
        return numbers.combine(symbol, plain(left), plain(right), for_angle)
    # Wrapping commutes with these three, so it can wait.
    waits = symbol in ("+", "-", "*")
    first, second = (w.value if waits and w.width == wider.width else w.number for w in words)
    value = numbers.combine(symbol, first, second, for_angle)
    return replace(wider, value=value) if isinstance(value, int) else value


def negate(symbol: str, value: Number | Word) -> Number | Word:
    """Return a scalar under a unary operator."""
    if symbol == "+":
        return value
    if symbol == "~" and isinstance(value, Word):
        return value.holding(~value.bits)
    if symbol == "-" and isinstance(value, Word) and value.kind == "angle":
        return value.holding(-value.value)
    if symbol == "~" and not isinstance(value, bool):
        raise Fault("~ needs a value of a stated width, such as a bit[8] or a uint[8].")
    return numbers.combine("*", -1, plain(value), False) if symbol == "-" else not plain(value)


def rotate(word: Word, places: int) -> Word:
    """Return the bits rotated towards the higher indices."""
    places %= word.width
    return word.holding(word.bits << places | word.bits >> word.width - places)


def convert(value: Any, kind: str, size: int | None, wraps: bool = False) -> Number | Word:
    """Return a scalar as the type `kind` of `size` bits holds it.

    With `wraps`, an integer that is too large keeps its low bits. Otherwise it is refused.
    """
    if kind == "bool":
        return bool(plain(value))
    if kind == "float":
        return numbers.rounded(plain(value), size or 64)
    if kind == "angle":
        return _as_angle(value, Word(kind, size or _UNSIZED_ANGLE, 0, size is not None))
    if kind not in ("int", "uint", "bit"):
        raise Fault(f"the number {plain(value)} is no {kind}.")
    width, name = size or int(kind == "bit"), f"{kind}[{size}]" if size else kind
    if is_angle(value) and (kind != "bit" or value.width != width):
        raise Fault(f"this angle cannot be cast to {name}. Cast an angle[n] to bit[n] first.")
    if isinstance(value, Word) and (width == value.width or (wraps and 0 < width < value.width)):
        return Word(kind, width, 0).holding(value.value)
    whole = int(plain(value))
    if not width and (whole >= 0 or kind == "int"):
        return whole
    if not width or not (_fits(kind, width, whole) or (wraps and kind != "bit")):
        raise Fault(f"{whole} does not fit in the type {name}.")
    return Word(kind, width, 0).holding(whole)


def _fits(kind: str, width: int, value: Number) -> bool:
    low = -(1 << width - 1) if kind == "int" else 0
    return low <= value < low + (1 << width)


def _as_angle(value: Number | Word, like: Word) -> Word:
    """Return the nearest angle of the type of `like`, and of two the even one."""
    if isinstance(value, Word) and value.kind != "angle":
        if value.kind != "bit" or value.width != like.width:
            raise Fault(
                f"a {value.kind}[{value.width}] cannot be cast to this angle. For radians, cast it "
                "to float; for its bits, cast a bit[n] to angle[n]."
            )
        return like.holding(value.value)
    if isinstance(value, Word):
        turns = Fraction(value.value, 1 << value.width)
    else:
        period = numbers.rounded(math.tau, getattr(value, "width", 64))
        rest = math.fmod(value, period)
        # The rounded quotient makes 3π/2 three quarters exactly, but may lose the last digit.
        turns = Fraction(rest / period)
        if float(turns) * period != rest:
            turns = Fraction(rest) / Fraction(period)
    return like.holding(round(turns * (1 << like.width)))


def _combine_angles(symbol: str, left: Any, right: Any) -> Number | Word:
    if symbol == "**":
        return numbers.combine(symbol, plain(left), plain(right), False)
    if symbol in ("*", "/") and is_angle(left) != is_angle(right):
        if symbol == "/" and is_angle(right):
            raise Fault("a number cannot be divided by an angle. Cast the angle to float.")
        angle, factor = (left, right) if is_angle(left) else (right, left)
        return _scaled(symbol, angle, plain(factor))
    if symbol in ("*", "%", "++"):
        raise Fault(f"{symbol} does not apply to these angles. Cast them to float.")
    like = max(filter(is_angle, (left, right)), key=lambda angle: angle.width)
    for number in (side for side in (left, right) if isinstance(side, NUMBERS)):
        if symbol in BITWISE:
            raise Fault(f"{symbol} needs two angles, or an angle and bits of its width.")
        if symbol in ("<", "<=", ">", ">=") and not 0 <= number < math.tau:
            raise Fault(f"an angle lies in [0, 2π), so {number} wraps. Cast the angle to float.")
        # A sum is rounded only when it is stored.
        fine = _as_angle(number, Word("angle", _UNSIZED_ANGLE, 0, False))
        if symbol in ("+", "-") and _as_angle(number, like).number != fine.number:
            like = fine
    first, second = _as_angle(left, like), _as_angle(right, like)
    if symbol == "/":
        whole = first.value // second.value
        return Word("uint", like.width, whole) if like.is_sized else whole
    if symbol in BITWISE:
        return like.holding(BITWISE[symbol](first.bits, second.bits))
    if symbol in COMPARISONS:
        return COMPARISONS[symbol](first.value, second.value)
    return like.holding(first.value + (second.value if symbol == "+" else -second.value))


def _scaled(symbol: str, angle: Word, factor: Number) -> Number | Word:
    """Return an angle times or over a number. The language defines that only for an integer."""
    if symbol == "*" and factor == int(factor):
        return angle.holding(angle.value * int(factor))
    if isinstance(factor, int) and factor >= 0:
        return angle.holding(angle.value // factor)
    value = numbers.combine(symbol, angle.number, factor, False)
    if not 0 <= value < math.tau:
        raise Fault(
            f"an angle {'times' if symbol == '*' else 'over'} {factor} is not defined, and here it "
            "matters whether the result wraps. Cast the angle to float."
        )
    return _as_angle(value, Word("angle", _UNSIZED_ANGLE, 0, False))
