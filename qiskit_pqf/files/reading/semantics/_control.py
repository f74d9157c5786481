"""Branches, loops and subroutines. Only what depends on a measurement, or just repeats, stays."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from qiskit.circuit import (
    CASE_DEFAULT,
    BoxOp,
    ClassicalRegister,
    Clbit,
    ForLoopOp,
    IfElseOp,
    Qubit,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import types

from qiskit_pqf.circuits._emit import FLAG_NAME
from qiskit_pqf.files.reading._limits import MAX_WHILE_PASSES, Fault
from qiskit_pqf.files.reading.semantics._blocks import Flow, Item
from qiskit_pqf.files.reading.semantics._classical import REAL_TYPES
from qiskit_pqf.files.reading.semantics._numbers import NUMBERS
from qiskit_pqf.files.reading.semantics._quantum import duration_of
from qiskit_pqf.files.reading.semantics._run_time import (
    Equals,
    is_run_time,
    lifted,
    truth,
    width_of,
)
from qiskit_pqf.files.reading.semantics._state import Exit, Leave, Scope, State, Variable
from qiskit_pqf.files.reading.semantics._values import (
    as_bits,
    converted,
    evaluate,
    integer_of,
    range_of,
    result_of,
    size_of,
)
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_ASSIGNED = re.compile(r"\b(\w+)\s*(?:\*\*|<<|>>|[-+*/%&|^])?=(?!=)")
_WORD = re.compile(r"\w+")


def branch(state: State, node: nodes.If) -> None:
    """Carry out an ``if``."""
    condition = _condition(state, node.condition)
    if isinstance(condition, bool):
        if chosen := node.then if condition else node.otherwise:
            state.execute(chosen)
        return
    bodies = [_body(state, block) for block in (node.then, node.otherwise) if block]
    if state.version == 3:
        state.out.append(_test(state, IfElseOp, condition, bodies))
        return
    # Qiskit tests the condition of OpenQASM 2 anew for each qubit of a register.
    for item in bodies[0]:
        flow = _test(state, IfElseOp, condition, [[item]])
        # We write a round as one if for each gate, and it is known again only as a whole.
        if _is_our_flag(condition) and not (isinstance(item, Flow | str) or item.clbits):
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
        number = integer_of(state, target)
        if chosen := next((block for values, block in cases if number in values or not values), 0):
            state.execute(chosen)
        return
    if not isinstance(target, Clbit | ClassicalRegister):
        target = lifted(target)
    labels, bodies = [], []
    for values, block in cases:
        possible = [value for value in values if 0 <= value < 2 ** width_of(target)]
        if possible or not values:
            labels.append(possible or CASE_DEFAULT)
            bodies.append(_body(state, block))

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


def while_loop(state: State, node: nodes.While) -> None:
    """Carry out a ``while``. One that counts with a variable is written out."""

    def passes() -> Iterator[None]:
        for _ in range(MAX_WHILE_PASSES + 1):
            holds = _condition(state, node.condition)
            if not isinstance(holds, bool):
                raise Fault("this loop both counts and waits for a measurement. Use 'for'.")
            if not holds:
                return
            yield None
        raise Fault(f"this loop runs past the limit of {MAX_WHILE_PASSES:,} passes.")

    condition = _condition(state, node.condition)
    if condition is True and _must_unroll(state, node.body, None):
        _unroll(state, node.body, None, passes())
    elif condition is not False:
        body = _loop_body(state, node.body)
        state.out.append(_test(state, WhileLoopOp, condition, [body]))


def for_loop(state: State, node: nodes.For) -> None:
    """Carry out a ``for``. One whose passes differ is written out."""
    values: Sequence[Any]
    if isinstance(node.values, nodes.Range):
        values = range_of(state, node.values)
    else:
        values = evaluate(state, node.values, node.type.name in REAL_TYPES)
        if type(values) is not tuple:
            raise Fault("a loop must run over a range, a set or an array of numbers.")
    is_whole = isinstance(values, range) or all(isinstance(value, int) for value in values)
    if not is_whole or _must_unroll(state, node.body, node.counter):
        _unroll(state, node.body, node.counter, _counted(state, values, node.type))
    elif values:
        body = _loop_body(state, node.body)
        state.out.append(Flow(partial(ForLoopOp, values, None), [body], is_loop=True))


def jump(state: State, node: nodes.Jump) -> None:
    """Carry out a ``break``, a ``continue`` or a ``return``."""
    is_return, owner = node.name == "return", state.scope.owner
    exits = [place for place in state.exits if place.is_loop != is_return]
    if not exits:
        raise Fault(f"this '{node.name}' is outside a {'subroutine' if is_return else 'loop'}.")
    place = exits[-1]
    if place.level == state.level:
        kind = owner.result if isinstance(owner, nodes.Subroutine) else None
        is_real = kind is not None and kind.name in REAL_TYPES
        value = None if node.value is None else result_of(state, node.value, is_real)
        is_number = isinstance(value, NUMBERS)
        raise Leave(node.name, converted(state, value, kind) if kind and is_number else value)
    if is_return:
        raise Fault("this 'return' depends on a measurement. Put the rest in an 'else'.")
    if place.level is not None:
        # From here to the end of the loop, nothing is sure to run.
        state.level += not place.jumps
        place.jumps.add(node.name)
    state.effects += 1
    state.out.append(node.name)


def call(state: State, node: nodes.Subroutine, arguments: list[nodes.Expression]) -> Any:
    """Write a subroutine out where it is called, and return its result."""
    if len(arguments) != len(node.parameters):
        raise Fault(
            f"'{node.name}' takes {len(node.parameters)} argument(s), not {len(arguments)}."
        )
    state.spend(1, foreseen=state.sizes[node.name])
    values = [
        evaluate(state, argument, kind.name in REAL_TYPES)
        for argument, (kind, _) in zip(arguments, node.parameters, strict=True)
    ]
    exits, state.exits = state.exits, [Exit(state.level, is_loop=False)]
    try:
        with state.inside(Scope(state.globals, node)):
            for (kind, name), value, given in zip(node.parameters, values, arguments, strict=True):
                state.declare(name, _argument(state, kind, value, given))
            state.execute(node.body)
    except Leave as leave:
        return leave.value
    finally:
        state.exits = exits
    return None


def _argument(state: State, kind: nodes.Type, value: Any, node: nodes.Expression) -> Variable:
    if kind.name != "qubit" and not (kind.name == "bit" and is_run_time(value)):
        role = "const" if is_run_time(value) else ""
        return Variable(converted(state, value, kind), kind, role, state.level)
    size = size_of(state, kind)
    bits = as_bits(value, Qubit if kind.name == "qubit" else Clbit, node)
    if len(bits) != (1 if size is None else size):
        raise Fault(f"{len(bits)} {kind.name}(s) are given where {size or 1} are expected.")
    return Variable(bits[0] if size is None else bits)


def _condition(state: State, node: nodes.Expression) -> Any:
    value = evaluate(state, node)
    if isinstance(value, NUMBERS):
        return bool(value)
    if not is_run_time(value):
        raise Fault("a condition must be made of bits or numbers.")
    return truth(value)


def _is_our_flag(condition: Any) -> bool:
    target = condition.target if isinstance(condition, Equals) else None
    return isinstance(target, ClassicalRegister) and target.name.startswith(FLAG_NAME)


def _test(state: State, kind: type, condition: Any, bodies: list[list[Item]]) -> Flow:
    is_plain = isinstance(condition, Equals)
    condition = tuple(condition) if is_plain else lifted(condition, types.Bool())
    read = condition[0] if is_plain else condition
    # Qiskit keeps a copy of every bit that a condition reads.
    state.spend(width_of(read))
    return Flow(partial(kind, condition), bodies, [read], is_loop=kind is WhileLoopOp)


def _body(state: State, block: nodes.Block) -> list[Item]:
    """Return the items of a block that may or may not run."""
    start = len(state.out)
    state.level += 1
    state.execute(block)
    state.level -= 1
    return state.taken(start)


def _loop_body(state: State, block: nodes.Block) -> list[Item]:
    with _within(state, Exit(None)):
        return _body(state, block)


@contextmanager
def _within(state: State, loop: Exit) -> Iterator[Exit]:
    state.exits.append(loop)
    try:
        yield loop
    finally:
        state.exits.pop()
        state.level -= bool(loop.jumps)


def _must_unroll(state: State, block: nodes.Block, counter: str | None) -> bool:
    """Say whether the passes of a loop may differ, or it stands where Qiskit can have no loop."""
    text = state.code[block.at : block.stop]
    if isinstance(state.scope.owner, nodes.GateDefinition):
        return True
    assigned = filter(None, map(state.scope.find, _ASSIGNED.findall(text)))
    return not {counter, "return"}.isdisjoint(_WORD.findall(text)) or any(
        not is_run_time(variable.value) for variable, _ in assigned
    )


def _counted(state: State, values: Sequence[Any], kind: nodes.Type) -> Iterator[Variable]:
    start = state.operations
    count = (values[-1] - values[0]) // values.step + 1 if type(values) is range and values else 0
    for done, value in enumerate(values, 1):
        yield Variable(converted(state, value, kind), kind, "", state.level)
        # The passes so far stand for the rest, so that a refusal comes at once.
        state.spend(1, foreseen=(1 + (state.operations - start) // done) * max(count - done, 0))


def _unroll(state: State, block: nodes.Block, counter: str | None, passes: Iterable[Any]) -> None:
    """Write a loop out. A loop that runs once gives a jump at run time somewhere to go."""

    def run_once(start: int) -> None:
        once = partial(ForLoopOp, range(1), None)
        state.out.append(Flow(once, [state.taken(start)], is_loop=True))

    first = len(state.out)
    with _within(state, Exit(state.level)) as loop:
        for variable in passes:
            start = len(state.out)
            try:
                with state.inside():
                    if counter:
                        state.declare(counter, variable)
                    state.execute(block)
            except Leave as leave:
                if leave.name == "return":
                    raise
                if leave.name == "break":
                    break
            if len(loop.jumps) > 1:
                raise Fault(
                    "this loop has both a 'break' and a 'continue' that depend on measurements, "
                    "so it cannot be written out. Write the 'continue' as an 'if'."
                )
            if "continue" in loop.jumps:
                run_once(start)
    if "break" in loop.jumps:
        run_once(first)
