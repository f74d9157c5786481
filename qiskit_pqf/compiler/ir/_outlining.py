"""Choose which of the frontend's definitions stay subroutines, and inline the others.

Nothing merges across the edge of a call, so everything is inlined while the program stays within a
budget. Past it, the largest gates that are called twice stay whole, and smaller ones as need be.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.config.limits._programs import (
    FEWEST_PASSES,
    INLINED_UP_TO,
    INLINING_BUDGET,
    LONG_LOOP,
    OUTLINING_GROWTH,
    OUTLINING_LONG_WRAPPER,
    OUTLINING_SHORT,
)
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._fold import fold
from qiskit_pqf.compiler.ir._inliner import definition_inliner
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow, Op, Step
from qiskit_pqf.compiler.ir._repeats import as_repeat, innermost, is_definition, rolled


def outline(root: Block) -> Block:
    """Return the program with only routines, meanings and subroutines left as calls."""
    if not root.flows and all(n == 1 and _is_plain(callee) for callee, n in root.calls):
        # A circuit of standard gates may have a block for each of a million angles.
        flat = definition_inliner()(root)
        flat.sources = {Block(root.width): 1}
        return flat
    sizes = fold(root, _size)
    whole = _Outline(root, sizes, math.inf)
    if whole.size <= INLINING_BUDGET:
        return whole.program()
    root = fold(root, _with_repeats)[root]
    sizes = fold(root, _size)
    budget = INLINING_BUDGET + OUTLINING_GROWTH * _Outline(root, sizes, INLINED_UP_TO[-1]).size
    outlines = (_Outline(root, sizes, limit) for limit in (math.inf, *INLINED_UP_TO))
    return next(each for each in outlines if each.size <= budget).program()


def _is_plain(block: Block) -> bool:
    """Say whether a definition has no name and no repeat, and calls only blocks that call none."""
    callees = [step for step in block.steps if type(step) is Call]
    return not block.name and not any(
        times > 1 or callee.name or Call in map(type, callee.steps)
        for callee, _, _, times in callees
    )


def _size(block: Block, sizes: Mapping[Block, int]) -> int:
    """Return the steps of one run, written out. A controlled gate and control flow are one each."""
    inside = (sites * (times * sizes[callee] - 1) for (callee, times), sites in block.calls.items())
    return max(len(block.steps) + sum(inside), not is_definition(block))


def _with_repeats(block: Block, known: Mapping[Block, Block]) -> Block:
    if not is_definition(block) or not (block.calls or block.flows):
        return block
    steps, callees = block.steps, block.callees
    if block.flows or any(known[callee] is not callee for callee in callees):
        steps = [
            step.with_bodies([known[body] for body in step.bodies])
            if isinstance(step, Call | ControlFlow)
            else step
            for step in steps
        ]
        steps = list(map(as_repeat, steps))
    if block.size > LONG_LOOP and sum(n for callee, n in callees.items() if callee.name) > 1:
        shorter = rolled(steps, block.width, lambda size: size > LONG_LOOP)
        steps = shorter if len(shorter) < len(steps) else steps
    return block if steps is block.steps else replace(block, steps=steps)


class _Outline:
    """The program in which gates of more than `limit` steps are not written twice.

    Attributes:
        size: About how many steps it has.
    """

    def __init__(self, root: Block, sizes: Mapping[Block, int], limit: float) -> None:
        self._root, self._sizes, self._limit = root, sizes, limit
        repeats = (Call(each, (), (), n) for block in sizes for each, n in block.calls if n > 1)
        self._long = {
            call.block
            for call, _, _ in map(innermost, repeats)
            if call.times >= FEWEST_PASSES and call.times * (1 + sizes[call.block]) > LONG_LOOP
        }
        self._kept: set[Block] = set()
        self._loops: set[tuple[Block, int]] = set()
        self._repeated: set[Block] = set()
        self._subroutine = cache(self._new_subroutine)
        self._inline = definition_inliner()
        self._shaped: dict[Block, Block] = {}
        self._sources: dict[Block, Counter[Block]] = {}
        self.size = 0
        copies, bodies = Counter({root: 1}), set[Block]()
        for block in reversed(list(sizes)):
            number = copies[block]
            if number > 1 and block.name and sizes[block] > limit and is_definition(block):
                self._kept.add(block)
                number = 0
            number += block in self._kept or block in bodies
            if not number or not is_definition(block):
                self.size += number * sizes[block]
                continue
            self.size += number * (len(block.steps) - block.calls.total())
            copies.update(body for flow in block.flows for body in flow.bodies)
            for (callee, times), sites in block.calls.items():
                if times > 1 and (looped := self._loop_body(callee, times)):
                    bodies.add(looped)
                    self.size += number * sites
                else:
                    copies[callee] += number * sites * times
                    self.size += number * sites * times

    def _loop_body(self, callee: Block, times: int) -> Block | None:
        """Return the body of the loop that a repeat becomes, or None if it is written out."""
        body, _, _, passes = innermost(Call(callee, (), (), times)).call
        self._repeated.update((callee, body))
        size = passes * (1 + self._sizes[body])
        if size <= (min(self._limit, OUTLINING_SHORT) if body in self._long else self._limit):
            return None
        self._loops.add((callee, times))
        return body

    def program(self) -> Block:
        """Return the program. `Block.sources` says what was inlined in each of its open blocks."""
        for block in self._sizes:
            if is_definition(block) and (block.calls or block.flows):
                self._shape(block)
        return self._inlined(self._root)

    def _shape(self, block: Block) -> None:
        """Point a block's steps at the subroutines and the finished bodies, its callees first."""
        sources, is_changed = Counter[Block](), bool(block.flows)
        for (callee, times), sites in block.calls.items():
            is_kept = callee in self._kept or (callee, times) in self._loops
            is_changed = is_changed or is_kept or callee in self._shaped
            if is_kept:
                continue
            if (callee.name and is_definition(callee)) or callee in self._repeated:
                sources[callee] += sites * times
            for source, runs in self._sources.get(callee, {}).items():
                sources[source] += sites * times * runs
        if self._only_wraps(block):
            self._kept.add(block)
        if sources:
            self._sources[block] = sources
        if is_changed:
            out = self._shaped[block] = Builder.like(block)
            changed = {each for each in block.callees if each in self._kept or each in self._shaped}
            out.steps = [
                step
                if type(step) is Call and step[3] == 1 and step[0] not in changed
                else self._step(step, out)
                for step in block.steps
            ]
            out.phase = out.phase or ZERO

    def _only_wraps(self, block: Block) -> bool:
        """Say whether a long gate is Clifford gates around subroutines, with nothing to merge."""
        others = [callee for callee in block.callees if callee not in self._kept]
        if (
            not block.name
            or len(block.steps) < OUTLINING_LONG_WRAPPER
            or len(others) == len(block.callees)
        ):
            return False
        return all(type(step) is Op for callee in others for step in callee.steps)

    def _step(self, step: Step, out: Builder) -> Step:
        if isinstance(step, ControlFlow):
            return step.with_bodies(list(map(self._inlined, step.bodies)))
        if not isinstance(step, Call):
            return step
        if (step.block, step.times) in self._loops:
            step, phase, error = innermost(step)
            out.phase, out.error = out.phase + phase, out.error + error
            if not self._sizes[step.block]:
                # A loop of no gates is its phase.
                empty = self._inlined(step.block)
                once = Block(empty.width, [], empty.phase * step.times, empty.error * step.times)
                return step._replace(block=once, times=1)
        elif step.block not in self._kept:
            shaped = self._shaped.get(step.block)
            return step if shaped is None else step._replace(block=shaped)
        return step._replace(block=self._subroutine(step.block))

    def _inlined(self, block: Block) -> Builder:
        out = self._inline(self._shaped.get(block, block))
        out.sources = {block: 1, **self._sources.get(block, {})}
        return out

    def _new_subroutine(self, block: Block) -> Block:
        if is_definition(block):
            out = self._inlined(block)
        else:
            out = Builder(block.width, sources={block: 1})
            out.call(block, range(block.width))
        out.is_subroutine = True
        return out
