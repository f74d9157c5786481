"""Check the rules of the program form. A pass that breaks one has a fault."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._program import (
    NO_CONTRACT,
    Block,
    Call,
    ControlFlow,
    Controlled,
    Rotation,
    Step,
    is_scope,
    passing_qubits,
    qubits_of,
)


class InvalidProgram(AssertionError):
    """A program breaks a rule of the form."""


def validate(root: Block) -> None:
    """Raise `InvalidProgram`, with the block and the step, at the first rule that is broken."""
    for block in walk(root):
        for position, step in enumerate(block.steps):
            for fault in _step_faults(step, block):
                raise InvalidProgram(f"Step {position} of {block!r} {fault}.")
        for position, fault in _allocation_faults(block, is_root=block is root):
            raise InvalidProgram(f"Step {position} of {block!r} {fault}.")


def _step_faults(step: Step, block: Block) -> Iterator[str]:
    qubits = qubits_of(step)
    if len(set(qubits)) < len(qubits):
        yield f"names a qubit twice: {qubits}"
    if not all(0 <= qubit < block.width for qubit in qubits):
        yield f"names a qubit that the block lacks: {qubits}"
    if isinstance(step, Rotation) and step.angle.is_clifford():
        yield "is a rotation by a Clifford angle"
    if isinstance(step, Controlled) and len(qubits) < 2 + (step.angle is None):
        yield "is a controlled gate with too few controls"
    if isinstance(step, Call | ControlFlow):
        for body in step.bodies:
            if len(qubits) + body.contract.borrows != body.width:
                yield f"gives {len(qubits)} qubits to {body!r}"
    if block.is_routine and (is_scope(step) or bool(getattr(step, "clbits", None))):
        yield "puts control flow, a subroutine or a classical bit in a routine"


def _allocation_faults(block: Block, *, is_root: bool) -> Iterator[tuple[int, str]]:
    """A body may find a workspace qubit in use, and then leaves it so. It frees any other."""
    live: set[int] = set()
    inherited: set[int] = set()
    seen: set[int] = set()
    for position, step in enumerate(block.steps):
        contract = step.block.contract if isinstance(step, Call) else NO_CONTRACT
        if passing := passing_qubits(step):
            last = tuple(range(len(qubits_of(step))))[-passing:]
            contract = contract._replace(allocates=last, frees=last)
        for index, qubit in enumerate(qubits_of(step)):
            if qubit < block.num_qubits or qubit in inherited:
                continue
            if index in contract.allocates:
                if qubit in live:
                    yield position, f"allocates qubit {qubit}, which is in use"
                live.add(qubit)
            elif not is_root and qubit not in seen:
                inherited.add(qubit)
            elif qubit not in live:
                yield position, f"uses qubit {qubit}, which is not allocated"
            seen.add(qubit)
            if index in contract.frees:
                live.discard(qubit)
    if live:
        yield len(block.steps), f"ends with the qubits {sorted(live)} still in use"
