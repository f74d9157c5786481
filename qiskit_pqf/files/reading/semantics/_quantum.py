"""Statements that act on qubits: gates with their modifiers and directives."""

import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    CircuitInstruction,
    ControlModifier,
    Delay,
    Gate,
    InverseModifier,
    Operation,
    PowerModifier,
    Qubit,
    Reset,
)
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator

from qiskit_pqf.files.reading._limits import MAX_GATE_OPERATIONS, MAX_POWER_QUBITS, Fault
from qiskit_pqf.files.reading.semantics._gates import find_gate
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._values import (
    angle_of,
    as_bits,
    bits_of,
    evaluate,
    integer_of,
)
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_MOST_REPEATS = 4
"""More repeats of a gate on one or two qubits cost more than its matrix does."""


def apply_gate(state: State, node: nodes.Call) -> None:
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
    state.spend(kind.cost * len(rows))
    gate = kind.make(*angles)
    # Qiskit reads no standard gate without an include, and Braket writes none.
    follows_qiskit = state.has_include
    for modifier in reversed(node.modifiers):
        if modifier.name == "inv":
            gate = gate.inverse() if _is_standard(gate) else _annotated(gate, InverseModifier())
        elif modifier.name == "pow":
            exponent = angle_of(state, modifier.argument)
            scaled = _scaled(gate, exponent, follows_qiskit)
            gate = scaled or _power(gate, exponent, state.sizes.get(node.name, 1))
        else:
            follows_qiskit &= node.name in ("p", "phase")
    if controls:
        gate = _controlled(gate, controls)
    state.out += (CircuitInstruction(gate, qubits) for qubits in rows)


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


def _control_values(state: State, node: nodes.Call) -> list[bool]:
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


def _is_standard(gate: Operation) -> bool:
    return CircuitInstruction(gate).is_standard_gate()


def _annotated(gate: Any, modifier: Any) -> AnnotatedOperation:
    if isinstance(gate, AnnotatedOperation):
        return AnnotatedOperation(gate.base_op, [*gate.modifiers, modifier])
    return AnnotatedOperation(gate, modifier)


def _controlled(gate: Any, values: list[bool]) -> Operation:
    wanted = sum(value << place for place, value in enumerate(values))
    if _is_standard(gate) and gate.num_qubits == 1:
        return gate.control(len(values), ctrl_state=wanted, annotated=True)
    return _annotated(gate, ControlModifier(len(values), wanted))


def _scaled(gate: Any, exponent: float, follows_qiskit: bool) -> Operation | None:
    """Return the power that Qiskit gets by scaling the angle, or None if it is not to be used."""
    if not _is_standard(gate) or type(gate).power is Gate.power:
        return None
    scaled = gate.power(exponent)
    if exponent.is_integer() or all(-math.pi < angle <= math.pi for angle in gate.params):
        return scaled
    if Operator(scaled) == Operator(gate).power(exponent):
        return scaled
    if not follows_qiskit:
        return None
    warnings.warn(
        f"A fractional pow of '{gate.name}' is read as Qiskit reads it, by scaling the angle. For "
        "an angle this large, OpenQASM 3 defines another power. Write the angle that you mean.",
        stacklevel=1,
    )
    return scaled


def _power(gate: Any, exponent: float, size: int) -> Operation:
    """Return the principal power of a gate of `size` operations."""
    is_whole = exponent.is_integer()
    has_matrix = gate.num_qubits <= MAX_POWER_QUBITS
    if not (is_whole or has_matrix):
        raise Fault(f"a fractional pow is limited to gates on {MAX_POWER_QUBITS} qubits.")
    repeats = _MOST_REPEATS if gate.num_qubits <= 2 else MAX_GATE_OPERATIONS / max(size, 1)
    if is_whole and has_matrix and gate.num_qubits and abs(exponent) > repeats:
        return UnitaryGate(Operator(gate).power(int(exponent)), check_input=False)
    return _annotated(gate, PowerModifier(int(exponent) if is_whole else exponent))
