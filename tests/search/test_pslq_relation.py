"""Stage 1 finds a z with z*/z near e^(iθ), of the size and in the steps that the paper gives."""

import cmath
import math
import random
import statistics

import gmpy2
import pytest

from qiskit_pqf.algebra._precision import precision, working_bits
from qiskit_pqf.search._pslq_relation import find_relation
from tests.oracle import MP

DEGREES = {4: 2, 8: 4, 12: 4}
"""The degree of each cyclotomic ring, by the order of its root of unity."""


def relation(theta, epsilon, order):
    with precision(working_bits(epsilon)):
        step = 2 * gmpy2.const_pi() / order
        points = [gmpy2.exp(1j * (gmpy2.mpfr(theta) / 2 + j * step)) for j in range(DEGREES[order])]
        return find_relation(points, gmpy2.mpfr(epsilon) / 2)


def value(found, order):
    return MP.fsum(a * MP.expjpi(MP.mpf(2 * j) / order) for j, a in enumerate(found.coefficients))


def random_angles(count):
    generator = random.Random(3)
    return [generator.uniform(0, math.pi / 2) for _ in range(count)]


@pytest.mark.parametrize("order", DEGREES)
@pytest.mark.parametrize("epsilon", [1, 0.4, 1e-3, 1e-16, 1e-40, 1e-100])
def test_the_phase_is_within_epsilon(order, epsilon):
    for theta in [0, 1e-90, 1e-30, -1e-8, math.pi / 4, math.pi, 2 * math.atan(0.75), 1, -5.5]:
        z = value(relation(theta, epsilon, order), order)
        assert abs(MP.conj(z) / z - MP.expj(theta)) <= epsilon


def test_the_continued_fraction_of_pi_gives_355_over_113():
    found = relation(-2 * math.atan(math.pi), 1e-7, 4)
    assert tuple(map(abs, found.coefficients)) == (113, 355)


def test_no_gaussian_integer_within_epsilon_is_shorter():
    grid = [complex(a, b) for a in range(-60, 61) for b in range(61) if a or b]
    for theta in random_angles(30):
        target = cmath.exp(1j * theta)
        least = min(abs(z) for z in grid if abs(z.conjugate() / z - target) <= 0.02)
        assert float(abs(value(relation(theta, 0.02, 4), 4))) == pytest.approx(least)


@pytest.mark.parametrize("order", DEGREES)
@pytest.mark.parametrize("epsilon", [1e-12, 1e-36])
def test_z_grows_as_the_dth_root_of_one_over_epsilon(order, epsilon):
    """Corollary 3, with the constant κ = 3.05 that Sec. V reports for Clifford+T."""
    sizes = [abs(value(relation(theta, epsilon, order), order)) for theta in random_angles(60)]
    assert 0.5 < statistics.median(sizes) * epsilon ** (1 / DEGREES[order]) < 3.05


@pytest.mark.parametrize(("order", "rate"), [(8, 1.16), (12, 1.04)])
def test_iterations_grow_as_in_appendix_f(order, rate):
    steps = statistics.mean(relation(t, 1e-30, order).iterations for t in random_angles(60))
    assert steps / math.log2(1e30) == pytest.approx(rate, rel=0.1)


@pytest.mark.parametrize("order", [8, 12])
def test_a_tiny_angle_gives_coefficients_of_the_least_size(order):
    """For θ ≈ ε some coefficient must be about ε^(-1/2); the first vector met has ε^(-1)."""
    assert max(map(abs, relation(3e-60, 1e-60, order).coefficients)) < 1e33
