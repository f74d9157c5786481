"""The lattice search: the cheapest W with z in a sector, for a round or for the fallback.

The paper fixes the direction of z and then looks for a multiplier. Searching for both at once
saves most of its 4·log₂log₂(1/ε) T gates.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import gmpy2

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._factoring import THOROUGH
from qiskit_pqf.algebra._norm_equation import solve_norm_equation
from qiskit_pqf.algebra._precision import Real
from qiskit_pqf.algebra._rings import Element, RealInt, embedding
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._unitary import cheapest_twist
from qiskit_pqf.search._enumeration import SectorLattice
from qiskit_pqf.search._goal import Found, Sector

_POINTS_IN_A_LEVEL = 192
_MOST_POINTS = 2048
_SOLUTIONS_IN_A_LEVEL = 6
"""The caps on the work of a level. Only degenerate directions reach them."""

_MOST_FAILURE = 0.6
_MOST_FAILURE_BITS = 9
"""A round is not worth trying if its failures cost as much as this many halvings of the error."""


class _Candidate(NamedTuple):
    failure: float
    z: Element
    xi: RealInt
    aim: int


def find_round(basis: Basis, sector: Sector, failure_cost: float, effort: int = THOROUGH) -> Found:
    """Return the W that minimises count + (probability of failure)·failure_cost."""
    failure_cost = max(failure_cost, basis.gates_per_bit)
    most = min(_MOST_FAILURE, _MOST_FAILURE_BITS * basis.gates_per_bit / failure_cost)
    cosine = gmpy2.cos(gmpy2.mpfr(max(-sector.low, sector.high)))
    deepest = gmpy2.sqrt(1 - most) * cosine

    def depth(room: float) -> Real:
        failure = room / failure_cost
        return deepest if failure >= most else gmpy2.sqrt(1 - gmpy2.mpfr(failure)) * cosine

    return _cheapest(basis, sector, depth, failure_cost, effort)


def find_unitary(basis: Basis, sector: Sector, effort: int = THOROUGH) -> Found:
    """Return the cheapest W with z in the cap that the sector's wider side cuts from the disc."""
    depth = gmpy2.cos(gmpy2.mpfr(max(-sector.low, sector.high)))
    return _cheapest(basis, sector, lambda _: depth, 0.0, effort)


def _cheapest(
    basis: Basis, sector: Sector, depth: Callable[[float], Real], failure_cost: float, effort: int
) -> Found:
    """Climb the levels until their count alone is no better than the best cost so far.

    `depth` says where the slice of the sector starts when failures may cost at most so much.
    """
    lattices = {
        aim: SectorLattice(basis.ring, sector.turned(aim), depth(math.inf)) for aim in basis.aims
    }
    first = min(_first_level(basis, lattice, depth(math.inf)) for lattice in lattices.values())
    best, best_cost, tried = None, math.inf, 0
    for level in range(first, 2 * sector.bits):
        least = basis.least_count(level)
        if least >= best_cost:
            break
        solved = 0
        for failure, z, xi, aim in _candidates(
            basis, lattices, level, depth(best_cost - least), sector.bits
        ):
            if least + failure * failure_cost >= best_cost or solved == _SOLUTIONS_IN_A_LEVEL:
                break
            tried += 1
            if (y := solve_norm_equation(basis.ring, xi, effort)) is not None:
                solved += 1
                unitary = cheapest_twist(basis, z, y, aim, least)
                if (cost := unitary.count + failure * failure_cost) < best_cost:
                    best, best_cost = (unitary, failure), cost
    if best is None:
        raise PQFError("The search found no circuit for this angle. Please report it as a fault.")
    return Found(*best, tried)


def _first_level(basis: Basis, lattice: SectorLattice, depth: Real) -> int:
    """Return a level below which the slice is empty.

    A point of level n has a multiple in level n + 2, so two empty levels have none below them.
    """
    level = max(0, math.floor((-lattice.log2_lines(depth) - 2) * _levels_per_line_bit(basis)))
    empty = 0
    for lower in range(level - 1, -1, -1):
        if any(lattice.points(basis.norm(lower), depth, limit=8)):
            level, empty = lower, 0
        elif (empty := empty + 1) == 2:
            break
    return level


def _levels_per_line_bit(basis: Basis) -> float:
    """Points grow by a bit in `gates_per_bit` levels, and lines half as fast."""
    return 2 * basis.gates_per_bit


def _candidates(
    basis: Basis, lattices: dict[int, SectorLattice], level: int, depth: Real, bits: int
) -> list[_Candidate]:
    """Return the level's points, least likely to fail first."""
    ring, norm = basis.ring, basis.norm(level)
    numbers = embedding(ring, bits)
    halves = not (norm[0] % 4 or norm[1] % 4)
    candidates = []
    for aim, lattice in lattices.items():
        points = lattice.points(norm, depth, _POINTS_IN_A_LEVEL)
        for z in itertools.islice(points, _MOST_POINTS):
            a, b = ring.abs_squared(z)
            xi = norm[0] - a, norm[1] - b
            # Otherwise z and y share a factor of 2's, and a lower level had the same unitary.
            if (not halves or a % 2 or b % 2) and xi[0] >= 0 and ring.integer_norm(xi) >= 0:
                failure = float(numbers.real(xi) / numbers.real(norm))
                candidates.append(_Candidate(failure, z, xi, aim))
    return sorted(candidates)
