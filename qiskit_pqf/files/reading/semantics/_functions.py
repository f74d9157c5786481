"""The built-in functions, and the checks that a value is one number."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics import _numbers as numbers
from qiskit_pqf.files.reading.semantics import _run_time as run_time
from qiskit_pqf.files.reading.semantics._indexing import BIT_ARRAYS, position
from qiskit_pqf.files.reading.semantics._numbers import Number
from qiskit_pqf.files.reading.semantics._words import SCALARS, Word, is_angle, plain, rotate
from qiskit_pqf.files.reading.syntax._nodes import Duration

_REAL: dict[str, Callable[[Any], float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "sin", "cos", "tan")},
    **{f"{a}{f}": getattr(math, f"a{f}") for a in ("a", "arc") for f in ("sin", "cos", "tan")},
    **dict.fromkeys(("log", "ln"), math.log),
    "floor": lambda value: float(math.floor(value)),
    "ceiling": lambda value: float(math.ceil(value)),
}
_OPERATORS = {"pow": "**", "mod": "%"}


def scalar(value: Any) -> Number | Word:
    """Return `value`, which must be one number that is known now."""
    if isinstance(value, SCALARS):
        return value
    if run_time.is_run_time(value):
        raise Fault(
            "this number is known only when the circuit runs, and it is needed to compile. "
            "Choose between fixed values with an 'if'."
        )
    if isinstance(value, Duration):
        raise Fault("a duration is no number, and arithmetic on it is not supported.")
    raise Fault("a single number is needed here.")


def number(value: Any) -> Number:
    """Return the number that `value` must stand for."""
    return plain(scalar(value))


def whole(value: Any) -> int:
    """Return the whole number that `value` must stand for."""
    found = number(value)
    if found != int(found) or is_angle(value):
        raise Fault(f"expected a whole number, but found {found}.")
    return int(found)


def apply_function(name: str, arguments: list[Any]) -> Any:
    """Return the value of a built-in function."""
    match name, arguments:
        case _, [value] if name in _REAL:
            try:
                return _REAL[name](number(value))
            except ValueError:
                raise Fault(f"{name}({number(value)}) is outside the domain of {name}.") from None
        case _, [left, right] if name in _OPERATORS:
            return numbers.combine(_OPERATORS[name], number(left), number(right), False)
        case "popcount", [value]:
            bits = value.bits if isinstance(value, Word) else whole(value)
            if bits < 0:
                raise Fault("popcount of a negative number needs a stated width.")
            return bits.bit_count()
        case "rotl" | "rotr", [value, places]:
            return _rotated(value, whole(places) * (1 if name == "rotl" else -1))
        case "sizeof", [value, *axis] if len(axis) < 2:
            return _length(value, whole(axis[0]) if axis else 0)
        case "real" | "imag", _:
            raise Fault("complex numbers are not supported. Use two floats.")
    raise Fault(f"there is no function '{name}' of {len(arguments)} argument(s).")


def _rotated(value: Any, places: int) -> Any:
    if isinstance(value, Word):
        return rotate(value, places)
    if not run_time.is_run_time(value):
        raise Fault("only a value of a stated width can be rotated, such as a bit[8].")
    width = run_time.width_of(value)
    if (places := places % max(width, 1)) == 0:
        return value
    if isinstance(value, BIT_ARRAYS):
        return [value[index - places] for index in range(width)]
    high = run_time.combination("<<", value, places)
    return run_time.combination("|", high, run_time.combination(">>", value, width - places))


def _length(value: Any, axis: int) -> int:
    if isinstance(value, np.ndarray):
        shape = value.shape
    elif isinstance(value, BIT_ARRAYS):
        shape = (len(value),)
    elif isinstance(value, Word) and value.kind == "bit":
        shape = (value.width,)
    else:
        raise Fault("sizeof takes an array or a register.")
    return int(shape[position(axis, len(shape))])
