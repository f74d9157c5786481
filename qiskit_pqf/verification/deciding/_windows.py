"""Multiply out the rotations on one or two qubits, and write the product with fewer.

The qubits are virtual: each is a pair of strings that anticommute. The search is in doubles. What
it finds is multiplied out at high precision, and the distance is returned with it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from gmpy2 import mpc

from qiskit_pqf.verification.core._angles import (
    QUARTER,
    LinearAngle,
    Unknowns,
    phasor,
    radians,
    units,
)
from qiskit_pqf.verification.core._paulis import Pauli, Pullback, sign, string, times
from qiskit_pqf.verification.core._program import Turn, inverse, quarter_turns
from qiskit_pqf.verification.core._qubit import letter, shortest_euler
from qiskit_pqf.verification.lifting._mixtures import rounding

_STEPS = 10
_SETTLED = 2.0**-24
"""Newton's method stops at this fraction of the distance that counts as near."""


class Shorter(NamedTuple):
    """Rotations on the wires 0 and 1, and their diamond distance from those that they replace."""

    turns: list[Turn]
    error: float


@cache
def _matrix(pauli: Pauli, width: int) -> np.ndarray:
    x, z, power = pauli
    matrix = np.zeros((1 << width,) * 2, complex)
    for column in range(1 << width):
        matrix[column ^ x, column] = 1j**power * (-1) ** (column & z).bit_count()
    return matrix


@cache
def _strings(width: int) -> tuple[list[Pauli], np.ndarray]:
    """Return all strings but 1, with X, Y and Z of each wire first, and their matrices."""
    singles = [letter(axis, wire) for wire in range(width) for axis in range(3)]
    every = [string(x, z) for x in range(1 << width) for z in range(1 << width)][1:]
    found = singles + [pauli for pauli in every if pauli not in singles]
    return found, np.array([_matrix(pauli, width) for pauli in found])


def _prefixes(axes: Sequence[Pauli], values: Sequence[int], width: int) -> list[np.ndarray]:
    found = [np.eye(1 << width, dtype=complex)]
    for axis, value in zip(axes, values, strict=True):
        half = radians(value) / 2
        found.append(
            np.cos(half) * found[-1] - 1j * np.sin(half) * _matrix(axis, width) @ found[-1]
        )
    return found


def shorter(turns: Sequence[Turn], width: int, unknowns: Unknowns, share: float) -> Shorter | None:
    """Return the product as rotations of single qubits and then a Clifford, if that is shorter.

    An angle is left out if it is under this `share` of what counts as near.
    """
    values = [unknowns.value(turn.angle) for turn in turns]
    product = _prefixes([turn.axis for turn in turns], values, width)[-1]
    if sum(radians(value) ** 2 < 100 * radians(unknowns.near) for value in values) == len(values):
        # Such small rotations nearly commute, and to merge them would only add error.
        return None
    near = max(radians(unknowns.near) * len(turns) ** 0.5 * share, 1e-14 * len(turns))
    paulis, matrices = _strings(width)
    images = product @ matrices[: 3 * width] @ product.conj().T
    transfer = np.einsum("pij,qji->pq", matrices, images).real / (1 << width)
    back = Pullback(width)
    rotations, cliffords = [], []
    for wire in range(width):
        columns = transfer[:, 3 * wire : 3 * wire + 3]
        weights = np.linalg.norm(columns, axis=1)
        *others, _, second, first = np.argsort(weights)
        if others and weights[others[-1]] > near:
            return None
        x, z = paulis[first], paulis[second]
        y = times(x, z, 1)
        rows = [columns[first], sign(y) * columns[paulis.index(string(*y[:2]))], columns[second]]
        back.xs[wire], back.zs[wire] = x, z
        form = shortest_euler(np.array(rows), near)
        kept = [pair for pair in zip(form.axes, form.angles, strict=True) if abs(pair[1]) > near]
        rotations += [(letter(axis, wire), units(angle)) for axis, angle in kept]
        cliffords += [(letter(axis, wire), count) for axis, count in form.clifford]
    # Any unitary of one qubit is three rotations, which would say nothing of the unknowns.
    if len(rotations) >= (min(3, len(turns)) if width == 1 else len(turns)):
        return None
    last = [*quarter_turns(cliffords), *inverse(quarter_turns(back.turns()))]
    return _fitted(turns, rotations, last, width, unknowns)  # type: ignore[arg-type]


