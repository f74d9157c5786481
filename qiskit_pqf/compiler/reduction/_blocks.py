"""Reduce a block and its bodies, within the error that the options leave for that."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from qiskit.circuit import WhileLoopOp

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._costs import FLOAT_NOISE, Costs, costs_at, rough_value
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Flow, Step, passes
from qiskit_pqf.compiler.reduction._draft import Draft, gathered, spelled
from qiskit_pqf.compiler.reduction._merge import merged
from qiskit_pqf.compiler.reduction._reduce import Reducer
from qiskit_pqf.compiler.reduction._snapping import Snapper, typed_distance
from qiskit_pqf.compiler.reduction._unseen import measures, seen

_OPTIONAL_SHARE = 1 / 16
"""The share of the whole error that resynthesis may take."""

_LONGEST_RECALLED = 2_000

_FEW_TYPED = 1 / 16
"""A smaller share of the inexact rotations is not worth a second reduction."""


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


def reduce_block(block: Block, options: Options) -> Reduced:
    """Snap the angles of a block of plain steps, and from optimisation level 1 reduce them."""
    costs = costs_at(options, options.share(_rotations_run(block)), FLOAT_NOISE)
    reduction = _Reduction(options, costs)
    reduced = reduction.reduce(block, costs)
    typed = reduction.typed_distances
    return Reduced(reduced, reduction.rotations_before, len(typed), max(typed, default=0.0))


def settled(block: Block, options: Options, costs: Costs) -> Block:
    """Return a reduced block with the angles snapped that synthesis would take as exact.

    A π/2 that is typed with eleven digits costs no gate, but it keeps the rotations on either side
    out of one adder. Snapping it adds the error that its synthesis would.
    """
    # Under one budget, an adder gives the rotations that remain a larger share.
    tolerance = costs.epsilon / (1 if options.total_epsilon is None else 4)
    inexact = typed = 0
    for part in block.walk():
        for angle, times in part.angles.items():
            if not costs.is_exact(angle):
                inexact += times
                if abs(angle.radians) > 0.1 and costs.exact_within(angle, tolerance) is not None:
                    typed += times
    if typed <= _FEW_TYPED * inexact or tolerance <= options.snap_tolerance:
        return block
    return reduce_block(block, replace(options, snap_tolerance=tolerance)).block


class _Own(NamedTuple):
    """A block's own steps reduced, with its bodies as they were. `ends` is as in `Seen`."""

    steps: list[Step]
    phase: float
    error: float
    typed_distances: list[float]
    ends: Mapping[int, Collection[int]]


class _Reduction:
    """Reduces a block and its bodies, and keeps the tallies for `Reduced`."""

    def __init__(self, options: Options, costs: Costs) -> None:
        self._level = options.optimization_level
        self._tolerance = options.snap_tolerance
        self._each = costs.epsilon
        # Under one budget, no error is small enough for a loop that has no bound.
        is_shared = options.total_epsilon is not None
        self._in_while = Costs(costs.basis, costs.rotation, 0.0) if is_shared else costs
        self._reducers: dict[Costs, Reducer] = {}
        self._bodies: dict[Hashable, _Own] = {}
        self.rotations_before = 0
        self.typed_distances: list[float] = []

    def reduce(self, block: Block, costs: Costs, measured_after: Collection[int] = ()) -> Block:
        own = self._recalled(block, costs, measured_after)
        self.rotations_before += sum(n for a, n in block.angles.items() if not costs.is_exact(a))
        self.typed_distances += own.typed_distances
        steps = own.steps
        if block.flows:
            places = [place for place, step in enumerate(steps) if type(step) is Flow]
            for number, place in enumerate(places):
                steps[place] = self._flow(block.flows[number], costs, own.ends.get(number, ()))
        shell = block.shell.copy_empty_like()
        shell.global_phase += own.phase
        # The factor covers the rounding of the sums of errors.
        return Block(shell, steps, (block.error + own.error) * (1 + 1e-8), block.workspace)

    def _recalled(self, block: Block, costs: Costs, measured_after: Collection[int]) -> _Own:
        """Work out a repeated body once. Equal gates and angles are mostly one object."""
        if block.flows or len(block.steps) > _LONGEST_RECALLED:
            return self._own(block, costs, measured_after)
        steps = tuple((id(step[0]), step[1:]) for step in block.steps)
        key = (costs, block.width, frozenset(measured_after), steps)
        if key not in self._bodies:
            self._bodies[key] = self._own(block, costs, measured_after)
        return self._bodies[key]

    def _own(self, block: Block, costs: Costs, measured_after: Collection[int]) -> _Own:
        reducer, rotations = self._reducer(costs), block.angles.total()
        start, written, out = Draft(block.width, block.steps), None, None
        if self._level > 0 and rotations > 1:
            written, out = reducer.reduce(start, _OPTIONAL_SHARE * self._each * rotations)
        ends: Mapping[int, Collection[int]] = {}
        # Qiskit too keeps a rotation before a measurement up to level 1.
        if self._level > 1 and (rotations or block.flows) and _measures(block, measured_after):
            left, ends = seen(out or gathered(start, reducer.snapper), reducer.runs, measured_after)
            out = out if left is None else merged(left, reducer.snapper)
        if out is None:
            flat = reducer.snapper.snap_steps(block.steps)
            steps = cast(list[Step], flat.nodes)
            typed = self._typed(Block(block.shell, steps).angles, costs)
            return _Own(steps, rough_value(flat.phase), flat.error, typed, ends)
        steps, eighths = spelled(out.items)
        # Resynthesis hides the digits that were typed, and may leave fewer rotations to snap.
        angles = {amount.angle: times for amount, times in (written or out).amounts.items()}
        typed = self._typed(angles, costs)[: out.amounts.total()]
        return _Own(steps, (out.phase + eighths) % 8 * math.pi / 4, out.error, typed, ends)

    def _flow(self, flow: Flow, costs: Costs, measured_after: Collection[int]) -> Flow:
        inner = self._in_while if isinstance(flow.operation, WhileLoopOp) else costs
        bodies = tuple(self.reduce(body, inner, measured_after) for body in flow.bodies)
        return flow._replace(bodies=bodies)

    def _reducer(self, costs: Costs) -> Reducer:
        if costs not in self._reducers:
            snapper = Snapper(costs, self._tolerance, unifies=self._level > 0)
            self._reducers[costs] = Reducer(snapper)
        return self._reducers[costs]

    def _typed(self, angles: Mapping[Angle, int], costs: Costs) -> list[float]:
        distances = []
        for angle, count in angles.items():
            distance = typed_distance(angle, costs)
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


def _rotations_run(block: Block) -> int:
    """Return the most rotations that one run can meet, with a while loop's body counted once."""
    count = block.angles.total()
    count += sum(times * _rotations_run(used.body) for used, times in block.routines.items())
    for flow in block.flows:
        count += passes(flow.operation) * max(map(_rotations_run, flow.bodies), default=0)
    return count
