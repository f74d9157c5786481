"""Reduce a block and its bodies, within the error that the options leave for that."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from qiskit.circuit import WhileLoopOp

from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.compiler.config._options import MAX_SNAP_TOLERANCE, Options
from qiskit_pqf.compiler.config.limits._merging import (
    MERGING_FEW_TYPED,
    MERGING_LONGEST_RECALLED,
    MERGING_OPTIONAL_SHARE,
)
from qiskit_pqf.compiler.cost._prices import FLOAT_NOISE, Prices, prices_at, rough_value
from qiskit_pqf.compiler.ir._fold import occurrences, per_shot, walk
from qiskit_pqf.compiler.ir._program import Block, Scope, Step, is_scope
from qiskit_pqf.compiler.passes._context import Context, by_options_alone
from qiskit_pqf.compiler.passes.merging._draft import Draft, gathered, spelled
from qiskit_pqf.compiler.passes.merging._loops import rotate_loops
from qiskit_pqf.compiler.passes.merging._merge import merged
from qiskit_pqf.compiler.passes.merging._reduce import Reducer
from qiskit_pqf.compiler.passes.merging._snapping import Snapper, typed_distance
from qiskit_pqf.compiler.passes.merging._unseen import measures, seen


@dataclass(frozen=True)
class Reduced:
    """A reduced circuit.

    Attributes:
        block: The circuit.
        rotations_before: Its inexact rotations before merging, each body counted once.
        near_exact: The rotations left that look like an exact angle typed with few digits.
        near_exact_distance: The `snap_tolerance` that takes all of those as exact.
    """

    block: Block
    rotations_before: int
    near_exact: int
    near_exact_distance: float


@by_options_alone
def merge_rotations(program: Block, context: Context) -> Block:
    """Snap the angles, and from optimisation level 1 merge and resynthesise rotations."""
    return context.once(reduction, program).block


@by_options_alone
def reduction(program: Block, context: Context) -> Reduced:
    """Return the result of `merge_rotations`, with what it saw."""
    return reduce_block(program, context.options)


def reduce_block(block: Block, options: Options) -> Reduced:
    """Snap the angles of a block of plain steps, and from optimisation level 1 reduce them."""
    prices = prices_at(
        options, options.share(per_shot(block, lambda part: part.angles.total())), FLOAT_NOISE
    )
    work = _Reduction(options, prices)
    reduced = work.reduce(block, prices)
    if options.optimization_level > 0:
        reduced = rotate_loops(reduced, prices, partial(work.reduce_own, prices=prices))
    written, before, typed = occurrences(block, counts_repeats=False), 0, list[float]()
    for part, distances in work.typed_distances.items():
        before += written[part] * sum(n for a, n in part.angles.items() if not prices.is_exact(a))
        typed += distances
    return Reduced(reduced, before, len(typed), max(typed, default=0.0))


def snap_to_epsilon(block: Block, context: Context) -> Block:
    """Return a reduced block with the angles snapped that synthesis would take as exact.

    A π/2 that is typed with eleven digits costs no gate, but it keeps the rotations on either side
    out of one adder. Snapping it adds the error that its synthesis would, and saves a fifth on a
    Hubbard model that is written so.
    """
    options, prices = context.options, context.prices
    # Under one budget, an adder gives the rotations that remain a larger share.
    tolerance = min(
        prices.epsilon / (1 if options.total_epsilon is None else 4), MAX_SNAP_TOLERANCE
    )
    inexact = typed = 0
    for part in walk(block):
        for angle, times in part.angles.items():
            if not prices.is_exact(angle):
                inexact += times
                if abs(angle.radians) > 0.1 and prices.exact_within(angle, tolerance) is not None:
                    typed += times
    if typed <= MERGING_FEW_TYPED * inexact or tolerance <= options.snap_tolerance:
        return block
    return reduce_block(block, replace(options, snap_tolerance=tolerance)).block


class _Own(NamedTuple):
    """A block's own steps reduced, with its bodies as they were. `ends` is as in `Seen`."""

    steps: list[Step]
    phase: float
    error: float
    typed_distances: list[float]
    ends: Mapping[int, Collection[int]]

    def in_place_of(self, block: Block) -> Block:
        # The factor covers the rounding of the sums of errors.
        error = (block.error + self.error) * (1 + 1e-8)
        phase = block.phase + exact_angle(self.phase)
        return replace(block, steps=self.steps, phase=phase, error=error)


