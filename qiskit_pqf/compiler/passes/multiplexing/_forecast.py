"""What multiplexing would save on a long program, judged by a few evenly spaced samples."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from functools import cache
from itertools import accumulate

from qiskit_pqf.compiler.analysis._segments import Segment
from qiskit_pqf.compiler.config.limits._rotations import FORECAST_SAMPLE
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._fold import occurrences
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.multiplexing._batches import BatchFinder
from qiskit_pqf.compiler.passes.multiplexing._excerpts import Excerpt, in_order_of_depth
from qiskit_pqf.compiler.passes.multiplexing._prices import BatchPrices, can_multiplex, most_bits


def forecast_saving(program: Block, context: Context, samples: int, least: float) -> float:
    """Return about how much `multiplex_rotations` would take off the typical price of a shot.

    If the rotations that could share a batch are worth no more than `least`, that is taken as 0.
    """
    if not can_multiplex(context):
        return 0.0
    program, excerpts = context.once(in_order_of_depth, program)
    prices, runs = BatchPrices(context.prices), occurrences(program, counts_repeats=True)
    parts = [
        (block, excerpt, runs[block] * worth)
        for block, own in excerpts.items()
        for excerpt in own
        if (worth := sum(excerpt.worth)) > prices.batch(len(excerpt.worth), 0)
    ]
    ends = list(accumulate(weight for _, _, weight in parts))
    if not ends or ends[-1] <= least:
        return 0.0
    allocator = cache(lambda block: Allocator(block, context.workspace))
    saved = 0.0
    for point in ((index + 0.5) * ends[-1] / samples for index in range(samples)):
        block, excerpt, weight = parts[at := bisect_right(ends, point)]
        sample = _around(excerpt, 1 - (ends[at] - point) / weight)
        # Finding the qubits that are in use takes a pass over the block, so first try with all.
        share = _saved_share(sample, context.workspace, prices)
        if share and block.workspace:
            spare = allocator(block).spare(sample.segment.start)
            share = _saved_share(sample, spare, prices) if spare > 0 else 0.0
        saved += share
    return saved / samples * ends[-1]


def _around(excerpt: Excerpt, fraction: float) -> Excerpt:
    """Return the rotations around the one at which this fraction of the worth is reached."""
    segment, written, worth = excerpt
    ends = list(accumulate(worth))
    first = max(0, bisect_left(ends, fraction * ends[-1]) - FORECAST_SAMPLE // 2)
    own = slice(first, first + FORECAST_SAMPLE)
    places = segment.places[own]
    steps = segment.steps[places[0] : places[-1] + 1]
    part = Segment(segment.start, steps, segment.width, [place - places[0] for place in places])
    return Excerpt(part, written[own], worth[own])


def _saved_share(sample: Excerpt, spare: int, prices: BatchPrices) -> float:
    uses = BatchFinder(*sample, prices, most_bits(spare)).uses()
    return sum(use.saving for use in uses) / max(1.0, sum(sample.worth))
