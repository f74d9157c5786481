"""Sums, products and comparisons as cascades of multi-controlled X gates, right on every input."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit.circuit.library import IntegerComparatorGate, MultiplierGate, WeightedSumGate

from qiskit_pqf.compiler.program._fragment import Fragment, X


def multiplier(gate: MultiplierGate) -> Fragment:
    """Return |a⟩|b⟩|t⟩ → |a⟩|b⟩|t + a·b⟩. Qiskit's default plugin is right only for t = 0."""
    out, size = Fragment(), gate.num_state_qubits
    result = range(2 * size, gate.num_qubits)
    for i in range(size):
        for j in range(size):
            _add_increment(out, (i, size + j), result[i + j :])
    return out


def weighted_sum(gate: WeightedSumGate) -> Fragment:
    """Return |q⟩|t⟩ → |q⟩|t + Σ weight·q⟩, with no ancilla."""
    out, result = Fragment(), range(gate.num_state_qubits, gate.num_qubits)
    for qubit, weight in enumerate(gate.params):
        for bit in range(len(result)):
            if round(weight) >> bit & 1:
                _add_increment(out, (qubit,), result[bit:])
    return out


def comparator(gate: IntegerComparatorGate) -> Fragment:
    """Return the gate that flips its last qubit if the others hold at least, or below, a value."""
    out, size = Fragment(), gate.num_qubits - 1
    value = max(0, math.ceil(gate.value))
    if bool(gate.geq) != (value >= 1 << size):
        out.gate(X, size)
    if value >= 1 << size:
        return out
    # A smaller number first differs from the value at just one of the value's 1 bits.
    for bit in range(size):
        if value >> bit & 1:
            zeros = [qubit for qubit in range(bit, size) if qubit == bit or not value >> qubit & 1]
            for qubit in zeros:
                out.gate(X, qubit)
            out.controlled_x(range(bit, size + 1))
            for qubit in zeros:
                out.gate(X, qubit)
    return out


def _add_increment(out: Fragment, controls: Sequence[int], register: Sequence[int]) -> None:
    for top in range(len(register), 0, -1):
        out.controlled_x((*controls, *register[:top]))
