"""Give oracles and tables the circuits that use the workspace."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._fold import open_blocks
from qiskit_pqf.compiler.ir._inliner import inline_definitions
from qiskit_pqf.compiler.ir._program import Block, Call, is_scope
from qiskit_pqf.compiler.library.logic._meanings import Logic
from qiskit_pqf.compiler.passes._context import Context


def use_logic_circuits(program: Block, context: Context) -> Block:
    """Write out each oracle and table in the clean qubits that are spare where it stands."""
    return _rewritten(program, context, lambda meaning: True)


def _rewritten(program: Block, context: Context, takes: Callable[[Logic], bool]) -> Block:
    meanings = {callee.meaning for block in open_blocks(program) for callee in block.callees}
    chosen = {each for each in meanings if isinstance(each, Logic) and takes(each)}
    if not chosen:
        return program
    written = cache(lambda meaning, spare: meaning.written(spare, context.prices))

    def rewrite(block: Block, allocator: Allocator) -> Block:
        out = Builder.like(block)
        for position, step in enumerate(block.steps):
            if is_scope(step):
                out.steps += allocator.scope(position, allocator.rewrite_bodies(position, rewrite))
            elif (
                type(step) is Call
                and step.block.meaning in chosen
                and (new := written(step.block.meaning, allocator.spare(position)))
            ):
                clean = allocator.take_many(new.width - len(step.qubits))
                out.call(new, (*step.qubits, *clean), times=step.times)
                out.steps += allocator.release(clean)
            else:
                out.add(step)
        flat = inline_definitions(out)
        return replace(allocator.pack(flat.steps), phase=flat.phase, error=flat.error)

    return rewrite(program, Allocator(program, context.workspace))
