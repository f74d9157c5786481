"""Whole circuits with multiplexed rotations: what they do, their error and their counts."""

import cmath
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate
from qiskit_pqf.protocols.multiplexing._synthesis import SEQUENCE_CACHE
from tests.both_paths import without_kernel
from tests.compiler.library.arithmetic.cases import alone, compiled
from tests.compiler.passes.multiplexing.circuits import (
    assert_acts_as,
    double_excitation,
    layer,
    random_circuit,
    resets,
    spin_glass,
)
from tests.sparse import Simulator, distance, tagged

pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")


def count(circuit, **options):
    return estimate(circuit, **{"qubits_initially_zero": False, **options}).expected_count


@pytest.mark.parametrize("seed", range(24))
def test_random_circuits_act_as_their_source(seed):
    rng = random.Random(seed)
    source = random_circuit(rng, rng.randint(2, 5), 30)
    workspace, rounds = rng.choice([1, 2, 5, 12, 30]), rng.choice([0, 2])
    out = compiled(source, workspace=workspace, rounds=rounds, epsilon=1e-8)
    assert resets(out)
    assert out.num_qubits <= source.num_qubits + workspace + bool(rounds)
    assert out.metadata["pqf"]["error"] <= 1e-8 * len(source)
    assert_acts_as(out, source, seed)


@pytest.mark.parametrize("seed", range(6))
def test_the_global_phase_is_kept(seed):
    source = random_circuit(random.Random(seed), 3, 20)
    out = compiled(source, workspace=2, rounds=0, epsilon=1e-6)
    assert resets(out)
    assert_acts_as(out, source, seed, up_to_phase=False)


@pytest.mark.parametrize("epsilon", [1e-2, 1e-4])
def test_the_channel_with_every_outcome_of_the_carrier_is_within_the_error(epsilon):
    source = spin_glass(3).compose(layer(3))
    source.rx(0.7, 1)
    out = compiled(source, workspace=2, rounds=0, epsilon=epsilon)
    shots = list(Simulator(out, cutoff=1e-14).branches(tagged(range(8), out.num_qubits)))
    assert len(shots) > 2
    assert sum(shot.probability for shot in shots) == pytest.approx(1)
    choi = np.zeros((64, 64), dtype=complex)
    for shot in shots:
        vector = np.zeros(64, dtype=complex)
        for key, amplitude in shot.state.items():
            assert abs(amplitude) < 1e-6 or key % (1 << out.num_qubits) < 8
            vector[key % 8 * 8 + (key >> out.num_qubits)] += amplitude
        choi += shot.probability * np.outer(vector, vector.conj())
    ideal = Operator(source).data.reshape(64) / 8**0.5
    gap = np.abs(np.linalg.eigvalsh(choi - np.outer(ideal, ideal.conj()))).sum()
    error = out.metadata["pqf"]["error"]
    assert error / 20 < gap <= error <= 7 * epsilon


@pytest.mark.parametrize(("spins", "workspace"), [(40, 5), (24, 64)])
def test_wide_circuits_give_each_basis_state_its_phase(spins, workspace):
    rng = random.Random(spins)
    pairs = [rng.sample(range(spins), 2) for _ in range(150)]
    source, angles = QuantumCircuit(spins), [rng.uniform(-3, 3) for _ in pairs]
    for angle, pair in zip(angles, pairs, strict=True):
        source.rzz(angle, *pair)
    out = compiled(source, workspace=workspace, epsilon=1e-7)
    start = tagged([rng.getrandbits(spins) for _ in range(6)], out.num_qubits)

    def phase(key):
        odd = [(key >> first ^ key >> second) & 1 for first, second in pairs]
        return cmath.exp(1j * np.dot(angles, np.array(odd) - 0.5))

    expected = {key: amplitude * phase(key) for key, amplitude in start.items()}
    shot = Simulator(out, cutoff=1e-12).run(start, "fair")
    assert distance(shot.state, expected) <= out.metadata["pqf"]["error"] <= 150e-7
    assert out.metadata["pqf"]["expected_count"] < 150 * 15


@pytest.mark.parametrize("is_real", [True, False])
@pytest.mark.parametrize("workspace", [3, 12])
def test_the_levels_of_a_state_share_an_address(is_real, workspace):
    real, imaginary = np.random.default_rng(1).normal(size=(2, 64))
    state = real if is_real else real + 1j * imaginary
    state = state / np.linalg.norm(state)
    source = alone(library.StatePreparation(state))
    out = compiled(source, workspace=workspace, qubits_initially_zero=True, epsilon=1e-7)
    shot = Simulator(out, cutoff=1e-12).run(0, "fair")
    assert distance(shot.state, dict(enumerate(state))) <= out.metadata["pqf"]["error"]


def test_an_address_is_held_across_single_rotations_that_commute_with_it():
    rng, source = np.random.default_rng(2), QuantumCircuit(5)
    for _ in range(3):
        source.append(library.UCRZGate(list(rng.uniform(-7, 7, 16))), range(5))
        source.h(0)
        source.cz(0, 2)
        source.t(0)
        source.h(0)
    out = compiled(source, workspace=12, epsilon=1e-7)
    assert (resets(out), out.metadata["pqf"]["ands"]) == (3, 11)
    assert_acts_as(out, source)


