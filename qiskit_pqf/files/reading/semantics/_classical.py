"""Declarations and assignments. A variable joins the circuit once a measurement can change it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from qiskit.circuit import Clbit, Qubit

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._indexing import array_key, new_array, with_bits
from qiskit_pqf.files.reading.semantics._run_time import is_run_time, width_of
from qiskit_pqf.files.reading.semantics._state import Scope, State, Variable
from qiskit_pqf.files.reading.semantics._storage import new_bits, new_storage, store
from qiskit_pqf.files.reading.semantics._values import (
    REAL_TYPES,
    Measured,
    as_bits,
    converted,
    evaluate,
    quoted,
    result_of,
    root_of,
    shape_of,
    size_of,
    subscripts_of,
)
from qiskit_pqf.files.reading.semantics._words import SCALARS, plain
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_WHOLE_TYPES = ("bool", "int", "uint", "bit")


def declare(state: State, node: nodes.Declaration) -> None:
    """Declare qubits, bits or a variable."""
    kind, size = node.type.name, size_of(state, node.type)
    value = None if node.value is None else result_of(state, node.value, kind in REAL_TYPES)
    if value is None and node.role == "const":
        raise Fault(f"the constant '{node.name}' needs a value.")
    variable = Variable(None, _fixed(state, node.type), node.role, state.level)
    state.declare(node.name, variable)
    if kind == "qubit":
        state.require_top("a qubit")
        if node.type.is_array:
            raise Fault("an array cannot hold qubits. Declare a register, such as qubit[5] q.")
        if state.physical_qubits:
            raise Fault("declared qubits cannot be mixed with physical ones such as $0.")
        variable.value = new_bits(state, Qubit, state.scope.label(node.name), size)
    elif node.role == "input":
        state.require_top("an input")
        value = state.bindings.get(node.name)
    elif node.type.is_array:
        variable.value = new_array(shape_of(state, node.type))
    elif kind == "bit" and node.role != "const":
        variable.value = new_bits(state, Clbit, state.scope.label(node.name), size)
        if isinstance(value, SCALARS) and plain(value) == 0 and state.level == 0:
            return
    elif node.role == "output" and value is None and (kind == "bool" or (kind == "uint" and size)):
        variable.value = new_storage(state, node.name, variable)
    if value is not None:
        _assign(state, node.name, variable, state.scope, value, wraps=False)


def alias(state: State, node: nodes.Alias) -> None:
    """Give qubits or bits another name, which the circuit never sees."""
    value = evaluate(state, node.value)
    if isinstance(node.value, nodes.BracedList) and value:
        # Qiskit writes a register of other registers' bits as a set.
        kind = Clbit if is_run_time(value[0]) else Qubit
        value = [bit for item in value for bit in as_bits(item, kind, None)]
    as_bits(value, Clbit if is_run_time(value) else Qubit, node.value)
    state.declare(node.name, Variable(value, role=""))


def assign(state: State, node: nodes.Assignment) -> None:
    """Carry out an assignment."""
    name = root_of(node.target)
    variable, scope = changeable(state, name)
    kind = variable.type
    value = result_of(state, node.value, kind is not None and kind.name in REAL_TYPES)
    is_part = node.target is not name
    is_measured = is_run_time(value) or isinstance(value, Measured)
    if is_part and (is_measured or variable.value is None):
        hold(state, [name])
    if is_run_time(variable.value):
        store(state, evaluate(state, node.target), value, name)
        return
    if is_part:
        _check_level(state, name, variable, is_measured)
        _assign_part(state, node.target, variable, value)
    else:
        _assign(state, name, variable, scope, value, wraps=kind is not None and kind.name == "uint")
    state.changed()


def changeable(state: State, name: nodes.Expression) -> tuple[Variable, Scope]:
    """Return the variable `name` and its scope, or refuse to change it."""
    if not isinstance(name, str) or (found := state.scope.find(name)) is None:
        raise Fault(f"{quoted(name)} is not defined.")
    variable, scope = found
    if variable.role in ("const", "readonly"):
        raise Fault(f"'{name}' is a constant, and cannot be assigned to.")
    if variable.is_captured or scope.owner is not state.scope.owner:
        raise Fault(
            f"'{name}' is used inside a gate or subroutine, so it cannot change. "
            "Pass it as an argument."
        )
    return found


def hold(state: State, names: Iterable[str]) -> None:
    """Move these variables into the circuit, where they can be, since measurements change them."""
    for name in sorted(names):
        variable, scope = state.scope.find(name) or (Variable(None), state.scope)
        kind, value = variable.type, variable.value
        if (
            kind is not None
            and kind.name in _WHOLE_TYPES
            and not (kind.is_array or variable.role == "const" or is_run_time(value))
            and not (variable.is_captured or scope.owner is not state.scope.owner)
            # The value so far must be stored on every path.
            and (value is None or variable.level == state.level)
        ):
            variable.value = new_storage(state, scope.label(name), variable)
            if value is not None:
                store(state, variable.value, value, name)
            state.changed()


def passed(state: State, kind: nodes.Type, value: Any, is_copied: bool) -> Variable:
    """Return a parameter or a loop's counter that holds `value`. Bits are copied if `is_copied`."""
    variable = Variable(fitted(state, value, kind), _fixed(state, kind), "", state.level)
    if is_run_time(value) and is_copied:
        value, variable.value = variable.value, new_storage(state, None, variable)
        store(state, variable.value, value, "the argument")
    return variable


