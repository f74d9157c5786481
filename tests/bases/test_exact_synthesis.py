import itertools
import math
import random

import numpy as np
import pytest

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._exact_synthesis import exact_synthesis
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.bases._unitary import Unitary
from tests import oracle
from tests.algebra.test_rings import value

every_basis = pytest.mark.parametrize("basis", BASES.values(), ids=BASES)
MATRICES = {name: np.array(rows, dtype=complex) for name, rows in oracle.MATRICES.items()}


def product(word):
    matrix = np.eye(2)
    for name in word:
        matrix = MATRICES[name] @ matrix
    return matrix


def key(matrix):
    """Name a unitary, up to phase, by its rotation of the Bloch sphere."""
    return tuple(np.round(np.kron(matrix, matrix.conj()).ravel(), 6) + 0j)


def fewest_gates(basis, most):
    """Find the least count of every unitary up to `most` by breadth-first search."""
    words = (word for n in range(4) for word in itertools.product("hsxz", repeat=n))
    cliffords = {key(product(word)): product(word) for word in words}
    words = itertools.product(list(cliffords.values()), repeat=2)
    cliffords = {key(a @ b): a @ b for a, b in words}
    turns = (c @ MATRICES[name] @ c.conj().T for c in cliffords.values() for name in basis.gates)
    steps = {key(turn): turn for turn in turns}.values()
    counts, layer = dict.fromkeys(cliffords, 0), cliffords
    for count in range(1, most + 1):
        grown = (step @ matrix for step in steps for matrix in layer.values())
        layer = {name: matrix for matrix in grown if (name := key(matrix)) not in counts}
        counts |= dict.fromkeys(layer, count)
    return counts


def unitaries(basis, level):
    ring, norm = basis.ring, basis.norm(level)
    reach = range(-math.isqrt(4 * norm[0]), math.isqrt(4 * norm[0]) + 1)
    wide = reach if ring.degree == 4 else [0]
    by_norm = {}
    for z in itertools.product(reach, wide, reach, wide):
        by_norm.setdefault(ring.abs_squared(z), []).append(z)
    return [
        (z, y)
        for (a, b), zs in by_norm.items()
        for z, y in itertools.product(zs, by_norm.get((norm[0] - a, norm[1] - b), []))
    ]


@pytest.mark.parametrize(
    ("name", "levels", "most"),
    [("clifford+t", 6, 5), ("clifford+v", 4, 3), ("clifford+pi/12", 3, 3)],
)
def test_a_unitary_gets_a_correct_circuit_with_the_fewest_gates(name, levels, most):
    basis, rng = BASES[name], random.Random(1)
    fewest = fewest_gates(basis, most)
    for level in range(levels):
        for z, y in rng.choices(unitaries(basis, level), k=60):
            unitary = Unitary(basis, z, y, aim=rng.randrange(2))
            a, b = value(basis.ring, z), value(basis.ring, y)
            matrix = np.array([[a, -b.conjugate()], [b, a.conjugate()]]) / math.hypot(
                abs(a), abs(b)
            )
            matrix = matrix @ product(["sdg"] * unitary.aim)
            word = exact_synthesis(unitary)
            assert key(product(word)) == key(matrix)
            assert sum(gate in basis.gates for gate in word) == unitary.count == fewest[key(matrix)]


@every_basis
def test_a_float_within_four_ulps_of_an_exact_angle_is_that_angle(basis):
    exact = basis.step + Angle.of_pi(5, 2)
    nearest = float(exact)
    assert basis.angle(nearest + 3 * math.ulp(nearest)) == exact
    assert basis.exact_count(basis.angle(nearest + 5 * math.ulp(nearest))) is None
    assert basis.exact_count(basis.angle(float(exact + Angle.of_pi(32)))) is None
    assert basis.exact_count(basis.angle(1e-300)) is None


@every_basis
def test_the_nearest_exact_angle_costs_at_most_one_gate(basis):
    for steps, turns in itertools.product((-1, 0, 1), range(-5, 6)):
        exact = basis.step * steps + Angle.of_pi(turns, 2)
        assert basis.nearest_exact(exact + basis.angle(0.01)) == exact
        assert basis.exact_count(exact) == abs(steps)
