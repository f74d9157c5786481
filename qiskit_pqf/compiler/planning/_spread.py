"""Which of the user's ``if`` statements are emitted with their measurements outside them."""

from __future__ import annotations

from qiskit.circuit import Barrier, Gate, IfElseOp, Reset

from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._program import Block, ControlFlow, FeedForward, Op
from qiskit_pqf.compiler.planning._planning import Planned


def is_spread(flow: ControlFlow, planned: Planned) -> bool:
    """Say whether this is an ``if`` whose rotations or routines measure, and that allows the move.

    A workspace qubit that a body measures holds |0⟩ before it, as an ancilla does.
    """
    if planned.options.nested_ifs or not _holds_only_gates(flow):
        return False

    def measures(block: Block) -> bool:
        steps = (step for part in walk(block) for step in part.steps)
        return bool(planned.borrowers(block)) or FeedForward in map(type, steps)

    # What a call measures cannot be moved out of it.
    calls = (call for body in flow.bodies for part in walk(body) for call in part.calls)
    kept = (callee for callee, times in calls if callee.is_subroutine or times > 1)
    return any(map(measures, flow.bodies)) and not any(map(measures, kept))


def _holds_only_gates(flow: ControlFlow) -> bool:
    """Say whether this is an ``if`` that cannot change its own condition, or any other."""
    if not isinstance(flow.operation, IfElseOp) or flow.odds is not None:
        return False
    for body in (part for outer in flow.bodies for part in walk(outer)):
        if body.shell.num_declared_vars or body.shell.num_declared_stretches:
            return False
        for step in body.steps:
            if isinstance(step, ControlFlow) and not isinstance(step.operation, IfElseOp):
                return False
            if isinstance(step, Op) and not isinstance(step.operation, Gate | Reset | Barrier):
                return False
    return True
