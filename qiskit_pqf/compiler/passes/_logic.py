"""Give oracles and tables the circuits that use the workspace."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from qiskit_pqf.compiler.config.limits._logic import LOGIC_SMALL_TABLE
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._fold import open_blocks
from qiskit_pqf.compiler.ir._inliner import inline_definitions
from qiskit_pqf.compiler.ir._program import Block, Call, is_scope
from qiskit_pqf.compiler.library.logic._meanings import Logic
from qiskit_pqf.compiler.library.logic._oracles import Oracle
from qiskit_pqf.compiler.library.logic._tables import PauliTable
from qiskit_pqf.compiler.library.logic._uniformly_controlled import UniformlyControlled
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.multiplexing._prices import table_price


def use_logic_circuits(program: Block, context: Context) -> Block:
    """Write out each oracle and table in the clean qubits that are spare where it stands."""
    return _rewritten(program, context, lambda meaning: True)


def use_logic_circuits_but_for_small_tables(program: Block, context: Context) -> Block:
    """Do the same, but leave small tables as gates, whose ANDs other gates may share."""
    if not any(map(_is_small_table, _meanings(program))):
        return context.once(use_logic_circuits, program)
    return _rewritten(program, context, lambda meaning: not _is_small_table(meaning))


def has_logic(program: Block) -> bool:
    """Say whether a program holds an oracle or a table that a workspace may make far cheaper."""
    kinds = (Oracle, PauliTable)
    return any(isinstance(m, kinds) and not _is_small_table(m) for m in _meanings(program))


def _may_gain(meaning: Logic, context: Context) -> bool:
    """Three tables of angles pay only if they are multiplexed. They share one address."""
    if not isinstance(meaning, UniformlyControlled):
        return True
    entries = 1 << meaning.run.width - 1
    return 3 * table_price(entries, context) < context.prices.of_steps(meaning.run.steps)


def _is_small_table(meaning: Logic) -> bool:
    return isinstance(meaning, PauliTable) and len(meaning.entries) <= LOGIC_SMALL_TABLE


def _meanings(program: Block) -> set[Logic]:
    found: list[object] = [each.meaning for block in open_blocks(program) for each in block.callees]
    return {meaning for meaning in found if isinstance(meaning, Logic)}


def _rewritten(program: Block, context: Context, takes: Callable[[Logic], bool]) -> Block:
    chosen = {each for each in _meanings(program) if takes(each) and _may_gain(each, context)}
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