def test_a_double_excitation_needs_two_ands():
    source = double_excitation(0.37)
    out = compiled(source, workspace=8)
    assert out.metadata["pqf"]["ands"] == 2
    assert out.metadata["pqf"]["expected_count"] <= 80
    assert_acts_as(out, source)


def test_bodies_of_loops_and_branches_are_multiplexed():
    step = spin_glass(3).compose(layer(3))
    step.h(0)
    source, written_out = QuantumCircuit(3, 1), QuantumCircuit(3)
    with source.for_loop(range(3)), source.if_test((0, 0)):
        source.compose(step, inplace=True)
    for _ in range(3):
        written_out.compose(step, inplace=True)
    out = compiled(source, workspace=5, epsilon=1e-7)
    assert resets(out) == 1
    assert out.metadata["pqf"]["expected_count"] < 3 * 70
    assert_acts_as(out, written_out)


def test_a_subroutine_is_multiplexed_once_for_all_its_calls():
    step = spin_glass(3).compose(layer(3))
    step.h(range(3))
    gate, rng, source = step.to_gate(), random.Random(0), QuantumCircuit(5)
    for _ in range(6):
        source.append(gate, rng.sample(range(5), 3))
    out = compiled(source, workspace=5, epsilon=1e-7)
    assert out.metadata["pqf"]["expected_count"] < 6 * 66
    assert_acts_as(out, source)
    with source.for_loop(range(10**6)):
        source.append(gate, range(3))
        source.append(gate, range(1, 4))
    assert count(source, workspace=5, epsilon=1e-7) < 66 * (2 * 10**6 + 6)


def test_no_batch_crosses_a_measurement():
    source = QuantumCircuit(4, 1)
    source.compose(layer(4), inplace=True)
    source.h(0)
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.x(1)
    source.compose(layer(4, seed=1), inplace=True)
    source.h(range(4))
    out = compiled(source, workspace=5, epsilon=1e-7)
    start = dict.fromkeys(range(16), 0.25 + 0j)
    for outcome in (0, 1):
        expected = Simulator(source).run(start, outcome)
        shot = Simulator(out, cutoff=1e-12).run(start, outcome)
        assert distance(shot.state, expected.state) < 1e-5
    assert resets(out) >= 2


@pytest.mark.parametrize("epsilon", [1e-2, 1e-10, 1e-30])
def test_the_error_is_within_the_sum_of_the_budgets(epsilon):
    report = estimate(spin_glass(3), workspace=12, epsilon=epsilon)
    assert report.workspace
    assert epsilon < report.error <= 3 * epsilon


@pytest.mark.parametrize("epsilon", [1e-2, 1e-10])
def test_batches_share_a_total_error(epsilon):
    source = spin_glass(5)
    whole = estimate(source, workspace=12, total_epsilon=epsilon)
    assert epsilon / 4 < whole.error <= epsilon
    assert whole.expected_count < count(source, total_epsilon=epsilon)


def test_counts():
    rng = np.random.default_rng(0)
    diagonal = alone(library.DiagonalGate(np.exp(1j * rng.uniform(0, 7, 256))))
    state = alone(library.StatePreparation(rng.normal(size=1024), normalize=True))
    assert [count(layer(60), workspace=qubits) // 60 for qubits in (1, 2, 5)] == [34, 24, 21]
    assert count(spin_glass(16, 2), workspace=64) <= 3300
    assert count(diagonal, workspace=64) <= 500
    assert count(diagonal, workspace=12) <= 1100
    assert count(state, workspace=64, qubits_initially_zero=True) <= 1750


def test_cost_chooses_between_the_methods():
    assert count(layer(8), workspace=8, mixing=True) == count(layer(8), mixing=True)
    assert count(spin_glass(10), workspace=64, mixing=True) < 0.7 * count(
        spin_glass(10), mixing=True
    )
    equal = QuantumCircuit(40)
    equal.rz(0.3, range(40))
    assert count(equal, workspace=64) < 10 * 40
    for basis in ("clifford+v", "clifford+pi/12"):
        assert count(layer(8), workspace=8, basis=basis) == count(layer(8), basis=basis)


def test_each_family_of_equal_angles_takes_the_method_that_suits_it():
    excitations, wide = QuantumCircuit(4), QuantumCircuit(30)
    for angle in (0.37, 0.53, 0.91):
        excitations.compose(double_excitation(angle), inplace=True)
        excitations.h(0)
    wide.rx(0.3, range(30))
    apart = count(excitations, workspace=30) + count(wide, workspace=30)
    assert count(wide.tensor(excitations), workspace=30) <= 1.02 * apart


def test_python_and_executors_give_the_same_circuit(capsys):
    source = random_circuit(random.Random(1), 4, 20)

    def run(**options):
        SEQUENCE_CACHE.clear()
        config = {"workspace": 5, "epsilon": 1e-5, **options}
        return transpile(
            source, unitary_synthesis_method="pqf", unitary_synthesis_plugin_config=config
        )

    usual = run()
    assert resets(usual)
    with without_kernel():
        assert run() == usual
    with ThreadPoolExecutor(2) as executor:
        assert run(executor=executor, progress=True) == usual
    assert "tables" in capsys.readouterr().err
