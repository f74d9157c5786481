"""What Bocharov, Roetteler and Svore claim in arXiv:1409.3552, and where it needs mending."""

import itertools
import math
import random

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from qiskit_pqf import synthesize_rz
from qiskit_pqf.algebra._norm_equation import solve_norm_equation
from qiskit_pqf.algebra._rings import Z_OMEGA, Z_ZETA12
from qiskit_pqf.bases._exact_synthesis import exact_synthesis
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.bases._unitary import Unitary
from tests import oracle
from tests.oracle import MP
from tests.ring_values import value

TINY = 1e-200


def test_the_norm_equation_of_appendix_b():
    root = MP.sqrt(2)
    xi = 1270080 + 211680 * root
    assert abs(2**5 * 3**3 * 5 * 7**2 * (2 + root) * (5 - 2 * root) - xi) < TINY
    y = solve_norm_equation(Z_OMEGA, (1270080, 211680))
    assert abs(abs(value(Z_OMEGA, y)) ** 2 - xi) < TINY


def test_appendix_b_needs_its_bad_prime_to_an_even_power():
    assert solve_norm_equation(Z_OMEGA, (1270080 // 7, 211680 // 7)) is None


def test_appendix_b_needs_the_conjugate_positive_as_well():
    """1 + 3√2 is positive and has the norm −17; 5 − 2√2, with the norm 17, is a good prime."""
    assert solve_norm_equation(Z_OMEGA, (1, 3)) is None
    assert solve_norm_equation(Z_OMEGA, (5, -2)) is not None


@pytest.mark.parametrize("ring", [Z_OMEGA, Z_ZETA12], ids=["omega", "zeta12"])
def test_the_good_rational_primes_of_appendix_b(ring):
    for prime in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47):
        y = solve_norm_equation(ring, (prime, 0))
        if prime % ring.order == ring.order - 1:
            assert y is None
        else:
            assert abs(abs(value(ring, y)) ** 2 - prime) < TINY


def test_appendix_b_omits_the_bad_primes_over_2_and_3():
    """3 + √3 = √3·(1 + √3) is positive, as is its conjugate, and has no prime that is −1 mod 12."""
    assert solve_norm_equation(Z_ZETA12, (3, 1)) is None
    # A solution would be at most 2.2 in size, as would its conjugate, so it would be in this box.
    box = itertools.product(range(-5, 6), repeat=4)
    values = ((a + b * 3**0.5) + (c + d * 3**0.5) * complex(3**0.5, 1) / 2 for a, b, c, d in box)
    assert min(abs(abs(y) ** 2 - 3 - 3**0.5) for y in values) > 1e-9


def random_unitaries(basis, norm, count):
    """Yield W with |z|² + |y|² = `norm` for random z."""
    generator, ring = random.Random(norm), basis.ring
    bound = math.isqrt(norm)
    while count:
        a, b, c, d = (generator.randint(-bound, bound) for _ in range(4))
        z = (a, b // 2, c, d // 2) if ring.degree == 4 else (a, 0, c, 0)
        size = ring.abs_squared(z)
        if (y := solve_norm_equation(ring, (norm - size[0], -size[1]))) is not None:
            count -= 1
            yield Unitary(basis, z, y)


def checked_count(unitary):
    """Decompose W, multiply the gates back out, and return how many are not Clifford."""
    word = exact_synthesis(unitary)
    product = MP.eye(2)
    for name in word:
        product = MP.matrix(oracle.MATRICES[name]) * product
    z, y = (value(unitary.basis.ring, entry) for entry in (unitary.z, unitary.y))
    matrix = MP.matrix([[z, -MP.conj(y)], [y, MP.conj(z)]]) / MP.hypot(abs(z), abs(y))
    assert oracle.distance(product, matrix) < TINY
    return sum(name in oracle.NON_CLIFFORD for name in word)


@pytest.mark.parametrize("exponent", [0, 1, 2, 3, 8, 21])
def test_lemma_8_a_denominator_of_root_5_to_the_l_takes_at_most_l_v_gates(exponent):
    unitaries = random_unitaries(BASES["clifford+v"], 5**exponent, 12)
    assert max(map(checked_count, unitaries)) == exponent


@pytest.mark.parametrize("exponent", [0, 1, 2, 3, 8, 21])
def test_corollary_18_a_denominator_of_root_2_to_the_l_takes_at_most_l_plus_2_k_gates(exponent):
    unitaries = random_unitaries(BASES["clifford+pi/12"], 2**exponent, 12)
    assert exponent - 1 <= max(map(checked_count, unitaries)) <= exponent + 2


@pytest.mark.parametrize("exponent", [2, 5, 12])
def test_appendix_a_a_denominator_of_root_2_to_the_l_takes_at_most_2l_t_gates(exponent):
    unitaries = random_unitaries(BASES["clifford+t"], 2**exponent, 12)
    assert 2 * exponent - 2 <= max(map(checked_count, unitaries)) <= 2 * exponent


def stages(protocol):
    """Return the count of each stage and the probability of reaching it, from the gates alone."""
    found = sorted(oracle.branches(protocol.to_circuit()), key=lambda branch: branch.count)
    totals = [0] + [branch.count for branch in found]
    counts = [after - before for before, after in itertools.pairwise(totals)]
    return counts, [float(sum(b.probability for b in found[k:])) for k in range(len(found))]


def lemma_1(count, failure):
    """Return the mean and the variance that Lemma 1 gives to rounds that are all alike."""
    return count / (1 - failure), count**2 * failure / (1 - failure) ** 2


def lemma_1_ranges(counts, reach):
    """Rounds differ, so return what Lemma 1 gives from the best of them to the worst."""
    failures = [after / before for before, after in itertools.pairwise(reach)]
    least = lemma_1(min(counts[:-1]), min(failures))
    most = lemma_1(max(counts[:-1]), max(failures))
    # This is the lemma's O(q^k): the share of the fallback, where the series is cut off.
    tails = reach[-1] * sum(counts), reach[-1] * sum(counts) ** 2
    return [(a - tail, b + tail) for a, b, tail in zip(least, most, tails, strict=True)]


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("search", ["lattice", "pslq"])
def test_lemma_1_against_the_exact_mean_and_variance(basis, search):
    for theta in (0.3, 0.9, 1.4):
        protocol = synthesize_rz(theta, 1e-15, basis, rounds=5, search=search)
        found = oracle.branches(protocol.to_circuit())
        exact = oracle.mean_and_variance(oracle.count_distribution(found))
        assert (protocol.expected_count, protocol.variance) == pytest.approx(exact)

        counts, reach = stages(protocol)
        for truth, (low, high) in zip(exact, lemma_1_ranges(counts, reach), strict=True):
            assert low <= truth <= high
        assert exact[0] == pytest.approx(lemma_1(counts[0], reach[1])[0], rel=0.03)


@pytest.mark.parametrize("basis", BASES)
def test_lemma_1_with_one_round_is_off_by_the_cost_of_the_fallback(basis):
    """The remainder O(q) hides a factor C_F, and in the variance C_F², which is most of it."""
    protocol = synthesize_rz(0.3, 1e-15, basis, rounds=1, search="pslq")
    (count, fallback), (_, failure) = stages(protocol)
    assert protocol.expected_count == pytest.approx(count + failure * fallback)
    assert protocol.variance == pytest.approx(failure * (1 - failure) * fallback**2)
    assert protocol.variance > 3 * lemma_1(count, failure)[1]


def with_every_outcome_recorded(circuit):
    """Return the flat circuit with a copy of the flag taken after each round."""
    record = ClassicalRegister(len(circuit.data), "record")
    result = QuantumCircuit(*circuit.qregs, *circuit.cregs, record)
    bits = iter(record)
    for item in circuit.data:
        result.append(item)
        # After a round the ancilla holds its outcome; a skipped round leaves it at 0.
        if item.name == "measure":
            result.measure(1, next(bits))
    return result


@pytest.mark.parametrize("basis", BASES)
def test_lemma_1_against_the_shots_of_aer(basis):
    shots = 20_000
    protocol = synthesize_rz(0.9, 1e-4, basis, rounds=4, search="pslq")
    counts, reach = stages(protocol)
    simulator = AerSimulator(seed_simulator=11, shot_branching_enable=True, max_parallel_threads=1)
    circuit = with_every_outcome_recorded(protocol.to_circuit())
    result = simulator.run(transpile(circuit, simulator, optimization_level=0), shots=shots)
    spent = dict.fromkeys(itertools.accumulate(counts), 0.0)
    for key, times in result.result().get_counts().items():
        spent[sum(counts[: key.split()[0].count("1") + 1])] += times / shots
    mean, variance = oracle.mean_and_variance(spent)

    fourth = sum(p * (n - protocol.expected_count) ** 4 for n, p in protocol.distribution.items())
    errors = math.sqrt(protocol.variance / shots), math.sqrt(fourth / shots)
    assert abs(mean - protocol.expected_count) < 4 * errors[0]
    assert abs(variance - protocol.variance) < 4 * errors[1]
    ranges = lemma_1_ranges(counts, reach)
    for seen, error, (low, high) in zip((mean, variance), errors, ranges, strict=True):
        assert low - 4 * error <= seen <= high + 4 * error
