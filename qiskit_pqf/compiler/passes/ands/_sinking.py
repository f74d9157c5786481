"""Rotate an AND only after its last use as a control.

A fallback is not quite diagonal, so it flips the AND with a small amplitude. If the AND then
controlled a gate, one outcome of its measurement could see up to √2 times the rotation's error.
"""

from __future__ import annotations

from dataclasses import replace

from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.ir._builder import CX, INVERSES
from qiskit_pqf.compiler.ir._fold import map_blocks
from qiskit_pqf.compiler.ir._program import Block, Call, Rotation, Step, qubits_of
from qiskit_pqf.compiler.passes._context import Context


def sink_rotations(program: Block, context: Context) -> Block:
    """Move each rotation of a workspace qubit past the steps that use it only as a control."""
    return map_blocks(program, _sunk)


def _sunk(block: Block) -> Block:
    if not block.workspace:
        return block
    own = block.num_qubits
    steps: list[Step] = []
    waiting: dict[int, list[Step]] = {}
    for step in block.steps:
        if type(step) is Rotation:
            (steps if step.qubit < own else waiting.setdefault(step.qubit, [])).append(step)
            continue
        for qubit in _blocked(step, list(waiting)) if waiting else ():
            steps += waiting.pop(qubit)
        steps.append(step)
    return replace(block, steps=steps + [step for late in waiting.values() for step in late])


def _blocked(step: Step, waiting: list[int]) -> list[int]:
    """Return those of the qubits whose rotations must come before this step."""
    if id(step[0]) not in INVERSES and not acts_locally(step):
        return waiting
    qubits = qubits_of(step)
    controls = step.block.contract.reads if type(step) is Call else (0,) * (step[0] is CX)
    return [q for q in waiting if q in qubits and qubits.index(q) not in controls]
