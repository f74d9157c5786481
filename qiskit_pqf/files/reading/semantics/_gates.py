"""Gates: the file's own definitions, and what a name means where it is used."""

import re
from functools import lru_cache
from typing import NoReturn

from qiskit.circuit import Gate, QuantumCircuit, Qubit
from qiskit.circuit.library import GlobalPhaseGate

from qiskit_pqf.files.reading._limits import MAX_GATE_DEPTH, MAX_GATE_OPERATIONS, Fault
from qiskit_pqf.files.reading.semantics._blocks import Flow, add_items
from qiskit_pqf.files.reading.semantics._known_gates import (
    BRAKET_ONLY,
    CLASHES,
    KNOWN,
    GateKind,
    defined_gate,
)
from qiskit_pqf.files.reading.semantics._state import Scope, State, Variable
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_CALLED = re.compile(r"[;{}@=]\s*([^\W\d]\w*)")
_REMEMBERED = 1 << 12
_COUNTED_AS_ONE = 2
"""Gates that nest no deeper are built once, however long they are. Compact files are all such."""

_PENNYLANE_PHASE = GateKind(lambda φ: GlobalPhaseGate(-φ), 1, 0)


def find_gate(state: State, name: str) -> GateKind:
    """Return what `name` means here. A gate's body sees only the definitions before it."""
    own, owner = state.gates.get(name), state.scope.owner
    if own and not (isinstance(owner, nodes.GateDefinition) and own.at >= owner.at):
        return own
    if name in KNOWN:
        # Only PennyLane writes gphase in OpenQASM 2, and it has the opposite sign.
        return _PENNYLANE_PHASE if name == "gphase" and state.version == 2 else KNOWN[name]
    if name not in BRAKET_ONLY:
        raise Fault(f"the gate '{name}' is not defined. Define it with 'gate' before its use.")
    if state.version == 2 or state.has_include:
        raise Fault(f"the gate '{name}' is ambiguous: {CLASHES[name]}. Define it with 'gate'.")
    return BRAKET_ONLY[name]


def claim_name(state: State, name: str, body: nodes.Block | None) -> list[str]:
    """Reserve the name of a gate or subroutine, and return the file's own ones that it uses."""
    state.require_top(f"'{name}'")
    if name in state.sizes:
        raise Fault(f"'{name}' is already defined.")
    text = "" if body is None else state.code[body.at : body.stop]
    used = [called for called in _CALLED.findall(text) if called in state.sizes]
    state.sizes[name] = text.count(";") + sum(state.sizes[called] for called in used)
    state.effects += 1
    if name in KNOWN or name in BRAKET_ONLY or state.feedback_bits:
        state.scope.forget()
    return used


def define_gate(state: State, node: nodes.GateDefinition) -> None:
    """Define a gate. Its body is carried out once for each list of angles that it is used with."""
    name, signature = node.name, (len(node.angles), len(node.qubits))
    used = claim_name(state, name, node.body)
    size = state.sizes[name]
    depth = 1 + max((state.gates[gate].depth for gate in used if gate in state.gates), default=0)
    if size > MAX_GATE_OPERATIONS:
        raise Fault(
            f"gate '{name}' expands to more than the limit of {MAX_GATE_OPERATIONS:,} "
            "operations. Split it."
        )
    if depth > MAX_GATE_DEPTH:
        raise Fault(
            f"gate '{name}' nests definitions deeper than the limit of {MAX_GATE_DEPTH}. "
            "Write the inner ones out."
        )

    def refuse(*_: float) -> NoReturn:
        raise Fault(f"the gate '{name}' is opaque, so it cannot be compiled. Define it.")

    if node.body is not None:
        make = lru_cache(_REMEMBERED)(lambda *angles: _instance(state, node, angles))
        cost = 1 if depth <= _COUNTED_AS_ONE else 1 + size
        state.gates[name] = GateKind(make, *signature, node.at, cost, depth)
    elif name not in KNOWN or (KNOWN[name].angles, KNOWN[name].qubits) != signature:
        state.gates[name] = GateKind(refuse, *signature, node.at)


def _instance(state: State, node: nodes.GateDefinition, angles: tuple[float, ...]) -> Gate:
    definition, start = QuantumCircuit([Qubit() for _ in node.qubits]), len(state.out)
    with state.inside(Scope(state.globals, node)):
        for name, value in zip(
            node.angles + node.qubits, (*angles, *definition.qubits), strict=True
        ):
            state.declare(name, Variable(value))
        exits, state.exits = state.exits, []
        state.execute(node.body)
        state.exits = exits
    items = state.taken(start)
    for item in items:
        if isinstance(item, Flow | str) or item.clbits or item.name == "reset":
            raise Fault(f"gate '{node.name}' may hold only gates. Make it a 'def'.", node.at)
    return defined_gate(node.name, angles, add_items(definition, items))
