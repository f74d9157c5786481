"""The flat form of a protocol, judged by its emitted gates."""

import pytest
from qiskit import QuantumCircuit

from qiskit_pqf import synthesize_rz
from qiskit_pqf.circuits._emit import fill
from qiskit_pqf.protocols._cost import figures
from qiskit_pqf.protocols._schedule import Schedule
from tests import oracle
from tests.compiler.replay import gate_counts

CASES = [
    (0.3, 1e-5, "clifford+t", 2, False),
    (0.3, 1e-4, "clifford+t", 0, True),
    (0.3, 1e-4, "clifford+t", 1, True),
    (-2.1, 1e-5, "clifford+v", 3, True),
    (1.1, 1e-4, "clifford+pi/12", 2, True),
    (1e-3, 1e-5, "clifford+t", 2, True),
]


@pytest.mark.parametrize(("theta", "epsilon", "basis", "rounds", "mixing"), CASES)
def test_the_flat_circuit_is_the_protocol(theta, epsilon, basis, rounds, mixing):
    protocol = synthesize_rz(theta, epsilon, basis, rounds, mixing=mixing)
    plan = protocol._plan
    circuit = fill(QuantumCircuit(2, plan.schedule.num_flags), plan.schedule)
    found = oracle.branches(circuit, bits=1)
    assert oracle.average_distance(found, theta) <= protocol.error + oracle.MP.ldexp(1, -900)
    counts = {n: float(p) for n, p in oracle.count_distribution(found).items()}
    assert protocol.distribution == pytest.approx(counts, rel=1e-9, abs=0)
    (measurements,) = oracle.measurement_distribution(found)
    assert plan.figures.expected_measurements == plan.figures.worst_measurements == measurements
    assert circuit.count_ops()["measure"] == measurements
    assert gate_counts(circuit).total() == plan.size


@pytest.mark.parametrize(("theta", "epsilon", "basis", "rounds", "mixing"), CASES[:3])
def test_each_run_has_its_true_chance(theta, epsilon, basis, rounds, mixing, monkeypatch):
    plan = synthesize_rz(theta, epsilon, basis, rounds, mixing=mixing)._plan
    schedule = plan.schedule
    circuit = fill(QuantumCircuit(2, schedule.num_flags), schedule)
    cliffords = set(oracle.MATRICES) - oracle.NON_CLIFFORD
    # The oracle counts whichever gates it takes to be costly.
    monkeypatch.setattr(oracle, "NON_CLIFFORD", {"cx"})
    mean, _ = oracle.mean_and_variance(oracle.count_distribution(oracle.branches(circuit)))
    assert plan.figures.expected_two_qubit_gates == pytest.approx(mean)
    if rounds != 1:
        monkeypatch.setattr(oracle, "NON_CLIFFORD", cliffords)
        mean, _ = oracle.mean_and_variance(oracle.count_distribution(oracle.branches(circuit)))
        assert plan.figures.expected_cliffords == pytest.approx(mean)


@pytest.mark.parametrize("rounds", [1, 2, 5])
@pytest.mark.parametrize("theta", [0.3, -2.1, 1e-3])
def test_the_figures_of_rounds_are_those_of_their_lines(theta, rounds):
    plan = synthesize_rz(theta, 1e-4, rounds=rounds)._plan
    written_out = figures(plan.root, Schedule(plan.schedule.lines, 2, 1))
    assert plan.figures[1:] == pytest.approx(written_out[1:], rel=1e-12)
    assert {line.flag for line in plan.schedule.lines} <= {None, 0}
