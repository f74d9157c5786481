"""Stage 2 keeps the direction of z, completes it to a unitary, and makes success likely."""

import math
import random

import pytest

from qiskit_pqf.algebra._factoring import THOROUGH
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.search._modifier import find_modifier
from tests.oracle import MP
from tests.ring_values import value

BITS = 384
pytestmark = pytest.mark.parametrize("basis", BASES.values(), ids=BASES)


def modified(basis, z, failure_cost=100.0):
    with precision(BITS):
        return find_modifier(basis, z, failure_cost, THOROUGH, BITS)


def random_elements(basis, count):
    generator = random.Random(5)
    for _ in range(count):
        a, b, c, d = (generator.randrange(-(10**6), 10**6) for _ in range(4))
        yield (a, b, c, d) if basis.ring.degree == 4 else (a, 0, c, 0)


def test_the_result_is_a_unitary_whose_corner_has_the_phase_of_z(basis):
    for z in [(1, 0, 0, 0), (0, 0, -7, 0), (3, 0, 2, 0), *random_elements(basis, 20)]:
        found = modified(basis, z)
        corner, y = value(basis.ring, found.unitary.z), value(basis.ring, found.unitary.y)
        turn = MP.expjpi(MP.mpf(found.unitary.aim) / 4)
        assert abs(MP.arg(corner * turn / value(basis.ring, z))) < 1e-200
        norm = abs(corner) ** 2 + abs(y) ** 2
        levels = (value(basis.ring, (*basis.norm(level), 0, 0)) for level in range(200))
        assert any(abs(norm - level) < 1e-200 for level in levels)
        assert found.failure == pytest.approx(float(abs(y) ** 2 / norm), abs=1e-100)


def test_success_is_as_likely_as_lemmas_6_and_12_say_even_if_failure_is_free(basis):
    base = 5 if basis.letter == "V" else 2
    for z in random_elements(basis, 20):
        # A small factor in z, or a conjugate smaller than z, takes a few digits off L₁.
        digits = math.log(abs(value(basis.ring, z)) ** 2, base)
        assert modified(basis, z, failure_cost=0.0).failure < 1 / (0.8 * digits)


def test_a_dearer_failure_buys_a_likelier_success(basis):
    for z in random_elements(basis, 5):
        cheap, dear = modified(basis, z, 10.0), modified(basis, z, 1e5)
        assert dear.failure < min(cheap.failure, 1e-3)


def test_a_real_factor_in_z_costs_nothing(basis):
    for z in random_elements(basis, 5):
        assert modified(basis, tuple(1001 * a for a in z)) == modified(basis, z)
