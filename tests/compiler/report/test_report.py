"""The Clifford counts, the labels and the logical counts, against emitted circuits."""

import math

import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError, estimate
from tests.compiler.replay import gate_counts, pqf

CLIFFORDS = ("h", "s", "sdg", "x", "y", "z", "cx")


def sample():
    circuit = QuantumCircuit(3, 1)
    circuit.h([0, 1])
    circuit.ccx(0, 1, 2)
    circuit.ry(0.9, 0)
    circuit.rzz(0.3, 0, 1)
    circuit.measure(2, 0)
    return circuit


def mean_gates(circuit, shots):
    """Return how often each gate runs, from Aer's record of the bodies that each shot enters."""
    bodies = []

    def marked(block, label):
        bodies.append(block)
        result = block.copy_empty_like()
        if label:
            result.save_probabilities_dict([0], label=label, pershot=True)
        for item in block.data:
            operation = item.operation
            if item.is_control_flow():
                blocks = [marked(inner, str(len(bodies))) for inner in operation.blocks]
                operation = operation.replace_blocks(blocks)
            result.append(operation, item.qubits, item.clbits)
        return result

    data = AerSimulator().run(marked(circuit, ""), shots=shots, seed_simulator=1).result().data()
    means = dict.fromkeys([*CLIFFORDS, "measure"], 0.0)
    for index, body in enumerate(bodies):
        share = len(data.get(str(index), ())) / shots if index else 1
        for item in body.data:
            if item.name in means:
                means[item.name] += share
    return means


def test_the_gates_of_a_unitary_circuit_are_counted_exactly():
    out = pqf(sample(), {"rounds": 0})
    report, counts = out.metadata["pqf"], gate_counts(out)
    assert report["expected_cliffords"] == sum(counts[name] for name in CLIFFORDS)
    assert report["expected_two_qubit_gates"] == counts["cx"]
    assert report["depth"] == out.depth(lambda item: item.name in ("t", "tdg"))
    assert (report["qubits"], report["own_measurements"]) == (3, 1)


@pytest.mark.parametrize("config", [{}, {"workspace": 2}, {"mixing": True}], ids=str)
def test_the_mean_gates_are_those_that_run(config):
    out = pqf(sample(), {"epsilon": 1e-4} | config)
    report, means = out.metadata["pqf"], mean_gates(out, 1500)
    cliffords = sum(means[name] for name in CLIFFORDS)
    assert report["expected_cliffords"] == pytest.approx(cliffords, rel=0.02)
    assert report["expected_two_qubit_gates"] == pytest.approx(means["cx"], rel=0.01)
    assert report["expected_measurements"] + 1 == pytest.approx(means["measure"], rel=0.03)
    assert report["qubits"] == out.num_qubits


def branching():
    circuit = QuantumCircuit(1, 1)
    with circuit.if_test((0, 1)):
        circuit.rz(0.3, 0)
    return circuit


def breaking():
    circuit = QuantumCircuit(1, 1)
    with circuit.for_loop(range(5)):
        circuit.rz(0.3, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
    return circuit


@pytest.mark.parametrize("build", [branching, breaking])
def test_an_upper_bound_is_not_called_expected(build):
    report = estimate(build())
    assert "expected_count" in report.upper_bounds
    assert "Upper bound on mean T count" in str(report)
    assert "Expected" not in str(report) + report._repr_html_()


def test_a_branch_of_cliffords_leaves_the_count_expected():
    circuit = sample()
    with circuit.if_test((0, 1)):
        circuit.x(0)
    report = estimate(circuit)
    assert report.upper_bounds == ["expected_cliffords"]
    assert "Expected T count" in str(report)


def test_rotations_in_a_batch_are_still_rotations():
    circuit = QuantumCircuit(4)
    for qubit in range(4):
        circuit.rx(0.3 + 0.17 * qubit**2, qubit)
    report = estimate(circuit, workspace=8)
    assert report.expected_count < 0.8 * estimate(circuit).expected_count
    assert (report.rotations_after, report.kinds["exact"]) == (4, 0)


def test_logical_counts_are_whole_numbers_from_the_means():
    report = estimate(sample())
    counts = report.logical_counts()
    assert all(type(value) is int for value in counts.values())
    assert (counts["numQubits"], counts["rotationCount"]) == (4, 0)
    assert (counts["tCount"], counts["cczCount"]) == (math.ceil(report.expected_count - 7), 1)
    assert counts["measurementCount"] == math.ceil(report.expected_measurements) + 1


@pytest.mark.parametrize("basis", ["clifford+v", "clifford+pi/12"])
def test_logical_counts_refuse_another_basis_by_name(basis):
    with pytest.raises(PQFError, match=basis.replace("+", r"\+")):
        estimate(sample(), basis=basis, epsilon=1e-3).logical_counts()
