"""Find the U and U⁻¹ of U·V·U⁻¹. They need no control, and need not be repeated with V."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from qiskit_pqf.compiler.ir._builder import INVERSES
from qiskit_pqf.compiler.ir._program import Controlled, Op, Rotation, Step


class Signature(NamedTuple):
    """A gate, known by keys that two gates share only if they do the same on the same qubits."""

    key: Hashable
    inverse_key: Hashable
    qubits: tuple[int, ...]


def signature(step: Step) -> Signature:
    """Return that of a gate, or of a call with a meaning. Any other step undoes nothing."""
    if isinstance(step, Rotation):
        return Signature(step, (-step.angle, step.qubit), (step.qubit,))
    qubits = step.qubits
    if isinstance(step, Controlled):
        angle, alike = step.angle, len(qubits) - (not step.is_phase)
        where = frozenset(qubits[:alike]), qubits[alike:]
        return Signature((angle, where), (angle and -angle, where), qubits)
    if isinstance(step, Op) and (inverse := INVERSES.get(id(step.operation))):
        return Signature((id(step.operation), qubits), (id(inverse), qubits), qubits)
    if (meaning := getattr(step[0], "meaning", None)) is not None:
        return Signature((meaning, step[1:]), (meaning.inverse(), step[1:]), qubits)
    return Signature(object(), object(), qubits)


def conjugating(gates: Sequence[Signature]) -> set[int]:
    """Return the positions of gates that cancel among themselves if all others are left out."""
    outer = {position for pair in mirrored(gates) for position in pair}
    rest = [position for position in range(len(gates)) if position not in outer]
    inner = _brackets([gates[position] for position in rest]) if outer else ()
    return max(_brackets(gates), outer.union(rest[index] for index in inner), key=len)


def mirrored(gates: Sequence[Signature]) -> list[tuple[int, int]]:
    """Return the positions of each gate of U and of its inverse in U·V·U⁻¹, outermost first."""
    wires: dict[int, deque[int]] = defaultdict(deque)
    for position, gate in enumerate(gates):
        for qubit in gate.qubits:
            wires[qubit].append(position)
    pairs, waiting = [], list(wires.values())
    while waiting:
        wire = waiting.pop()
        if len(wire) < 2 or gates[first := wire[0]].inverse_key != gates[last := wire[-1]].key:
            continue
        own = [wires[qubit] for qubit in gates[first].qubits]
        if all(each[0] == first and each[-1] == last for each in own):
            pairs.append((first, last))
            for each in own:
                each.popleft()
                each.pop()
            waiting += own
    return pairs


def _brackets(gates: Sequence[Signature]) -> set[int]:
    """Return the positions of gates that undo each other in pairs.

    Pairs nest like brackets wherever they share a qubit, so they cancel from the inside out.
    """
    paired: set[int] = set()
    is_open = [False] * len(gates)
    open_by_gate: dict[Hashable, list[int]] = defaultdict(list)
    open_by_qubit: dict[int, list[int]] = defaultdict(list)
    for index, (key, inverse_key, qubits) in enumerate(gates):
        partners = open_by_gate[inverse_key]
        while partners and not is_open[partners[-1]]:
            partners.pop()
        if not partners:
            is_open[index] = True
            open_by_gate[key].append(index)
            for qubit in qubits:
                open_by_qubit[qubit].append(index)
            continue
        paired.update((partners[-1], index))
        for qubit in qubits:
            stack = open_by_qubit[qubit]
            while stack and stack[-1] >= partners[-1]:
                is_open[stack.pop()] = False
    return paired
