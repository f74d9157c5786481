"""The paper's search gives right circuits for every angle, at no more than the paper's cost."""

import math
import random
import statistics

import gmpy2
import mpmath
import pytest
import sympy

from qiskit_pqf import synthesize_rz
from qiskit_pqf.algebra._precision import precision, working_bits
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.search._goal import Sector
from qiskit_pqf.search._pslq import find_round
from tests import oracle
from tests.paper_fits import fitted_count

pytestmark = pytest.mark.parametrize("basis", BASES)

EXACT_DIRECTIONS = [0, sympy.pi / 4, sympy.pi / 6, sympy.pi / 8, 2 * sympy.atan(sympy.sqrt(2))]


def check(theta, epsilon, basis, rounds):
    protocol = synthesize_rz(theta, epsilon, basis, rounds, search="pslq")
    found = oracle.branches(protocol.to_circuit())
    assert oracle.worst_distance(found, theta) <= protocol.error + 1e-200
    assert protocol.error <= epsilon
    mean, _ = oracle.mean_and_variance(oracle.count_distribution(found))
    assert protocol.expected_count == pytest.approx(mean)
    return protocol


@pytest.mark.parametrize("epsilon", [1, 0.4, 0.05, 1e-4, 1e-10, 1e-25])
def test_every_branch_is_within_epsilon(basis, epsilon):
    for rounds, theta in enumerate([0.1, -2.5, 1e300, math.pi / 1024], start=1):
        check(theta, epsilon, basis, rounds)


def test_the_least_epsilon(basis):
    check(1, 1e-100, basis, rounds=1)


@pytest.mark.parametrize("direction", EXACT_DIRECTIONS, ids=str)
def test_angles_on_and_just_off_a_degenerate_direction(basis, direction):
    for offset in (0, 3e-20, -1e-15, 1e-10):
        protocol = check(direction + sympy.Rational(offset), 1e-20, basis, rounds=1)
        # The nearest of them cost twice a random angle's count, as they do in any search.
        assert protocol.expected_count < 2 * fitted_count(basis, 1e-20)


@pytest.mark.parametrize("epsilon", [1e-11, 1e-25, 1e-40])
def test_the_mean_count_is_under_the_papers_fit(basis, epsilon):
    generator = random.Random(7)
    angles = [generator.uniform(0, math.pi / 2) for _ in range(40)]
    protocols = [synthesize_rz(theta, epsilon, basis, 1, search="pslq") for theta in angles]
    assert statistics.mean(p.expected_count for p in protocols) <= fitted_count(basis, epsilon)


def test_mixing_keeps_the_bound_on_average(basis):
    protocol = synthesize_rz(0.7, 1e-10, basis, search="pslq", mixing=True)
    found = oracle.branches(protocol.to_circuit())
    assert oracle.average_distance(found, 0.7) <= protocol.error <= 1e-10


def test_the_search_neither_reads_nor_changes_global_precision(basis):
    def search():
        with precision(bits := working_bits(1e-30)):
            return find_round(BASES[basis], Sector(gmpy2.exp(0.3j), -5e-31, 5e-31, bits), 300.0)

    expected = search()
    with gmpy2.context(precision=9), mpmath.workprec(9):
        assert search() == expected
        assert (gmpy2.get_context().precision, mpmath.mp.prec) == (9, 9)
