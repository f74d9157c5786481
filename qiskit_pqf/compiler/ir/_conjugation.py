"""Find the U and U⁻¹ of U·V·U⁻¹. They need no control, and need not be repeated with V."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from qiskit_pqf.compiler.config.limits._programs import (
    CONJUGATION_CLIFFORD,
    CONJUGATION_EFFORT,
    CONJUGATION_FLIP,
    CONJUGATION_MOST_NESTED,
    CONJUGATION_ROTATION,
)
from qiskit_pqf.compiler.ir._builder import INVERSES
from qiskit_pqf.compiler.ir._program import Controlled, Op, Rotation, Step


class Signature(NamedTuple):
    """A gate, known by keys that two gates share only if they do the same on the same qubits."""

    key: Hashable
    inverse_key: Hashable
    qubits: tuple[int, ...]
    worth: int = CONJUGATION_ROTATION


def signature(step: Step) -> Signature:
    """Return that of a gate, or of a call with a meaning. Any other step undoes nothing."""
    if isinstance(step, Rotation):
        return Signature(step, (-step.angle, step.qubit), (step.qubit,))
    qubits = step.qubits
    if isinstance(step, Controlled):
        angle, alike = step.angle, len(qubits) - (not step.is_phase)
        where = frozenset(qubits[:alike]), qubits[alike:]
        return Signature(
            (angle, where),
            (angle and -angle, where),
            qubits,
            CONJUGATION_FLIP if angle is None else CONJUGATION_ROTATION,
        )
    if isinstance(step, Op) and (inverse := INVERSES.get(id(step.operation))):
        return Signature(
            (id(step.operation), qubits), (id(inverse), qubits), qubits, CONJUGATION_CLIFFORD
        )
    if (meaning := getattr(step[0], "meaning", None)) is not None:
        return Signature((meaning, step[1:]), (meaning.inverse(), step[1:]), qubits)
    return Signature(object(), object(), qubits)


def conjugating(gates: Sequence[Signature]) -> set[int]:
    """Return the positions of gates that cancel among themselves if all others are left out.

    The controlled X gates of a table look alike, and pairs of them would part the X gates that
    tell their addresses apart. So the search is also made without them.
    """
    others = [position for position, gate in enumerate(gates) if gate.worth != CONJUGATION_FLIP]
    found = [{others[k] for k in _conjugating([gates[position] for position in others])}]
    if len(others) < len(gates):
        found.append(_conjugating(gates))
    return max(found, key=lambda paired: sum(gates[k].worth for k in paired))


def _conjugating(gates: Sequence[Signature], depth: int = CONJUGATION_MOST_NESTED) -> set[int]:
    found = [_brackets(gates)]
    for spans in ([range(len(gates))], _mirror_images(gates)) if depth else ():
        paired: set[int] = set()
        for span in spans:
            if outer := {span[k] for pair in mirrored([gates[k] for k in span]) for k in pair}:
                rest = [position for position in span if position not in outer]
                inner = _conjugating([gates[position] for position in rest], depth - 1)
                paired |= outer.union(rest[index] for index in inner)
        inside = {position for span in spans for position in span}
        rest = [position for position in range(len(gates)) if position not in inside]
        found.append(paired.union(rest[k] for k in _brackets([gates[k] for k in rest])))
    return max(found, key=lambda paired: sum(gates[k].worth for k in paired))


def _mirror_images(gates: Sequence[Signature]) -> list[range]:
    """Return stretches that begin with U and end with U⁻¹: the longest U first, and no overlap."""

    def reach(low: int, high: int, way: int) -> int:
        """Return how many gates match from these two on, inwards or outwards."""
        count = 0
        while 0 <= low < high < len(gates) and gates[low].inverse_key == gates[high].key:
            low, high, count = low + way, high - way, count + 1
        return count

    last = {gate.key: position for position, gate in enumerate(gates)}
    ends: dict[int, int] = {}
    found, effort = [], CONJUGATION_EFFORT * len(gates)
    for low, gate in enumerate(gates):
        high = last.get(gate.inverse_key, 0)
        if (
            gate.worth == CONJUGATION_CLIFFORD
            or high <= low
            or low < ends.get(low + high, 0)
            or effort < 0
        ):
            continue
        inside, outside = reach(low, high, 1), reach(low - 1, high + 1, -1)
        ends[low + high], effort = low + inside, effort - inside - outside
        worth = sum(each.worth for each in gates[low - outside : low + inside])
        found.append((-worth, low - outside, high + outside + 1))
    spans: list[range] = []
    for _, start, stop in sorted(found):
        place = bisect(spans, start, key=lambda span: span.start)
        if all(s.stop <= start or stop <= s.start for s in spans[max(0, place - 1) : place + 1]):
            spans.insert(place, range(start, stop))
    return spans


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
    for index, (key, inverse_key, qubits, _) in enumerate(gates):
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
