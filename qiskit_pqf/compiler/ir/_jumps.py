"""Find the ``break`` and ``continue`` statements that leave a body."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.compiler.ir._program import ControlFlow

JUMPS = frozenset({"break_loop", "continue_loop"})
LOOPS = frozenset({"for_loop", "while_loop"})


def jumps_from(body: QuantumCircuit) -> set[str]:
    """Return the names of the jumps in `body` that belong to a loop around it."""
    found: set[str] = set()
    for instruction in body.data:
        name = instruction.name
        if name in JUMPS:
            found.add(name)
        elif name not in LOOPS and instruction.is_control_flow():
            found.update(*map(jumps_from, instruction.operation.blocks))
    return found


def jumps_out(flow: ControlFlow) -> bool:
    """Say whether an ``if``, ``switch`` or ``box`` holds a jump of a loop around it."""
    return flow.operation.name not in LOOPS and any(map(jumps_from, flow.operation.blocks))
