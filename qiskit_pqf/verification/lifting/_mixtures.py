"""A random choice among unitaries of one qubit, and its distance from ideal rotations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import gmpy2
import numpy as np

from qiskit_pqf.verification.core._angles import QUARTER, LinearAngle, Real, Unknowns, radians
from qiskit_pqf.verification.core._program import Charge, Op, Turn, quarter_turns
from qiskit_pqf.verification.core._qubit import (
    Pair,
    adjoint,
    bloch,
    exact_angles,
    letter,
    quaternion,
    rotations,
    shortest_euler,
    then,
)

_DOUBLES = 1 + 1e-12


def rounding() -> float:
    """Return a generous bound on what arithmetic at the current precision does to one gadget."""
    return 2.0 ** -(gmpy2.get_context().precision // 2)


class Mixture:
    """Unitaries with their probabilities.

    With a coin among the choices, what counts is the average channel. Without one, it is the worst
    branch, however rare.

    Attributes:
        rotations: The number of ideal rotations.
        spread: About the distance from the nearest unitary.
    """

    def __init__(self, branches: Sequence[tuple[Real, Pair]], has_coin: bool, near: float) -> None:
        self.branches, self.has_coin, self._near = branches, has_coin, near
        centre = max(branches, key=lambda branch: branch[0])[1]
        if has_coin:
            centre = _mean(branches, centre)
        form = shortest_euler(np.array(bloch(centre), float), near)
        turns = list(zip(form.axes, exact_angles(centre, form), strict=True))
        largest = max(*(abs(angle) for _, angle in turns), 1)
        least = min(near, radians(largest) / 2)
        self._turns = [turn for turn in turns if abs(radians(turn[1])) > max(least, rounding())]
        self._clifford, self.rotations = form.clifford, len(self._turns)
        self.distance = lru_cache(16)(self._distance)
        self.spread = self.distance(tuple(angle for _, angle in self._turns))

    def ideal(self, wire: int, unknowns: Unknowns | None, at: int) -> list[Op]:
        """Return the rotations that stand in for it. With `unknowns`, each angle gets a new one."""
        make = unknowns.new if unknowns else LinearAngle
        turns = [Turn(letter(axis, wire), make(angle), at) for axis, angle in self._turns]
        clifford = quarter_turns((letter(axis, wire), count) for axis, count in self._clifford)
        return [Charge(self, tuple(turn.angle for turn in turns), at, wire), *turns, *clifford]

    def extremes(self) -> list[int]:
        """Return the likeliest branch, and the one that disagrees most with it."""
        places = range(len(self.branches))
        first = max(places, key=lambda index: self.branches[index][0])

        def gap(index: int) -> Real:
            odds, pair = self.branches[index]
            w = quaternion(then(pair, adjoint(self.branches[first][1])))[0]
            return (1 - w * w) * (odds if self.has_coin else 1)

        return [max(places, key=gap), first]

    def branch(self, index: int) -> Mixture:
        """Return one branch by itself."""
        return Mixture([(1, self.branches[index][1])], False, self._near)

    def _distance(self, angles: Sequence[int]) -> float:
        """Return the diamond distance from the rotations, which is exact but for rounding.

        Seen from the ideal, branch k is a unit quaternion q_k. Both channels are unital, so both
        commute with the spin flip, and by concavity the maximally entangled input is the worst.
        The distance is then the trace norm of Σ p_k·q_k·q_kᵀ − e·eᵀ, with e = (1, 0, 0, 0).
        """
        turns = [(axis, angle) for (axis, _), angle in zip(self._turns, angles, strict=True)]
        undo = adjoint(rotations(turns + [(axis, n * QUARTER) for axis, n in self._clifford]))
        found = [(p, quaternion(then(pair, undo))) for p, pair in self.branches]
        if not self.has_coin:
            worst = max(x * x + y * y + z * z for _, (_, x, y, z) in found)
            return 2 * float(gmpy2.sqrt(worst)) * _DOUBLES + rounding()
        choi = np.sum([np.outer(q, q) * p for p, q in found], axis=0)
        choi[0, 0] -= sum(p for p, _ in found)
        return float(np.abs(np.linalg.eigvalsh(choi.astype(float))).sum()) * _DOUBLES + rounding()


def _mean(branches: Sequence[tuple[Real, Pair]], near: Pair) -> Pair:
    """Return the unitary of the greatest fidelity, by a few steps of the power method."""
    for _ in range(4):
        u, v = (part.conjugate() for part in near)
        weights = [p * (u * pair[0] + v * pair[1]).real for p, pair in branches]
        u, v = (sum(w * b[1][k] for w, b in zip(weights, branches, strict=True)) for k in (0, 1))
        size = gmpy2.sqrt(gmpy2.norm(u) + gmpy2.norm(v))
        near = (u / size, v / size)
    return near
