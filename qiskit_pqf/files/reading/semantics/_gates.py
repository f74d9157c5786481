"""Gates: the file's own definitions, and what a name means where it is used."""

import re
from functools import cache, partial
from typing import NoReturn

from qiskit.circuit import Gate, Qubit
from qiskit.circuit.library import GlobalPhaseGate

from qiskit_pqf.files.reading._limits import MAX_GATE_DEPTH, MAX_GATE_INSTANCES, Fault
from qiskit_pqf.files.reading.semantics._definitions import as_gates, defined_gate
from qiskit_pqf.files.reading.semantics._known_gates import (
    BRAKET_ONLY,
    CLASHES,
    KNOWN,
    KNOWN_IN_VERSION_3,
    GateKind,
)
from qiskit_pqf.files.reading.semantics._state import Scope, State, Variable
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_CALLED = re.compile(r"[;{}@\]]\s*([^\W\d]\w*)")
_PENNYLANE_PHASE = GateKind(lambda φ: GlobalPhaseGate(-φ), 1, 0)
_MEANT_AS_CNOT = re.compile(
    r"gatecx(?:_[0-9]+)*c,t\{ctrl@U\(pi,0,pi\)c,t;\}|gateCXa,b\{ctrl@U\(π,0,π\)a,b;\}"
)
"""How Qiskit's exporter and ``stdgates.inc`` define a CNOT, without the phase that it needs."""


def find_gate(state: State, name: str) -> GateKind:
    """Return what `name` means here. A body sees only the definitions before it."""
    own, owner = state.gates.get(name), state.scope.owner
    if own and (owner is None or own.at < owner.at):
        return own
    if name in KNOWN:
        if state.version == 3:
            return KNOWN_IN_VERSION_3[name]
        # Only PennyLane writes gphase in OpenQASM 2, and it has the opposite sign.
        return _PENNYLANE_PHASE if name == "gphase" else KNOWN[name]
    if name not in BRAKET_ONLY:
        raise Fault(f"the gate '{name}' is not defined. Define it with 'gate' before its use.")
    if state.version == 2 or state.has_include:
        raise Fault(f"the gate '{name}' is ambiguous: {CLASHES[name]}. Define it with 'gate'.")
    return BRAKET_ONLY[name]


def claim_name(state: State, name: str) -> None:
    """Reserve the name of a gate or subroutine."""
    state.require_top(f"'{name}'")
    if name in state.defined:
        raise Fault(f"'{name}' is already defined.")
    state.defined.add(name)
    state.effects += 1
    if name in KNOWN or name in BRAKET_ONLY or name == "nop" or state.feedback_bits:
        state.scope.forget()


def define_gate(state: State, node: nodes.GateDefinition) -> None:
    """Define a gate. Its body is carried out once for each list of angles that it is used with."""
    name, signature = node.name, (len(node.angles), len(node.qubits))
    claim_name(state, name)

    def refuse(*_: float) -> NoReturn:
        raise Fault(f"the gate '{name}' is opaque, so it cannot be compiled. Define it.")

    if node.body is None:
        if name not in KNOWN or (KNOWN[name].angles, KNOWN[name].qubits) != signature:
            state.gates[name] = GateKind(refuse, *signature, node.at)
        return
    text = state.code[node.at : node.body.stop]
    if name.startswith(("cx", "CX")) and _MEANT_AS_CNOT.fullmatch("".join(text.split())):
        state.gates[name] = KNOWN["cx"]
        return
    used = filter(None, map(state.gates.get, _CALLED.findall(text)))
    depth = 1 + max((kind.depth for kind in used), default=0)
    if depth > MAX_GATE_DEPTH:
        raise Fault(
            f"gate '{name}' nests definitions deeper than the limit of {MAX_GATE_DEPTH}. "
            "Write the inner ones out."
        )
    state.gates[name] = GateKind(cache(partial(_instance, state, node)), *signature, node.at, depth)


def _instance(state: State, node: nodes.GateDefinition, *angles: float) -> Gate:
    is_nested = isinstance(state.scope.owner, nodes.GateDefinition)
    state.instances = state.instances + 1 if is_nested else 0
    if state.instances > MAX_GATE_INSTANCES:
        raise Fault(
            f"the gates inside one gate take more than the limit of {MAX_GATE_INSTANCES:,} "
            "different lists of angles. Split it.",
            node.at,
        )
    qubits, start, before = [Qubit() for _ in node.qubits], len(state.out), state.operations
    with state.inside(Scope(state.globals, node)):
        for name, value in zip(node.angles + node.qubits, (*angles, *qubits), strict=True):
            state.declare(name, Variable(value))
        exits, state.exits, uses = state.exits, [], state.outer_qubit_uses
        state.execute(node.body)
        state.exits = exits
    state.set_aside(before)
    gates = as_gates(state.taken(start), node.name)
    if gates is None or uses != state.outer_qubit_uses:
        raise Fault(
            f"gate '{node.name}' may hold only gates on its own qubits. Make it a 'def'.", node.at
        )
    return defined_gate(node.name, angles, qubits, gates)
