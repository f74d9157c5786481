"""Reshape loops for the passes that use a workspace, which see one body at a time.

In (U·V·U⁻¹)^n only V repeats. And a short body is written several times, so that ANDs, adders and
multiplexed batches can span its passes as they would in the circuit written out.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cache

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.config.limits._programs import (
    UNROLLING_FEWEST_PASSES,
    UNROLLING_GATES_IN_A_BODY,
    UNROLLING_MOST_STEPS,
)
from qiskit_pqf.compiler.ir._builder import INVERSES
from qiskit_pqf.compiler.ir._conjugation import mirrored, signature
from qiskit_pqf.compiler.ir._loops import Part, joined, rewrite_loops
from qiskit_pqf.compiler.ir._program import Block, Call, Controlled, Op, Rotation, Step
from qiskit_pqf.compiler.passes._context import Context, by_options_alone


@by_options_alone
def unroll_loops(program: Block, context: Context) -> Block:
    """Take what cancels between passes out of each long loop, and lengthen a short body."""
    if not context.options.optimization_level:
        return program
    peeled = cache(_peeled)
    unrolled = cache(lambda body, copies: joined([body] * copies))

    def parts(body: Block, times: int, runs: int) -> list[Part]:
        *first, body, last = peeled(body) or (body, None)
        gates = sum(map(_is_costly, body.steps))
        most = min(UNROLLING_MOST_STEPS // max(1, body.size), runs // UNROLLING_FEWEST_PASSES)
        copies = min(UNROLLING_GATES_IN_A_BODY // gates, most) if gates and not body.flows else 1
        middle = [Part(body, times)]
        if copies > 1:
            # Loops of different lengths then share their bodies.
            copies = min(times, 1 << copies.bit_length() - 1)
            times, rest = divmod(times, copies)
            middle = [Part(unrolled(body, copies), times)]
            middle += [Part(unrolled(body, rest))] if rest else []
        return [*map(Part, first), *middle, *([Part(last)] if last else [])]

    return rewrite_loops(program, parts)


def _peeled(body: Block) -> tuple[Block, Block, Block] | None:
    """Return U, V and U⁻¹, unless U costs nothing."""
    steps = body.steps
    others = (s for s in steps if not isinstance(s, Rotation | Controlled))
    if not all(id(step[0]) in INVERSES or acts_locally(step) for step in others):
        return None
    pairs = mirrored(list(map(signature, steps)))
    first, last = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
    if not any(_is_costly(steps[position]) for position in first):
        return None

    def part(positions: Collection[int]) -> Block:
        own = [steps[position] for position in sorted(positions)]
        return replace(body, steps=own, phase=ZERO, error=0.0)

    middle = part(set(range(len(steps))) - first - last)
    return part(first), replace(middle, phase=body.phase, error=body.error), part(last)


def _is_costly(step: Step) -> bool:
    return not isinstance(step, Op) and not (isinstance(step, Call) and step.block.is_subroutine)
