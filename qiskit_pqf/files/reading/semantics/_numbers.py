"""Arithmetic on values that are known while the program is read."""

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
_BITWISE: dict[str, Callable[[int, int], int]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": lambda value, places: value * int(math.ldexp(1, places)),
    ">>": operator.rshift,
}
FUNCTIONS: dict[str, Callable[[Any], Number]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "sin", "cos", "tan")},
    **{f"{a}{f}": getattr(math, f"a{f}") for a in ("a", "arc") for f in ("sin", "cos", "tan")},
    **dict.fromkeys(("log", "ln"), math.log),
    "floor": lambda value: float(math.floor(value)),
    "ceiling": lambda value: float(math.ceil(value)),
    "popcount": lambda value: int(value).bit_count(),
}
_FLOAT_FORMATS = {16: "<e", 32: "<f", 64: "<d"}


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
    elif symbol not in _BITWISE or not (isinstance(left, int) and isinstance(right, int)):
        raise Fault(f"{symbol} does not apply to {left} and {right}.")
    elif symbol in ("<<", ">>") and right < 0:
        raise Fault(f"{left} cannot be shifted by {right} places.")
    else:
        value = _BITWISE[symbol](left, right)
    if not math.isfinite(value):
        raise OverflowError
    return value


def apply_function(name: str, value: Number) -> Number:
    """Return one of `FUNCTIONS` at `value`."""
    try:
        return FUNCTIONS[name](value)
    except ValueError:
        raise Fault(f"{name}({value}) is outside the domain of {name}.") from None


def convert(value: Number, kind: str, size: int | None) -> Number:
    """Return `value` as the type `kind` of `size` bits holds it."""
    if kind == "bool":
        return bool(value)
    if kind == "float":
        form = _FLOAT_FORMATS.get(min(size or 64, 64))
        if form is None:
            raise Fault(f"float[{size}] is not a known format. Use 16, 32 or 64 bits.")
        return struct.unpack(form, struct.pack(form, value))[0]
    if kind == "angle":
        if size is None:
            return float(value)
        # A double cannot tell finer steps apart.
        steps = 2 ** min(size, 128)
        return round(value / math.tau * steps) % steps / steps * math.tau
    if kind not in ("int", "uint", "bit"):
        raise Fault(f"the number {value} is no {kind}.")
    whole, width = int(value), size or (1 if kind == "bit" else math.inf)
    needed = (~whole if whole < 0 else whole).bit_length() + (kind == "int")
    if needed > width or (whole < 0 and kind != "int"):
        raise Fault(f"{whole} does not fit in the type {kind}{f'[{size}]' if size else ''}.")
    return whole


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
        rounded = math.pow(base, exponent)
    except ValueError:
        raise Fault(f"{base} to the power {exponent} is not a real number.") from None
    is_whole = isinstance(base, int) and isinstance(exponent, int) and exponent >= 0
    return base**exponent if is_whole else rounded
