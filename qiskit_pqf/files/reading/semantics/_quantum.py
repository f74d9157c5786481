"""Statements that act on qubits: gates and directives."""

from collections.abc import Iterator, Sequence
from typing import Any

from qiskit.circuit import Barrier, CircuitInstruction, Delay, Qubit, Reset

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._blocks import Phase
from qiskit_pqf.files.reading.semantics._gates import find_gate
from qiskit_pqf.files.reading.semantics._modifiers import modified
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._values import (
    angle_of,
    as_bits,
    bits_of,
    evaluate,
    integer_of,
)
from qiskit_pqf.files.reading.syntax import _nodes as nodes


def apply_gate(state: State, node: nodes.FunctionCall) -> None:
    """Apply a gate, once for each position in the registers that it is given."""
    kind = find_gate(state, node.name)
    if len(node.arguments) != kind.angles:
        raise Fault(f"'{node.name}' takes {kind.angles} angle(s), not {len(node.arguments)}.")
    angles = [angle_of(state, argument) for argument in node.arguments]
    operands = [evaluate(state, operand) for operand in node.operands]
    for value, operand in zip(operands, node.operands, strict=True):
        as_bits(value, Qubit, operand)
    controls = _control_values(state, node)
    width = kind.qubits + len(controls)
    if kind.qubits == 0 and node.name == "gphase":
        operands = operands[:width]
    if len(operands) != width:
        raise Fault(f"'{node.name}' acts on {width} qubit(s) here, not {len(operands)}.")
    rows = list(broadcast(operands))
    state.spend(len(rows))
    gate, phases = kind.make(*angles), kind.phases_at(angles)
    if node.modifiers:
        gate, phases = modified(state, node, gate, phases, controls), []
    for qubits in rows:
        state.out.append(CircuitInstruction(gate, qubits))
        state.out += () if state.is_from_braket else map(Phase, phases)


def apply_directive(state: State, node: nodes.Directive) -> None:
    """Apply a reset, a barrier or a delay. With no operand, it is on every qubit."""
    qubits = [qubit for operand in node.operands for qubit in bits_of(state, operand, Qubit)]
    if not node.operands:
        owner = state.scope.owner
        if node.name == "reset":
            raise Fault("this reset names no qubit.")
        if isinstance(owner, nodes.GateDefinition):
            qubits = [evaluate(state, name) for name in owner.qubits]
        else:
            qubits = list(state.circuit.qubits)
            state.effects += 1
            state.outer_qubit_uses += 1
    qubits = list(dict.fromkeys(qubits))
    state.spend(len(qubits))
    if node.name == "barrier":
        state.out += [CircuitInstruction(Barrier(len(qubits)), qubits)] if qubits else []
        return
    operation = Reset() if node.name == "reset" else Delay(*duration_of(state, node.duration))
    state.out += (CircuitInstruction(operation, [qubit]) for qubit in qubits)


def duration_of(state: State, node: nodes.Expression) -> nodes.Duration:
    """Return the duration that `node` must be."""
    value = None if node is None else evaluate(state, node)
    if not isinstance(value, nodes.Duration) or (value.unit == "dt" and value.value % 1):
        raise Fault("a duration such as 100ns or 20dt is needed here.")
    return value


def broadcast(operands: Sequence[Any]) -> Iterator[list[Qubit]]:
    """Yield the qubits for each position in the registers among `operands`."""
    lengths = {len(operand) for operand in operands if not isinstance(operand, Qubit)}
    if len(lengths) > 1:
        raise Fault("the registers of this gate differ in size.")
    for index in range(lengths.pop() if lengths else 1):
        qubits = [operand if isinstance(operand, Qubit) else operand[index] for operand in operands]
        if len(set(qubits)) < len(qubits):
            raise Fault("this gate has a duplicate qubit.")
        yield qubits


def _control_values(state: State, node: nodes.FunctionCall) -> list[bool]:
    """Return what each control must hold. Controls commute with the other modifiers."""
    values: list[bool] = []
    for modifier in node.modifiers:
        if modifier.name in ("ctrl", "negctrl"):
            count = 1 if modifier.argument is None else integer_of(state, modifier.argument)
            if count < 0:
                raise Fault(f"a gate cannot have {count} controls.")
            if len(values) + count > len(node.operands):
                raise Fault("this gate has more controls than qubits.")
            values += [modifier.name == "ctrl"] * count
    return values
