"""Find the ``break`` and ``continue`` statements that leave a body."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from qiskit.circuit import ForLoopOp, Operation, QuantumCircuit

from qiskit_pqf.compiler.ir._program import Block, ControlFlow

JUMPS = frozenset({"break_loop", "continue_loop"})
LOOPS = frozenset({"for_loop", "while_loop"})

_KNOWN: WeakKeyDictionary[Block, bool] = WeakKeyDictionary()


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


def can_be_written_out(operation: Operation) -> bool:
    """Say whether this is a for loop that runs its whole body each time, and declares nothing."""
    if not isinstance(operation, ForLoopOp):
        return False
    body = operation.blocks[0]
    own = body.num_input_vars + body.num_declared_vars + body.num_declared_stretches
    return not (own or jumps_from(body))


def only_repeats(operation: Operation) -> bool:
    """Say whether this is such a loop, and uses no variable from outside either."""
    if not can_be_written_out(operation):
        return False
    return not (operation.blocks[0].num_vars or operation.blocks[0].num_stretches)


def jumps_out(flow: ControlFlow) -> bool:
    """Say whether an ``if``, ``switch`` or ``box`` holds a jump of a loop around it."""
    return flow.operation.name not in LOOPS and any(map(_jumps, flow.bodies))


def _jumps(body: Block) -> bool:
    if body not in _KNOWN:
        has_own = any(operation.name in JUMPS for operation, _ in body.operations)
        _KNOWN[body] = has_own or any(map(jumps_out, body.flows))
    return _KNOWN[body]
