"""Stage 2 of the paper (Sec. VI): a real r for which rz is the corner of an exact unitary.

Multiplying z by r leaves its phase z*/z alone, and changes both the success probability |rz|²/N
and the norm equation |y|² = N − |rz|².
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import gmpy2

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._grid import Interval, grid_points
from qiskit_pqf.algebra._norm_equation import solve_norm_equation
from qiskit_pqf.algebra._rings import ONE, ZETA, Element, Embedding, RealInt, embedding
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._unitary import cheapest_twist
from qiskit_pqf.search._goal import Found

_MODIFIERS_IN_A_LEVEL = 64
"""The cap on the work of a level, which keeps those of the highest success probability."""

_LEVELS = 512
"""How far the search climbs before it reports a fault; it needs about 20 levels."""


class _ModifierCandidate(NamedTuple):
    cost: float
    failure: float
    aim: int
    modifier: RealInt
    xi: RealInt


def find_modifier(basis: Basis, z: Element, failure_cost: float, effort: int, bits: int) -> Found:
    """Return W for the first r whose norm equation is easily solvable.

    As in Lemmas 6 and 12, r must give a success probability over 1 − 1/L₁. Those that do are tried
    in order of count + (probability of failure)·failure_cost.
    """
    numbers = embedding(basis.ring, bits)
    rays = {aim: _Ray(numbers, z, aim) for aim in basis.aims}
    for tried, candidate in enumerate(_cheapest_first(basis, rays, failure_cost), 1):
        if (y := solve_norm_equation(basis.ring, candidate.xi, effort)) is not None:
            corner = basis.ring.scale_add(candidate.modifier, rays[candidate.aim].z)
            return Found(cheapest_twist(basis, corner, y, candidate.aim), candidate.failure, tried)
    raise PQFError("The search found no modifier for this angle. Please report it as a fault.")


class _Ray:
    """The positive multiples of z·(1 − i)^aim, which turns the data by `aim` quarter turns more."""

    def __init__(self, numbers: Embedding, z: Element, aim: int) -> None:
        ring = numbers.ring
        one_less_i = ring.scale_add((-1, 0), ring.power(ZETA, ring.order // 4), ONE)
        turned = ring.product(z, ring.power(one_less_i, aim))
        # A real factor left in z would hide the modifiers that it does not divide.
        primitive = ring.complete_basis(turned)[0]
        sign = 1 if (numbers.complex(primitive) / numbers.complex(turned)).real > 0 else -1
        self.numbers = numbers
        self.z = ring.scale_add((sign, 0), primitive)
        self.size = ring.abs_squared(self.z)

    def modifiers(self, norm: RealInt, most_failure: float) -> Iterator[tuple[RealInt, RealInt]]:
        """Yield r and N − |rz|², where (1 − most_failure)·N ≤ |rz|² ≤ N and |(rz)•|² ≤ N•."""
        numbers, ring = self.numbers, self.numbers.ring
        # The slack keeps an r with |rz|² = N, for which the round never fails.
        slack = 1 + gmpy2.exp2(-64)
        most = slack * gmpy2.sqrt(numbers.real(norm) / numbers.real(self.size))
        bullet = slack * gmpy2.sqrt(numbers.real_bullet(norm) / numbers.real_bullet(self.size))
        span = Interval(most * math.sqrt(1 - most_failure), most)
        for r in grid_points(numbers, span, Interval(-bullet, bullet), _MODIFIERS_IN_A_LEVEL):
            a, b = ring.real_product(ring.real_product(r, r), self.size)
            yield r, (norm[0] - a, norm[1] - b)


def _cheapest_first(
    basis: Basis, rays: dict[int, _Ray], failure_cost: float
) -> Iterator[_ModifierCandidate]:
    """Merge the levels' candidates by cost, opening a level only when its turn may have come."""
    size = min(basis.ring.integer_norm(ray.size) for ray in rays.values())
    first = _lowest_level(basis, size)
    # L₁ counts the digits of |z|², in base 2 or, where a level is a larger step, in levels.
    most_failure = 1 / max(2, min(first, 2 * math.log2(size) / basis.ring.degree) + 1)
    waiting: list[_ModifierCandidate] = []
    # Scaled copies of an earlier candidate have its probability, and its norm equation too.
    seen = set()
    for level in range(first, first + _LEVELS):
        norm, least = basis.norm(level), basis.least_count(level)
        while waiting and waiting[0].cost <= least:
            yield heapq.heappop(waiting)
        for aim, ray in rays.items():
            for r, xi in ray.modifiers(norm, most_failure):
                failure = float(ray.numbers.real(xi) / ray.numbers.real(norm))
                if failure not in seen:
                    seen.add(failure)
                    cost = least + failure * failure_cost
                    heapq.heappush(waiting, _ModifierCandidate(cost, failure, aim, r, xi))


def _lowest_level(basis: Basis, size: int) -> int:
    """Return a level below which no multiple of z fits, given the integer norm of |z|²."""
    base, above = (basis.ring.integer_norm(basis.norm(level)) for level in (0, 1))
    return max(0, math.floor((math.log2(size) - math.log2(base)) / math.log2(above / base)))
