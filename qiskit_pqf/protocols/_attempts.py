"""The attempts on either side of a target from which mixing picks its pair."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import gmpy2

from qiskit_pqf.algebra._precision import Complex, Real
from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.bases._exact_synthesis import exact_synthesis
from qiskit_pqf.protocols._multiply import multiply, rounding_error
from qiskit_pqf.protocols._nodes import gate_count
from qiskit_pqf.protocols._rounds import Task, exact_words, failure_probability
from qiskit_pqf.search._lattice import find_unitary

_WIDEST = 0.7
"""No attempt's z is further than this from the target, which keeps its miss below π/2."""

_FRONTIER_START = 4.0
_FRONTIER_STEPS = 5


@dataclass(frozen=True)
class Attempt:
    """A round, or a unitary on the data, and its part in the average error.

    Attributes:
        word: Its gates.
        failure: The probability that a round fails; 0 for a unitary.
        drift: u² − 1 for the entry u by which it differs from the target, weighted by success.
        leak: |v|², for the other entry of a unitary; 0 for a round.
        candidates: How many norm equations its search tried.
    """

    word: Word
    failure: float
    drift: Complex
    leak: Real
    candidates: int = 0

    @cached_property
    def count(self) -> int:
        """Its non-Clifford gates."""
        return gate_count(self.word)

    @cached_property
    def rough(self) -> complex:
        """The drift in doubles. Pairs are chosen in those, where a tie is a tie on any path."""
        return complex(self.drift)

    @property
    def offset(self) -> float:
        """The angle from the target to its z, which is half the miss of the rotation."""
        return math.atan2(self.rough.imag, 1 - self.failure + self.rough.real) / 2


@dataclass(frozen=True)
class Pair:
    """Two attempts that miss on opposite sides."""

    heads: Attempt
    tails: Attempt

    @cached_property
    def balance(self) -> Real:
        """The probability of heads that cancels the first-order error."""
        return self.tails.drift.imag / (self.tails.drift.imag - self.heads.drift.imag)

    def error(self, heads: Real) -> Real:
        """Return the pair's part of `average_error`, for this probability of heads."""
        drift = heads * self.heads.drift + (1 - heads) * self.tails.drift
        return abs(drift) + heads * self.heads.leak + (1 - heads) * self.tails.leak

    @property
    def rough_error(self) -> float:
        """The error at the balance, in doubles."""
        heads, tails = self.heads, self.tails
        drift = self._mean(heads.rough.real, tails.rough.real)
        return abs(drift) + self._mean(float(heads.leak), float(tails.leak))

    def cost(self, failure_cost: float) -> float:
        """Return the expected count at the balance."""
        return self._mean(*(a.count + a.failure * failure_cost for a in (self.heads, self.tails)))

    def _mean(self, heads: float, tails: float) -> float:
        over, under = self.heads.rough.imag, -self.tails.rough.imag
        return (under * heads + over * tails) / (over + under)


def candidate_pairs(task: Task, budget: float, failure_cost: float) -> list[Pair]:
    """Return pairs that may keep to `budget`, among them a cheap one that does."""
    exact = [_as_unitary(task, word) for word, miss in exact_words(task) if abs(miss) < 1.9]
    nearest = min(exact, key=lambda attempt: abs(attempt.offset))
    # Two attempts that are both this far off just use up the budget.
    even = math.asin(math.sqrt(budget / 2))
    attempts = list(exact)
    if abs(nearest.offset) < 2 * even and nearest.offset:
        attempts += _partners(task, nearest.offset, budget, failure_cost)
    if abs(nearest.offset) > even / 2:
        for side in (1, -1):
            attempts += _frontier(task, side * even, failure_cost)
    over = [attempt for attempt in attempts if attempt.rough.imag > 0]
    under = [attempt for attempt in attempts if attempt.rough.imag < 0]
    return list(itertools.starmap(Pair, itertools.product(over, under)))


def _frontier(task: Task, even: float, failure_cost: float) -> Iterator[Attempt]:
    """Yield ever closer and dearer attempts on one side, of which the last is within `even`."""
    if not task.rounds:
        for scale in (1.0,) if task.is_rare else (1.3, 1.0, 0.7):
            yield _search(task, 0.0, even * scale, failure_cost)
        return
    edge = even if task.is_rare else even * _FRONTIER_START
    for step in range(1, _FRONTIER_STEPS + 1):
        attempt = _search(task, 0.0, edge, failure_cost)
        yield attempt
        closer = 0.9 * abs(attempt.offset / even)
        if closer < (1.0 if task.is_rare else 0.5):
            return
        edge = even * (closer if step < _FRONTIER_STEPS - 1 else min(closer, 1.0))


def _partners(task: Task, offset: float, budget: float, failure_cost: float) -> Iterator[Attempt]:
    """Yield attempts to set against an exact gate. The further off they are, the less they run."""
    # Offsets a and b on opposite sides average to an error of 2t/(1 + t), t = tan|a|·tan|b|.
    furthest = -math.atan(budget / (2 - budget) / math.tan(offset))
    if task.rounds:
        windows = [(0.9, 1.0), (0.7, 1.0), (0.3, 1.0)]
    else:
        windows = [(0.5, 0.5 / 0.9), (0.8, 0.85), (0.5, 0.7), (0.25, 0.5)]
    furthest = max(-_WIDEST, min(_WIDEST, furthest))
    for near, far in windows:
        yield _search(task, near * furthest, far * furthest, failure_cost)


def _search(task: Task, near: float, far: float, failure_cost: float) -> Attempt:
    """Return the cheapest attempt with an offset from `near` to `far`, on either side."""
    far = max(-_WIDEST, min(_WIDEST, far))
    # An attempt right on the target has no side; the plain protocol takes care of it.
    sector = task.sector(*sorted((near or far * 2.0**-30, far)))
    if not task.rounds:
        return _as_unitary(task, exact_synthesis(find_unitary(task.basis, sector).unitary))
    found = task.search(task.basis, sector, failure_cost, task.effort)
    word = exact_synthesis(found.unitary)
    if not found.failure:
        return _as_unitary(task, word)
    u = multiply(word, task.bits).u * task.target.conjugate()
    failure = failure_probability(word, task.bits)
    return Attempt(word, failure, u * u - gmpy2.norm(u), 0, found.candidates)


def _as_unitary(task: Task, word: Word) -> Attempt:
    u, v = multiply(word, task.bits)
    leak = gmpy2.norm(v) if abs(v) > rounding_error(task.bits) else 0
    return Attempt(word, 0.0, (u * task.target.conjugate()) ** 2 - 1, leak)
