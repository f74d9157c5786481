"""Which of the user's ``if`` statements are emitted with their measurements outside them."""

from __future__ import annotations

from qiskit.circuit import Gate, IfElseOp, Reset

from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.program._steps import Fixed, Flow, Measured


def is_spread(flow: Flow, planned: Planned) -> bool:
    """Say whether this is an ``if`` whose rotations measure, and whose bodies allow the move."""
    return any(map(planned.borrowers, flow.bodies)) and _holds_only_gates(flow)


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
            if isinstance(step, Fixed) and not isinstance(step.operation, Gate | Reset):
                return False
            if isinstance(step, Measured):
                return False
    return True
