"""Add up rotations about the same Pauli string (Zhang and Chen, arXiv:1903.12456, for T gates)."""

from __future__ import annotations

from typing import Any

from qiskit_pqf.compiler.analysis._cliffords import quarter_turns
from qiskit_pqf.compiler.analysis._tableau import Tableau
from qiskit_pqf.compiler.config.limits._merging import WINDOW
from qiskit_pqf.compiler.passes.merging._draft import Draft, follow, gathered
from qiskit_pqf.compiler.passes.merging._snapping import InternedAngle, Snapper


def merged(start: Draft, snapper: Snapper) -> Draft:
    """Return any draft gathered and merged."""
    return merge(gathered(start, snapper), snapper)


def merge(draft: Draft, snapper: Snapper) -> Draft:
    """Add each rotation of a gathered draft, which is used up, to the next about the same string.

    Everything between the two must commute with that string. The sum stands where the later one
    stood, so a sum that is a Clifford gate joins the tableau like any other. No two-qubit gate is
    added, and exact rotations never become more expensive.
    """
    tableau = Tableau(draft.width)
    error, is_changed = 0.0, False
    # The last rotation about each string: its row, the power of i in its axis pulled back,
    # where it stands, and the entry for the one before it.
    latest: dict[Any, Any] = {}
    for run in follow(tableau, draft.items):
        qubit, rotations = run.qubit, run.rotations
        for index, (direction, amount) in enumerate(rotations):
            axis = direction >> 1
            name, power = tableau.name(axis, qubit), tableau.power(axis, qubit) + 2 * direction
            earlier, row = latest.get(name), None
            if earlier is not None and tableau.reaches(axis, qubit, earlier[0]):
                old_row, old_power, old_rotations, old_index, before = earlier
                other = old_rotations[old_index][1]
                total, distance = snapper.add(amount, other, power - old_power >> 1 & 1)
                if _costs_no_more(total, amount, other):
                    old_rotations[old_index], rotations[index] = (
                        (0, snapper.zero),
                        (direction, total),
                    )
                    amount, earlier, is_changed = total, before, True
                    error += distance
                    if total.gates != 0 and tableau.is_recent(old_row):
                        row = old_row
                    else:
                        tableau.remove(old_row, qubit)
            if amount.gates == 0:
                latest[name] = earlier
                if amount.quarters % 4:
                    tableau.apply(quarter_turns(direction, amount.quarters)[0], qubit)
            else:
                row = tableau.record(axis, qubit) if row is None else row
                latest[name] = (row, power, rotations, index, earlier)
        if len(latest) > 4 * WINDOW:
            latest = {
                key: last for key, last in latest.items() if last and last[0] >= tableau.oldest
            }
    if not is_changed:
        return draft
    return gathered(draft.with_items(draft.items, 0, error), snapper)


def _costs_no_more(total: InternedAngle, first: InternedAngle, second: InternedAngle) -> bool:
    """Keep exact rotations apart if their sum is not exact, as for a long run of V gates."""
    if first.gates is None or second.gates is None:
        return True
    return total.gates is not None and total.gates <= first.gates + second.gates
