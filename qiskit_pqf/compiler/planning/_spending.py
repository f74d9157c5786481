"""Spend `total_epsilon` where it saves the most gates.

A rotation's count falls in uneven steps as its error grows, and a small angle may cost next to
nothing. So each angle is synthesised at a few errors around the one that a model favours, and the
cheapest set of those plans that keeps the budget is taken. Equal shares are one such set.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain, repeat
from operator import itemgetter
from typing import Any

import numpy as np
from gmpy2 import mpq

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._planning import SPENDING_CAUTIONS, SPENDING_MOST_TRIES
from qiskit_pqf.compiler.cost._prices import prices_at
from qiskit_pqf.compiler.ir._fold import fold, occurrences, per_shot
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.ir._tally import tally
from qiskit_pqf.compiler.planning._knapsack import Lot, choose
from qiskit_pqf.compiler.planning._tabulation import Use, tabulate
from qiskit_pqf.protocols._plan import Plan

_MARGIN = 1 - 1e-9
"""Covers the rounding of sums of floats."""

_Plans = dict[Block, list[Plan]]


def spend_budget(
    root: Block, plans: _Plans, mixes: Mapping[Block, bool], share: float, options: Options
) -> _Plans:
    """Return plans that cost no more than these, which have equal shares, and keep the budget."""
    assert options.total_epsilon is not None
    total, is_exact = mpq(options.total_epsilon), prices_at(options, share, 0.0).is_exact
    fixed: dict[Block, Any] = {block: mpq(block.error) for block in plans}
    free: dict[Block, list[tuple[Plan, int]]] = {block: [] for block in plans}
    for block, runs in occurrences(root, counts_repeats=True).items():
        for plan, sites in tally(plans[block]):
            if runs and not is_exact(plan.angle):
                free[block].append((plan, sites))
            else:
                fixed[block] += sites * mpq(plan.error)
    counts = {block: sum(n * p.expected_count for p, n in own) for block, own in free.items()}
    left = float(total - per_shot(root, fixed.__getitem__)) * _MARGIN
    if left <= 0 or not (least := per_shot(root, counts.__getitem__)):
        return plans

    on_path = _dearest_path(root, counts)
    index: dict[tuple[int, bool], int] = {}
    uses, lots, places = list[Use](), list[Lot](), list[tuple[Block, int]]()
    for block, own in free.items():
        for plan, sites in own:
            if (angle := index.setdefault((id(plan), mixes[block]), len(uses))) == len(uses):
                uses.append(Use(plan, mixes[block]))
            for size in _lot_sizes(sites):
                lots.append(Lot(angle, float(size * on_path[block])))
                places.append((block, size))
    weights = np.bincount([lot.angle for lot in lots], [lot.runs for lot in lots])
    tables = tabulate(uses, weights, left, options)
    pairs = [[(plan.expected_count, plan.error) for plan in table] for table in tables]

    def tried(budget: float, caution: float) -> tuple[float, Any, list[Plan]]:
        """Return the count of a choice, its error past the total, and its plan for each lot."""
        picks = choose(pairs, lots, budget, caution)
        chosen = [tables[lot.angle][pick] for lot, pick in zip(lots, picks, strict=True)]
        errors, counts = dict(fixed), dict.fromkeys(plans, 0.0)
        for (block, size), plan in zip(places, chosen, strict=True):
            errors[block] += size * mpq(plan.error)
            counts[block] += size * plan.expected_count
        return (
            per_shot(root, counts.__getitem__),
            per_shot(root, errors.__getitem__) - total,
            chosen,
        )

    found = [tried(left, 1)]
    if not all(lot.runs for lot in lots):
        # Another branch may now have more error, or more gates, than the one that was counted.
        found += [tried(left, caution) for caution in SPENDING_CAUTIONS]
        excess = found[0][1]
        while excess > 0 and len(found) < SPENDING_MOST_TRIES:
            left = max(
                left / 2, left - float(excess) * 1.5 ** (len(found) - len(SPENDING_CAUTIONS) - 1)
            )
            found.append(tried(left, 1))
            excess = found[-1][1]
    count, _, chosen = min(
        (f for f in found if f[1] <= 0), key=itemgetter(0), default=(least, 0, [])
    )
    if count >= least:
        return plans
    new: dict[Block, dict[int, list[Iterator[Plan]]]] = defaultdict(dict)
    for lot, (block, size), plan in zip(lots, places, chosen, strict=True):
        new[block].setdefault(id(uses[lot.angle].plan), []).append(repeat(plan, size))
    return plans | {block: _replaced(plans[block], own) for block, own in new.items()}


def _dearest_path(root: Block, counts: Mapping[Block, float]) -> Counter[Block]:
    """Return how often each block runs in a shot that takes the most expensive branches."""

    def runs_in(block: Block, whole: Mapping[Block, float]) -> Iterator[tuple[Block, int]]:
        yield from block.callees.items()
        yield from (
            (max(f.bodies, key=whole.__getitem__), f.times) for f in block.flows if f.bodies
        )

    whole = fold(root, lambda b, known: counts[b] + sum(n * known[c] for c, n in runs_in(b, known)))
    found = Counter({root: 1})
    for block in reversed(whole):
        for child, times in runs_in(block, whole):
            found[child] += found[block] * times
    return found


def _lot_sizes(sites: int) -> Iterator[int]:
    """Yield 1, 2, 4 and so on up to a total of `sites`. Some of them add up to any number."""
    size = 1
    while sites:
        yield (size := min(size, sites))
        sites, size = sites - size, 2 * size


def _replaced(plans: list[Plan], new: Mapping[int, list[Iterator[Plan]]]) -> list[Plan]:
    """Return the plans, with those whose identity is in `new` taken in turn from there."""
    queues = {identity: chain(*parts) for identity, parts in new.items()}
    return [next(queues[id(plan)]) if id(plan) in queues else plan for plan in plans]
