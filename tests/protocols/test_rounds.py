import math
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import gmpy2
import mpmath
import pytest
import sympy

from qiskit_pqf import PQFError, synthesize_rz
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols import _rounds, _synthesis
from qiskit_pqf.protocols._synthesis import PLAN_CACHE
from tests import oracle
from tests.both_paths import without_kernel
from tests.hard_angles import hard_angles

every_basis = pytest.mark.parametrize("basis", BASES)


@pytest.fixture(autouse=True)
def _empty_cache():
    PLAN_CACHE.clear()


def judge(theta, epsilon, basis, rounds):
    """Check a protocol's bound and figures against its emitted gates, and return its branches."""
    protocol = synthesize_rz(theta, epsilon, basis, rounds)
    found = oracle.branches(protocol.to_circuit())
    assert oracle.worst_distance(found, theta) <= protocol.error + oracle.MP.ldexp(1, -900)
    assert protocol.error <= epsilon
    distribution = oracle.count_distribution(found)
    figures = protocol.expected_count, protocol.variance
    assert figures == pytest.approx(oracle.mean_and_variance(distribution), rel=1e-9, abs=1e-12)
    assert protocol.worst_count == max(distribution)
    assert len(found) <= rounds + 1
    return found


@every_basis
def test_every_branch_of_a_random_angle_is_within_epsilon(basis):
    rng = random.Random(1)
    for _ in range(30):
        judge(rng.uniform(-20, 20), 10 ** -rng.uniform(0, 30), basis, rng.randrange(4))


@every_basis
@pytest.mark.parametrize("epsilon", [1, 0.4, 0.01, 1e-10, 1e-25, 1e-60])
def test_every_branch_of_a_hard_angle_is_within_epsilon(epsilon, basis):
    for index, theta in enumerate(hard_angles(epsilon)):
        judge(theta, epsilon, basis, rounds=index % 3 if epsilon < 1e-30 else 2)


@every_basis
def test_the_limits_of_epsilon_and_rounds_work(basis):
    judge(0.3, 1e-100, basis, 1)
    assert len(judge(0.3, 1e-10, basis, 16)) == 17


@pytest.mark.parametrize("epsilon", [1, 1e-10, 1e-100])
@pytest.mark.parametrize(
    ("basis", "theta", "count"),
    [
        ("clifford+t", 0, 0),
        ("clifford+t", -math.pi / 2, 0),
        ("clifford+t", math.pi / 4, 1),
        ("clifford+t", "-7*pi/4", 1),
        ("clifford+v", 2 * math.atan(2), 1),
        ("clifford+v", math.pi / 2 - 2 * math.atan(2), 1),
        ("clifford+v", "6*atan(2)", 3),
        ("clifford+pi/12", math.pi / 6, 1),
        ("clifford+pi/12", -math.pi / 3, 1),
    ],
)
def test_an_exact_angle_costs_its_gates_and_no_ancilla(basis, theta, count, epsilon):
    protocol = synthesize_rz(theta, epsilon, basis)
    assert (protocol.distribution, protocol.error) == ({count: 1}, 0)
    assert protocol.to_circuit().num_qubits == 1


def test_an_angle_within_epsilon_of_an_exact_one_reports_the_gap():
    protocol = synthesize_rz(1e-10, 1e-10)
    assert protocol.worst_count == 0
    assert protocol.error == pytest.approx(1e-10, rel=1e-12, abs=0)


def test_a_loose_protocol_is_never_dearer_than_a_unitary():
    rng = random.Random(2)
    for _ in range(60):
        theta, epsilon = rng.uniform(0, 7), rng.choice([0.4, 0.1, 0.02])
        unitary = synthesize_rz(theta, epsilon, rounds=0)
        assert synthesize_rz(theta, epsilon).expected_count <= unitary.expected_count


@pytest.mark.parametrize("spoiled", [0, 1, 2])
def test_a_wrong_gate_on_any_branch_is_caught(monkeypatch, spoiled):
    words, synthesis, plan_rounds = [], _rounds.exact_synthesis, _rounds.plan_rounds

    def record(unitary):
        words.append(synthesis(unitary))
        return words[-1]

    def spoil(task):
        # The later rounds come through here too, and the gate is added only once.
        tree = plan_rounds(task)
        if task.rounds < 2:
            return tree
        return _synthesis.map_words(tree, lambda w: (*w, "t") if w == words[spoiled] else w)

    monkeypatch.setattr(_synthesis, "kernel_plan", lambda *_: None)
    monkeypatch.setattr(_rounds, "exact_synthesis", record)
    monkeypatch.setattr(_rounds, "plan_rounds", spoil)
    with pytest.raises(PQFError, match="over epsilon"):
        synthesize_rz(0.3)
    with without_kernel(), pytest.raises(PQFError, match="over epsilon"):
        synthesize_rz(0.3)


def test_angles_equal_up_to_sign_or_a_clifford_are_searched_once():
    theta = sympy.Rational(3, 10)
    for angle in (theta, -theta, theta + sympy.pi / 2, 7 * sympy.pi - theta):
        judge(angle, 1e-12, "clifford+v", 2)
    assert len(PLAN_CACHE) == 1


def test_the_cache_is_bounded():
    for key in range(5000):
        PLAN_CACHE.put(key, key)
    assert (len(PLAN_CACHE), PLAN_CACHE.get(0), PLAN_CACHE.get(4999)) == (4096, None, 4999)
    PLAN_CACHE.clear()


def test_another_process_gives_the_same_circuit():
    program = "from qiskit_pqf import *; print(synthesize_rz(0.7, 1e-45, mixing=True)._plan.root)"
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    synthesize_rz(0.2, 1e-45)
    assert output.stdout.strip() == str(synthesize_rz(0.7, 1e-45, mixing=True)._plan.root)


def test_threads_give_the_serial_circuits():
    def circuit(k):
        return synthesize_rz(k / 7, 10.0 ** -(5 + k)).to_circuit()

    with ThreadPoolExecutor(8) as pool:
        threaded = list(pool.map(circuit, range(1, 25)))
    PLAN_CACHE.clear()
    assert threaded == [circuit(k) for k in range(1, 25)]


def test_global_precision_is_neither_read_nor_changed():
    expected = synthesize_rz("sqrt(2)", 1e-40)._plan
    PLAN_CACHE.clear()
    with gmpy2.context(precision=7, round=gmpy2.RoundUp), mpmath.workprec(9):
        assert synthesize_rz("sqrt(2)", 1e-40)._plan == expected
        assert (gmpy2.get_context().precision, mpmath.mp.prec) == (7, 9)
