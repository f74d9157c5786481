"""Leave evidence, for a later compilation, that a routine has returned the ancilla to |0⟩."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from qiskit.circuit import Reset

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.ir._fold import map_blocks, walk
from qiskit_pqf.compiler.ir._program import Block, Call, Op, Step
from qiskit_pqf.compiler.planning._budget import inexact_angles


def with_returns_marked(block: Block, options: Options) -> Block:
    """Reset the ancilla after each routine that borrows it, if rounds run on it too.

    The reset changes no state. Without it, the odds of the next round could be read from the gates
    only by simulating all the routine's qubits. A circuit with no round stays unitary.
    """
    is_borrowed = any(routine.contract.borrows for part in walk(block) for routine in part.callees)
    return map_blocks(block, _marked) if is_borrowed and inexact_angles(block, options) else block


def _marked(block: Block) -> Block:
    if not any(callee.contract.borrows for callee in block.callees):
        return block
    return replace(block, steps=list(map(_marked_step, block.steps)))


def _marked_step(step: Step) -> Step:
    if type(step) is Call and step.block.contract.borrows:
        return step._replace(block=_then_reset(step.block))
    return step


@lru_cache(maxsize=256)
def _then_reset(routine: Block) -> Block:
    qubits, contract = tuple(range(routine.width)), routine.contract
    inner = replace(routine, contract=contract._replace(borrows=False))
    steps: list[Step] = [Call(inner, qubits), Op(Reset(), qubits[-1:])]
    return Block(routine.width, steps, name=routine.name, contract=contract._replace(reads=()))
