"""Add up rotations about the same Pauli string (Zhang and Chen, arXiv:1903.12456, for T gates)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from qiskit_pqf.transpiler._program import Rotation, Step
from qiskit_pqf.transpiler.lowering._fragment import AXIS_Z, INVERSES, Fragment, qubits_of
from qiskit_pqf.transpiler.reduction._frame import WINDOW, Frame, acts_locally
from qiskit_pqf.transpiler.reduction._snapping import Snapped, Snapper


class _Open(NamedTuple):
    """A rotation that a later one may take up, and the one before it about the same string."""

    ticket: int
    position: int
    sign: int
    turn: Snapped
    before: Any


def merge_rotations(steps: Iterable[Step], width: int, snapper: Snapper) -> Fragment:
    """Return the steps with each rotation added to the next about the same Pauli string.

    Everything between the two must commute with that string. The sum stands where the later one
    stood, so a sum that is a Clifford gate joins the frame like any other. No two-qubit gate is
    added, and a merge that would cost more than its parts is not made.
    """
    out, frame = Fragment(), Frame(width)
    nodes: list[Any] = out.nodes
    latest: dict[tuple[int, int], _Open] = {}
    for step in steps:
        if not isinstance(step, Rotation):
            frame.apply(step)
            nodes.append(step)
            continue
        qubit = step.qubit
        turn = snapper.shared(step.angle)
        out.error += turn.error
        x, z, sign = frame.axis(AXIS_Z, qubit)
        earlier = latest.pop((x, z), None)
        if earlier is not None and earlier.ticket < frame.oldest:
            earlier = None
        if earlier is not None and frame.reaches(AXIS_Z, qubit, earlier.ticket):
            other = earlier.turn.angle
            total = snapper.snap(turn.angle + other if sign == earlier.sign else turn.angle - other)
            if not turn.is_clifford and total.cost <= _ceiling(turn, earlier.turn, snapper):
                nodes[earlier.position] = None
                frame.remove(earlier.ticket)
                out.error += total.error
                turn, earlier = total, earlier.before
        if turn.is_clifford:
            count = len(nodes)
            out.rz(turn.angle, qubit)
            if len(nodes) > count:
                frame.apply(nodes[-1])
        else:
            earlier = _Open(frame.record(AXIS_Z, qubit), len(nodes), sign, turn, earlier)
            nodes.append(step if turn.angle is step.angle else Rotation(turn.angle, qubit))
        if earlier is not None:
            latest[x, z] = earlier
            if len(latest) > 4 * WINDOW:
                latest = {key: item for key, item in latest.items() if item.ticket >= frame.oldest}
    out.nodes = [node for node in nodes if node is not None]
    return out


def _ceiling(first: Snapped, second: Snapped, snapper: Snapper) -> float:
    """Return the most that the sum of two rotations may cost.

    With mixing, small angles cost less apart than together only because each has its own error.
    """
    costs = snapper.costs
    if costs.cheap_within and not (costs.is_exact(first.angle) and costs.is_exact(second.angle)):
        return max(costs.rotation, first.cost + second.cost)
    return first.cost + second.cost


def cancel_cliffords(steps: Iterable[Step], width: int) -> list[Step]:
    """Return the steps without neighbouring Clifford gates that undo each other."""
    kept: list[Any] = []
    on_wire: list[list[int]] = [[] for _ in range(width)]
    for step in steps:
        qubits = qubits_of(step)
        inverse = INVERSES.get(id(step[0]))
        if inverse is not None:
            first, last = on_wire[qubits[0]], on_wire[qubits[-1]]
            if first and last and first[-1] == last[-1]:
                before = kept[first[-1]]
                if before[0] is inverse and before[1] == qubits:
                    kept[first.pop()] = None
                    if last is not first:
                        last.pop()
                    continue
        elif not isinstance(step, Rotation) and not acts_locally(step):
            qubits = tuple(range(width))
        position = len(kept)
        for qubit in qubits:
            on_wire[qubit].append(position)
        kept.append(step)
    return [step for step in kept if step is not None]
