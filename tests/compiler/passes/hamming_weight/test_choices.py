"""Cost decides where adders and catalysts go, and the report says what was emitted."""

import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import IfElseOp, Measure, ParameterVector
from qiskit.circuit.library import CXGate, QFTGate, UGate, efficient_su2, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import Target

from qiskit_pqf import estimate
from tests.compiler.passes.hamming_weight.circuits import chain, grid, ising
from tests.compiler.replay import gate_counts, pqf


def layer(width, angle=0.3):
    circuit = QuantumCircuit(width)
    circuit.rz(angle, circuit.qubits)
    return circuit


@pytest.mark.parametrize("width", [3, 7, 15, 31, 63])
def test_one_layer_is_a_hamming_weight(width):
    report = estimate(layer(width), workspace=1000)
    assert report.ands == report.workspace == width - width.bit_count()
    assert report.rotations_after == width.bit_length()


def test_a_circuit_with_nothing_to_share_is_compiled_as_before():
    circuit, rng = efficient_su2(4, reps=1), random.Random(0)
    circuit.assign_parameters([rng.uniform(0, 6) for _ in circuit.parameters], inplace=True)
    # Equal angles gain nothing if no two of them commute.
    for _ in range(5):
        circuit.rz(0.3, 0)
        circuit.rx(0.3, 0)
    assert pqf(circuit, {"workspace": 64}) == pqf(circuit)


@pytest.mark.parametrize(
    ("angle", "options", "is_shared"),
    [
        (0.3, {"epsilon": 1e-3}, True),
        (0.3, {"rounds": 0}, True),
        (0.3, {"epsilon": 0.1, "mixing": True}, False),
        (0.3, {"basis": "clifford+v"}, False),
        (0.3, {"basis": "clifford+pi/12"}, False),
        (1e-6, {}, True),
        (1e-6, {"mixing": True}, False),
        (math.pi / 4, {}, False),
    ],
)
def test_the_price_of_a_rotation_decides(angle, options, is_shared):
    circuit = layer(15, angle)
    plain, report = estimate(circuit, **options), estimate(circuit, workspace=64, **options)
    assert report.expected_count < plain.expected_count if is_shared else report == plain


def test_cheap_angles_stay_out_of_the_adders_beside_dear_ones():
    circuit = layer(15).tensor(layer(15, 1e-6))
    assert estimate(circuit, workspace=64, mixing=True).ands == 11


@pytest.mark.parametrize("workspace", [1, 2, 3, 5, 12])
def test_any_workspace_gains_and_is_kept_to(workspace):
    circuit = ising(9, grid(3), 4)
    report = estimate(circuit, workspace=workspace)
    assert report.workspace <= workspace
    assert report.expected_count < 0.8 * estimate(circuit).expected_count


def test_the_order_and_the_signs_of_commuting_terms_matter_little():
    rng, circuit = random.Random(0), QuantumCircuit(36)
    for _ in range(4):
        for bond in rng.sample(grid(6), 72):
            circuit.rzz(rng.choice([0.4, -0.4]), *bond)
        circuit.rx(0.2, rng.sample(range(36), 36))
    tidy = estimate(ising(36, grid(6), 4), workspace=64)
    assert estimate(circuit, workspace=64).expected_count < 1.1 * tidy.expected_count


def test_catalysts_are_made_once_for_a_loop():
    step, circuit = ising(16, chain(16), 1), QuantumCircuit(16)
    with circuit.for_loop(range(100)):
        circuit.compose(step, inplace=True)
    report = estimate(circuit, workspace=64)
    # Each of a step's two layers leaves one rotation.
    assert report.expected_count < 100 * (32 * 4 + 2 * 40) + 6 * 40
    out = pqf(circuit, {"workspace": 64})
    assert gate_counts(out)["reset"] == out.count_ops()["reset"] > 0


def test_a_target_with_no_reset_gets_adders_and_no_catalyst():
    circuit, target = ising(4, chain(4), 5), Target(num_qubits=12)
    for operation in (UGate(*ParameterVector("a", 3)), CXGate(), Measure()):
        target.add_instruction(operation)
    target.add_instruction(IfElseOp, name="if_else")
    out = pqf(circuit, {"workspace": 7, "epsilon": 1e-6}, target=target)
    assert out.metadata["pqf"]["ands"] > 0 == gate_counts(out)["reset"]
    assert "reset" in pqf(circuit, {"workspace": 7, "epsilon": 1e-6}).count_ops()


def test_qaoa_and_phase_estimation_gain():
    cut = SparsePauliOp.from_sparse_list([("ZZ", bond, 1) for bond in grid(5)], 25)
    qaoa = qaoa_ansatz(cut, reps=2).assign_parameters([0.31, 0.57, 0.23, 0.83])
    phases = QuantumCircuit(20)
    phases.h(range(20))
    for power in range(12):
        for target in range(12, 20):
            phases.crz(0.1234 * 2**power, power, target)
    phases.append(QFTGate(12).inverse(), range(12))
    for circuit in (qaoa, phases):
        report = estimate(circuit, workspace=128)
        assert report.expected_count < 0.35 * estimate(circuit).expected_count


def test_ands_and_adders_share_the_same_qubits():
    circuit = ising(9, chain(9), 2)
    circuit.mcx(list(range(8)), 8)
    circuit.compose(ising(9, chain(9), 2), inplace=True)
    report, alone = (estimate(c, workspace=12) for c in (circuit, ising(9, chain(9), 4)))
    assert report.workspace <= 12
    assert report.expected_count < alone.expected_count + 7 * 4 + 2 * 40


@pytest.mark.parametrize("mixing", [False, True])
def test_the_budget_goes_to_the_rotations_that_remain(mixing):
    report = estimate(ising(36, grid(6), 4), workspace=64, total_epsilon=1e-5, mixing=mixing)
    assert report.rotations_after < report.rotations_before / 10
    assert report.epsilon * report.rotations_after == pytest.approx(1e-5, rel=1e-3)
    assert report.error <= 1e-5


def test_the_estimate_is_what_is_emitted():
    circuit, options = ising(9, grid(3), 3), {"workspace": 16, "rounds": 0}
    out, report = pqf(circuit, options), estimate(circuit, **options)
    counts = gate_counts(out)
    assert out.metadata["pqf"] == report.to_dict()
    assert counts["t"] + counts["tdg"] == report.expected_count
    assert counts["measure"] == report.ands > 0
    assert out.num_qubits == 9 + report.workspace
