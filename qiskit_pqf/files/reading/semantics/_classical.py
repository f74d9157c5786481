"""Declarations and assignments, measurements among them."""

from collections.abc import Sequence
from typing import Any

from qiskit.circuit import (
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    Measure,
    QuantumRegister,
    Qubit,
    Store,
)
from qiskit.circuit.classical import expr, types

from qiskit_pqf.circuits._private import add_bit
from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._blocks import Flow
from qiskit_pqf.files.reading.semantics._numbers import convert
from qiskit_pqf.files.reading.semantics._run_time import (
    INTEGER_WIDTH,
    is_run_time,
    lifted,
    width_of,
)
from qiskit_pqf.files.reading.semantics._state import State, Variable
from qiskit_pqf.files.reading.semantics._values import (
    Measured,
    as_bits,
    converted,
    evaluate,
    result_of,
    size_of,
)
from qiskit_pqf.files.reading.syntax import _nodes as nodes

REAL_TYPES = ("float", "angle")

_MEASURE = Measure()


def declare(state: State, node: nodes.Declaration) -> None:
    """Declare qubits, bits or a variable. Only what measurements can change joins the circuit."""
    kind, size = node.type.name, size_of(state, node.type)
    value = None if node.value is None else result_of(state, node.value, kind in REAL_TYPES)
    variable = Variable(None, node.type, node.role, state.level)
    state.declare(node.name, variable)
    if kind == "qubit":
        state.require_top("a qubit")
        if state.physical_qubits:
            raise Fault("declared qubits cannot be mixed with physical ones such as $0.")
        variable.value = new_bits(state, Qubit, node.name, size)
    elif node.role == "input":
        state.require_top("an input")
        value = state.bindings.get(node.name)
    elif kind == "bit" and node.role != "const":
        variable.value = new_bits(state, Clbit, node.name, size)
        if isinstance(value, int) and value == 0 and state.level == 0:
            return
    elif value is None and (kind == "bool" or (kind == "uint" and size)):
        variable.value = _new_variable(state, node.name, kind, size or 1)
    if value is not None:
        _assign(state, node.name, variable, value)


def alias(state: State, node: nodes.Alias) -> None:
    """Give qubits or bits another name, which the circuit never sees."""
    value = evaluate(state, node.value)
    if isinstance(node.value, nodes.Listing) and value:
        # Qiskit writes a register of other registers' bits as a set.
        kind = Clbit if is_run_time(value[0]) else Qubit
        value = [bit for item in value for bit in as_bits(item, kind, None)]
    as_bits(value, Clbit if is_run_time(value) else Qubit, node.value)
    state.declare(node.name, Variable(value, role=""))


def assign(state: State, node: nodes.Assignment) -> None:
    """Carry out an assignment."""
    name = node.target
    while isinstance(name, nodes.Index):
        name = name.whole
    if (found := state.scope.find(name)) is None:
        raise Fault(f"'{name}' is not defined.")
    variable = found[0]
    if variable.role == "const":
        raise Fault(f"'{name}' is a constant, and cannot be assigned to.")
    is_real = variable.type is not None and variable.type.name in REAL_TYPES
    value = result_of(state, node.value, is_real)
    if node.target is name and not is_run_time(variable.value):
        if variable.is_captured or found[1].owner is not state.scope.owner:
            raise Fault(
                f"'{name}' is used inside a gate or subroutine, so it cannot change. "
                "Pass it as an argument."
            )
        _assign(state, name, variable, value)
        state.effects += 1
        state.scope.forget()
    else:
        _store(state, evaluate(state, node.target), value, name)


def new_bits(state: State, kind: type, name: str, size: int | None) -> Any:
    """Add a register of `kind` to the circuit, or a single one if there is no `size`."""
    state.make_room(1 if size is None else size)
    state.effects += 1
    if size is None:
        add_bit(state.circuit, bit := kind())
        return bit
    register = QuantumRegister if kind is Qubit else ClassicalRegister
    state.circuit.add_register(bits := register(size, _own_name(state, name)))
    return bits


