"""Rotate an AND only after its last use as a control.

A fallback is not quite diagonal, so it flips the AND with a small amplitude. If the AND then
controlled a gate, one outcome of its measurement could see up to √2 times the rotation's error.
"""

from __future__ import annotations

from dataclasses import replace

from qiskit_pqf.compiler.program._fragment import CX, INVERSES, qubits_of
from qiskit_pqf.compiler.program._locality import acts_locally
from qiskit_pqf.compiler.program._steps import Block, Flow, Gadget, Rotation, Step


def with_late_rotations(block: Block) -> Block:
    """Move each rotation of a workspace qubit past the steps that use it only as a control."""
    own = block.shell.num_qubits
    steps: list[Step] = []
    waiting: dict[int, list[Step]] = {}
    for step in block.steps:
        if type(step) is Rotation:
            (steps if step.qubit < own else waiting.setdefault(step.qubit, [])).append(step)
            continue
        for qubit in _blocked(step, list(waiting)) if waiting else ():
            steps += waiting.pop(qubit)
        if type(step) is Flow:
            step = step._replace(bodies=tuple(map(with_late_rotations, step.bodies)))
        steps.append(step)
    return replace(block, steps=steps + [step for late in waiting.values() for step in late])


def _blocked(step: Step, waiting: list[int]) -> list[int]:
    """Return those of the qubits whose rotations must come before this step."""
    if id(step[0]) not in INVERSES and not acts_locally(step):
        return waiting
    qubits = qubits_of(step)
    controls = step.routine.reads if type(step) is Gadget else (0,) * (step[0] is CX)
    return [q for q in waiting if q in qubits and qubits.index(q) not in controls]
