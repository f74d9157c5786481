"""Branches, boxes and jumps. Only a branch that depends on a measurement stays one."""

from functools import partial
from typing import Any

from qiskit.circuit import (
    CASE_DEFAULT,
    BoxOp,
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    IfElseOp,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import types

from qiskit_pqf.circuits._emit import FLAG_NAME
from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._blocks import Flow, Item
from qiskit_pqf.files.reading.semantics._classical import fitted, hold
from qiskit_pqf.files.reading.semantics._functions import number, whole
from qiskit_pqf.files.reading.semantics._quantum import duration_of
from qiskit_pqf.files.reading.semantics._run_time import (
    Equals,
    Integer,
    is_run_time,
    lifted,
    truth,
    width_of,
)
from qiskit_pqf.files.reading.semantics._state import Leave, Scope, State
from qiskit_pqf.files.reading.semantics._survey import survey
from qiskit_pqf.files.reading.semantics._values import REAL_TYPES, evaluate, integer_of, result_of
from qiskit_pqf.files.reading.semantics._words import SCALARS
from qiskit_pqf.files.reading.syntax import _nodes as nodes


def branch(state: State, node: nodes.IfStatement) -> None:
    """Carry out an ``if``."""
    condition = condition_of(state, node.condition)
    if isinstance(condition, bool):
        if chosen := node.then if condition else node.otherwise:
            state.execute(chosen)
        return
    if state.has_variables:
        hold(state, survey(state, node).sources)
    bodies = [body_of(state, block) for block in (node.then, node.otherwise) if block]
    if state.version == 3:
        state.out.append(tested(state, IfElseOp, condition, bodies))
        return
    # Qiskit tests the condition of OpenQASM 2 anew for each qubit of a register.
    for item in bodies[0]:
        flow = tested(state, IfElseOp, condition, [[item]])
        # We write a round as one if for each gate, and it is known again only as a whole.
        if _is_our_flag(condition) and isinstance(item, CircuitInstruction) and not item.clbits:
            flow.guard, state.has_guards = condition, True
        state.out.append(flow)


def switch(state: State, node: nodes.Switch) -> None:
    """Carry out a ``switch``."""
    target = evaluate(state, node.target)
    cases = [([integer_of(state, x) for x in values], block) for values, block in node.cases]
    cases.sort(key=lambda case: not case[0])
    listed = [value for values, _ in cases for value in values or [CASE_DEFAULT]]
    if len(set(listed)) < len(listed):
        raise Fault("this switch has the same case twice.")
    if not is_run_time(target):
        found = whole(target)
        if chosen := next((block for values, block in cases if found in values or not values), 0):
            state.execute(chosen)
        return
    if state.has_variables:
        hold(state, survey(state, node).sources)
    if isinstance(target, Integer) and not target.is_signed:
        target = target.bits
    if not isinstance(target, Clbit | ClassicalRegister):
        target = lifted(target)
    labels, bodies = [], []
    for values, block in cases:
        possible = [value for value in values if 0 <= value < 2 ** width_of(target)]
        if possible or not values:
            labels.append(possible or CASE_DEFAULT)
            bodies.append(body_of(state, block))

    def make(*circuits: Any) -> SwitchCaseOp:
        return SwitchCaseOp(target, zip(labels, circuits, strict=True))

    state.out += [Flow(make, bodies, [target])] if bodies else []


def box(state: State, node: nodes.Box) -> None:
    """Carry out a ``box``."""
    length, unit = (None, "dt") if node.duration is None else duration_of(state, node.duration)
    start = len(state.out)
    exits, state.exits = state.exits, []
    state.execute(node.body)
    state.exits = exits
    state.out.append(Flow(partial(BoxOp, duration=length, unit=unit), [state.taken(start)]))


def jump(state: State, node: nodes.Jump) -> None:
    """Carry out a ``break``, a ``continue`` or a ``return``."""
    is_return, owner = node.name == "return", state.scope.owner
    exits = [place for place in state.exits if place.is_loop != is_return]
    if not exits:
        raise Fault(f"this '{node.name}' is outside a {'subroutine' if is_return else 'loop'}.")
    place = exits[-1]
    if place.level == state.level:
        kind = owner.result if isinstance(owner, nodes.SubroutineDefinition) else None
        is_real = kind is not None and kind.name in REAL_TYPES
        value = None if node.value is None else result_of(state, node.value, is_real)
        if kind is not None and value is not None:
            with state.inside(Scope(state.globals, owner)):
                value = fitted(state, value, kind)
        raise Leave(node.name, value)
    if is_return:
        raise Fault("this 'return' depends on a measurement. Put the rest in an 'else'.")
    if place.level is not None:
        # From here to the end of the loop, nothing is sure to run.
        state.level += not place.jumps
        place.jumps.add(node.name)
    state.effects += 1
    state.out.append(node.name)


def condition_of(state: State, node: nodes.Expression) -> Any:
    """Return whether a condition holds, or what tells that when the circuit runs."""
    value = evaluate(state, node)
    if isinstance(value, SCALARS):
        return bool(number(value))
    if not is_run_time(value):
        raise Fault("a condition must be made of bits or numbers.")
    return truth(value)


def _is_our_flag(condition: Any) -> bool:
    target = condition.target if isinstance(condition, Equals) else None
    return isinstance(target, ClassicalRegister) and target.name.startswith(FLAG_NAME)


def tested(state: State, kind: type, condition: Any, bodies: list[list[Item]]) -> Flow:
    """Return an ``if`` or a ``while``, as `kind` says."""
    is_plain = isinstance(condition, Equals)
    condition = tuple(condition) if is_plain else lifted(condition, types.Bool())
    read = condition[0] if is_plain else condition
    # Qiskit keeps a copy of every bit that a condition reads.
    state.spend(width_of(read))
    return Flow(partial(kind, condition), bodies, [read], is_loop=kind is WhileLoopOp)


def body_of(state: State, block: nodes.CodeBlock) -> list[Item]:
    """Return the items of a block that may or may not run."""
    start = len(state.out)
    state.level += 1
    state.execute(block)
    state.level -= 1
    return state.taken(start)