def measure(state: State, qubits: Sequence[Qubit], bits: Sequence[Clbit]) -> None:
    """Measure each qubit into its bit."""
    if len(qubits) != len(bits):
        raise Fault(f"{len(qubits)} qubit(s) cannot be measured into {len(bits)} bit(s).")
    state.spend(len(bits))
    state.out += (CircuitInstruction(_MEASURE, [q], [c]) for q, c in zip(qubits, bits, strict=True))


def _own_name(state: State, name: str) -> str:
    """Return a name for the circuit. A block can declare its own many times over."""
    return name if state.scope is state.globals else f"{name}__{state.effects}"


def _new_variable(state: State, name: str, kind: str, width: int) -> expr.Var:
    state.effects += 1
    variable = expr.Var.new(
        _own_name(state, name), types.Bool() if kind == "bool" else types.Uint(width)
    )
    state.circuit.add_uninitialized_var(variable)
    return variable


def _assign(state: State, name: str, variable: Variable, value: Any) -> None:
    kind = variable.type
    if kind is None or kind.name == "qubit":
        raise Fault(f"'{name}' names qubits, and cannot be assigned to.")
    if is_run_time(variable.value):
        _store(state, variable.value, value, name)
    elif state.level != variable.level and not (variable.value is None and is_run_time(value)):
        raise Fault(
            f"the value of '{name}' would depend on a measurement. That is supported for a bit, "
            "and for a bool or uint[n] that is declared without a value."
        )
    elif is_run_time(value) or isinstance(value, Measured):
        if kind.name not in ("bool", "int", "uint"):
            raise Fault(f"the {kind.name} '{name}' cannot hold a measured value. Use an 'if'.")
        needed = len(value.qubits) if isinstance(value, Measured) else width_of(value)
        width = size_of(state, kind) or max(needed, INTEGER_WIDTH)
        if kind.name == "int" and kind.size is not None and width <= needed:
            raise Fault(f"the signed '{name}' cannot hold a measured value. Declare it as uint.")
        variable.value = _new_variable(state, name, kind.name, width)
        _store(state, variable.value, value, name)
    elif isinstance(value, float) and kind.name in ("int", "uint", "bit") and value % 1:
        raise Fault(f"'{name}' holds whole numbers, and cannot be {value}.")
    else:
        variable.value = converted(state, value, kind)


def _store(state: State, target: Any, value: Any, name: str) -> None:
    """Put `value` in bits or a variable of the circuit."""
    if isinstance(value, Measured):
        if not isinstance(target, expr.Expr):
            return measure(state, value.qubits, as_bits(target, Clbit, name))
        qubits, value = value.qubits, new_bits(state, Clbit, f"{name}_bits", len(value.qubits))
        measure(state, qubits, value)
    if not is_run_time(target):
        raise Fault(f"a part of '{name}' cannot be assigned to. Assign all of it.")
    width, is_number = width_of(target), isinstance(value, int)
    if not (is_number or is_run_time(value)):
        raise Fault(f"'{name}' can hold only bits or a whole number.")
    is_bool = isinstance(target, expr.Expr) and target.type == types.Bool()
    if is_number and not is_bool:
        convert(value, "bit", width)
    elif width_of(value) > width and not is_bool:
        raise Fault(f"{width_of(value)} bits do not fit in the {width} of '{name}'.")
    if isinstance(target, list):
        if not is_number:
            raise Fault(f"a slice of '{name}' can take only a number. Assign one bit at a time.")
        for place, bit in enumerate(target):
            _store(state, bit, value >> place & 1, name)
        return None
    left = expr.lift(target)
    right = lifted(value, left.type)
    state.spend(1)
    return state.out.append(Flow(lambda: Store(left, right), values=(left, right)))
