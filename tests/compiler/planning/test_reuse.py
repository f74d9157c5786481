"""A compiled circuit that is composed, edited or read back still reports its true mean."""

import random
from itertools import repeat

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CXGate, HGate, SGate, TGate, XGate
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate
from tests import oracle
from tests.compiler.replay import Replay, distance, pqf

LOOSE = {"epsilon": 1e-3}
FIGURES = ("expected_count", "variance", "worst_count", "expected_measurements", "depth")


def turning(*angles):
    circuit = QuantumCircuit(len(angles))
    for qubit, angle in enumerate(angles):
        circuit.ry(angle, qubit)
    return circuit


def read_back(circuit):
    return qasm3.loads(qasm3.dumps(circuit))


def true_mean(circuit):
    return oracle.mean_and_variance(oracle.count_distribution(oracle.branches(circuit)))[0]


@pytest.mark.parametrize(
    "config",
    [
        {},
        {"rounds": 4},
        {"ancillas": 2},
        {"compact": True},
        {"mixing": True},
        {"mixing": True, "rounds": 0},
        {"basis": "clifford+v"},
        {"basis": "clifford+pi/12"},
    ],
    ids=str,
)
def test_a_circuit_run_twice_costs_twice(config):
    out = pqf(turning(0.3, 1.1), LOOSE | config)
    twice = estimate(out.compose(out), basis=out.metadata["pqf"]["basis"])
    for figure in FIGURES:
        assert getattr(twice, figure) == pytest.approx(2 * out.metadata["pqf"][figure])
    assert (twice.branches, twice.upper_bounds, twice.own_measurements) == (0, [], 0)
    assert "Expected" in str(twice)
    assert "Upper bound" not in str(twice)


@pytest.mark.parametrize("config", [{}, {"compact": True}, {"mixing": True, "rounds": 1}], ids=str)
def test_a_circuit_read_back_from_text_keeps_its_mean(config):
    out = pqf(turning(0.3), {"epsilon": 1e-2} | config)
    assert estimate(read_back(out)).expected_count == pytest.approx(
        out.metadata["pqf"]["expected_count"]
    )


@pytest.mark.parametrize("gates", [["rz", "sx", "cx"], ["rz", "sx", "x", "cz"], ["u", "ecr"]])
def test_rounds_are_recognised_in_the_gates_of_a_target(gates):
    out = pqf(turning(0.3, 1.1), LOOSE, basis_gates=gates)
    mean, out.metadata = out.metadata["pqf"]["expected_count"], {}
    assert estimate(out).expected_count == pytest.approx(mean)


def test_rounds_are_recognised_on_any_bits():
    out = pqf(turning(0.3), LOOSE)
    host = QuantumCircuit(4, 3).compose(out, [3, 1], [2])
    assert estimate(host).expected_count == pytest.approx(true_mean(out))


@pytest.mark.parametrize("pass_through", [QuantumCircuit.copy, read_back])
@pytest.mark.parametrize("config", [{}, {"ancillas": 2}], ids=str)
def test_a_new_rotation_takes_the_ancilla_that_is_there(config, pass_through):
    ideal, out = turning(0.3, 1.1, 0.0), pqf(turning(0.3, 1.1, 0.0), LOOSE | config)
    mean = out.metadata["pqf"]["expected_count"]
    edited = pass_through(out)
    for circuit in (ideal, edited):
        circuit.rz(0.7, 0)
        circuit.rz(0.5, 2)
    again = pqf(edited, LOOSE | config)
    report = again.metadata["pqf"]
    assert (again.qregs, again.cregs) == (edited.qregs, edited.cregs)
    assert (report["ancillas"], report["flag_registers"]) == (0, ["pqf_flag"])
    added = estimate(turning(0.7, 0.5), **LOOSE).expected_count
    assert report["expected_count"] == pytest.approx(mean + added)
    for outcomes in ((), repeat(1)):
        assert distance(Replay(again, 3, outcomes).operator, Operator(ideal).data) <= 4e-3


def test_rounds_in_a_loop_keep_their_odds_and_lend_their_ancilla():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(3)):
        circuit.ry(0.3, 0)
    out = pqf(circuit, LOOSE)
    assert estimate(out).expected_count == pytest.approx(out.metadata["pqf"]["expected_count"])
    loop = out.data[0]
    body = loop.operation.blocks[0].copy()
    body.rz(0.5, 0)
    out.data[0] = loop.replace(operation=loop.operation.replace_blocks([body]))
    ideal = Replay(out, 1).operator
    again = pqf(out, LOOSE)
    assert again.num_qubits == 2
    assert distance(Replay(again, 1, repeat(1)).operator, ideal) <= 9e-3


def test_a_loop_that_spoils_its_ancilla_has_no_known_odds():
    body = pqf(turning(0.3), LOOSE)
    body.x(1)
    circuit = body.copy_empty_like()
    circuit.for_loop(range(2), None, body, circuit.qubits, circuit.clbits)
    assert "expected_count" in estimate(circuit).upper_bounds


