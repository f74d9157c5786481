"""Calls of a ``def``. One that only applies gates becomes a gate, and any other is written out."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, Qubit

from qiskit_pqf.files.reading._limits import MAX_GATE_INSTANCES, Fault
from qiskit_pqf.files.reading.semantics._classical import changeable, passed
from qiskit_pqf.files.reading.semantics._definitions import as_gates, defined_gate, qubits_of
from qiskit_pqf.files.reading.semantics._gates import claim_name
from qiskit_pqf.files.reading.semantics._run_time import is_run_time
from qiskit_pqf.files.reading.semantics._state import Exit, Leave, Scope, State, Variable
from qiskit_pqf.files.reading.semantics._survey import survey
from qiskit_pqf.files.reading.semantics._values import (
    REAL_TYPES,
    Measured,
    as_bits,
    evaluate,
    root_of,
    shape_of,
    size_of,
)
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_NOT_UNITARY = {"measure", "measure_ff", "reset", "bit"}


class _Invocation(NamedTuple):
    """What a call did: `gate` on some qubits, each an argument's place or a qubit itself."""

    gate: Gate | None
    qubits: list[int | Qubit]
    result: Any


def define_subroutine(state: State, node: nodes.SubroutineDefinition) -> None:
    """Define a subroutine. Its body is carried out when it is called."""
    claim_name(state, node.name)
    found = survey(state, node.body)
    used = found.words & state.subroutines.keys()
    if used & state.measuring or _NOT_UNITARY & found.words.union(*found.sources.values()):
        state.measuring.add(node.name)
        used &= state.measuring
    if any(parameter.role == "mutable" for parameter in node.parameters):
        state.mutating.add(node.name)
    text = state.code[node.body.at : node.body.stop]
    calls = (max(1, text.count(f"{name}(")) * state.sizes[name] for name in used)
    state.sizes[node.name] = text.count(";") + sum(calls)
    state.subroutines[node.name] = node
    state.scope.forget()


def call(state: State, node: nodes.SubroutineDefinition, arguments: list[nodes.Expression]) -> Any:
    """Apply a subroutine, and return its result. Calls that are alike are worked out once."""
    if len(arguments) != len(node.parameters):
        raise Fault(
            f"'{node.name}' takes {len(node.parameters)} argument(s), not {len(arguments)}."
        )
    pairs = zip(node.parameters, arguments, strict=True)
    variables = [_argument(state, node, parameter, given) for parameter, given in pairs]
    qubits = [qubit for each in variables if each.type is None for qubit in _listed(each.value)]
    key = _key(state, node, variables)
    # A call that names no other qubit does the same on any distinct ones.
    is_distinct = len(set(qubits)) == len(qubits)
    known = state.calls.get(key) if is_distinct else None
    if known is None and (known := state.calls.get((key, *qubits))) is not None:
        state.outer_qubit_uses += 1
    if known is None:
        has_room = len(state.calls) < MAX_GATE_INSTANCES
        is_kept = has_room and key is not None
        if not has_room:
            # Calls that never repeat are written out, and so is all that is left of their callers.
            state.spend(0, foreseen=max(map(state.sizes.__getitem__, [node.name, *state.callers])))
        is_written_out = key is None or node.name in state.measuring
        state.spend(1, foreseen=state.sizes[node.name] if is_written_out else 0)
        start, before, uses = len(state.out), state.operations, state.outer_qubit_uses
        storage = state.circuit.num_clbits + state.circuit.num_vars
        result = _carry_out(state, node, variables)
        is_kept &= storage == state.circuit.num_clbits + state.circuit.num_vars
        is_general = is_distinct and uses == state.outer_qubit_uses
        if is_kept and not isinstance(result, Measured):
            known = _gathered(state, node.name, start, qubits if is_general else [], result)
        if known is None:
            return result
        state.calls[key if is_general else (key, *qubits)] = known
        state.set_aside(before)
    state.spend(1)
    if known.gate is not None:
        on = [qubits[each] if isinstance(each, int) else each for each in known.qubits]
        state.out.append(CircuitInstruction(known.gate, on))
    return known.result


def _carry_out(state: State, node: nodes.SubroutineDefinition, variables: list[Variable]) -> Any:
    exits, state.exits = state.exits, [Exit(state.level, is_loop=False)]
    state.callers.append(node.name)
    try:
        with state.inside(Scope(state.globals, node)):
            for parameter, variable in zip(node.parameters, variables, strict=True):
                state.declare(parameter.name, variable)
            state.execute(node.body)
    except Leave as leave:
        return leave.value
    finally:
        state.exits = exits
        state.callers.pop()
        if node.name in state.mutating:
            state.changed()
    return None


def _gathered(
    state: State, name: str, start: int, arguments: Sequence[Qubit], result: Any
) -> _Invocation | None:
    """Take the items from `start` on as one gate, or leave them if they are none."""
    if len(state.out) == start:
        return _Invocation(None, [], result)
    gates = as_gates(state.out[start:], name, allows_delay=False)
    if gates is None or not (qubits := qubits_of(gates)):
        return None
    del state.out[start:]
    place = {qubit: index for index, qubit in enumerate(arguments)}
    qubits.sort(key=lambda qubit: place.get(qubit, 0))
    return _Invocation(
        defined_gate(name, (), qubits, gates), [place.get(q, q) for q in qubits], result
    )


def _key(state: State, node: nodes.SubroutineDefinition, variables: list[Variable]) -> Hashable:
    """Return what tells a call from others, but for its qubits; None if that is not known yet."""
    values = [variable.value for variable in variables if variable.type is not None]
    if node.name in state.mutating or any(map(is_run_time, values)):
        return None
    return node.name, *((v.shape, *v.flat) if isinstance(v, np.ndarray) else v for v in values)


def _listed(qubits: Any) -> Sequence[Qubit]:
    return [qubits] if isinstance(qubits, Qubit) else qubits


def _argument(
    state: State,
    node: nodes.SubroutineDefinition,
    parameter: nodes.Parameter,
    given: nodes.Expression,
) -> Variable:
    value = evaluate(state, given, parameter.type.name in REAL_TYPES)
    # The sizes in a signature are the program's constants, whatever the caller has declared.
    with state.inside(Scope(state.globals, node)):
        kind = parameter.type._replace(size=size_of(state, parameter.type))
        if kind.is_array:
            kind = nodes.Type(kind.name, kind.size, tuple(shape_of(state, kind, value)))
    if kind.name == "qubit":
        bits = as_bits(value, Qubit, given)
        if len(bits) != (1 if kind.size is None else kind.size):
            raise Fault(f"{len(bits)} qubit(s) are given where {kind.size or 1} are expected.")
        return Variable(bits[0] if kind.size is None else bits)
    if parameter.role == "mutable":
        array = changeable(state, root_of(given))[0]
        is_array = isinstance(value, np.ndarray) and array.type is not None
        if not is_array or (*array.type[:2], value.shape) != kind[:3]:  # type: ignore[index]
            raise Fault(f"the mutable '{parameter.name}' needs an array of its own type and shape.")
        return Variable(value, kind, "", array.level)
    variable = passed(state, kind, value, parameter.name in survey(state, node.body).sources)
    variable.role = parameter.role
    return variable
