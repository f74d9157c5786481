"""The inverse and the controlled form of any lowered gate, both exact."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache
from typing import cast

from qiskit.circuit import Barrier

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.compiler.program._flatten import flatten, outline
from qiskit_pqf.compiler.program._fragment import (
    AXIS_Y,
    CX,
    INVERSES,
    SDG,
    Call,
    Controlled,
    Fragment,
    H,
    Meaning,
    Refusal,
    S,
    X,
    Y,
    qubits_of,
)
from qiskit_pqf.compiler.program._steps import Fixed, Rotation

_Plain = Fixed | Rotation | Controlled
_Gate = _Plain | Call


def invert(fragment: Fragment, width: int) -> Fragment:
    """Return the inverse of a fragment on `width` qubits."""
    meaning = fragment.meaning
    flat = outline(fragment, width) if meaning is None else flatten(fragment, width)
    inverse = cache(_inverse_call)
    flat.nodes = [
        inverse(gate) if isinstance(gate, Call) else _inverse(gate)
        for gate in reversed(_gates(flat))
    ]
    flat.phase, flat.size = -flat.phase, fragment.size
    flat.meaning = None if meaning is None else meaning.inverse()
    return flat


def control(fragment: Fragment, width: int, count: int, state: int) -> Fragment:
    """Return `fragment` on the last `width` qubits, applied when the first `count` hold `state`."""
    base, shifted = fragment, Fragment()
    if fragment.meaning is None:
        base = outline(fragment, width)
        base.nodes = list(_gates(base))
    shifted.call(base, range(count, count + width))
    flat = outline(shifted, count + width)
    gates, controls = _gates(flat), tuple(range(count))
    paired = max(_cancelling_pairs(gates), _mirrored_pairs(gates), key=len)
    out = Fragment()
    out.error = flat.error
    for index, gate in enumerate(gates):
        if index in paired:
            out.nodes.append(gate)
            out.size += 1 + (gate.fragment.size if isinstance(gate, Call) else 0)
        elif isinstance(gate, Call):
            out.call(_meaning(gate).under_controls(count), controls + gate.qubits)
        else:
            flat.phase += _add_controlled(out, gate, controls)
    out.controlled_phase(flat.phase, controls)
    return on_control_state(out, count + width, count, state)


def on_control_state(fragment: Fragment, width: int, count: int, state: int) -> Fragment:
    """Return a controlled gate that fires on `state`, given the one that fires on all ones."""
    zeros = [qubit for qubit in range(count) if not state >> qubit & 1]
    if not zeros:
        return fragment
    out = Fragment()
    for qubit in zeros:
        out.gate(X, qubit)
    out.call(fragment, range(width))
    for qubit in zeros:
        out.gate(X, qubit)
    return out


def _gates(flat: Fragment) -> list[_Gate]:
    gates = []
    for node in flat.nodes:
        if isinstance(node, Rotation | Controlled | Call) or id(node[0]) in INVERSES:
            gates.append(cast(_Gate, node))
        elif not isinstance(node[0], Barrier):
            raise Refusal(
                f"inverts or controls '{getattr(node[0], 'name', 'measure')}', which is not a "
                "gate. Move that out of the definition."
            )
    return gates


def _meaning(call: Call) -> Meaning:
    """Return the meaning of a call that `outline` has left whole."""
    return cast(Meaning, call.fragment.meaning)


def _inverse_call(call: Call) -> Call:
    return call._replace(fragment=invert(call.fragment, len(call.qubits)))


def _inverse(gate: _Plain) -> _Plain:
    if isinstance(gate, Fixed):
        return Fixed(INVERSES[id(gate.operation)], gate.qubits)
    return gate if gate.angle is None else gate._replace(angle=-gate.angle)


def _identity(gate: _Gate) -> Hashable:
    if isinstance(gate, Call):
        return _meaning(gate), gate.qubits
    return (id(gate.operation), gate.qubits) if isinstance(gate, Fixed) else gate


def _inverse_identity(gate: _Gate) -> Hashable:
    if isinstance(gate, Call):
        return _meaning(gate).inverse(), gate.qubits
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


def _add_controlled(out: Fragment, gate: _Plain, controls: tuple[int, ...]) -> Angle:
    """Append `gate` under `controls`, up to a phase on the controls, which is returned."""
    qubits = controls + qubits_of(gate)
    target = qubits[-1]
    if not isinstance(gate, Fixed):
        if gate.angle is None:
            out.controlled_x(qubits)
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
