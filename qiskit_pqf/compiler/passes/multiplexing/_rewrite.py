"""The pass: put the rotations of every block in batches."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._segments import Segment, segments, stages
from qiskit_pqf.compiler.cost._calibrated import CalibratedPrices
from qiskit_pqf.compiler.cost._prices import Prices, rough_value
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._fold import map_blocks, repeated_blocks
from qiskit_pqf.compiler.ir._program import Block, Step, is_scope
from qiskit_pqf.compiler.library._batch import batch_routine
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.merging._draft import Draft, gathered, spelled
from qiskit_pqf.compiler.passes.merging._snapping import Snapper
from qiskit_pqf.compiler.passes.multiplexing._batches import BatchFinder
from qiskit_pqf.compiler.passes.multiplexing._layers import by_depth
from qiskit_pqf.compiler.passes.multiplexing._prices import BatchPrices, can_multiplex, most_bits
from qiskit_pqf.compiler.passes.multiplexing._writing import SegmentWriter

_Segments = list[tuple[Segment, list[int]]]
"""Each segment of a block, with the place that each of its rotations was written in."""


def multiplex_rotations(program: Block, context: Context) -> Block:
    """Apply commuting rotations in batches, each as one sequence of T gates, where that gains."""
    if not can_multiplex(context):
        return program
    ordered, found_in = _in_order_of_depth(program, context.prices)
    rewriter = _Rewriter(ordered, found_in, context)
    result = rewriter.block(ordered, Allocator(ordered, context.workspace))
    return result if rewriter.has_gained else program


def _in_order_of_depth(program: Block, prices: Prices) -> tuple[Block, dict[Block, _Segments]]:
    """Return an equal program, and the segments of each of its blocks that may gain."""
    found_in: dict[Block, _Segments] = {}

    def ordered(old: Block) -> Block:
        if all(map(prices.is_exact, old.angles)):
            return old
        steps, found = list[Step](), _Segments()
        for gates, others in stages(old):
            order = by_depth(gates, old.width)
            gates = [gates[place] for place in order]
            for segment in segments(gates, len(steps), old.width):
                first = segment.start - len(steps)
                found.append((segment, [order[first + place] for place in segment.places]))
            steps += gates + others
        found_in[new := replace(old, steps=steps)] = found
        return new

    return map_blocks(program, ordered), found_in


class _Rewriter:
    """Rewrites the blocks of one program. Equal tables share one routine."""

    def __init__(self, program: Block, found_in: dict[Block, _Segments], context: Context) -> None:
        options, prices = context.options, context.prices
        self.has_gained = False
        self._routine = cache(self._new_routine)
        self._found_in = found_in
        self._prices = BatchPrices(prices)
        self._usual = CalibratedPrices(options, prices, mixing=options.mixing)
        self._usual.calibrate(angle for block in found_in for angle in block.angles)
        # With a seed, the rotations of a block that runs more than once do not mix.
        repeated = repeated_blocks(program) if options.seed is not None else ()
        self._singles = dict.fromkeys(repeated, CalibratedPrices(options, prices, mixing=False))
        self._snapper = Snapper(Prices(prices.basis, prices.rotation, 0.0), 0.0, unifies=False)

    def block(self, old: Block, allocator: Allocator) -> Block:
        """Return the block with batches, or itself if it gains none."""
        price = self._singles.get(old, self._usual).of
        worth = {a: each for a in old.angles if (each := price(rough_value(a), None)) > 1}
        steps = old.steps
        changes: dict[int, tuple[int, list[Step]]] = {}
        phase = 0.0
        for segment, written in self._found_in.get(old, ()):
            own = [worth.get(segment.steps[place].angle, 0.0) for place in segment.places]
            if new := self._segment(segment, written, own, allocator):
                draft = gathered(Draft(allocator.width, new), self._snapper)
                new, eighths = spelled(draft.items)
                changes[segment.start], phase = (segment.last, new), phase + draft.phase + eighths
        for position, step in enumerate(steps if old.scopes else ()):
            if is_scope(step):
                bodies = allocator.rewrite_bodies(position, self.block)
                if any(new is not body for new, body in zip(bodies, step.bodies, strict=True)):
                    changes[position] = position, allocator.scope(position, bodies)
        if not changes:
            return old
        out, done = list[Step](), 0
        for start, (last, new) in sorted(changes.items()):
            out += steps[done:start] + new
            done = last + 1
        packed = allocator.pack(out + steps[done:])
        return replace(packed, phase=old.phase + Angle.of_pi(int(phase) % 8, 4))

    def _segment(
        self, segment: Segment, written: list[int], worth: list[float], allocator: Allocator
    ) -> list[Step] | None:
        spare = allocator.spare(segment.start, segment.last)
        if spare < 1 or sum(worth) <= self._prices.batch(len(worth), 0):
            return None
        writer = None
        for use in BatchFinder(segment, written, worth, self._prices, most_bits(spare)).uses():
            writer = writer or SegmentWriter(segment, allocator, self._routine)
            writer.write(use)
        del segment.blockers
        return writer.finished() if writer else None

    def _new_routine(self, angles: tuple[Angle, ...], has_target: bool, rotations: int) -> Block:
        self.has_gained = True
        length = self._prices.length(rotations, len(angles).bit_length() - 1)
        return batch_routine(angles, has_target, rotations, length)
