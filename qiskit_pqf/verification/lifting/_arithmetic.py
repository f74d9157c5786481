"""Sums as their documentation states them, where Qiskit's circuit needs ancillas or rotations."""

from __future__ import annotations

from typing import Any

from qiskit.circuit import AnnotatedOperation, QuantumCircuit
from qiskit.circuit.library import MultiplierGate, WeightedSumGate

from qiskit_pqf.verification.core._paulis import ones


def arithmetic(operation: Any) -> QuantumCircuit | None:
    """Return a weighted sum or a product as increments of its last register, or else None."""
    circuit = QuantumCircuit(operation.num_qubits)
    if isinstance(operation, AnnotatedOperation):
        if (inner := arithmetic(operation.base_op)) is None:
            return None
        circuit.append(AnnotatedOperation(inner.to_gate(), operation.modifiers), circuit.qubits)
        return circuit
    if type(operation) is WeightedSumGate and operation.name == "WeightedSum":
        first = operation.num_state_qubits
        weights = list(map(int, operation.params))
        if min(weights, default=0) < 0:
            return None
        terms = [([k], place) for k, weight in enumerate(weights) for place in ones(weight)]
    elif type(operation) is MultiplierGate and operation.name == "Multiplier":
        size = operation.num_state_qubits
        first = 2 * size
        terms = [([j, size + k], j + k) for j in range(size) for k in range(size)]
    else:
        return None
    for controls, place in terms:
        for target in reversed(range(first + place, operation.num_qubits)):
            circuit.mcx([*controls, *range(first + place, target)], target)
    return circuit