def _fitted(
    old: Sequence[Turn],
    rotations: list[tuple[Pauli, int]],
    cliffords: list[Turn],
    width: int,
    unknowns: Unknowns,
) -> Shorter | None:
    """Solve for the unknowns and the new angles, so that the old and the new turns agree."""
    angles = [unknowns.resolved(turn.angle) for turn in old]
    free = sorted({unknown for angle in angles for unknown in angle.terms})
    angles += [-turn.angle for turn in reversed(cliffords)]
    angles += [LinearAngle(-value, {-1 - k: -1}) for k, (_, value) in enumerate(rotations)][::-1]
    axes = [turn.axis for turn in (*old, *reversed(cliffords))] + [a for a, _ in rotations[::-1]]
    names = free + [-1 - k for k in range(len(rotations))]
    weights = np.array([[float(angle.terms.get(name, 0)) for name in names] for angle in angles])
    # Where the equations leave a choice, the new angles move rather than the unknowns.
    scales = np.array([1e-3] * len(free) + [1.0] * len(rotations))
    _, matrices = _strings(width)
    before = _prefixes(axes, [angle.value for angle in angles], width)
    pulled = np.array(
        [b.conj().T @ _matrix(a, width) @ b for a, b in zip(axes, before, strict=False)]
    )
    jacobian = np.einsum("pij,tji->pt", matrices, pulled).real / (1 << width) @ weights * scales
    solver = scales[:, None] * np.linalg.pinv(jacobian, 1e-7)
    shifts, error = dict.fromkeys(names, 0), 2.0
    for _ in range(_STEPS):
        values = [a.value + int(sum(w * shifts[k] for k, w in a.terms.items())) for a in angles]
        last, (miss, error) = error, _miss(axes, values, width)
        if error < radians(unknowns.near) * _SETTLED or error > last / 2 or _ == _STEPS - 1:
            break
        for name, step in zip(names, solver @ miss, strict=True):
            shifts[name] -= units(step)
    if error > 2 * radians(unknowns.near) * len(old) + 1e-13:
        return None
    for unknown in free:
        unknowns.set(unknown, shifts[unknown])
    new = [
        Turn(axis, LinearAngle(value + shifts[-1 - k])) for k, (axis, value) in enumerate(rotations)
    ]
    return Shorter(new + cliffords, error)


def _miss(axes: Sequence[Pauli], values: Sequence[int], width: int) -> tuple[np.ndarray, float]:
    """Return the small angles by which a product turns, and a bound on its distance from 1."""
    size = 1 << width
    rows = [[mpc(row == column) for column in range(size)] for row in range(size)]
    for (x, z, power), value in zip(axes, values, strict=True):
        half = phasor(value % (8 * QUARTER))
        cosine, sine = half.real, half.imag * 1j ** (power + 3 & 3)
        rows = [
            [cosine * a + factor * b for a, b in zip(rows[row], rows[row ^ x], strict=True)]
            for row in range(size)
            for factor in [-sine if ((row ^ x) & z).bit_count() & 1 else sine]
        ]
    trace = sum(rows[row][row] for row in range(size))
    phase = abs(trace) / trace if trace else 1
    gap = np.array(
        [[e * phase - (r == c) for c, e in enumerate(row)] for r, row in enumerate(rows)]
    )
    gap = gap.astype(complex)
    miss = -2 * np.einsum("pij,ji->p", _strings(width)[1], gap).imag / size
    return miss, 2 * float(np.linalg.norm(gap, 2)) * (1 + 1e-12) + rounding()
