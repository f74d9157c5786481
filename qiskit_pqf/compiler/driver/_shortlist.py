"""On a long program, multiplex only the one result for which that is likely to win."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from qiskit_pqf.compiler.config.limits._driver import (
    SHORTLIST_CLEAR,
    SHORTLIST_FEW_SAMPLES,
    SHORTLIST_LEAST_GAIN,
    SHORTLIST_LONG,
    SHORTLIST_MANY_SAMPLES,
    SHORTLIST_STEPS_FOR_A_ROTATION,
)
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.driver._trace import run, typical_cost
from qiskit_pqf.compiler.ir._fold import open_blocks
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.logic._meanings import NeedsWorkspace
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.multiplexing._forecast import forecast_saving
from qiskit_pqf.compiler.passes.multiplexing._rewrite import multiplex_rotations


def shortlisted(strategies: Sequence[Strategy], program: Block, context: Context) -> list[Strategy]:
    """Return the strategies, less those whose last pass would multiplex a long program in vain."""
    kept, best = [], math.inf
    waiting: dict[Block, Strategy] = {}
    for strategy in strategies:
        with suppress(NeedsWorkspace):
            if strategy.passes[-1] is multiplex_rotations:
                before = run(strategy._replace(passes=strategy.passes[:-1]), program, context)
                if context.once(_work, before) >= SHORTLIST_LONG:
                    waiting.setdefault(before, strategy)
                    continue
            kept.append(strategy)
    for strategy in kept if waiting else ():
        with suppress(NeedsWorkspace):
            best = min(best, context.once(typical_cost, run(strategy, program, context)))

    def forecast(block: Block, samples: int) -> float:
        price = context.once(typical_cost, block)
        return price - forecast_saving(block, context, samples, SHORTLIST_LEAST_GAIN * price)

    prices = {block: forecast(block, SHORTLIST_FEW_SAMPLES) for block in waiting}
    prices = {block: price for block, price in prices.items() if price < SHORTLIST_CLEAR * best}
    if len(prices) > 1 or any(SHORTLIST_CLEAR * price > best for price in prices.values()):
        prices = {block: forecast(block, SHORTLIST_MANY_SAMPLES) for block in prices}
    winner = min(prices, key=prices.__getitem__, default=None)
    if winner is not None and prices[winner] < (1 - SHORTLIST_LEAST_GAIN) * best:
        kept.append(waiting[winner])
    return kept


def _work(program: Block, context: Context) -> float:
    """Return about how long the pass would take, with one inexact rotation as the unit."""
    blocks = open_blocks(program)
    counts = (each for block in blocks for each in block.angles.items())
    rotations = sum(times for angle, times in counts if not context.prices.is_exact(angle))
    return rotations + sum(len(block.steps) for block in blocks) / SHORTLIST_STEPS_FOR_A_ROTATION
