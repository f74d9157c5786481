"""Minimising depth or volume."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import ModularAdderGate
from qiskit.quantum_info import Operator

from qiskit_pqf import PQFError, estimate
from tests.compiler.replay import Replay, distance, pqf, t_count

ANY = {"qubits_initially_zero": False}


def toffolis(count):
    circuit = QuantumCircuit(3 * count)
    for first in range(0, 3 * count, 3):
        circuit.ccx(first, first + 1, first + 2)
    return circuit


def adder():
    circuit = QuantumCircuit(12)
    circuit.append(ModularAdderGate(6), circuit.qubits)
    return circuit


def layer(width=6):
    circuit = QuantumCircuit(width)
    circuit.rx(0.3, circuit.qubits)
    circuit.ccx(0, 1, 2)
    circuit.rzz(0.7, 0, 3)
    return circuit


def looped():
    circuit = QuantumCircuit(6)
    circuit.for_loop(range(3), None, toffolis(2).compose(layer()), circuit.qubits, [])
    return circuit


def test_fifty_toffoli_gates_have_depth_two():
    out = pqf(toffolis(50), {"workspace": 200, "objective": "depth"}, **ANY)
    report = out.metadata["pqf"]
    assert out.depth(lambda item: item.name in ("t", "tdg")) == report["depth"] == 2
    assert t_count(out) == report["expected_count"] == 200
    assert (report["reaction_depth"], report["workspace"], report["toffolis"]) == (2, 50, 50)


@pytest.mark.parametrize("circuit", [toffolis(5), adder(), layer()], ids=["ccx", "adder", "layer"])
@pytest.mark.parametrize(
    ("objective", "measure"), [("depth", "reaction_depth"), ("volume", "volume")]
)
def test_no_smaller_workspace_does_better(circuit, objective, measure):
    def found(workspace, objective):
        report = estimate(circuit, epsilon=1e-6, workspace=workspace, objective=objective, **ANY)
        assert report.qubits <= circuit.num_qubits + workspace + 1
        return getattr(report, measure)

    best = found(6, objective)
    assert best <= min(found(workspace, "count") for workspace in range(7))
    assert best <= 1.01 * min(found(workspace, objective) for workspace in (0, 3))


@pytest.mark.parametrize("objective", ["depth", "volume"])
@pytest.mark.parametrize("circuit", [toffolis(2), looped()], ids=["line", "loop"])
def test_the_result_is_the_circuit(circuit, objective):
    out = pqf(circuit, {"epsilon": 1e-3, "workspace": 2, "objective": objective}, **ANY)
    exact = Replay(circuit, 6).operator
    assert distance(Replay(out, 6).operator, exact) <= out.metadata["pqf"]["error"] + 1e-9


def test_a_large_circuit_closes_in_on_the_best_workspace():
    circuit = QuantumCircuit(200)
    circuit.append(ModularAdderGate(100), circuit.qubits)
    circuit.cx([0] * 500, [1, 2] * 250)
    best = estimate(circuit, workspace=110, objective="volume", **ANY).volume
    assert best <= min(estimate(circuit, workspace=n, **ANY).volume for n in (80, 97, 98, 99))


def test_spare_workspace_lets_rotations_run_side_by_side():
    circuit = QuantumCircuit(4)
    for qubit in range(4):
        circuit.rx(0.3 + 0.2 * qubit, qubit)
    out = pqf(circuit, {"workspace": 20, "objective": "depth"})
    report = out.metadata["pqf"]
    assert out.depth(lambda item: item.name in ("t", "tdg")) == report["depth"] < 45
    assert out.num_qubits == 8


def test_without_room_the_least_depth_is_unitary():
    circuit = QuantumCircuit(5)
    circuit.rx(0.3, circuit.qubits)
    out = pqf(circuit, {"epsilon": 1e-6, "objective": "depth"})
    assert out.metadata["pqf"]["reaction_depth"] < estimate(circuit, epsilon=1e-6).reaction_depth
    assert np.allclose(Operator(out).data, Operator(circuit).data, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"objective": "time"}, "'count', 'depth', 'volume'"),
        ({"objective": "volume", "basis": "clifford+v"}, "T gates alone"),
    ],
)
def test_a_bad_objective_is_refused(options, words):
    with pytest.raises(PQFError, match=words):
        estimate(layer(), **options)
