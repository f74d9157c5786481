"""Synthesise each angle at a few errors, around the one that a model of its count favours."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config._threads import thread_count
from qiskit_pqf.compiler.config.limits._planning import (
    TABULATION_DROP_MARGIN,
    TABULATION_LEVELS,
    TABULATION_SEARCHES,
    TABULATION_SEARCHES_EACH,
    TABULATION_SMALL_ANGLE_FACTOR,
)
from qiskit_pqf.compiler.cost._prices import prices_at, rough_value
from qiskit_pqf.compiler.planning._knapsack import least_multiplier
from qiskit_pqf.protocols._batch import plan_rotations
from qiskit_pqf.protocols._options import MIN_EPSILON
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._typical import typical_count

_FIRST_OFFSETS = (2, 10, -6, 6, 16, -2, -12, 24, 13, -9, 4, 8, 0, -4, 20, -16, 32, -24, 40, 28, -20)
_OFFSETS = (*_FIRST_OFFSETS, *(n for n in range(-14, 24) if n not in _FIRST_OFFSETS), -32, 48)
"""The levels to try, from the model's. A plan's error is mostly a little below what it may have."""


class Use(NamedTuple):
    """A plan at the equal share, and whether its rotations may mix."""

    plan: Plan
    mixing: bool


def tabulate(
    uses: list[Use], weights: np.ndarray, budget: float, options: Options
) -> list[list[Plan]]:
    """Return plans for each use, the one at the equal share first. `weights` are their runs."""
    tables = [[use.plan] for use in uses]
    centres, drops = _favoured_levels(uses, weights, budget, options)
    searches = max(TABULATION_SEARCHES, TABULATION_SEARCHES_EACH * len(uses))
    # Half of the searches are spread evenly, and half go by how often each angle runs.
    allowed = searches / 2 * (1 / len(uses) + weights / weights.sum())
    turns = np.diff(np.floor(np.cumsum(allowed)), prepend=0).astype(int).tolist()

    def search(levels: Mapping[int, int]) -> None:
        wanted = defaultdict(list)
        for angle, level in levels.items():
            wanted[
                max(MIN_EPSILON, min(budget, 2 ** (level / TABULATION_LEVELS))), uses[angle].mixing
            ].append(angle)
        for (epsilon, mixing), indices in wanted.items():
            angles: list[Angle] = [uses[angle].plan.angle for angle in indices]
            setting = options.for_rotation(epsilon, mixing)
            found = plan_rotations(angles, setting, options.executor, threads=thread_count())
            for angle, value in zip(indices, angles, strict=True):
                tables[angle].append(found[value])

    def untried(angle: int) -> Iterator[int]:
        for offset in _OFFSETS:
            epsilon = min(budget, 2 ** ((centres[angle] + offset) / TABULATION_LEVELS))
            # Between a plan's error and what it was allowed, the search finds the same plan. The
            # first try also keeps clear of the equal share.
            reach = 1.3 if offset == _OFFSETS[0] else 1
            if not any(plan.error <= epsilon <= plan.epsilon * reach for plan in tables[angle]):
                yield centres[angle] + offset

    search(drops)
    waiting = {angle: untried(angle) for angle, turn in enumerate(turns) if turn}
    for turn in range(len(_OFFSETS)):
        waiting = {angle: levels for angle, levels in waiting.items() if turn < turns[angle]}
        search({a: n for a, levels in waiting.items() if (n := next(levels, None)) is not None})
    return tables


def _favoured_levels(
    uses: list[Use], weights: np.ndarray, budget: float, options: Options
) -> tuple[list[int], dict[int, int]]:
    """Return the level of error that a model gives each use, and those at which some cost nothing.

    A rotation at the error ε costs about a·ln(1/ε) + b, which gives ε = a/λ. At a distance θ from
    an exact angle it can be dropped for an error of θ, or mixed for c·θ²/ε, which gives θ·√(c/λ).
    """
    share = min(1.0, max(MIN_EPSILON * math.e, budget / weights.sum()))
    gap = prices_at(options, share, 0.0).gap
    gaps = np.array([gap(rough_value(use.plan.angle)) for use in uses]).clip(min=MIN_EPSILON)
    mixing = np.array([use.mixing for use in uses])
    typical, tighter = (
        np.where(mixing, *(typical_count(options.for_rotation(e, mix)) for mix in (True, False)))
        for e in (share, share / math.e)
    )
    slope, typical = (tighter - typical).clip(min=0.5), typical.clip(min=1)

    def favoured(multiplier: float) -> tuple[np.ndarray, np.ndarray]:
        """Return each error if the rotation is kept, and what dropping it costs beside that."""
        usual = slope / multiplier
        value = (typical + slope * np.log(share / usual)).clip(min=0) + slope
        small = gaps * np.sqrt(TABULATION_SMALL_ANGLE_FACTOR * typical / multiplier)
        is_small = mixing & (2 * multiplier * small < value)
        value = np.where(is_small, 2 * multiplier * small, value)
        return np.where(is_small, small, usual), multiplier * gaps / value

    def fits(multiplier: float) -> bool:
        errors, ratios = favoured(multiplier)
        return bool(weights @ np.where(ratios < 1, gaps, errors) <= budget)

    errors, ratios = favoured(least_multiplier(fits, budget))
    drops = {
        int(angle): math.ceil(TABULATION_LEVELS * math.log2(gaps[angle] * 1.001 + 1e-15))
        for angle in np.flatnonzero(ratios < TABULATION_DROP_MARGIN)
        if uses[angle].plan.expected_count
    }
    return np.round(TABULATION_LEVELS * np.log2(errors.clip(min=MIN_EPSILON))).astype(
        int
    ).tolist(), drops
