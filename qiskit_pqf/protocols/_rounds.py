"""Rounds and a fallback, with every branch within epsilon (paper, Secs. II and IV)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import gmpy2

from qiskit_pqf.algebra._angles import QUARTER_TURN
from qiskit_pqf.algebra._factoring import QUICK, THOROUGH
from qiskit_pqf.algebra._precision import Complex, Real
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.bases._exact_synthesis import exact_synthesis
from qiskit_pqf.protocols._cost import expected_count
from qiskit_pqf.protocols._error import branches
from qiskit_pqf.protocols._multiply import multiply
from qiskit_pqf.protocols._nodes import Finish, Node, Round
from qiskit_pqf.protocols._typical import typical_cost
from qiskit_pqf.search._goal import RoundSearch, Sector
from qiskit_pqf.search._lattice import find_unitary

MARGIN = 1 - 1e-9
"""Searches aim this far inside the bound, which leaves room for the rounding of its check."""

LOOSE_EPSILON = 1e-3
"""From here up, typical costs say little of one angle, so a unitary circuit is tried as well."""

_RARE = 0.2


@dataclass(frozen=True)
class Task:
    """What is left to do on one branch. Use it under ``precision(bits)``.

    Attributes:
        basis: The gate set.
        search: The search for a round.
        bits: The working precision.
        target: The rotation still to apply is diag(target, target*).
        epsilon: The error that it may have.
        rounds: The rounds that may still be tried.
        reach: The probability of coming this far.
    """

    basis: Basis
    search: RoundSearch
    bits: int
    target: Complex
    epsilon: float
    rounds: int
    reach: float = 1.0

    @property
    def is_rare(self) -> bool:
        """Whether a gate saved here would hardly move the mean."""
        return self.reach < _RARE

    @property
    def effort(self) -> int:
        """The effort for factoring."""
        return QUICK if self.is_rare else THOROUGH

    def sector(self, low: float, high: float) -> Sector:
        """Return the directions from `low` to `high` around the target."""
        return Sector(self.target, low, high, self.bits)

    def error_of(self, word: Word) -> Real:
        """Return the error of ending with `word` on the data."""
        return next(branches(Finish(word), self.target, self.bits)).error

    def after_failure(self, word: Word) -> Task:
        """Return what is left when the round `word` has failed."""
        applied = 1j * multiply(word, self.bits).v
        size = abs(applied)
        return replace(
            self,
            target=self.target * applied.conjugate() / size,
            rounds=self.rounds - 1,
            reach=self.reach * float(size) ** 2,
        )


def plan_rounds(task: Task) -> Node:
    """Return the rounds, each aimed at what the failures before it leave, and the fallback."""
    if (exact := exact_finish(task)) is not None:
        return exact
    half_angle = math.asin(task.epsilon / 2) * MARGIN
    sector = task.sector(-half_angle, half_angle)
    if not task.rounds:
        return _fallback(task, sector)
    failure_cost = typical_cost(task.basis, task.epsilon, task.rounds - 1)
    found = task.search(task.basis, sector, failure_cost, task.effort)
    word = exact_synthesis(found.unitary)
    if found.failure <= task.epsilon**2 and task.error_of(word) <= task.epsilon * MARGIN:
        return Finish(word)
    rest = plan_rounds(task.after_failure(word))
    attempt = Round(word, failure_probability(word, task.bits), rest, found.candidates)
    if task.epsilon < LOOSE_EPSILON:
        return attempt
    trees: list[Node] = [_fallback(task, sector), attempt]
    return min(trees, key=expected_count)


def failure_probability(word: Word, bits: int) -> float:
    """Return the probability that the round `word` fails."""
    return float(gmpy2.norm(multiply(word, bits).v))


def exact_finish(task: Task) -> Finish | None:
    """Return a Clifford, or else one gate and a Clifford, that is within epsilon of the target."""
    for word, miss in exact_words(task):
        if abs(miss) <= task.epsilon + 1e-12 and task.error_of(word) <= task.epsilon:
            return Finish(word)
    return None


def exact_words(task: Task) -> Iterator[tuple[Word, float]]:
    """Yield the Z-rotations of at most one gate, Cliffords first, with their rough errors."""
    undo = complex(task.target).conjugate()
    for word, phasor in _short_rotations(task.basis).items():
        yield word, 2 * (phasor * undo).imag


@cache
def _short_rotations(basis: Basis) -> dict[Word, complex]:
    angles = [basis.step * steps + QUARTER_TURN * k for steps in (0, 1, -1) for k in range(-1, 3)]
    return {basis.exact_word(angle) or (): complex(angle.phasor(64)) for angle in angles}


def _fallback(task: Task, sector: Sector) -> Finish:
    return Finish(exact_synthesis(find_unitary(task.basis, sector, task.effort).unitary))
