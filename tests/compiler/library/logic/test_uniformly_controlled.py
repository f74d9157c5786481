"""Qiskit's state preparation as a unitary, where no input is known to be zero."""

import random

import numpy as np
import pytest
from qiskit.circuit.library import Isometry, StatePreparation, UCGate
from qiskit.quantum_info import random_unitary

from tests.compiler.passes.ands.circuits import holding
from tests.compiler.passes.ands.test_counts import count
from tests.differential.and_cases import assert_same, by_matrices, compiled, random_state


def preparation(qubits, is_complex=True):
    real, imaginary = np.random.default_rng(qubits).normal(size=(2, 1 << qubits))
    amplitudes = real + 1j * is_complex * imaginary
    return StatePreparation(amplitudes / np.linalg.norm(amplitudes))


@pytest.mark.parametrize(
    "gate",
    [
        preparation(4),
        preparation(4, is_complex=False).inverse(),
        preparation(4).inverse().control(1, annotated=True),
        preparation(3).control(2, ctrl_state=1, annotated=True),
        UCGate([random_unitary(2, seed).data for seed in range(8)], up_to_diagonal=True),
        Isometry(np.array(preparation(4).params), 0, 0).inverse(),
    ],
    ids=["forward", "inverse", "controlled inverse", "two controls", "up to a diagonal", "copy"],
)
def test_tables_of_angles_give_the_same_unitary_as_qiskit(gate):
    circuit = holding(gate)
    out = compiled(circuit, workspace=12)
    assert out.metadata["pqf"]["expected_count"] < 0.7 * count(circuit)
    assert_same(by_matrices(circuit), out, random_state(gate.num_qubits, random.Random(0)))


def test_an_isometry_is_multiplexed_too():
    circuit = holding(Isometry(random_unitary(16, 0).data[:, :2], 0, 0))
    assert count(circuit, workspace=12) < 0.7 * count(circuit)


def test_the_inverse_on_eight_qubits_takes_under_2800_t_gates():
    circuit = holding(preparation(8).inverse())
    counts = [count(circuit, workspace=workspace) for workspace in (64, 12)]
    assert counts[0] <= 2800
    assert counts == sorted(counts)
