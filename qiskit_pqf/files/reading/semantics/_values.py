"""The value of an expression: a number, an array, qubits, bits, or what depends on bits."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Clbit, Qubit
from qiskit.circuit.classical import expr, types

from qiskit_pqf.files.reading._limits import MAX_BITS, Fault
from qiskit_pqf.files.reading.semantics import _numbers as numbers
from qiskit_pqf.files.reading.semantics import _run_time as run_time
from qiskit_pqf.files.reading.semantics import _words as words
from qiskit_pqf.files.reading.semantics._functions import apply_function, number, scalar, whole
from qiskit_pqf.files.reading.semantics._indexing import (
    BIT_ARRAYS,
    Slice,
    Subscript,
    array_of,
    part,
)
from qiskit_pqf.files.reading.semantics._numbers import NUMBERS
from qiskit_pqf.files.reading.semantics._run_time import is_run_time
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._words import SCALARS, Word
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._nodes import Expression

REAL_TYPES = ("float", "angle")


class Measured(NamedTuple):
    """A measurement that waits to be told its bits."""

    qubits: Sequence[Qubit]


def evaluate(state: State, node: Expression, for_angle: bool = False) -> Any:
    """Return the value of `node`, which may apply no operation. ``{…}`` is a plain tuple."""
    if isinstance(node, NUMBERS):
        return node
    if isinstance(node, str):
        return state.value_of(node)
    match node:
        case nodes.Binary():
            left = evaluate(state, node.left, for_angle)
            is_logic = node.operator in ("&&", "||") and isinstance(left, SCALARS)
            if is_logic and bool(number(left)) == (node.operator == "||"):
                return node.operator == "||"
            return _binary(node.operator, left, evaluate(state, node.right, for_angle), for_angle)
        case nodes.Unary():
            value = evaluate(state, node.operand, for_angle)
            if is_run_time(value):
                return run_time.negation(node.operator, value)
            return words.negate(node.operator, scalar(value))
        case nodes.Index():
            return part(evaluate(state, node.whole), subscripts_of(state, node), quoted(node))
        case nodes.Cast():
            value = evaluate(state, node.operand, node.type.name in REAL_TYPES)
            return converted(state, value, node.type, wraps=True)
        case nodes.BracedList():
            return tuple(evaluate(state, item, for_angle) for item in node.items)
        case nodes.BitString():
            return Word("bit", len(node.digits), int(node.digits, 2))
        case nodes.Duration():
            return node
        case nodes.Application() if node.name not in state.subroutines:
            arguments = [evaluate(state, each, for_angle) for each in node.arguments]
            return apply_function(node.name, arguments)
    start = len(state.out)
    value = result_of(state, node, for_angle)
    if len(state.out) > start or isinstance(value, Measured):
        raise Fault("this expression acts on qubits or bits. Assign its result to a bit first.")
    return value


def result_of(state: State, node: Expression, for_angle: bool) -> Any:
    """Return the value of the whole right side of an assignment, which may act on qubits."""
    if isinstance(node, nodes.Measurement):
        return Measured(bits_of(state, node.operand, Qubit))
    if isinstance(node, nodes.Application) and node.name in state.subroutines:
        if (result := state.call(node.name, node.arguments)) is None:
            raise Fault(f"'{node.name}' returns no value.")
        return result
    if isinstance(node, nodes.Range):
        raise Fault("a range cannot stand here.")
    return evaluate(state, node, for_angle)


def angle_of(state: State, node: Expression) -> float:
    """Return the real number that `node` must be."""
    return float(number(evaluate(state, node, for_angle=True)))


def integer_of(state: State, node: Expression) -> int:
    """Return the whole number that `node` must be."""
    return whole(evaluate(state, node))


def size_of(state: State, kind: nodes.Type) -> int | None:
    """Return the size that the type states, if it states one."""
    size = None if kind.size is None else integer_of(state, kind.size)
    if kind.name in ("qubit", "bit"):
        is_possible = size is None or size >= 0
    else:
        is_possible = size is None or (0 < size <= MAX_BITS and kind.name != "bool")
    if not is_possible:
        raise Fault(f"{size} is not a possible size.")
    return size


def shape_of(state: State, kind: nodes.Type, value: Any = None) -> Sequence[int]:
    """Return the shape of an array type. One with ``#dim`` takes that of `value`."""
    if kind.rank is None:
        return [integer_of(state, length) for length in kind.shape]
    if np.ndim(value) != (rank := integer_of(state, kind.rank)):
        raise Fault(f"this needs an array of {rank} dimension(s).")
    return np.shape(value)


