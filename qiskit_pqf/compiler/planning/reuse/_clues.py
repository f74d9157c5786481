"""What single steps, and their order, say about ancillas and flags."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit.circuit import Measure, Store

from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._zeros import keeps_zero
from qiskit_pqf.compiler.ir._builder import INVERSES, X
from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._jumps import JUMPS
from qiskit_pqf.compiler.ir._program import Block, ControlFlow, Op, Step, qubits_of
from qiskit_pqf.compiler.planning.reuse._conditions import bit_test


def likely_ancillas(block: Block) -> set[int]:
    """Return the qubits that are measured, and then acted on by an ``if`` on the outcome."""
    found: set[int] = set()
    if not any(body.angles for part in walk(block) for flow in part.flows for body in flow.bodies):
        return found
    source: dict[int, int] = {}
    for step in block.steps:
        if type(step) is Op and step.clbits and isinstance(step.operation, Measure):
            source[step.clbits[0]] = step.qubits[0]
        elif type(step) is ControlFlow:
            test = bit_test(step, block.shell)
            if test is not None and source.get(test.bit) in step.qubits:
                found.add(source[test.bit])
            else:
                found.update(step.qubits[q] for body in step.bodies for q in likely_ancillas(body))
    return found


def tested_next(block: Block) -> dict[int, tuple[int, ...]]:
    """Return, by the position of a step, its bits whose next use is an ``if`` on them."""
    found: dict[int, tuple[int, ...]] = {}
    tested: set[int] = set()
    for position in reversed(range(len(block.steps))):
        step = block.steps[position]
        if bits := getattr(step, "clbits", ()):
            found[position] = tuple(tested.intersection(bits))
            tested.difference_update(bits)
            if type(step) is ControlFlow and (test := bit_test(step, block.shell)):
                tested.add(test.bit)
    return found


def flips_only(step: Step, qubit: int) -> bool:
    """Say whether this is an ``if`` with no ``else``, which does one X to the qubit and no more."""
    if type(step) is not ControlFlow or step.bodies[1:]:
        return False
    inner = step.qubits.index(qubit)
    return [s[0] for s in step.bodies[0].steps if inner in qubits_of(s)] == [X]


def is_jump(step: Step) -> bool:
    return type(step) is Op and step.operation.name in JUMPS


def is_passive(step: Step) -> bool:
    """Say whether a step leaves a qubit in |0⟩ as it is. Jumps and a simulator's records do."""
    is_record = type(step) is Op and step.operation.name.startswith("save_")
    return keeps_zero(step[0]) or is_jump(step) or is_record


def reaches_everywhere(step: Step) -> bool:
    """Say whether no step may be moved past this one, on whatever bits."""
    if type(step) is ControlFlow:
        has_store = any(isinstance(s[0], Store) for b in step.bodies for s in _nested_steps(b))
        return has_store or not acts_locally(step)
    if type(step) is not Op or id(step.operation) in INVERSES:
        return False
    return isinstance(step.operation, Store) or not acts_locally(step)


def _nested_steps(block: Block) -> Iterator[Step]:
    for part in walk(block):
        yield from part.steps
