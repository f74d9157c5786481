"""The inverse and the controlled form of any lowered gate, both exact."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache
from typing import cast

from qiskit.circuit import Barrier

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.compiler.ir._builder import AXIS_Y, CX, INVERSES, SDG, Builder, H, Refusal, S, X, Y
from qiskit_pqf.compiler.ir._inliner import inline, inline_definitions
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    Controlled,
    Meaning,
    Op,
    Rotation,
    qubits_of,
)

_Plain = Op | Rotation | Controlled
_Gate = _Plain | Call


def invert(block: Block) -> Builder:
    """Return the inverse of a block."""
    meaning = block.meaning
    flat = inline_definitions(block) if meaning is None else inline(block)
    inverse = cache(_inverse_call)
    flat.steps = [
        inverse(gate) if isinstance(gate, Call) else _inverse(gate)
        for gate in reversed(_gates(flat))
    ]
    flat.phase = -flat.phase
    flat.meaning = None if meaning is None else meaning.inverse()
    return flat


def control(block: Block, count: int, state: int) -> Block:
    """Return `block` on the last qubits, applied when `count` qubits before them hold `state`."""
    base, shifted = block, Builder(count + block.width)
    if block.meaning is None:
        base = inline_definitions(block)
        base.steps = list(_gates(base))
    shifted.call(base, range(count, shifted.width))
    flat = inline_definitions(shifted)
    gates, controls = _gates(flat), tuple(range(count))
    paired = max(_cancelling_pairs(gates), _mirrored_pairs(gates), key=len)
    out = Builder(flat.width, error=flat.error)
    for index, gate in enumerate(gates):
        if index in paired:
            out.add(gate)
        elif isinstance(gate, Call):
            out.call(_meaning(gate).under_controls(count), controls + gate.qubits, (), gate.times)
        else:
            flat.phase += _add_controlled(out, gate, controls)
    out.controlled_phase(flat.phase, controls)
    return on_control_state(out, count, state)


def on_control_state(block: Block, count: int, state: int) -> Block:
    """Return a controlled gate that fires on `state`, given the one that fires on all ones."""
    zeros = [qubit for qubit in range(count) if not state >> qubit & 1]
    if not zeros:
        return block
    out = Builder(block.width)
    for qubit in zeros:
        out.gate(X, qubit)
    out.call(block, range(block.width))
    for qubit in zeros:
        out.gate(X, qubit)
    return out


def _gates(flat: Block) -> list[_Gate]:
    gates = []
    for step in flat.steps:
        if isinstance(step, Rotation | Controlled | Call) or id(step[0]) in INVERSES:
            gates.append(cast(_Gate, step))
        elif not isinstance(step[0], Barrier):
            raise Refusal(
                f"inverts or controls '{getattr(step[0], 'name', 'measure')}', which is not a "
                "gate. Move that out of the definition."
            )
    return gates


def _meaning(call: Call) -> Meaning:
    """Return the meaning of a call that `inline_definitions` has left whole."""
    return cast(Meaning, call.block.meaning)


def _inverse_call(call: Call) -> Call:
    return call._replace(block=invert(call.block))


def _inverse(gate: _Plain) -> _Plain:
    if isinstance(gate, Op):
        return Op(INVERSES[id(gate.operation)], gate.qubits)
    return gate if gate.angle is None else gate._replace(angle=-gate.angle)


def _identity(gate: _Gate) -> Hashable:
    if isinstance(gate, Call):
        return _meaning(gate), gate.qubits, gate.times
    return (id(gate.operation), gate.qubits) if isinstance(gate, Op) else gate


def _inverse_identity(gate: _Gate) -> Hashable:
    if isinstance(gate, Call):
        return _meaning(gate).inverse(), gate.qubits, gate.times
    return _identity(_inverse(gate))


def _mirrored_pairs(gates: Sequence[_Gate]) -> set[int]:
    """Return the positions of A and A† in A·B·A†, and of the cancelling pairs within B."""
    low, high = 0, len(gates)
    while high - low > 1 and _identity(gates[low]) == _inverse_identity(gates[high - 1]):
        low, high = low + 1, high - 1
    inner = _cancelling_pairs(gates[low:high]) if low else ()
    return {*range(low), *(low + index for index in inner), *range(high, len(gates))}


def _cancelling_pairs(gates: Sequence[_Gate]) -> set[int]:
    """Return the positions of gates that need no control, as they undo each other in pairs.

    Pairs nest like brackets wherever they share a qubit, so with every other gate switched off
    they cancel from the inside out.
    """
    paired: set[int] = set()
    is_open = [False] * len(gates)
    open_by_gate: dict[Hashable, list[int]] = defaultdict(list)
    open_by_qubit: dict[int, list[int]] = defaultdict(list)
    for index, gate in enumerate(gates):
        partners = open_by_gate[_inverse_identity(gate)]
        while partners and not is_open[partners[-1]]:
            partners.pop()
        if not partners:
            is_open[index] = True
            open_by_gate[_identity(gate)].append(index)
            for qubit in qubits_of(gate):
                open_by_qubit[qubit].append(index)
            continue
        paired.update((partners[-1], index))
        for qubit in qubits_of(gate):
            stack = open_by_qubit[qubit]
            while stack and stack[-1] >= partners[-1]:
                is_open[stack.pop()] = False
    return paired


def _add_controlled(out: Builder, gate: _Plain, controls: tuple[int, ...]) -> Angle:
    """Append `gate` under `controls`, up to a phase on the controls, which is returned."""
    qubits = controls + qubits_of(gate)
    target = qubits[-1]
    if not isinstance(gate, Op):
        if gate.angle is None:
            out.controlled_x(qubits)
        elif isinstance(gate, Controlled) and gate.is_phase:
            out.controlled_phase(gate.angle, qubits)
        else:
            out.controlled_rz(gate.angle, qubits)
    elif gate.operation is X or gate.operation is CX:
        out.controlled_x(qubits)
    elif gate.operation is S or gate.operation is SDG:
        angle = QUARTER_TURN if gate.operation is S else -QUARTER_TURN
        out.controlled_rz(angle, qubits)
        return angle * 0.5
    elif gate.operation is Y:
        out.gate(SDG, target)
        out.controlled_x(qubits)
        out.gate(S, target)
    else:
        # H is Z, tilted by an eighth of a turn about Y.
        tilt = Angle.of_pi(1 if gate.operation is H else 0, 4)
        out.rotate(AXIS_Y, -tilt, target)
        out.controlled_phase(Angle.of_pi(1), qubits)
        out.rotate(AXIS_Y, tilt, target)
    return Angle()