def slice_of(state: State, node: nodes.Range) -> Slice:
    """Return the numbers of a range."""
    first, step, last = (None if each is None else integer_of(state, each) for each in node)
    if step == 0:
        raise Fault("a range cannot have the step 0.")
    return Slice(first, step or 1, last)


def subscripts_of(state: State, node: nodes.Index) -> list[Subscript]:
    """Return the value of each subscript."""
    subscripts: list[Subscript] = []
    for each in node.subscripts:
        if isinstance(each, nodes.Range):
            subscripts.append(slice_of(state, each))
        elif isinstance(each, nodes.BracedList):
            subscripts.append([integer_of(state, item) for item in each.items])
        else:
            subscripts.append(integer_of(state, each))
    return subscripts


def bits_of(state: State, node: Expression, kind: type) -> Sequence[Any]:
    """Return the qubits or bits, as `kind` says, that `node` must name."""
    return as_bits(evaluate(state, node), kind, node)


def as_bits(value: Any, kind: type, node: Expression) -> Sequence[Any]:
    """Return `value`, that of `node`, as a sequence of `kind`."""
    if isinstance(value, kind):
        return [value]
    if isinstance(value, BIT_ARRAYS) and (len(value) == 0 or isinstance(value[0], kind)):
        return value
    raise Fault(f"{quoted(node)} is not a {'qubit' if kind is Qubit else 'classical bit'}.")


def converted(state: State, value: Any, kind: nodes.Type, wraps: bool = False) -> Any:
    """Return `value` as the type `kind`. With `wraps`, a large integer keeps its low bits."""
    if kind.is_array:
        entry = nodes.Type(kind.name, size_of(state, kind))
        shape = shape_of(state, kind, value)
        return array_of(value, shape, lambda each: converted(state, each, entry, wraps))
    if isinstance(value, nodes.Duration) and kind.name == "duration":
        return value
    if is_run_time(value):
        return run_time.cast(value, kind.name, size_of(state, kind))
    return words.convert(scalar(value), kind.name, size_of(state, kind), wraps)


def root_of(node: Expression) -> Expression:
    """Return `node` without its subscripts."""
    while isinstance(node, nodes.Index):
        node = node.whole
    return node


def quoted(node: Expression) -> str:
    """Return what a message calls `node`."""
    return f"'{root}'" if isinstance(root := root_of(node), str) else "this"


def _binary(symbol: str, left: Any, right: Any, for_angle: bool) -> Any:
    if symbol == "++":
        return _concatenated(left, right)
    if isinstance(left, NUMBERS) and isinstance(right, NUMBERS):
        return numbers.combine(symbol, left, right, for_angle)
    if for_angle or not (is_run_time(left) or is_run_time(right)):
        return words.combine(symbol, scalar(left), scalar(right), for_angle)
    keeps_width = symbol in numbers.BITWISE
    return run_time.combination(symbol, _operand(left, keeps_width), _operand(right, keeps_width))


def _operand(value: Any, keeps_width: bool) -> Any:
    """Return one side of an operator that is applied when the circuit runs."""
    if is_run_time(value):
        return value
    if words.is_angle(value):
        raise Fault("an angle cannot be combined with a measured value. Use an 'if'.")
    if keeps_width and isinstance(value, Word) and value.number >= 0:
        return expr.lift(value.bits, types.Uint(value.width))
    return number(value)


def _concatenated(left: Any, right: Any) -> Any:
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        if left.shape[1:] != right.shape[1:]:
            raise Fault("these arrays differ in shape, and cannot be joined.")
        return np.concatenate([left, right])
    if all(isinstance(side, Word) and side.kind == "bit" for side in (left, right)):
        return Word("bit", left.width + right.width, left.bits | right.bits << left.width)
    kind = Clbit if is_run_time(left) else Qubit
    bits = [*as_bits(left, kind, None), *as_bits(right, kind, None)]
    if len(set(bits)) < len(bits):
        raise Fault("a register cannot be joined with a part of itself.")
    return bits
