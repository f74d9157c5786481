"""The pass: put the rotations of every block in batches."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import cache
from operator import itemgetter

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._program import Block, Step, is_scope
from qiskit_pqf.compiler.library._batch import batch_routine
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.merging._draft import Draft, gathered, spelled
from qiskit_pqf.compiler.passes.merging._snapping import Snapper
from qiskit_pqf.compiler.passes.multiplexing._batches import BatchFinder
from qiskit_pqf.compiler.passes.multiplexing._excerpts import Excerpt, in_order_of_depth
from qiskit_pqf.compiler.passes.multiplexing._prices import BatchPrices, can_multiplex, most_bits
from qiskit_pqf.compiler.passes.multiplexing._writing import SegmentWriter


def multiplex_rotations(program: Block, context: Context) -> Block:
    """Apply commuting rotations in batches, each as one sequence of T gates, where that gains."""
    if not can_multiplex(context):
        return program
    ordered, excerpts = context.once(in_order_of_depth, program)
    rewriter = _Multiplexer(excerpts, context.prices)
    result = rewriter.block(ordered, Allocator(ordered, context.workspace))
    return result if rewriter.has_gained else program


class _Multiplexer:
    """Rewrites the blocks of one program. Equal tables share one routine."""

    def __init__(self, excerpts: dict[Block, list[Excerpt]], prices: Prices) -> None:
        self.has_gained = False
        self._routine = cache(self._new_routine)
        self._excerpts = excerpts
        self._prices = BatchPrices(prices)
        self._snapper = Snapper(Prices(prices.basis, prices.rotation, 0.0), 0.0, unifies=False)

    def block(self, old: Block, allocator: Allocator) -> Block:
        """Return the block with batches, or itself if it gains none."""
        steps, eighths = old.steps, 0
        changes: dict[int, tuple[int, list[Step]]] = {}
        known: dict[Hashable, tuple[list[Step], int]] = {}
        for excerpt in self._excerpts.get(old, ()):
            segment, _, worth = excerpt
            if sum(worth) <= self._prices.batch(len(worth), 0):
                continue
            spare = allocator.spare(segment.start, segment.last)
            whats, wheres = (map(itemgetter(part), segment.steps) for part in (0, 1))
            if (key := (spare, *map(id, whats), *wheres)) not in known:
                known[key] = self._segment(excerpt, spare, allocator)
            new, phase = known[key]
            if new:
                changes[segment.start], eighths = (segment.last, new), eighths + phase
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
        return replace(packed, phase=old.phase + Angle.of_pi(eighths % 8, 4))

    def _segment(
        self, excerpt: Excerpt, spare: int, allocator: Allocator
    ) -> tuple[list[Step], int]:
        """Return the new steps, if there is a batch, and their phase in eighths of a turn."""
        if spare < 1:
            return [], 0
        writer = None
        for use in BatchFinder(*excerpt, self._prices, most_bits(spare)).uses():
            writer = writer or SegmentWriter(excerpt.segment, allocator, self._routine)
            writer.write(use)
        del excerpt.segment.blockers
        if writer is None:
            return [], 0
        # Without the rotations between them, most of the segment's own gates cancel.
        new = writer.finished()
        draft = gathered(Draft(allocator.width, new), self._snapper)
        new, eighths = spelled(draft.items)
        return new, int(draft.phase) + eighths

    def _new_routine(self, angles: tuple[Angle, ...], has_target: bool, rotations: int) -> Block:
        self.has_gained = True
        length = self._prices.length(rotations, len(angles).bit_length() - 1)
        return batch_routine(angles, has_target, rotations, length)
