"""Arithmetic among other gates, whose ANDs and rotations may reach across it."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate
from tests.compiler.library.arithmetic.cases import KINDS, alone, compiled, random_case
from tests.differential.and_cases import assert_same, random_state

OTHERS = (*[library.CCXGate()] * 3, library.CXGate(), library.HGate(), library.TGate())


def random_pair(rng, width, length):
    """Return a circuit, and the same with each arithmetic gate as a permutation matrix."""
    circuit, ideal, earlier = QuantumCircuit(width), QuantumCircuit(width), []
    while len(circuit.data) < length:
        gate = matrix = rng.choice(OTHERS)
        if rng.random() < 0.5:
            case = random_case(rng, rng.choice(KINDS), 2)
            if (gate := case.gate).num_qubits > width:
                continue
            states = range(1 << gate.num_qubits)
            matrix = library.UnitaryGate(np.eye(len(states))[:, list(map(case.image, states))])
        earlier.append((gate, matrix, rng.sample(range(width), gate.num_qubits)))
        gate, matrix, qubits = rng.choice(earlier) if rng.random() < 0.3 else earlier[-1]
        circuit.append(gate, qubits)
        ideal.append(matrix, qubits)
    return circuit, ideal


def check_circuit(seed):
    rng = random.Random(seed)
    controls, zero = rng.choice([0, 0, 2, 3]), rng.random() < 0.3
    circuit, ideal = random_pair(rng, 4 if controls else 6, 3 if controls else 7)
    if controls:
        gate = Gate("part", 4, [])
        gate.definition = circuit
        circuit = alone(gate.control(controls, annotated=True))
        matrix = np.eye(16 << controls, dtype=complex)
        on = slice((1 << controls) - 1, None, 1 << controls)
        matrix[on, on] = Operator(ideal).data
        ideal = alone(library.UnitaryGate(matrix))
    if zero:
        opening = QuantumCircuit(circuit.num_qubits)
        opening.h(range(circuit.num_qubits - 2))
        circuit, ideal = opening.compose(circuit), opening.compose(ideal)
    out = compiled(circuit, workspace=rng.choice([1, 2, 4, 20]), qubits_initially_zero=zero)
    assert_same(ideal, out, 0 if zero else random_state(circuit.num_qubits, rng), seed)


@pytest.mark.parametrize("seed", range(10))
def test_a_random_circuit_is_what_its_permutations_make(seed):
    check_circuit(seed)


def test_sums_under_the_same_controls_share_their_and():
    part = QuantumCircuit(8)
    for shift in range(3):
        part.append(library.ModularAdderGate(4), [(qubit + shift) % 8 for qubit in range(8)])
    one, four = (
        estimate(
            alone(part.to_gate().control(count, annotated=True)),
            workspace=20,
            qubits_initially_zero=False,
        ).ands
        for count in (1, 4)
    )
    assert four == one + 3
