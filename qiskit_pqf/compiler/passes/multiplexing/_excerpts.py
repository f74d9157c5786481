"""A program in order of depth, cut into segments so that those of a periodic circuit recur."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from qiskit_pqf.compiler.analysis._segments import Segment, segments, stages
from qiskit_pqf.compiler.config.limits._rotations import EXCERPTS_LEAST_PERIOD, EXCERPTS_TRIES
from qiskit_pqf.compiler.cost._calibrated import CalibratedPrices
from qiskit_pqf.compiler.cost._prices import rough_value
from qiskit_pqf.compiler.ir._fold import map_blocks, repeated_blocks
from qiskit_pqf.compiler.ir._program import Block, Rotation, Step
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.multiplexing._layers import by_depth


class Excerpt(NamedTuple):
    """A segment, with the place that each of its rotations was written in, and its price or 0."""

    segment: Segment
    written: list[int]
    worth: list[float]


class Ordered(NamedTuple):
    """A program that does the same, and the excerpts of each of its blocks that may gain."""

    program: Block
    excerpts: dict[Block, list[Excerpt]]


def in_order_of_depth(program: Block, context: Context) -> Ordered:
    """Return the program with the rotations that can share a batch near each other."""
    found: dict[Block, list[tuple[Segment, list[int]]]] = {}

    def ordered(old: Block) -> Block:
        if all(map(context.prices.is_exact, old.angles)):
            return old
        steps, own = list[Step](), []
        for gates, others in stages(old):
            if Rotation in map(type, gates):
                order = by_depth(gates, old.width) if len(gates) > 2 else range(len(gates))
                gates = [gates[place] for place in order]
                for start, end in pairwise([0, *_period_starts(gates), len(gates)]):
                    for segment in segments(gates[start:end], len(steps) + start, old.width):
                        first = segment.start - len(steps)
                        own.append((segment, [order[first + at] for at in segment.places]))
            steps += gates
            steps += others
        found[new := replace(old, steps=steps)] = own
        new.angles = old.angles
        return new

    program, options = map_blocks(program, ordered), context.options
    usual = CalibratedPrices(options, context.prices, mixing=options.mixing)
    usual.calibrate(angle for block in found for angle in block.angles)
    # With a seed, the rotations of a block that runs more than once do not mix.
    unmixed = CalibratedPrices(options, context.prices, mixing=False)
    repeated = repeated_blocks(program) if options.seed is not None else set()
    excerpts = {}
    for block, own in found.items():
        price = (unmixed if block in repeated else usual).of
        worth = {a: each for a in block.angles if (each := price(rough_value(a), None)) > 1}
        excerpts[block] = [
            Excerpt(
                segment, written, [worth.get(segment.steps[at][0], 0.0) for at in segment.places]
            )
            for segment, written in own
        ]
    return Ordered(program, excerpts)


def _period_starts(gates: list[Any]) -> Iterator[int]:
    """Yield the places at which a run of rotations starts that is the same as the next or last."""
    if len(gates) < 2 * EXCERPTS_LEAST_PERIOD:
        return
    places = [place for place, step in enumerate(gates) if type(step) is Rotation]
    numbers: dict[tuple[int, int], int] = {}
    kinds = [numbers.setdefault((id(gates[at][0]), gates[at][1]), len(numbers)) for at in places]
    copies = defaultdict(list)
    for index, kind in enumerate(kinds):
        copies[kind].append(index)
    first = 0
    while first < len(kinds):
        same = copies[kinds[first]]
        later = bisect_left(same, first + EXCERPTS_LEAST_PERIOD)
        for second in same[later : later + EXCERPTS_TRIES]:
            size, start = second - first, first
            if (
                kinds[second : second + EXCERPTS_LEAST_PERIOD]
                == kinds[first : first + EXCERPTS_LEAST_PERIOD]
            ):
                while kinds[first + size : first + 2 * size] == kinds[start:second]:
                    yield places[first]
                    first += size
            if first > start:
                yield from places[first : first + size + 1 : size]
                first += size
                break
        first += EXCERPTS_LEAST_PERIOD // 4