@pytest.mark.parametrize("seed", range(4))
def test_an_edited_circuit_reports_its_true_mean_or_says_that_it_does_not(seed):
    rng, out = random.Random(seed), pqf(turning(0.3), {"epsilon": 1e-2})
    exact = 0
    for _ in range(25):
        edited = out.copy()
        gate = rng.choice([HGate(), SGate(), TGate(), XGate(), CXGate()])
        place = rng.randrange(len(out.data) + 1)
        edited.data.insert(place, CircuitInstruction(gate, rng.sample(out.qubits, gate.num_qubits)))
        report = estimate(edited, optimization_level=0)
        if "expected_count" in report.upper_bounds:
            assert report.expected_count == report.worst_count
            assert "Expected T count" not in str(report)
            continue
        exact += 1
        # The oracle wants the ancilla back in |0>, which a gate after the protocol may undo.
        if not any(item.is_control_flow() for item in out.data[place:]):
            assert report.expected_count == pytest.approx(true_mean(out) + (gate.name == "t"))
        else:
            assert report.expected_count == pytest.approx(true_mean(edited))
    assert 0 < exact < 25


def test_an_ancilla_that_the_user_touches_or_a_flag_that_they_read_is_not_reused():
    touched, read = pqf(turning(0.3, 0.0), LOOSE), pqf(turning(0.3, 0.0), LOOSE)
    touched.cx(0, 2)
    with read.if_test((read.clbits[0], 1)):
        read.x(1)
    for circuit in (touched, read):
        circuit.rz(0.5, 0)
        assert estimate(circuit, **LOOSE).ancillas == 1


def test_an_ancilla_that_has_lost_its_name_is_reused():
    host = QuantumCircuit(QuantumRegister(2, "q"), ClassicalRegister(1, "pqf_flag"))
    host.compose(pqf(turning(0.3), LOOSE), inplace=True)
    host.rz(0.5, 0)
    assert estimate(host, **LOOSE).ancillas == 0


def test_the_users_own_bits_are_never_borrowed():
    host = QuantumCircuit(QuantumRegister(2, "q"), ClassicalRegister(1, "c"))
    host.compose(pqf(turning(0.3), LOOSE), inplace=True)
    host.rz(0.5, 0)
    assert estimate(host, **LOOSE).ancillas == 1


def test_an_ancilla_of_unknown_state_needs_its_reset():
    with_reset = pqf(turning(0.3), LOOSE, qubits_initially_zero=False)
    report = estimate(with_reset, qubits_initially_zero=False)
    assert report.expected_count == pytest.approx(with_reset.metadata["pqf"]["expected_count"])
    without = estimate(pqf(turning(0.3), LOOSE), qubits_initially_zero=False)
    assert "expected_count" in without.upper_bounds


def test_stale_metadata_is_not_believed():
    out, other = pqf(turning(0.3), LOOSE), pqf(turning(1.1), LOOSE)
    out.metadata = other.metadata
    assert estimate(out).expected_count == pytest.approx(true_mean(out))


def test_a_gate_on_the_data_waits_for_a_mixed_protocol():
    for angle in (0.3, 0.7, 1.1):
        out = pqf(turning(angle), LOOSE | {"mixing": True})
        out.t(0)
        assert estimate(out).depth == out.metadata["pqf"]["depth"] + 1


@pytest.mark.parametrize("in_loop", [False, True])
def test_rounds_keep_their_odds_after_an_x_with_many_controls_has_used_the_ancilla(in_loop):
    step = QuantumCircuit(5)
    step.mcx([0, 1, 2, 3], 4)
    step.ry(0.3, [0, 4])
    ideal, circuit = step.compose(step), step.compose(step)
    if in_loop:
        circuit = QuantumCircuit(5)
        circuit.for_loop(range(2), None, step, circuit.qubits, [])
    out = pqf(circuit, LOOSE)
    report = estimate(out)
    assert report.upper_bounds == []
    assert report.expected_count == pytest.approx(out.metadata["pqf"]["expected_count"])
    for each in (ideal, out):
        each.rz(0.5, 4)
    again = pqf(out, LOOSE)
    assert again.num_qubits == 6
    assert distance(Replay(again, 5, repeat(1)).operator, Operator(ideal).data) <= 5e-3


@pytest.mark.parametrize("workspace", [0, 4])
def test_mixed_rounds_are_recognised_when_their_data_moves_on_early(workspace):
    circuit = QuantumCircuit(5)
    circuit.h(range(5))
    circuit.mcx([0, 1, 2], 3)
    circuit.rx(0.3, range(5))
    circuit.cp(0.2, 0, 1)
    out = pqf(circuit, {"epsilon": 1e-5, "mixing": True, "workspace": workspace})
    assert estimate(out).expected_count == pytest.approx(out.metadata["pqf"]["expected_count"])


def test_a_rotation_under_the_users_if_does_not_hide_the_rounds_after_it():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.ry(0.3, 1)
    circuit.barrier()
    circuit.ry(1.1, 1)
    report = estimate(pqf(circuit, LOOSE))
    conditional, after = (estimate(turning(angle), **LOOSE) for angle in (0.3, 1.1))
    assert report.expected_count == pytest.approx(conditional.worst_count + after.expected_count)
    assert "expected_count" in report.upper_bounds
