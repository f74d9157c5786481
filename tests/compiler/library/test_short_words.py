"""The matrix of a short Clifford+T circuit costs no more than that circuit."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import RCCXGate, UnitaryGate
from qiskit.quantum_info import Operator, random_clifford

from qiskit_pqf import estimate
from tests.compiler.blocks import angles, holding, inexact, miss, prepared


def word(width, count):
    circuit = random_clifford(width, 0).to_circuit()
    for index in range(count):
        circuit.t(random.Random(index).randrange(width))
        circuit.compose(random_clifford(width, 100 * count + index).to_circuit(), inplace=True)
    return circuit


@pytest.mark.parametrize("count", [2, 3, 7, 12])
@pytest.mark.parametrize("width", [2, 3])
def test_random_words(width, count):
    circuit = holding(UnitaryGate(Operator(word(width, count)).data * np.exp(0.4j)))
    block = prepared(circuit).block
    assert inexact(block) == 0
    assert len(angles(block)) <= count
    assert miss(block, circuit) < 1e-13


def test_a_matrix_near_a_word_is_not_taken_for_it():
    near = QuantumCircuit(2).compose(word(2, 7))
    near.rx(1e-11, 0)
    circuit = holding(UnitaryGate(Operator(near)))
    block = prepared(circuit, epsilon=1e-12).block
    assert miss(block, circuit) < 1e-13 + block.error < 1e-12


def test_only_the_middle_of_a_mirrored_word_needs_a_control():
    circuit = holding(RCCXGate().control(annotated=False))
    assert estimate(circuit).expected_count == 4 + 7
    assert miss(prepared(circuit).block, circuit) < 1e-13
