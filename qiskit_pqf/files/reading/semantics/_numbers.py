"""Arithmetic on floats and on integers of no stated size, while the program is read."""

import math
import operator
import struct
from collections.abc import Callable
from typing import Any, TypeAlias

from qiskit_pqf.files.reading._limits import Fault

Number: TypeAlias = int | float
NUMBERS = (int, float)

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_PLAIN: dict[str, Callable[[Any, Any], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&&": lambda left, right: bool(left and right),
    "||": lambda left, right: bool(left or right),
    **COMPARISONS,
}
BITWISE: dict[str, Callable[[int, int], int]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": lambda value, places: value * int(math.ldexp(1, places)),
    ">>": operator.rshift,
}
_FLOAT_FORMATS = {16: "<e", 32: "<f", 64: "<d"}


class NarrowFloat(float):
    """A float of fewer than 64 bits. So is the result of arithmetic with no wider operand."""

    width: int


def rounded(value: Number, width: int) -> float:
    """Return the nearest float of `width` bits."""
    form = _FLOAT_FORMATS.get(min(width, 64))
    if form is None:
        raise Fault(f"float[{width}] is not a known format. Use 16, 32 or 64 bits.")
    if width >= 64:
        return float(value)
    narrow = NarrowFloat(struct.unpack(form, struct.pack(form, value))[0])
    narrow.width = width
    return narrow


def combine(symbol: str, left: Number, right: Number, for_angle: bool) -> Number:
    """Return `left` and `right` under an operator.

    An angle may not rest on what the language does to integers and people seldom mean.

    Raises:
        ArithmeticError: If the result overflows, or is a division by zero.
    """
    if symbol in _PLAIN:
        value = _PLAIN[symbol](left, right)
    elif symbol in ("/", "%"):
        value = _divided(symbol, left, right, for_angle)
    elif symbol == "**":
        value = _power(left, right)
    elif symbol == "^" and for_angle:
        raise Fault("^ is the exclusive or of integers in OpenQASM 3. Write ** for a power.")
    elif symbol not in BITWISE or not (isinstance(left, int) and isinstance(right, int)):
        raise Fault(f"{symbol} does not apply to {left} and {right}.")
    elif symbol in ("<<", ">>") and right < 0:
        raise Fault(f"{left} cannot be shifted by {right} places.")
    else:
        value = BITWISE[symbol](left, right)
    if not math.isfinite(value):
        raise OverflowError
    if isinstance(value, float) and NarrowFloat in (type(left), type(right)):
        widths = (getattr(side, "width", 64) for side in (left, right) if isinstance(side, float))
        return rounded(value, max(widths))
    return value


def _divided(symbol: str, left: Number, right: Number, for_angle: bool) -> Number:
    if symbol == "/" and (isinstance(left, float) or isinstance(right, float)):
        return left / right
    quotient, remainder = divmod(left, right)
    if remainder and symbol == "/" and for_angle:
        raise Fault(
            f"{left}/{right} is a division of integers, which OpenQASM 3 rounds. "
            f"Write {left}.0/{right} for the fraction, or the whole number that you mean."
        )
    if remainder and quotient < 0:
        raise Fault(f"tools round {left} {symbol} {right} in different ways. Keep both positive.")
    return quotient if symbol == "/" else remainder


def _power(base: Number, exponent: Number) -> Number:
    try:
        # The float overflows at once where the integer would take for ever.
        real = math.pow(base, exponent)
    except ValueError:
        raise Fault(f"{base} to the power {exponent} is not a real number.") from None
    is_whole = isinstance(base, int) and isinstance(exponent, int) and exponent >= 0
    return base**exponent if is_whole else real
