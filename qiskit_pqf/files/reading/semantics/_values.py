"""The value of an expression: a number, an array, qubits, bits, or what depends on bits."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit, QuantumRegister, Qubit
from qiskit.circuit.classical import expr, types

from qiskit_pqf.circuits._private import add_bit
from qiskit_pqf.files.reading._limits import MAX_BITS, Fault
from qiskit_pqf.files.reading.semantics import _numbers as numbers
from qiskit_pqf.files.reading.semantics import _run_time as run_time
from qiskit_pqf.files.reading.semantics._numbers import NUMBERS
from qiskit_pqf.files.reading.semantics._run_time import is_run_time
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._nodes import Expression

_BIT_ARRAYS = (list, QuantumRegister, ClassicalRegister)
_FUNCTION_OPERATORS = {"pow": "**", "mod": "%"}


class Measured(NamedTuple):
    """A measurement that waits to be told its bits."""

    qubits: Sequence[Qubit]


def evaluate(state: State, node: Expression, for_angle: bool = False) -> Any:
    """Return the value of `node`, which may apply no operation. An array is a plain tuple."""
    if isinstance(node, NUMBERS):
        return node
    if isinstance(node, str):
        return _named(state, node)
    match node:
        case nodes.Binary():
            left = evaluate(state, node.left, for_angle)
            if isinstance(left, NUMBERS) and node.operator == ("||" if left else "&&"):
                return bool(left)
            return _binary(node.operator, left, evaluate(state, node.right, for_angle), for_angle)
        case nodes.Unary():
            return _unary(node.operator, evaluate(state, node.operand, for_angle))
        case nodes.Index():
            return _part(state, node)
        case nodes.Cast():
            value = evaluate(state, node.operand, node.type.name in ("float", "angle"))
            return converted(state, value, node.type)
        case nodes.Listing():
            return tuple(evaluate(state, item, for_angle) for item in node.items)
        case nodes.Duration():
            return node
        case nodes.Application() if node.name not in state.subroutines:
            return _function(node.name, [evaluate(state, x, for_angle) for x in node.arguments])
    start = len(state.out)
    value = result_of(state, node, for_angle)
    if len(state.out) > start or isinstance(value, Measured):
        raise Fault("this expression acts on qubits. Assign its result to a bit first.")
    return value


def result_of(state: State, node: Expression, for_angle: bool) -> Any:
    """Return the value of the whole right side of an assignment, which may act on qubits."""
    if isinstance(node, nodes.Measurement):
        return Measured(bits_of(state, node.operand, Qubit))
    if isinstance(node, nodes.Application) and node.name in state.subroutines:
        return state.call(node.name, node.arguments)
    if isinstance(node, nodes.Range):
        raise Fault("a range cannot stand here.")
    return evaluate(state, node, for_angle)


def angle_of(state: State, node: Expression) -> float:
    """Return the real number that `node` must be."""
    return float(_number(evaluate(state, node, for_angle=True)))


def integer_of(state: State, node: Expression) -> int:
    """Return the whole number that `node` must be."""
    value = _number(evaluate(state, node))
    if value != int(value):
        raise Fault(f"expected a whole number, but found {value}.")
    return int(value)


def size_of(state: State, kind: nodes.Type) -> int | None:
    """Return the size that the type states, if it states one."""
    size = None if kind.size is None else integer_of(state, kind.size)
    if size is not None and size < (kind.name not in ("qubit", "bit")):
        raise Fault(f"{size} is not a possible size.")
    return size


def range_of(state: State, node: nodes.Range, length: int | None = None) -> range:
    """Return the values of a range, or the positions that it picks from `length` things."""
    first, step, last = (None if part is None else integer_of(state, part) for part in node)
    if step == 0:
        raise Fault("a range cannot have the step 0.")
    step = step or 1
    if length is not None:
        ends = (0, length - 1) if step > 0 else (length - 1, 0)
        first, last = (
            end if given is None else _position(given, length)
            for given, end in zip((first, last), ends, strict=True)
        )
    if first is None or last is None:
        raise Fault("the range of a loop needs both its ends.")
    return range(first, last + (1 if step > 0 else -1), step)


def bits_of(state: State, node: Expression, kind: type) -> Sequence[Any]:
    """Return the qubits or bits, as `kind` says, that `node` must name."""
    return as_bits(evaluate(state, node), kind, node)


def as_bits(value: Any, kind: type, node: Expression) -> Sequence[Any]:
    """Return `value`, that of `node`, as a sequence of `kind`."""
    if isinstance(value, kind):
        return [value]
    if isinstance(value, _BIT_ARRAYS) and (len(value) == 0 or isinstance(value[0], kind)):
        return value
    raise Fault(f"{_quoted(node)} is not a {'qubit' if kind is Qubit else 'classical bit'}.")


def converted(state: State, value: Any, kind: nodes.Type) -> Any:
    """Return `value` as the type `kind`."""
    if type(value) is tuple:
        return tuple(converted(state, item, kind) for item in value)
    if isinstance(value, nodes.Duration) and kind.name == "duration":
        return value
    if is_run_time(value):
        return run_time.cast(value, kind.name, size_of(state, kind))
    return numbers.convert(_number(value), kind.name, size_of(state, kind))


def _number(value: Any) -> numbers.Number:
    if isinstance(value, NUMBERS):
        return value
    if is_run_time(value):
        raise Fault(
            "this number is known only when the circuit runs, and it is needed to compile. "
            "Choose between fixed values with an 'if'."
        )
    raise Fault("a single number is needed here.")


def _quoted(node: Expression) -> str:
    while isinstance(node, nodes.Index):
        node = node.whole
    return f"'{node}'" if isinstance(node, str) else "this"


def _named(state: State, name: str) -> Any:
    found, owner = state.scope.find(name), state.scope.owner
    if found is None:
        if name[0] != "$" or isinstance(owner, nodes.GateDefinition):
            raise Fault(f"'{name}' is not defined.")
        return _physical_qubit(state, name)
    variable, scope = found
    value = variable.value
    if value is None:
        way_out = f"Give it one with bind={{'{name}': VALUE}}." if variable.role == "input" else ""
        raise Fault(f"'{name}' has no value. {way_out or 'Assign one first.'}")
    if owner is not None and scope.owner is not owner:
        variable.is_captured = True
        is_gate = isinstance(owner, nodes.GateDefinition)
        if is_run_time(value) or (is_gate and not isinstance(value, (*NUMBERS, tuple))):
            raise Fault(f"'{owner.name}' cannot see '{name}'. Pass it as an argument.")
    return value


def _physical_qubit(state: State, name: str) -> Qubit:
    qubits = state.physical_qubits
    if state.circuit.num_qubits > len(qubits):
        raise Fault(f"{name} is a physical qubit, and cannot be mixed with declared ones.")
    if len(name) > 18 or (index := int(name[1:])) >= MAX_BITS:
        raise Fault(f"this qubit is past the limit of {MAX_BITS:,}.")
    while len(qubits) <= index:
        qubits.append(Qubit())
        add_bit(state.circuit, qubits[-1])
    return qubits[index]


def _unary(symbol: str, value: Any) -> Any:
    if is_run_time(value):
        return run_time.negation(symbol, value)
    if symbol == "~" and not isinstance(value, bool):
        raise Fault("~ applies only to bits. Write the number that you mean.")
    value = _number(value)
    return -value if symbol == "-" else value if symbol == "+" else not value


def _binary(symbol: str, left: Any, right: Any, for_angle: bool) -> Any:
    if isinstance(left, NUMBERS) and isinstance(right, NUMBERS):
        return numbers.combine(symbol, left, right, for_angle)
    if symbol == "++":
        kind = Clbit if is_run_time(left) else Qubit
        return [*as_bits(left, kind, None), *as_bits(right, kind, None)]
    for side in (left, right):
        if for_angle or not is_run_time(side):
            _number(side)
    return run_time.combination(symbol, left, right)


def _function(name: str, arguments: list[Any]) -> numbers.Number:
    match arguments:
        case [value] if name in numbers.FUNCTIONS:
            return numbers.apply_function(name, _number(value))
        case [value] if name == "sizeof" and isinstance(value, (*_BIT_ARRAYS, tuple)):
            return len(value)
        case [left, right] if name in _FUNCTION_OPERATORS:
            return numbers.combine(_FUNCTION_OPERATORS[name], _number(left), _number(right), False)
    raise Fault(f"there is no function '{name}' of {len(arguments)} argument(s).")


def _position(index: int, length: int) -> int:
    if not -length <= index < length:
        raise Fault(f"the index {index} is out of range for a size of {length}.")
    return index % length


def _part(state: State, node: nodes.Index) -> Any:
    whole, part = evaluate(state, node.whole), node.part
    if isinstance(whole, _BIT_ARRAYS) or type(whole) is tuple:
        if isinstance(part, nodes.Range):
            places: Sequence[int] = range_of(state, part, len(whole))
        elif isinstance(part, nodes.Listing):
            places = [_position(integer_of(state, item), len(whole)) for item in part.items]
        else:
            return whole[_position(integer_of(state, part), len(whole))]
        return (tuple if type(whole) is tuple else list)(whole[place] for place in places)
    if isinstance(part, nodes.Range | nodes.Listing):
        raise Fault(f"{_quoted(node)} is not a register, and has no slices.")
    index = integer_of(state, part)
    if isinstance(whole, int) and index >= 0:
        return whole >> index & 1
    if is_run_time(whole) and not isinstance(whole, Clbit):
        width = run_time.width_of(whole)
        return expr.index(run_time.lifted(whole, types.Uint(width)), _position(index, width))
    raise Fault(f"{_quoted(node)} has no part [{index}].")
