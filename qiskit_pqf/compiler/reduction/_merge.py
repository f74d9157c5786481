"""Add up rotations about the same Pauli string (Zhang and Chen, arXiv:1903.12456, for T gates)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from qiskit_pqf.compiler.program._fragment import AXIS_Z, INVERSES, Fragment, qubits_of
from qiskit_pqf.compiler.program._frame import WINDOW, Frame, acts_locally
from qiskit_pqf.compiler.program._steps import Rotation, Step
from qiskit_pqf.compiler.reduction._snapping import Snapped, Snapper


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
    added, and exact rotations never become dearer.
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
        turn = snapper.snap(step.angle)
        out.error += turn.error
        x, z, sign = frame.axis(AXIS_Z, qubit)
        earlier = latest.pop((x, z), None)
        if earlier is not None and earlier.ticket < frame.oldest:
            earlier = None
        ticket = None
        if earlier is not None and turn.gates != 0 and frame.reaches(AXIS_Z, qubit, earlier.ticket):
            total = snapper.snap_sum(turn.angle, earlier.turn.angle, negate=sign != earlier.sign)
            if _is_no_dearer(total, turn, earlier.turn):
                nodes[earlier.position] = None
                out.error += total.error
                if total.gates != 0 and frame.is_recent(earlier.ticket):
                    ticket = earlier.ticket
                else:
                    frame.remove(earlier.ticket)
                turn, earlier = total, earlier.before
        if turn.gates == 0:
            count = len(nodes)
            out.rz(turn.angle, qubit)
            if len(nodes) > count:
                frame.apply(nodes[-1])
        else:
            ticket = frame.record(AXIS_Z, qubit) if ticket is None else ticket
            earlier = _Open(ticket, len(nodes), sign, turn, earlier)
            nodes.append(step if turn.angle is step.angle else Rotation(turn.angle, qubit))
        if earlier is not None:
            latest[x, z] = earlier
            if len(latest) > 4 * WINDOW:
                latest = {key: item for key, item in latest.items() if item.ticket >= frame.oldest}
    out.nodes = [node for node in nodes if node is not None]
    return out


def _is_no_dearer(total: Snapped, first: Snapped, second: Snapped) -> bool:
    """Keep exact rotations apart if their sum is not exact, as for a long run of V gates."""
    if first.gates is None or second.gates is None:
        return True
    return total.gates is not None and total.gates <= first.gates + second.gates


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
