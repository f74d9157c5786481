import collections
import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qiskit_pqf import synthesize_rz
from qiskit_pqf.bases._registry import BASES
from tests import oracle
from tests.hard_angles import hard_angles

every_basis = pytest.mark.parametrize("basis", BASES)


def judge(theta, epsilon, basis, rounds):
    """Check a mixed protocol's bound and figures against its emitted gates."""
    protocol = synthesize_rz(theta, epsilon, basis, rounds, mixing=True)
    found = oracle.branches(protocol.to_circuit(), bits=1)
    assert oracle.average_distance(found, theta) <= protocol.error + oracle.MP.ldexp(1, -900)
    assert protocol.error <= epsilon
    counts = {n: float(p) for n, p in oracle.count_distribution(found).items()}
    assert protocol.distribution == pytest.approx(counts, rel=1e-9, abs=0)
    assert protocol.expected_count <= synthesize_rz(theta, epsilon, basis, rounds).expected_count
    return protocol


@every_basis
@pytest.mark.parametrize("rounds", [0, 1, 2, 16])
def test_the_average_channel_of_a_random_angle_is_within_epsilon(basis, rounds):
    rng = random.Random(rounds)
    for epsilon in (0.3, 0.02, 1e-4, 1e-10):
        judge(rng.uniform(-7, 7), epsilon, basis, rounds)


@every_basis
def test_the_average_channel_of_a_hard_angle_is_within_epsilon(basis):
    for index, theta in enumerate(hard_angles(1e-8)):
        judge(theta, 1e-8, basis, index % 3)


@every_basis
def test_a_side_too_rare_for_a_float_to_subtract_keeps_its_budget(basis):
    assert 0 < judge(1e-40, 1e-60, basis, 2).expected_count < 1e-15


@pytest.mark.parametrize(
    ("epsilon", "rounds", "most"),
    [(1e-6, 2, 13.3), (1e-10, 2, 20.8), (1e-20, 2, 39.3), (1e-10, 0, 1.5 * math.log2(1e10) + 2)],
)
def test_the_mean_t_count(epsilon, rounds, most):
    rng = random.Random(1)
    angles = [rng.uniform(-7, 7) for _ in range(40)]
    counts = [synthesize_rz(a, epsilon, rounds=rounds, mixing=True).expected_count for a in angles]
    assert sum(counts) / len(counts) <= most


@pytest.mark.parametrize("rounds", [0, 2])
def test_a_small_angle_mixes_with_the_nearest_exact_gate(rounds):
    assert judge(1e-4, 1e-6, "clifford+t", rounds).expected_count < 0.25
    assert judge(math.pi / 4 - 1e-4, 1e-6, "clifford+t", rounds).expected_count < 1.25


def test_seeds_give_plain_circuits_that_average_to_the_mixture():
    theta, epsilon, draws = 0.3, 1e-6, 3000
    mixed = synthesize_rz(theta, epsilon, mixing=True)
    drawn = [synthesize_rz(theta, epsilon, mixing=True, seed=seed) for seed in range(draws)]
    assert synthesize_rz(theta, epsilon, mixing=True, seed=5).to_circuit() == drawn[5].to_circuit()
    tally = collections.Counter(protocol._plan.root.word for protocol in drawn)
    for probability, side in mixed._plan.root.sides:
        assert abs(tally[side.word] / draws - probability) < 4 * math.sqrt(0.25 / draws)
    found = oracle.branches(drawn[0].to_circuit())
    assert len(found) <= 3
    assert oracle.worst_distance(found, theta) > epsilon


def test_aer_draws_the_coin_with_the_right_odds():
    protocol = synthesize_rz(0.39, 0.1, mixing=True)
    circuit = QuantumCircuit(2, 2)
    circuit.h(0)
    circuit.compose(protocol.to_circuit(), [0, 1], [1], inplace=True)
    circuit.sdg(0)
    circuit.h(0)
    circuit.measure(0, 0)
    counts = AerSimulator(seed_simulator=1).run(circuit, shots=8000).result().get_counts()
    zeros = sum(n for bits, n in counts.items() if bits.endswith("0")) / 8000
    expected = sum(
        float(branch.probability * (1 + (branch.operator[1, 1] / branch.operator[0, 0]).imag)) / 2
        for branch in oracle.branches(protocol.to_circuit())
    )
    assert 0 < protocol.expected_count < 1
    assert zeros == pytest.approx(expected, abs=0.02)
    assert zeros == pytest.approx((1 + math.sin(0.39)) / 2, abs=0.07)
