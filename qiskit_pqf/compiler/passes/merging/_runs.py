"""Rewrite each run of one-qubit gates in its cheapest Euler form.

A run's last rotation can often travel to a later run, through all that lies between. The Euler
axes are chosen so that it does, and the later run absorbs it: three rotations a run become two.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.analysis._tableau import Tableau
from qiskit_pqf.compiler.config.limits._merging import RUNS_MANY_FORMS, RUNS_PASSED_ON
from qiskit_pqf.compiler.ir._builder import AXIS_Z
from qiskit_pqf.compiler.library.unitaries._euler import (
    AxisRotation,
    bits_for,
    cheapest_axes,
    euler_form,
    multiply_rotations,
)
from qiskit_pqf.compiler.passes.merging._draft import Draft, OneQubitRun, PauliRotation, follow
from qiskit_pqf.compiler.passes.merging._memo import Memo
from qiskit_pqf.compiler.passes.merging._snapping import Snapper

_Links = dict[int, tuple[OneQubitRun, int]]
"""For an axis at the end of a run: the later run that it arrives at, and in which direction."""

_Problem = tuple[tuple[int, ...], tuple[PauliRotation, ...]]
"""The axes about which a last rotation can be passed on, and the rotations to rewrite."""


class RunForm(NamedTuple):
    """Rotations that are within `error` of others, once `phase` eighths of a turn are added."""

    rotations: list[PauliRotation]
    phase: float
    error: float


class RunRewriter:
    """Rewrites the runs of drafts."""

    def __init__(self, snapper: Snapper) -> None:
        self._snapper = snapper
        self._alone: Memo[_Problem, RunForm] = Memo(self._better_form)
        self._absorbing: Memo[_Problem, RunForm] = Memo(self._better_form)
        self.memos = (self._alone, self._absorbing)

    def rewritten(self, draft: Draft) -> Draft | None:
        """Return an equal draft that should merge to fewer rotations, or None if no run gains.

        A rotation that travels is written twice, once undone where it arrives. The drafts are thus
        equal whatever lies between, and it is left to the merge to cancel the pair.
        """
        if not any(len(run.rotations) > 1 and is_inexact(run.rotations) for run in draft.runs):
            return None
        links = _links(draft)
        arrivals: dict[OneQubitRun, PauliRotation] = {}
        new: dict[OneQubitRun, OneQubitRun] = {}
        phase, error = 0.0, 0.0
        for run in draft.runs:
            exits = {}
            if run in links:
                exits = {axis: to for axis, to in links[run].items() if to[0] not in arrivals}
            arrival = arrivals.pop(run, None)
            rotations: Sequence[PauliRotation] = run.rotations
            if len(rotations) > 1:
                if found := self._best(run, arrival, tuple(sorted(exits))):
                    rotations = found.rotations
                    new[run] = OneQubitRun(run.qubit, found.rotations, run.clifford)
                    phase, error = phase + found.phase, error + found.error
            elif arrival and exits:
                rotations = self._joined([arrival, *rotations])
            if rotations and rotations[-1][0] >> 1 in exits and rotations[-1][1].gates != 0:
                direction, amount = rotations[-1]
                target, arriving = exits[direction >> 1]
                arrivals[target] = (arriving ^ direction & 1, amount)
        return draft.with_runs(new, phase, error) if new else None

    def ending_about(self, run: OneQubitRun, axis: int) -> RunForm | None:
        """Return a form of a run that is cheaper, given that a last turn about `axis` is free."""
        return self._alone[(axis,), tuple(run.rotations)] if self._snapper.prices.noise else None

    def _best(
        self, run: OneQubitRun, arrival: PauliRotation | None, exits: tuple[int, ...]
    ) -> RunForm | None:
        if arrival is not None:
            problem = (exits, (arrival, *run.rotations))
            if form := self._absorbing[problem]:
                return form._replace(rotations=[(arrival[0] ^ 1, arrival[1]), *form.rotations])
            if problem in self._absorbing:
                return None
        return self._alone[exits, tuple(run.rotations)]

    def _joined(self, rotations: Sequence[PauliRotation]) -> Sequence[PauliRotation]:
        """Return the rotations with the first added to the second, if they share an axis."""
        (direction, amount), (next_direction, next_amount) = rotations[:2]
        if direction >> 1 != next_direction >> 1:
            return rotations
        total = self._snapper.add(next_amount, amount, direction ^ next_direction).amount
        return [(next_direction, total), *rotations[2:]]

    def _better_form(self, problem: _Problem) -> RunForm | None:
        exits, rotations = problem
        weights = [RUNS_PASSED_ON if axis in exits else 1 for axis in range(3)]

        def cost(word: Sequence[PauliRotation]) -> float:
            parts = [amount.cost for _, amount in word]
            return sum(parts[:-1]) + parts[-1] * weights[word[-1][0] >> 1] if word else 0

        joined, prices = self._joined(rotations), self._snapper.prices
        if len(joined) < 3 or not is_inexact(joined):
            return None
        # About the same first axis, the later angles do not depend on what has arrived, and so a
        # circuit that repeats its gates goes on repeating its angles.
        first_axis = rotations[0][0] >> 1 if len(self._absorbing) >= RUNS_MANY_FORMS else AXIS_Z
        bits, written = bits_for(prices), cost(joined)
        with precision(bits):
            quaternion = multiply_rotations(about_axes(rotations), bits)
            likely, axes = cheapest_axes(quaternion, prices, weights, first_axis)
            if likely >= written:
                return None
            form = euler_form(quaternion, axes, prices)
        snapped = [(axis, self._snapper.snap(angle)) for axis, angle in form.turns]
        found = [(2 * axis, snap.amount) for axis, snap in snapped]
        error = form.error + len(rotations) * 2.0 ** (8 - bits)
        if cost(found) >= written or error > 8 * prices.noise:
            return None
        return RunForm(
            found, 4 if form.phase else 0, error + sum(snap.error for _, snap in snapped)
        )


def about_axes(rotations: Sequence[PauliRotation]) -> list[AxisRotation]:
    """Return rotations as turns about the axes themselves."""
    return [
        AxisRotation(way >> 1, -amount.angle if way & 1 else amount.angle)
        for way, amount in rotations
    ]


def is_inexact(rotations: Sequence[PauliRotation]) -> bool:
    """Say whether one of the rotations must be approximated."""
    return any(amount.gates is None for _, amount in rotations)


def _links(draft: Draft) -> dict[OneQubitRun, _Links]:
    """Find, for each axis at the end of each run, the later run that could absorb a rotation."""
    tableau = Tableau(draft.width)
    links: dict[OneQubitRun, _Links] = {}
    exits: dict[Any, tuple[OneQubitRun, int, int, int]] = {}
    for run in follow(tableau, draft.items):
        qubit, is_single = run.qubit, len(run.rotations) == 1
        axes = (run.rotations[0][0] >> 1,) if is_single else (0, 1, 2)
        names = [(axis, tableau.name(axis, qubit)) for axis in axes]
        for axis, name in names:
            if name in exits:
                source, source_axis, row, power = exits[name]
                if tableau.reaches(axis, qubit, row):
                    sign = tableau.power(axis, qubit) - power >> 1 & 1
                    links.setdefault(source, {})[source_axis] = (run, 2 * axis + sign)
        for direction, _ in run.rotations:
            row = tableau.record(direction >> 1, qubit)
        for axis, name in names:
            # The last rotation serves as the marker of its own axis.
            is_last = axis == direction >> 1
            own = row if is_last else tableau.mark(axis, qubit)
            exits[name] = (run, axis, own, tableau.power(axis, qubit))
    return links
