"""The search for the best use of `total_epsilon`."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate
from tests.compiler.replay import distance, pqf


def rotations(angles):
    circuit = QuantumCircuit(1)
    for angle in angles:
        circuit.rz(angle, 0)
        circuit.h(0)
        circuit.barrier()
    return circuit


def branching():
    circuit = QuantumCircuit(2, 1)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.rx(0.7, 1)
        circuit.ry(0.2, 1)
    with otherwise:
        circuit.rx(1.1, 0)
    with circuit.for_loop(range(7)):
        circuit.rx(0.01, 0)
        circuit.h(0)
    return circuit


@pytest.mark.parametrize("mixing", [False, True])
def test_it_beats_equal_shares_and_leaves_little(mixing):
    circuit = rotations([0.4, 0.2] * 30)
    report = estimate(circuit, total_epsilon=1e-4, mixing=mixing)
    equal = estimate(circuit, epsilon=report.epsilon, mixing=mixing)
    assert report.expected_count < equal.expected_count
    assert 0.95e-4 < report.error <= 1e-4


def test_small_angles_fall_by_a_fifth_with_mixing():
    circuit = rotations(np.geomspace(1e-5, 3e-2, 40))
    report = estimate(circuit, total_epsilon=1e-3, mixing=True)
    equal = estimate(circuit, epsilon=1e-3 / 40, mixing=True)
    assert report.expected_count < 0.8 * equal.expected_count


def test_an_angle_past_its_share_is_dropped_and_the_gates_keep_the_bound():
    circuit = rotations([4e-4, 0.3, 0.5, 0.7, 0.9, 1.1])
    out = pqf(circuit, {"total_epsilon": 1e-3, "rounds": 0})
    report = out.metadata["pqf"]
    assert "t" not in [
        item.name[0] for item in out.data[: [i.name for i in out.data].index("barrier")]
    ]
    assert distance(Operator(out).data, Operator(circuit).data) <= report["error"] <= 1e-3


@pytest.mark.parametrize("mixing", [False, True])
@pytest.mark.parametrize(
    "circuit", [rotations([0.3, 1.9, 0.02]), branching()], ids=["line", "flow"]
)
def test_a_larger_budget_never_costs_a_hundredth_more(circuit, mixing):
    least = np.inf
    for budget in np.geomspace(1e-4, 1e-3, 8):
        report = estimate(circuit, total_epsilon=budget, mixing=mixing)
        assert report.error <= budget
        assert report.expected_count <= 1.01 * least
        least = min(least, report.expected_count)
