"""Use a workspace to shorten the circuit: a qubit that is used again makes its next user wait."""

from __future__ import annotations

from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._program import Block, Step, is_scope
from qiskit_pqf.compiler.passes._context import Context


def avoid_qubit_reuse(program: Block, context: Context) -> Block:
    """Take a new workspace qubit for each use, for as long as the ancilla budget has one."""
    if not 0 < program.workspace < context.workspace:
        return program
    wider = _widened(program, Allocator(program, context.workspace))
    return wider if wider.workspace > program.workspace else program


def _widened(block: Block, allocator: Allocator) -> Block:
    steps: list[Step] = []
    for position, step in enumerate(block.steps):
        if is_scope(step):
            steps += allocator.scope(position, allocator.rewrite_bodies(position, _widened))
        else:
            steps.append(step)
    return allocator.pack(steps, reuses=False)
