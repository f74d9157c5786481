"""Spoil a compiled circuit or its source in one place, and judge by simulation whether it harms."""

import random

import numpy as np
from qiskit.circuit import CircuitInstruction, IfElseOp
from qiskit.circuit.library import RZGate

from tests.sparse import Simulator, distance

KINDS = ("dropped", "inverted", "moved", "fix-up", "condition", "fallback", "source angle")


def _with(circuit, data):
    out = circuit.copy_empty_like()
    for item in data:
        out._append(item)
    return out


def _pick(data, rng, is_wanted):
    places = [index for index, item in enumerate(data) if is_wanted(item)]
    return rng.choice(places) if places else None


def _is_gate(item):
    return not item.is_control_flow() and item.name not in ("measure", "reset", "barrier")


def _edit(circuit, kind, rng):
    data = list(circuit.data)
    if kind == "inverted":
        if (at := _pick(data, rng, lambda item: item.name in ("t", "tdg", "s", "sdg"))) is None:
            return None
        data[at] = data[at].replace(operation=data[at].operation.inverse())
    elif (at := _pick(data, rng, _is_gate)) is None:
        return None
    elif kind == "moved":
        shared = (k for k in range(at + 1, len(data)) if {*data[k].qubits} & {*data[at].qubits})
        if (after := next(shared, None)) is None:
            return None
        data.insert(after, data.pop(at))
    else:
        del data[at]
    return _with(circuit, data)


def _edit_block(circuit, kind, rng):
    def is_wanted(item):
        if not isinstance(item.operation if item.is_control_flow() else None, IfElseOp):
            return False
        is_long = len(item.operation.blocks[0].data) > 12
        return kind == "condition" or is_long == (kind == "fallback")

    data = list(circuit.data)
    if (at := _pick(data, rng, is_wanted)) is None:
        return None
    block = data[at].operation
    if kind == "condition":
        bit, value = block.condition
        block = IfElseOp((bit, int(not value)), *block.blocks)
    elif (body := _edit(block.blocks[0], "dropped", rng)) is None:
        return None
    else:
        block = block.replace_blocks([body, *block.blocks[1:]])
    data[at] = data[at].replace(operation=block)
    return _with(circuit, data)


def mutant(source, compiled, kind, rng):
    """Return a source and a compiled circuit of which one is changed, or None if none can be."""
    if kind == "source angle":
        data, shift = list(source.data), 100 * max(compiled.metadata["pqf"]["error"], 1e-10)
        at = _pick(data, rng, _is_gate)
        data.insert(at, CircuitInstruction(RZGate(shift), data[at].qubits[-1:]))
        return _with(source, data), compiled
    changed = (_edit if kind in KINDS[:3] else _edit_block)(compiled, kind, rng)
    return None if changed is None else (source, changed)


def simulated_gap(source, compiled):
    """Return how far two circuits part on a random input, on the worst of a few branches.

    The source must be unitary and the compiled circuit unrouted. Its added qubits must end in |0⟩.
    """
    rng, width = np.random.default_rng(0), source.num_qubits
    inputs = {random.Random(k).getrandbits(width) for k in range(64)}
    values = rng.normal(size=(len(inputs), 2)) @ [1, 1j]
    state = dict(zip(inputs, values / np.linalg.norm(values), strict=True))
    goal = Simulator(source, cutoff=1e-13).run(state).state
    simulator = Simulator(compiled, cutoff=1e-13)
    shots = (
        simulator.run(state, forced, seed) for seed, forced in enumerate([0, 1, *["fair"] * 8])
    )
    return max(distance(shot.state, goal) for shot in shots)
