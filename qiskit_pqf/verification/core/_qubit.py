"""Unitaries of one qubit at high precision, and their Euler angles.

A pair (u, v) is [[u, −v*], [v, u*]], which is also the quaternion w − i(xX + yY + zZ).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import permutations, product
from typing import NamedTuple, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpc

from qiskit_pqf.verification.core._angles import QUARTER, Real, phasor, units
from qiskit_pqf.verification.core._paulis import Pauli

Pair: TypeAlias = tuple[Real, Real]

X, Y, Z = range(3)
UNIT: Pair = (mpc(1), mpc(0))


def letter(axis: int, wire: int) -> Pauli:
    """Return X, Y or Z on a wire."""
    return (axis != Z) << wire, (axis != X) << wire, int(axis == Y)


def axis_of(pauli: Pauli) -> int:
    """Return the letter of a string on one wire."""
    return (Y if pauli[1] else X) if pauli[0] else Z


def then(first: Pair, second: Pair) -> Pair:
    """Return one unitary followed by another."""
    (u, v), (a, b) = first, second
    return a * u - b.conjugate() * v, b * u + a.conjugate() * v


def adjoint(pair: Pair) -> Pair:
    """Return the inverse."""
    return pair[0].conjugate(), -pair[1]


def rotations(turns: Iterable[tuple[int, int]]) -> Pair:
    """Return the product of rotations, each an axis and an angle, in the order that they run."""
    total = UNIT
    for axis, angle in turns:
        half = phasor(-angle)
        if axis == Z:
            total = (half * total[0], half.conjugate() * total[1])
        else:
            v = mpc(0, half.imag) if axis == X else mpc(-half.imag)
            total = then(total, (mpc(half.real), v))
    return total


def nearest_pair(a: Real, b: Real, c: Real, d: Real) -> Pair:
    """Return the unitary nearest to [[a, b], [c, d]], without its scale and phase."""
    root = gmpy2.sqrt(mpc(a * d - b * c))
    u, v = a / root + (d / root).conjugate(), c / root - (b / root).conjugate()
    size = gmpy2.sqrt(gmpy2.norm(u) + gmpy2.norm(v))
    return u / size, v / size


def quaternion(pair: Pair) -> tuple[Real, Real, Real, Real]:
    """Return (w, x, y, z)."""
    return pair[0].real, -pair[1].imag, pair[1].real, -pair[0].imag


def bloch(pair: Pair) -> list[list[Real]]:
    """Return the rotation of the Bloch sphere."""
    w, x, y, z = quaternion(pair)
    return [
        [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
        [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
        [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
    ]


class Euler(NamedTuple):
    """Rotations about three different axes, and then a Clifford gate as quarter turns."""

    axes: tuple[int, ...]
    angles: Sequence[float]
    clifford: tuple[tuple[int, int], ...]


@cache
def _cliffords() -> tuple[list[tuple[tuple[int, int], ...]], np.ndarray]:
    singles = list(product(range(3), (1, 2, 3)))
    found: dict[bytes, tuple[tuple[tuple[int, int], ...], np.ndarray]] = {}
    for turns in (turns for length in range(3) for turns in product(singles, repeat=length)):
        pair = rotations((axis, count * QUARTER) for axis, count in turns)
        matrix = np.rint(np.array(bloch(pair), float)).astype(int)
        found.setdefault(matrix.tobytes(), (turns, matrix.T))
    return [turns for turns, _ in found.values()], np.array([m for _, m in found.values()], float)


_ORDERS = list(permutations(range(3)))
_I, _J, _K = np.array(_ORDERS).T
_SIGNS = np.where((_J - _I) % 3 == 1, 1, -1)


def shortest_euler(rotation: np.ndarray, near: float) -> Euler:
    """Return the form of a 3×3 rotation that has the fewest angles over `near`, in doubles."""
    turns, inverses = _cliffords()
    m = inverses @ rotation
    angles = np.stack(
        [
            np.arctan2(_SIGNS * m[:, _K, _J], m[:, _K, _K]),
            np.arcsin(np.clip(-_SIGNS * m[:, _K, _I], -1, 1)),
            np.arctan2(_SIGNS * m[:, _J, _I], m[:, _I, _I]),
        ],
        axis=-1,
    )
    sizes = np.abs(angles)
    # An angle over π/4 has a quarter turn in it, which another of the Cliffords takes out.
    cost = 10 * (sizes > near).sum(-1) + 100 * (sizes.max(-1) > 0.8) + sizes.sum(-1)
    clifford, order = np.unravel_index(np.argmin(cost), cost.shape)
    return Euler(_ORDERS[order], angles[clifford, order].tolist(), turns[clifford])


def exact_angles(pair: Pair, form: Euler) -> list[int]:
    """Return the angles of a form of this unitary, at high precision."""
    clifford = rotations((axis, count * QUARTER) for axis, count in form.clifford)
    m, (i, j, k) = bloch(then(pair, adjoint(clifford))), form.axes
    s = 1 if (j - i) % 3 == 1 else -1
    first, last = gmpy2.atan2(s * m[k][j], m[k][k]), gmpy2.atan2(s * m[j][i], m[i][i])
    return [units(first), units(gmpy2.asin(-s * m[k][i])), units(last)]
