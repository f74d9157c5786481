"""Add up rotations about the same Pauli string (Zhang and Chen, arXiv:1903.12456, for T gates)."""

from __future__ import annotations

from typing import Any

from qiskit_pqf.compiler.reduction._cliffords import quarter_turns
from qiskit_pqf.compiler.reduction._draft import Draft, gathered
from qiskit_pqf.compiler.reduction._frame import WINDOW, Frame
from qiskit_pqf.compiler.reduction._snapping import Amount, Snapper


def merged(start: Draft, snapper: Snapper) -> Draft:
    """Return any draft gathered and merged."""
    return merge(gathered(start, snapper), snapper)


def merge(draft: Draft, snapper: Snapper) -> Draft:
    """Add each rotation of a gathered draft, which is used up, to the next about the same string.

    Everything between the two must commute with that string. The sum stands where the later one
    stood, so a sum that is a Clifford gate joins the frame like any other. No two-qubit gate is
    added, and exact rotations never become dearer.
    """
    frame = Frame(draft.width)
    error, is_changed = 0.0, False
    # The last rotation about each string: its ticket, whether it turns against the ticket's axis,
    # where it stands, and the entry for the one before it.
    latest: dict[Any, Any] = {}
    for run in frame.follow(draft.items):
        qubit, spins = run.qubit, run.spins
        for index, (direction, amount) in enumerate(spins):
            axis, backwards = direction >> 1, direction & 1
            name = frame.name(axis, qubit)
            earlier, ticket = latest.get(name), None
            if earlier is not None and (sign := frame.reach(axis, qubit, earlier[0])) is not None:
                old_ticket, was_backwards, old_spins, old_index, before = earlier
                other = old_spins[old_index][1]
                total, distance = snapper.add(amount, other, sign ^ was_backwards ^ backwards)
                if _is_no_dearer(total, amount, other):
                    old_spins[old_index], spins[index] = (0, snapper.zero), (direction, total)
                    amount, earlier, is_changed = total, before, True
                    error += distance
                    if total.gates != 0 and frame.is_recent(old_ticket):
                        ticket, backwards = old_ticket, backwards ^ sign
                    else:
                        frame.remove(old_ticket, qubit)
            if amount.gates == 0:
                latest[name] = earlier
                if amount.quarters % 4:
                    frame.apply(quarter_turns(direction, amount.quarters)[0], qubit)
            else:
                ticket = frame.record(axis, qubit) if ticket is None else ticket
                latest[name] = (ticket, backwards, spins, index, earlier)
        if len(latest) > 4 * WINDOW:
            latest = {key: last for key, last in latest.items() if last and last[0] >= frame.oldest}
    if not is_changed:
        return draft
    return gathered(draft.with_items(draft.items, 0, error), snapper)


def _is_no_dearer(total: Amount, first: Amount, second: Amount) -> bool:
    """Keep exact rotations apart if their sum is not exact, as for a long run of V gates."""
    if first.gates is None or second.gates is None:
        return True
    return total.gates is not None and total.gates <= first.gates + second.gates
