"""Named gates made of other gates, which all their uses share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from qiskit.circuit import (
    CONTROL_FLOW_OP_NAMES,
    AnnotatedOperation,
    CircuitInstruction,
    ControlModifier,
    Gate,
    InverseModifier,
    Operation,
    PowerModifier,
    QuantumCircuit,
    Qubit,
)
from qiskit.circuit.library import GlobalPhaseGate

from qiskit_pqf.circuits._private import built_definition, extend
from qiskit_pqf.files.reading.semantics._blocks import Flow, Item, Phase

_TAKEN_BY_QISKIT = {
    *CONTROL_FLOW_OP_NAMES,
    *("break_loop", "continue_loop", "store", "delay", "measure", "reset", "barrier"),
    *("pauli_product_rotation", "pauli_product_measurement"),
}
"""Qiskit takes any operation with one of these names for its own, so ours get a ``_``."""

Step: TypeAlias = CircuitInstruction | Phase


class Definition(QuantumCircuit):
    """The body of a gate. Qiskit copies one for each use, which would write all nesting out.

    Attributes:
        phase_gap: The phase that it has in OpenQASM 3 and lacks in Qiskit's reading.
        own_id: The ``id`` of the definition that the reader made, which a copy does not have.
    """

    phase_gap = 0.0
    own_id = 0

    def __deepcopy__(self, memo: Any = None) -> QuantumCircuit:
        # What `copy` gives is of this class too, and belongs to its maker.
        if self.own_id == id(self):
            return self
        deep_copy: QuantumCircuit = super().__deepcopy__(memo)
        return deep_copy


def defined_gate(
    name: str, angles: Sequence[float], qubits: Sequence[Qubit], steps: Sequence[Step]
) -> Gate:
    """Return the gate that applies `steps` to `qubits`."""
    definition, instructions = Definition(list(qubits), name=name), []
    for step in steps:
        if isinstance(step, Phase):
            definition.phase_gap += step.angle
            # As gates of their own, the phases are added up exactly.
            step = CircuitInstruction(GlobalPhaseGate(step.angle))
        elif not step.is_standard_gate():
            definition.phase_gap += phase_gap(step.operation)
        instructions.append(step)
    definition.own_id = id(definition)
    gate = Gate(f"{name}_" if name in _TAKEN_BY_QISKIT else name, len(qubits), list(angles))
    gate.definition = extend(definition, instructions)
    return gate


def wrapped(name: str, operation: Operation, phases: Iterable[float] = ()) -> Gate:
    """Return one operation, with these phases, as a gate of its own."""
    qubits = [Qubit() for _ in range(operation.num_qubits)]
    steps = [CircuitInstruction(operation, qubits), *map(Phase, phases)]
    return defined_gate(name, (), qubits, steps)


def as_gates(items: Iterable[Item], name: str, allows_delay: bool = True) -> list[Step] | None:
    """Return the items of the gate `name` as a definition can hold them, or None if it cannot.

    Qiskit fails on control flow in a definition, so a loop becomes a power of its body.
    """
    steps: list[Step] = []
    for item in items:
        if isinstance(item, Flow) and item.passes:
            body = as_gates(item.bodies[0], name, allows_delay)
            if body is None:
                return None
            steps += _repeated(body, item.passes, f"{name}_loop")
        elif isinstance(item, Phase) or (
            isinstance(item, CircuitInstruction)
            and not (item.clbits or item.name == "reset")
            and (allows_delay or item.name != "delay")
        ):
            steps.append(item)
        else:
            return None
    return steps


def qubits_of(steps: Iterable[Step]) -> list[Qubit]:
    """Return the qubits of `steps`, in order of first use."""
    return list({q: None for step in steps if not isinstance(step, Phase) for q in step.qubits})


def phase_gap(operation: Any) -> float:
    """Return the `Definition.phase_gap` of an operation. Under a control it is a phase no more."""
    if not isinstance(operation, AnnotatedOperation):
        return getattr(built_definition(operation), "phase_gap", 0.0)
    gap = phase_gap(operation.base_op)
    for modifier in operation.modifiers:
        if isinstance(modifier, ControlModifier):
            return 0.0
        gap = -gap if isinstance(modifier, InverseModifier) else gap % math.tau * modifier.power
    return gap


def _repeated(body: list[Step], passes: int, name: str) -> list[Step]:
    if passes == 1 or not body:
        return body
    first, qubits = body[0], qubits_of(body)
    if len(body) == 1 and not isinstance(first, Phase) and isinstance(first.operation, Gate):
        gate = first.operation
    else:
        gate = defined_gate(name, (), qubits, body)
    return [CircuitInstruction(AnnotatedOperation(gate, PowerModifier(passes)), qubits)]