def fitted(state: State, value: Any, kind: nodes.Type) -> Any:
    """Return an argument or a result as its type. Bits stay bits, and must be as many."""
    is_pending = isinstance(value, Measured)
    if not is_pending and (kind.name != "bit" or kind.is_array or not is_run_time(value)):
        return converted(state, value, kind)
    given, wanted = len(value.qubits) if is_pending else width_of(value), size_of(state, kind)
    # An integer with no stated size has room for any number of bits.
    has_room = kind.name in ("int", "uint") and (wanted is None or given < wanted)
    is_same = kind.name in ("bit", "bool", "uint") and given == (1 if wanted is None else wanted)
    if not (has_room or is_same):
        name = kind.name if wanted is None else f"{kind.name}[{wanted}]"
        raise Fault(f"{given} bit(s) are given where the type is {name}.")
    return value


def _fixed(state: State, kind: nodes.Type) -> nodes.Type:
    """Return the type with its size worked out, since names may mean other things later."""
    return kind if kind.size is None else kind._replace(size=size_of(state, kind))


def _check_level(state: State, name: str, variable: Variable, is_measured: bool) -> None:
    if is_measured or state.level != variable.level:
        raise Fault(
            f"the value of '{name}' would depend on a measurement. That is supported for bits, "
            "for a bool, and for an integer that takes part in no arithmetic."
        )


def _assign(
    state: State, name: str, variable: Variable, scope: Scope, value: Any, wraps: bool
) -> None:
    kind = variable.type
    if kind is None or kind.name == "qubit":
        raise Fault(f"'{name}' names qubits, and cannot be assigned to.")
    if is_run_time(variable.value):
        return store(state, variable.value, value, name)
    is_measured = is_run_time(value) or isinstance(value, Measured)
    if is_measured and (kind.name not in _WHOLE_TYPES or kind.is_array):
        raise Fault(f"the {kind.name} '{name}' cannot hold a measured value. Use an 'if'.")
    if not (is_measured and variable.value is None):
        _check_level(state, name, variable, False)
    if is_measured:
        needed = len(value.qubits) if isinstance(value, Measured) else width_of(value)
        variable.value = new_storage(state, scope.label(name), variable, needed)
        store(state, variable.value, value, name)
    elif isinstance(value, float) and kind.name in ("int", "uint", "bit") and value % 1:
        raise Fault(f"'{name}' holds whole numbers, and cannot be {value}.")
    elif isinstance(variable.value, np.ndarray):
        _fill(state, variable.value, ..., value, kind, wraps)
    else:
        variable.value = converted(state, value, kind, wraps)
    return None


def _assign_part(state: State, target: nodes.Expression, variable: Variable, value: Any) -> None:
    """Write to entries of an array, or to bits of a word, which may be such an entry."""
    if isinstance(target, str):
        variable.value = value
        return
    whole, subscripts = evaluate(state, target.whole), subscripts_of(state, target)
    if not isinstance(whole, np.ndarray):
        changed = with_bits(whole, subscripts, value, quoted(target))
        _assign_part(state, target.whole, variable, changed)
        return
    assert variable.type is not None
    key = array_key(whole, subscripts, quoted(target))
    _fill(state, whole, key, value, variable.type, variable.type.name == "uint")


def _fill(
    state: State, array: np.ndarray, key: Any, value: Any, kind: nodes.Type, wraps: bool
) -> None:
    shape = array[key].shape if isinstance(array[key], np.ndarray) else ()
    array[key] = converted(state, value, nodes.Type(kind.name, kind.size, shape), wraps)
