"""Put the final routines in a program that is about to be planned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.cost._stated import Batch
from qiskit_pqf.compiler.ir._fold import children, fold, walk
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow
from qiskit_pqf.compiler.library._and import AND, UNAND, UNAND_BY_GATES
from qiskit_pqf.compiler.library._toffoli import whole_and


def with_final_routines(program: Block, epsilon: float, options: Options) -> Block:
    """Synthesise the batches at `epsilon` for each rotation, and keep ANDs whole if that can be."""
    final: dict[Block, Block] = {}
    waiting = defaultdict(list)
    for block in walk(program):
        if isinstance(block, Batch) and block.synthesize is not None:
            waiting[block.synthesize].append(block)
        elif block is AND and options.native_toffolis:
            final[block] = whole_and(options.native_toffolis)
    for synthesize, batches in waiting.items():
        final.update(zip(batches, synthesize(batches, epsilon, options), strict=True))

    return _substituted(program, final)


def without_feed_forward(program: Block, options: Options) -> Block:
    """Undo every AND by gates, for a target with no ``if``."""
    undoing = UNAND_BY_GATES
    if options.native_toffolis:
        whole = whole_and(options.native_toffolis)
        undoing = replace(whole, name=undoing.name, contract=undoing.contract)
    return _substituted(program, {UNAND: undoing})


def _substituted(program: Block, final: Mapping[Block, Block]) -> Block:
    def combine(block: Block, new: Mapping[Block, Block]) -> Block:
        if all(new[child] is child for child in children(block)):
            return final.get(block, block)
        steps = [
            step.with_bodies([new[body] for body in step.bodies])
            if type(step) is Call or type(step) is ControlFlow
            else step
            for step in block.steps
        ]
        return replace(block, steps=steps)

    return fold(program, combine)[program] if final else program
