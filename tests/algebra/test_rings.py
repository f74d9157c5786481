import cmath
import itertools
import math
import random

import gmpy2
import pytest

from qiskit_pqf.algebra._factoring import QUICK, THOROUGH, prime_powers
from qiskit_pqf.algebra._grid import Interval, grid_points
from qiskit_pqf.algebra._norm_equation import solve_norm_equation
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.algebra._rings import Z_I, Z_OMEGA, Z_ZETA12, bullet, embedding

every_ring = pytest.mark.parametrize("ring", [Z_I, Z_OMEGA, Z_ZETA12], ids=lambda ring: ring.order)


def random_element(ring, rng, size):
    return tuple(rng.randint(-size, size) * (ring.degree == 4 or j % 2 == 0) for j in range(4))


def value(ring, z, sign=1):
    zeta = sign * cmath.exp(2j * math.pi / ring.order)
    a, b, c, d = (*z, 0, 0)[:4]
    return a + b * 2 * zeta.real + (c + d * 2 * zeta.real) * zeta


@every_ring
def test_arithmetic_agrees_with_complex_numbers(ring):
    rng = random.Random(1)
    for _ in range(50):
        z, w = random_element(ring, rng, 20), random_element(ring, rng, 20)
        number = value(ring, z)
        assert value(ring, ring.product(z, w)) == pytest.approx(number * value(ring, w))
        assert value(ring, ring.power(z, 3)) == pytest.approx(number**3)
        assert value(ring, ring.conjugate(z)) == pytest.approx(number.conjugate())
        assert value(ring, ring.abs_squared(z)) == pytest.approx(abs(number) ** 2)
        assert value(ring, bullet(z)) == pytest.approx(value(ring, z, -1))
        real, imaginary = (value(ring, part) for part in ring.twice_parts(z))
        assert real + 1j * imaginary == pytest.approx(2 * number)


@every_ring
def test_a_completed_basis_starts_along_z_and_has_a_unit_determinant(ring):
    rng = random.Random(2)
    for _ in range(50):
        z = random_element(ring, rng, 10**20)
        first, second = ring.complete_basis(z)
        assert ring.product(ring.conjugate(first), z)[2:] == (0, 0)
        assert abs(ring.integer_norm(ring.product(ring.conjugate(first), second)[2:])) == 1


@pytest.mark.parametrize("ring", [Z_OMEGA, Z_ZETA12], ids=lambda ring: ring.order)
def test_grid_points_are_those_that_brute_force_finds(ring):
    rng, rho = random.Random(3), math.sqrt(ring.radicand)
    for _ in range(40):
        low, other, width = rng.uniform(-9, 9), rng.uniform(-9, 9), 30 ** rng.uniform(-1, 1)
        expected = [
            (a, b)
            for a, b in itertools.product(range(-330, 330), range(-240, 30))
            if other <= a - b * rho <= other + 20 / width and low <= a + b * rho <= low + width
        ]
        with precision(128):
            spans = (low, low + width), (other, other + 20 / width)
            spans = [Interval(*map(gmpy2.mpfr, span)) for span in spans]
            assert sorted(grid_points(embedding(ring, 128), *spans, limit=100)) == expected


@every_ring
def test_a_crowded_grid_gives_only_its_high_end(ring):
    with precision(256):
        numbers, span = embedding(ring, 256), Interval(gmpy2.mpfr(0), gmpy2.mpfr(10**20))
        values = [numbers.real(x) for x in grid_points(numbers, span, span, limit=20)]
    assert 10 <= len(values) <= 30
    assert all(10**20 - 21 <= x <= 10**20 for x in values)


@every_ring
def test_a_small_norm_equation_is_solved_exactly_when_it_has_a_solution(ring):
    wide = range(-11, 12) if ring.degree == 4 else [0]
    elements = itertools.product(range(-12, 13), wide, range(-12, 13), wide)
    norms = {ring.abs_squared(z) for z in elements}
    for xi in itertools.product(range(-2, 31), range(-21, 22) if ring.degree == 4 else [0]):
        y = solve_norm_equation(ring, xi)
        assert (y is not None) == (xi in norms), xi
        assert y is None or ring.abs_squared(y) == xi


@every_ring
def test_the_norm_of_a_large_unbalanced_element_is_solved(ring):
    rng = random.Random(4)
    for _ in range(200):
        y = ring.product(random_element(ring, rng, 10**4), ring.power(ring.unit, rng.randrange(90)))
        xi = ring.abs_squared(rng.choice([y, bullet(y)]))
        assert ring.abs_squared(solve_norm_equation(ring, xi)) == xi


def test_effort_decides_which_factors_are_found():
    large, larger, middling = 2**89 - 1, 2**107 - 1, 1_000_003
    assert dict(prime_powers(12 * large**2, QUICK)) == {2: 2, 3: 1, large: 2}
    assert dict(prime_powers(middling * large, QUICK)) == {}
    assert dict(prime_powers(middling * large, THOROUGH)) == {middling: 1, large: 1}
    assert dict(prime_powers(7 * large * larger, THOROUGH)) == {7: 1}
