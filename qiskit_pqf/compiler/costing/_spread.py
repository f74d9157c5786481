"""Which of the user's ``if`` statements are emitted with their measurements outside them."""

from __future__ import annotations

from qiskit.circuit import Barrier, Gate, IfElseOp, Reset

from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.program._steps import Fixed, Flow, Measured


def is_spread(flow: Flow, planned: Planned) -> bool:
    """Say whether this is an ``if`` whose rotations or gadgets measure, and that allows the move.

    A workspace qubit that a body measures holds |0⟩ before it, as an ancilla does.
    """
    if not _holds_only_gates(flow):
        return False
    steps = (step for body in flow.bodies for part in body.walk() for step in part.steps)
    return any(map(planned.borrowers, flow.bodies)) or Measured in map(type, steps)


def _holds_only_gates(flow: Flow) -> bool:
    """Say whether this is an ``if`` that cannot change its own condition, or any other."""
    if not isinstance(flow.operation, IfElseOp) or flow.odds is not None:
        return False
    for body in (part for outer in flow.bodies for part in outer.walk()):
        if body.shell.num_declared_vars or body.shell.num_declared_stretches:
            return False
        for step in body.steps:
            if isinstance(step, Flow) and not isinstance(step.operation, IfElseOp):
                return False
            if isinstance(step, Fixed) and not isinstance(step.operation, Gate | Reset | Barrier):
                return False
    return True
