"""Choose the ideal angles that a proof leaves open, so that the sum of the distances is least.

Two rotations in a row, say, fix only the sum of their angles. Each distance is convex in its
angles, so cutting planes and a linear program find the best split (Kelley's method).
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array
from scipy.sparse.linalg import lsqr

from qiskit_pqf.verification.core._angles import LinearAngle, Unknowns, radians
from qiskit_pqf.verification.core._program import Charge
from qiskit_pqf.verification.core._work import Work

_ROUNDS = 14
_NUDGE = 2.0**-14
_CLOSE = 1.002


class Equations(NamedTuple):
    """``rows @ values == goal``, for the values of these unknowns in units of `Unknowns.near`."""

    names: list[int]
    rows: np.ndarray
    goal: np.ndarray


def tighten(
    charges: Mapping[Charge, int],
    unknowns: Unknowns,
    enough: float,
    work: Work,
    equations: Equations | None = None,
) -> None:
    """Fix the free unknowns of some charges and of the equations. A sum of `enough` will do."""
    forms = {charge: list(map(unknowns.resolved, charge.angles)) for charge in charges}
    forms = {charge: angles for charge, angles in forms.items() if any(a.terms for a in angles)}
    found = (name for angles in forms.values() for angle in angles for name in angle.terms)
    given = equations or Equations([], np.zeros((0, 0)), np.zeros(0))
    place = {name: k for k, name in enumerate(dict.fromkeys([*given.names, *found]))}
    count, scale = len(place), radians(unknowns.near)
    if not count:
        return
    fixed = np.zeros((len(given.goal), count + len(forms)))
    fixed[:, : len(given.names)] = given.rows
    point = fixed[:, :count].T @ given.goal if equations else _nearest(forms, place, unknowns)
    most = max((charges[charge] for charge in forms), default=1) or 1
    shares = [charges[charge] / most for charge in forms]
    entries: list[tuple[float, int, int]] = []
    limits: list[float] = []

    def cut(point: np.ndarray) -> float:
        """Add the tangent of each distance, and return their sum."""
        heights = 0.0
        for index, (charge, angles) in enumerate(forms.items()):
            weights = [[(place[k], float(w)) for k, w in angle.terms.items()] for angle in angles]
            shifts = [sum(point[k] * w for k, w in own) for own in weights]
            values = [a.value + _scaled(unknowns, s) for a, s in zip(angles, shifts, strict=True)]
            work.spend(100 * len(angles) * sum(map(bool, weights)))
            limit = -(height := charge.approximation.distance(tuple(values)) / scale)
            for which in (which for which, own in enumerate(weights) if own):
                moved = [v + (k == which) * _scaled(unknowns, _NUDGE) for k, v in enumerate(values)]
                slope = (charge.approximation.distance(tuple(moved)) / scale - height) / _NUDGE
                entries.extend((slope * w, len(limits), k) for k, w in weights[which])
                limit += slope * shifts[which]
            entries.append((-1.0, len(limits), count + index))
            limits.append(limit)
            heights += shares[index] * height
        return heights

    def total(point: np.ndarray) -> float:
        trial = unknowns.copy()
        for name, index in place.items():
            trial.set(name, _scaled(unknowns, point[index]))
        return sum(times * charge.error(trial) for charge, times in charges.items())

    is_open = len(given.goal) < count and total(point) > enough
    best = (cut(point) if is_open else 0.0, point)
    for _ in range(_ROUNDS * is_open):
        work.spend(3000 + 20 * len(entries) + fixed.size)
        data, *indices = zip(*entries, strict=True)
        result = linprog(
            [0.0] * count + shares,
            coo_array((data, indices), shape=(len(limits), count + len(forms))),
            limits,
            fixed,
            given.goal,
            [(min(at, 0) - 0.5, max(at, 0) + 0.5) for at in point] + [(0, None)] * len(forms),
        )
        if not result.success or best[0] <= _CLOSE * result.fun:
            break
        best = min(best, (cut(result.x[:count]), result.x[:count]), key=lambda pair: pair[0])
    for name, index in place.items():
        unknowns.set(name, _scaled(unknowns, best[1][index]))


def _nearest(
    forms: dict[Charge, list[LinearAngle]], place: dict[int, int], unknowns: Unknowns
) -> np.ndarray:
    """Return the values that keep the angles nearest to those measured, by least squares."""
    pairs = [pair for charge, own in forms.items() for pair in zip(own, charge.angles, strict=True)]
    data, *indices = zip(
        *(
            (float(w), row, place[k])
            for row, (a, _) in enumerate(pairs)
            for k, w in a.terms.items()
        ),
        strict=True,
    )
    gaps = [(measured.value - angle.value) / unknowns.near for angle, measured in pairs]
    return np.asarray(lsqr(coo_array((data, indices), shape=(len(pairs), len(place))), gaps)[0])


def _scaled(unknowns: Unknowns, value: float) -> int:
    return unknowns.near * int(value * 2.0**70) >> 70