class _Reduction:
    """Reduces a block and its bodies, and keeps the tallies for `Reduced`."""

    def __init__(self, options: Options, prices: Prices) -> None:
        self._level = options.optimization_level
        self._tolerance = options.snap_tolerance
        self._each = prices.epsilon
        # Under one budget, no error is small enough for a loop that has no bound.
        is_shared = options.total_epsilon is not None
        self._in_while = Prices(prices.basis, prices.rotation, 0.0) if is_shared else prices
        self._reducers: dict[Prices, Reducer] = {}
        self._bodies: dict[Hashable, _Own] = {}
        self._done: dict[Hashable, Block] = {}
        self.typed_distances: dict[Block, list[float]] = {}

    def reduce(self, block: Block, prices: Prices, measured_after: Collection[int] = ()) -> Block:
        if (key := (block, prices, frozenset(measured_after))) in self._done:
            return self._done[key]
        own = self._recalled(block, prices, measured_after)
        self.typed_distances[block] = own.typed_distances
        steps = own.steps
        if block.scopes:
            places = [place for place, step in enumerate(steps) if is_scope(step)]
            for number, place in enumerate(places):
                steps[place] = self._scope(block.scopes[number], prices, own.ends.get(number, ()))
        self._done[key] = own.in_place_of(block)
        return self._done[key]

    def reduce_own(self, block: Block, prices: Prices) -> Block:
        return self._own(block, prices, ()).in_place_of(block)

    def _recalled(self, block: Block, prices: Prices, measured_after: Collection[int]) -> _Own:
        """Work out a repeated body once. Equal gates and angles are mostly one object."""
        if block.scopes or len(block.steps) > MERGING_LONGEST_RECALLED:
            return self._own(block, prices, measured_after)
        steps = tuple((id(step[0]), step[1:]) for step in block.steps)
        key = (prices, block.width, frozenset(measured_after), steps)
        if key not in self._bodies:
            self._bodies[key] = self._own(block, prices, measured_after)
        return self._bodies[key]

    def _own(self, block: Block, prices: Prices, measured_after: Collection[int]) -> _Own:
        reducer, rotations = self._reducer(prices), block.angles.total()
        start, written, out = Draft(block.width, block.steps), None, None
        if self._level > 0 and rotations > 1:
            written, out = reducer.reduce(start, MERGING_OPTIONAL_SHARE * self._each * rotations)
        ends: Mapping[int, Collection[int]] = {}
        # Qiskit too keeps a rotation before a measurement up to level 1.
        if self._level > 1 and (rotations or block.flows) and _measures(block, measured_after):
            left, ends = seen(out or gathered(start, reducer.snapper), reducer.runs, measured_after)
            out = out if left is None else merged(left, reducer.snapper)
        if out is None:
            flat = reducer.snapper.snap_steps(block)
            typed = self._typed(flat.angles, prices)
            return _Own(flat.steps, rough_value(flat.phase), flat.error, typed, ends)
        steps, eighths = spelled(out.items)
        # Resynthesis hides the digits that were typed, and may leave fewer rotations to snap.
        angles = {amount.angle: times for amount, times in (written or out).amounts.items()}
        typed = self._typed(angles, prices)[: out.amounts.total()]
        return _Own(steps, (out.phase + eighths) % 8 * math.pi / 4, out.error, typed, ends)

    def _scope(self, scope: Scope, prices: Prices, measured_after: Collection[int]) -> Scope:
        inner = self._in_while if isinstance(scope[0], WhileLoopOp) else prices
        return scope.with_bodies([self.reduce(b, inner, measured_after) for b in scope.bodies])

    def _reducer(self, prices: Prices) -> Reducer:
        if prices not in self._reducers:
            snapper = Snapper(prices, self._tolerance, unifies=self._level > 0)
            self._reducers[prices] = Reducer(snapper)
        return self._reducers[prices]

    def _typed(self, angles: Mapping[Angle, int], prices: Prices) -> list[float]:
        distances = []
        for angle, count in angles.items():
            distance = typed_distance(angle, prices)
            # Within epsilon of an exact angle, a rotation is cheap already.
            if distance is not None and distance > self._each:
                distances += [distance] * count
        return sorted(distances, reverse=True)


def _measures(block: Block, measured_after: Collection[int]) -> bool:
    if measured_after:
        return True
    # Gates are shared objects, so few are left to look at.
    distinct = {id(step[0]): step for step in block.steps}
    return any(map(measures, distinct.values()))
