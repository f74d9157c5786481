"""Leave evidence, for a later compilation, that a gadget has returned the ancilla to |0⟩."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from qiskit.circuit import Reset

from qiskit_pqf.compiler.costing._budget import inexact_angles
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Fixed, Flow, Gadget, Routine, Step


def with_returns_marked(block: Block, options: Options) -> Block:
    """Reset the ancilla after each gadget that borrows it, if rounds run on it too.

    The reset changes no state. Without it, the odds of the next round could be read from the gates
    only by simulating all the gadget's qubits. A circuit with no round stays unitary.
    """
    is_borrowed = any(routine.borrows for part in block.walk() for routine in part.routines)
    return _marked(block) if is_borrowed and inexact_angles(block, options) else block


def _marked(block: Block) -> Block:
    return replace(block, steps=list(map(_marked_step, block.steps)))


def _marked_step(step: Step) -> Step:
    if type(step) is Flow and step.odds is None:
        return step._replace(bodies=tuple(map(_marked, step.bodies)))
    if type(step) is Gadget and step.routine.borrows:
        return step._replace(routine=_then_reset(step.routine))
    return step


@lru_cache(maxsize=256)
def _then_reset(routine: Routine) -> Routine:
    qubits = tuple(range(routine.body.width))
    steps: list[Step] = [
        Gadget(replace(routine, borrows=False), qubits),
        Fixed(Reset(), qubits[-1:]),
    ]
    shell = routine.body.shell.copy_empty_like()
    shell.global_phase = 0
    return Routine(routine.name, Block(shell, steps), borrows=True)
