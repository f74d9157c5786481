import cmath
import itertools
import math
import random

import gmpy2
import pytest
from qiskit.synthesis import gridsynth_rz

from qiskit_pqf import synthesize_rz
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.search._enumeration import SectorLattice
from qiskit_pqf.search._goal import Sector
from tests.algebra.test_rings import value


@pytest.mark.parametrize(
    ("name", "level"), [("clifford+t", 11), ("clifford+v", 4), ("clifford+pi/12", 5)]
)
def test_the_enumeration_finds_what_brute_force_finds(name, level):
    basis, rng = BASES[name], random.Random(1)
    ring, norm = basis.ring, basis.norm(level)
    radius, conjugate = (math.sqrt(value(ring, norm, sign).real) for sign in (1, -1))
    reach = range(-40, 41) if ring.degree == 2 else range(-12, 13)
    wide = reach if ring.degree == 4 else [0]
    disc = {
        z: point
        for z in itertools.product(reach, wide, reach, wide)
        if abs(point := value(ring, z) / radius) <= 1 and abs(value(ring, z, -1)) <= conjugate
    }
    disc = {z: point for z, point in disc.items() if ring.abs_squared(z) != norm}
    total = 0
    for argument in [0.0, math.pi / 8, math.pi / 4, *(rng.uniform(-3, 3) for _ in range(12))]:
        low, depth = rng.uniform(-0.2, 0.1), rng.uniform(0.6, 0.9)
        high, direction = low + rng.uniform(0.01, 0.2), cmath.exp(1j * argument)
        expected = {
            z
            for z, point in disc.items()
            if (point / direction).real >= depth and low <= cmath.phase(point / direction) <= high
        }
        with precision(128):
            sector = Sector(gmpy2.mpc(direction), low, high, 128)
            lattice = SectorLattice(ring, sector, gmpy2.mpfr(depth))
            found = list(lattice.points(norm, gmpy2.mpfr(depth), limit=10**5))
        assert sorted(z for z in found if ring.abs_squared(z) != norm) == sorted(expected)
        total += len(expected)
    assert total > 100


def test_the_fallback_is_never_dearer_than_gridsynth():
    rng = random.Random(2)
    for _ in range(25):
        theta, epsilon = rng.uniform(-7, 7), 10 ** rng.uniform(-9, -2)
        counts = gridsynth_rz(theta, epsilon).count_ops()
        theirs = counts.get("t", 0) + counts.get("tdg", 0)
        assert synthesize_rz(theta, epsilon, rounds=0).worst_count <= theirs


@pytest.mark.parametrize(
    ("basis", "epsilon", "rounds", "most"),
    [
        ("clifford+t", 1e-10, 0, 102.5),
        ("clifford+t", 1e-10, 1, 39.5),
        ("clifford+t", 1e-10, 2, 38.3),
        ("clifford+t", 1e-20, 2, 72.9),
        ("clifford+v", 1e-10, 2, 17.2),
        ("clifford+v", 1e-20, 2, 32.2),
        ("clifford+pi/12", 1e-10, 2, 20.0),
        ("clifford+pi/12", 1e-20, 2, 37.4),
    ],
)
def test_the_mean_count_of_random_angles(basis, epsilon, rounds, most):
    rng = random.Random(3)
    counts = [
        synthesize_rz(rng.uniform(-7, 7), epsilon, basis, rounds).expected_count for _ in range(300)
    ]
    assert sum(counts) / len(counts) <= most


@pytest.mark.parametrize("theta", [1e-9, 1e-12, 1e-15, -1e-18])
def test_a_tiny_angle_costs_twice_its_bits(theta):
    assert synthesize_rz(theta, 1e-20).expected_count <= max(76, -2 * math.log2(abs(theta)) + 10)
