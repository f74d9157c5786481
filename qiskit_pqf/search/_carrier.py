"""States (z, y) near (e^(iφ), 0) for several φ at once, all of one T count and one residue.

The region for z is about as deep as it is wide, so no direction is degenerate and the lattice needs
no reduction. With √2·z = u + iv, both u and v solve one-dimensional grid problems in Z[√2].
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import gmpy2

from qiskit_pqf.algebra._factoring import QUICK, THOROUGH
from qiskit_pqf.algebra._grid import Interval, grid_points
from qiskit_pqf.algebra._norm_equation import solve_norm_equation
from qiskit_pqf.algebra._precision import Complex, Real
from qiskit_pqf.algebra._rings import Z_OMEGA, Element, RealInt, embedding
from qiskit_pqf.bases._clifford_t import CLIFFORD_T

MISS, LEAK = 0.3, 0.4
"""The shares of the error for |z − e^(iφ)| and for |y|². Of all with 2·MISS + LEAK = 1, these
leave z about the largest region."""

_EDGE = 1e-9
"""Points this near an edge of the region are left out, so that doubles can tell what is inside."""

_HARD_TO_FACTOR = 1e-27
"""Below this error, factoring every norm takes twenty times as long to save one T gate in 200."""

_RESIDUES = (1, 2, 3)
"""The values of z modulo √2, other than 0. A common sequence needs one for all its states."""

_UNLIMITED = 1 << 30


class CarrierState(NamedTuple):
    """The state (z, y)/√N with √2·z = u + iv, where N is the norm of its level."""

    u: RealInt
    v: RealInt
    y: Element


class _Coordinate(NamedTuple):
    """A value of u or v, its miss in units of the error, and its conjugate in the unit disc."""

    exact: RealInt
    miss: float
    bullet: float


def first_count(epsilon: float) -> int:
    """Return the T count at which a target has about half a candidate of each residue."""
    return max(2, math.ceil(2.5 - 2 * math.log2(epsilon)))


def find_states(
    targets: Sequence[Complex], epsilon: float, bits: int
) -> tuple[int, list[CarrierState]]:
    """Return the least T count that all the targets can meet exactly, and a state for each.

    Call it under ``precision(bits)``.
    """
    effort = QUICK if epsilon < _HARD_TO_FACTOR else THOROUGH
    for count in itertools.count(first_count(epsilon)):
        norm = CLIFFORD_T.norm(count - CLIFFORD_T.count_offset)
        found: dict[int, list[CarrierState]] = {residue: [] for residue in _RESIDUES}
        for target in targets:
            points = sorted(_points(norm, target, epsilon, bits))
            for residue in list(found):
                if (state := _first_state(norm, points, residue, effort)) is None:
                    del found[residue]
                else:
                    found[residue].append(state)
            if not found:
                break
        else:
            return count, found[min(found)]
    raise AssertionError


def _first_state(
    norm: RealInt, points: list[tuple[RealInt, RealInt]], residue: int, effort: int
) -> CarrierState | None:
    """Return the first point of a residue whose norm equation has a solution."""
    for (a, b), (c, d) in points:
        if (b - d) % 2 + 2 * (c % 2) == residue:
            xi = norm[0] - (a * a + c * c) // 2 - b * b - d * d, norm[1] - a * b - c * d
            if (y := solve_norm_equation(Z_OMEGA, xi, effort)) is not None:
                return CarrierState((a, b), (c, d), y)
    return None


def _points(
    norm: RealInt, target: Complex, epsilon: float, bits: int
) -> Iterator[tuple[RealInt, RealInt]]:
    """Yield the (u, v) of a level with z in the region around `target`, and z• in the disc."""
    cosine, sine = float(target.real), float(target.imag)
    across = _coordinates(norm, target.imag, epsilon, bits)
    for u, x, u_bullet in _coordinates(norm, target.real, epsilon, bits):
        for v, y, v_bullet in across:
            miss = x * x + y * y
            leak = -2 * (cosine * x + sine * y) - epsilon * miss
            if (
                _EDGE < leak < LEAK - _EDGE
                and miss < MISS * MISS - _EDGE
                and u_bullet * u_bullet + v_bullet * v_bullet < 1 - _EDGE
                and (u[0] - v[0]) % 2 == 0
            ):
                yield u, v


def _coordinates(norm: RealInt, centre: Real, epsilon: float, bits: int) -> list[_Coordinate]:
    numbers = embedding(Z_OMEGA, bits)
    radius, reach = gmpy2.sqrt(2 * numbers.real(norm)), gmpy2.sqrt(2 * numbers.real_bullet(norm))
    span = Interval((centre - MISS * epsilon) * radius, (centre + MISS * epsilon) * radius)
    return [
        _Coordinate(
            x,
            float(numbers.real(x) / radius - centre) / epsilon,
            float(numbers.real_bullet(x) / reach),
        )
        for x in grid_points(numbers, span, Interval(-reach, reach), _UNLIMITED)
    ]
