"""Choose one (count, error) pair for each rotation: the least count whose errors fit a budget.

This is a multiple-choice knapsack. For a multiplier λ, each angle takes its least count + λ·error,
and bisection finds the λ at which the errors just fit. A dynamic program over the closest calls
then spends what is left.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qiskit_pqf.compiler.config.limits._planning import KNAPSACK_CORE, KNAPSACK_MOST_STATES


class Lot(NamedTuple):
    """Rotations that take the same choice: their angle's index, and how often a shot runs them."""

    angle: int
    runs: float


def least_multiplier(fits: Callable[[float], bool], budget: float) -> float:
    """Return about the least λ that `fits`, or a huge one. It is a count for each unit of error."""
    low, high = -20.0, 200.0
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if fits(2**middle / budget) else (middle, high)
    return float(2**high / budget)


def choose(
    tables: Sequence[Sequence[tuple[float, float]]],
    lots: Sequence[Lot],
    budget: float,
    caution: float = 1.0,
) -> list[int]:
    """Return, for each lot, an index into its angle's table of (count, error).

    If nothing fits the budget, each takes its least error. A lot with no runs adds nothing to the
    sums, and chooses by `caution` times the λ of the others.
    """
    sizes = list(map(len, tables))
    starts, owners = np.cumsum([0, *sizes[:-1]]), np.repeat(np.arange(len(tables)), sizes)
    counts, errors = np.array([pair for table in tables for pair in table]).T
    angles, runs = np.array([lot.angle for lot in lots]), np.array([lot.runs for lot in lots])
    weights = np.bincount(angles, runs, len(tables))

    def excess(multiplier: float) -> np.ndarray:
        values = counts + multiplier * errors
        above: np.ndarray = values - np.minimum.reduceat(values, starts)[owners]
        return above

    def best(multiplier: float) -> np.ndarray:
        places = np.where(excess(multiplier) == 0, np.arange(len(counts)), len(counts))
        return np.minimum.reduceat(places, starts)

    multiplier = least_multiplier(lambda m: weights @ errors[best(m)] <= budget, budget)
    chosen, above = best(multiplier), excess(multiplier)
    picks = np.where(
        runs > 0, (chosen - starts)[angles], (best(multiplier * caution) - starts)[angles]
    )
    if (left := budget - weights @ errors[chosen]) <= 0:
        return list(map(int, picks))
    others = above.copy()
    others[chosen] = np.inf
    core = np.argsort(np.minimum.reduceat(others, starts)[angles], kind="stable")
    core = core[runs[core] > 0][:KNAPSACK_CORE]
    changes = []
    for lot in core:
        angle = angles[lot]
        own, now = slice(starts[angle], starts[angle] + sizes[angle]), chosen[angle]
        change = counts[own] - counts[now], errors[own] - errors[now], above[own]
        changes.append(runs[lot] * np.array(change))
    picks[core] = _best_changes(changes, left, multiplier * left)
    return list(map(int, picks))


def _best_changes(changes: list[np.ndarray], left: float, most_excess: float) -> list[int]:
    """Pick a column of each array, for the least count with no more error than is `left`.

    The rows are the changes in count, in error, and in count + λ·error. The last is never negative,
    and one column is 0, so a choice whose excess passes λ·`left` cannot gain.
    """
    states, origins = np.zeros((3, 1)), []
    for change in changes:
        states = (states[:, :, None] + change[:, None, :]).reshape(3, -1)
        kept = np.flatnonzero(states[2] <= most_excess)
        kept = kept[np.lexsort(states[:2, kept])]
        # In order of error, a state must have a lower count than all before it.
        lowest = np.minimum.accumulate(states[0, kept])
        kept = kept[np.diff(lowest, prepend=np.inf) < 0]
        if len(kept) > KNAPSACK_MOST_STATES:
            # The first has the least error, which always fits.
            order = np.argsort(states[2, kept[1:]], kind="stable")[:KNAPSACK_MOST_STATES]
            kept = np.r_[kept[0], kept[1:][order]]
        states = states[:, kept]
        origins.append(kept)
    state = int(np.argmin(np.where(states[1] <= left, states[0], np.inf)))
    picks = []
    for change, kept in zip(reversed(changes), reversed(origins), strict=True):
        state, pick = divmod(int(kept[state]), change.shape[1])
        picks.append(pick)
    return picks[::-1]
