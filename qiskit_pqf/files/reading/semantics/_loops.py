"""Loops. One whose passes are all alike stays a loop, and any other is written out."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from qiskit.circuit import Clbit, ForLoopOp, WhileLoopOp

from qiskit_pqf.files.reading._limits import MAX_WHILE_PASSES, Fault
from qiskit_pqf.files.reading.semantics._blocks import Flow, Item
from qiskit_pqf.files.reading.semantics._classical import hold, passed
from qiskit_pqf.files.reading.semantics._control import body_of, condition_of, tested
from qiskit_pqf.files.reading.semantics._indexing import BIT_ARRAYS, part
from qiskit_pqf.files.reading.semantics._run_time import is_run_time
from qiskit_pqf.files.reading.semantics._state import Exit, Leave, State, Variable
from qiskit_pqf.files.reading.semantics._survey import measured_names, survey
from qiskit_pqf.files.reading.semantics._values import REAL_TYPES, as_bits, evaluate, slice_of
from qiskit_pqf.files.reading.semantics._words import Word
from qiskit_pqf.files.reading.syntax import _nodes as nodes


def while_loop(state: State, node: nodes.While) -> None:
    """Carry out a ``while``. One that counts with a variable is written out."""

    def passes() -> Iterator[None]:
        for _ in range(MAX_WHILE_PASSES + 1):
            holds = condition_of(state, node.condition)
            if not isinstance(holds, bool):
                raise Fault("this loop both counts and waits for a measurement. Use 'for'.")
            if not holds:
                return
            yield None
        raise Fault(f"this loop runs past the limit of {MAX_WHILE_PASSES:,} passes.")

    if condition_of(state, node.condition) is False:
        return
    hold(state, measured_names(state, survey(state, node)))
    condition = condition_of(state, node.condition)
    if condition is True and _passes_differ(state, node.body):
        _unroll(state, node.body, None, passes())
    else:
        state.out.append(tested(state, WhileLoopOp, condition, [_kept(state, node.body)]))


def for_loop(state: State, node: nodes.For) -> None:
    """Carry out a ``for``."""
    values = _values(state, node)
    if not values:
        return
    if state.has_variables:
        hold(state, measured_names(state, survey(state, node)))
    if node.counter in survey(state, node.body).words or _passes_differ(state, node.body):
        _unroll(state, node.body, node.counter, _counted(state, node, values))
        return
    if (count := _count(values)) > sys.maxsize:
        raise Fault(f"a loop can have at most {sys.maxsize:,} passes. Nest two loops.")
    ends = (values.start, values.stop, values.step) if isinstance(values, range) else values
    if not all(type(end) is int and abs(end) <= sys.maxsize for end in ends):
        values = range(count)
    body = _kept(state, node.body)
    state.out.append(Flow(partial(ForLoopOp, values, None), [body], is_loop=True, passes=count))


def _values(state: State, node: nodes.For) -> Sequence[Any]:
    if isinstance(node.values, nodes.Range):
        first, step, last = slice_of(state, node.values)
        if first is None or last is None:
            raise Fault("the range of a loop needs both its ends.")
        return range(first, last + (1 if step > 0 else -1), step)
    values = evaluate(state, node.values, node.type.name in REAL_TYPES)
    if type(values) is tuple:
        return values
    if isinstance(values, np.ndarray) and values.ndim == 1:
        return tuple(part(values, [index], "the array") for index in range(len(values)))
    if isinstance(values, Word) and values.kind == "bit":
        return tuple(part(values, [index], "the bits") for index in range(values.width))
    if isinstance(values, BIT_ARRAYS) and is_run_time(values):
        return tuple(as_bits(values, Clbit, node.values))
    raise Fault("a loop must run over a range, a set, bits, or an array of one dimension.")


def _count(values: Sequence[Any]) -> int:
    """Return the length, which `len` cannot give for a vast range."""
    return (values[-1] - values[0]) // values.step + 1 if type(values) is range else len(values)


def _passes_differ(state: State, block: nodes.CodeBlock) -> bool:
    """Say whether a pass changes what is known while reading, or may return."""
    found = survey(state, block)
    assigned = (known[0] for known in map(state.scope.find, found.sources) if known)
    return not found.words.isdisjoint({"return", *state.mutating}) or any(
        each.type is not None and each.type.name != "qubit" and not is_run_time(each.value)
        for each in assigned
    )


def _kept(state: State, block: nodes.CodeBlock) -> list[Item]:
    with _within(state, Exit(None)):
        return body_of(state, block)


@contextmanager
def _within(state: State, loop: Exit) -> Iterator[Exit]:
    state.exits.append(loop)
    try:
        yield loop
    finally:
        state.exits.pop()
        state.level -= bool(loop.jumps)


def _counted(state: State, node: nodes.For, values: Sequence[Any]) -> Iterator[Variable]:
    start, count, written = state.operations, _count(values), survey(state, node.body).sources
    # The counter can be the measured bit itself, unless the body writes to either of them.
    changed = [known[0].value for known in map(state.scope.find, written) if known]
    bits = {bit for each in changed for bit in (each if isinstance(each, BIT_ARRAYS) else [])}
    bits.update(each for each in changed if isinstance(each, Clbit))
    for done, value in enumerate(values, 1):
        is_copied = node.counter in written or not isinstance(value, Clbit) or value in bits
        yield passed(state, node.type, value, is_copied)
        # The passes so far stand for the rest, so that a refusal comes at once.
        state.spend(1, foreseen=(1 + (state.operations - start) // done) * (count - done))


def _unroll(
    state: State, block: nodes.CodeBlock, counter: str | None, passes: Iterable[Any]
) -> None:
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
