"""Values that depend on measurements, as Qiskit's conditions and classical expressions."""

from collections.abc import Callable
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._numbers import COMPARISONS, NUMBERS

INTEGER_WIDTH = 64
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_LOGICAL = {"&&": expr.logic_and, "||": expr.logic_or}
_SHIFTS = {"<<": expr.shift_left, ">>": expr.shift_right}
_ON_EQUAL_TYPES = {
    "&": expr.bit_and,
    "|": expr.bit_or,
    "^": expr.bit_xor,
    "==": expr.equal,
    "!=": expr.not_equal,
    "<": expr.less,
    "<=": expr.less_equal,
    ">": expr.greater,
    ">=": expr.greater_equal,
}


class Equals(NamedTuple):
    """The plain kind of condition, which every tool takes."""

    target: Clbit | ClassicalRegister
    value: int


class Integer(NamedTuple):
    """`bits` cast to an integer that is at least as wide."""

    bits: Any
    width: int
    is_signed: bool


def is_run_time(value: Any) -> bool:
    """Say whether `value` is classical, and known only when the circuit runs."""
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], Clbit)
    return isinstance(value, Clbit | ClassicalRegister | expr.Expr | Equals | Integer)


def width_of(value: Any) -> int:
    """Return the number of bits in `value`."""
    if isinstance(value, expr.Expr):
        return getattr(value.type, "width", 1)
    if isinstance(value, Integer):
        return value.width
    if isinstance(value, int):
        return max(value.bit_length(), 1)
    return len(value) if isinstance(value, list | ClassicalRegister) else 1


def lifted(value: Any, kind: types.Type | None = None) -> expr.Expr:
    """Return `value` as an expression of the type `kind`, by default its own."""
    if isinstance(value, NUMBERS):
        if isinstance(value, float) or value < 0:
            raise Fault(f"measured bits cannot be combined with {value}. Use a whole number ≥ 0.")
        return expr.lift(bool(value)) if kind == types.Bool() else expr.lift(int(value), kind)
    if isinstance(value, Equals):
        target = expr.lift(value.target)
        if isinstance(value.target, Clbit):
            value = target if value.value else expr.logic_not(target)
        else:
            value = expr.equal(target, value.value)
    elif isinstance(value, Integer):
        if value.is_signed:
            raise Fault("bits cast to a signed int can only be compared with a number. Use uint.")
        value = lifted(value.bits, types.Uint(value.width))
    elif isinstance(value, list):
        whole = types.Uint(len(value))
        places = [expr.shift_left(lifted(bit, whole), place) for place, bit in enumerate(value)]
        value = _joined(expr.bit_or, places)
    value = expr.lift(value)
    return value if kind in (None, value.type) else expr.cast(value, kind)


def truth(value: Any) -> Any:
    """Return whether `value` is not zero, as an `Equals` or an expression."""
    return _compared("!=", value, 0)


def negation(symbol: str, value: Any) -> Any:
    """Return `value` under a unary operator."""
    if symbol == "!" or (symbol == "~" and width_of(value) == 1):
        return _compared("==", value, 0)
    if symbol != "~":
        raise _no_arithmetic(symbol)
    return expr.bit_not(lifted(value))


def combination(symbol: str, left: Any, right: Any) -> Any:
    """Return `left` and `right` under a binary operator. One of them may be a number."""
    if symbol in COMPARISONS and isinstance(right, NUMBERS):
        return _compared(symbol, left, right)
    if symbol in COMPARISONS and isinstance(left, NUMBERS):
        return _compared(_MIRRORED.get(symbol, symbol), right, left)
    if symbol in _LOGICAL:
        return _LOGICAL[symbol](lifted(left, types.Bool()), lifted(right, types.Bool()))
    if symbol in _SHIFTS:
        width = INTEGER_WIDTH if isinstance(left, int) else width_of(left)
        places = lifted(right, types.Uint(width_of(right)))
        return _SHIFTS[symbol](lifted(left, types.Uint(width)), places)
    if symbol not in _ON_EQUAL_TYPES:
        raise _no_arithmetic(symbol)
    width = max(width_of(left), width_of(right))
    kind = types.Bool() if width == 1 and symbol not in _MIRRORED else types.Uint(width)
    return _ON_EQUAL_TYPES[symbol](lifted(left, kind), lifted(right, kind))


def cast(value: Any, kind: str, size: int | None) -> Any:
    """Return `value` as the type `kind` of `size` bits."""
    if kind == "bool" or (kind == "bit" and size is None):
        return truth(value)
    if kind not in ("int", "uint", "bit"):
        raise Fault(f"a measured value cannot be a {kind}. Choose the gate with an 'if'.")
    own = width_of(value)
    width = size or max(INTEGER_WIDTH, own + 1)
    if width < own:
        value = lifted(value, types.Uint(width))
    elif isinstance(value, Integer):
        value = lifted(value)
    return Integer(value, width, is_signed=kind == "int" and width <= own)


def _compared(symbol: str, value: Any, number: float) -> Any:
    """Return a comparison with a number, in the plainest form that says it."""
    if number != int(number):
        raise Fault(f"measured bits cannot be compared with {number}. Use a whole number.")
    number = int(number)
    if isinstance(value, Integer):
        value, number = _unsigned(symbol, value, number)
    holds, top = COMPARISONS[symbol], 2 ** width_of(value) - 1
    outcomes = {holds(sample, number) for sample in (0, min(max(number, 0), top), top)}
    if len(outcomes) == 1:
        return outcomes.pop()
    if isinstance(value, list) and top == 1:
        value = value[0]
    if isinstance(value, list) and symbol not in _MIRRORED:
        # Bit by bit, because Aer cannot run the shifts that would make a number of them.
        each = [lifted(Equals(bit, number >> place & 1)) for place, bit in enumerate(value)]
        equal = _joined(expr.logic_and, each)
        return equal if symbol == "==" else expr.logic_not(equal)
    if top > 1:
        if symbol == "==" and isinstance(value, ClassicalRegister):
            return Equals(value, number)
        return _ON_EQUAL_TYPES[symbol](lifted(value), number)
    wanted = holds(1, number)
    if isinstance(value, Clbit | ClassicalRegister):
        return Equals(value, wanted if isinstance(value, Clbit) else int(wanted))
    if wanted and isinstance(value, Equals):
        return value
    return lifted(value, types.Bool()) if wanted else expr.logic_not(lifted(value, types.Bool()))


def _unsigned(symbol: str, value: Integer, number: int) -> tuple[Any, int]:
    """Return unsigned bits and a number that compare as `value` and `number` do."""
    sign = 2 ** (value.width - 1)
    if not value.is_signed:
        return value.bits, number
    if symbol not in _MIRRORED:
        # The specification's own examples write int[2](c) == 3 for two set bits.
        return value.bits, number + 2 * sign if -sign <= number < 0 else number
    if number >= sign:
        raise Fault(f"int[{value.width}] is signed, and never reaches {number}. Cast to uint.")
    return combination("^", value.bits, sign), number + sign


def _joined(join: Callable[..., expr.Expr], parts: list[expr.Expr]) -> expr.Expr:
    """Join `parts` in a balanced tree, as whatever walks it later does so by recursion."""
    half = len(parts) // 2
    return join(_joined(join, parts[:half]), _joined(join, parts[half:])) if half else parts[0]


def _no_arithmetic(symbol: str) -> Fault:
    return Fault(f"arithmetic ({symbol}) on measured values is not supported. Use QPY for that.")
