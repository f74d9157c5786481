"""Rewrite each run of one-qubit gates in its cheapest Euler form.

A run's last rotation can often travel to a later run, through all that lies between. The Euler
axes are chosen so that it does, and the later run absorbs it: three rotations a run become two.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.lowering._euler import (
    Turn,
    bits_for,
    cheapest_axes,
    euler_form,
    multiply_turns,
)
from qiskit_pqf.compiler.program._fragment import AXIS_Z
from qiskit_pqf.compiler.reduction._draft import Draft, Run, Spin
from qiskit_pqf.compiler.reduction._frame import Frame
from qiskit_pqf.compiler.reduction._memo import Memo
from qiskit_pqf.compiler.reduction._snapping import Snapper

_PASSED_ON = 0.25
"""What a rotation is likely to add to the run that absorbs it, as a share of its cost."""

_MANY_FORMS = 256
"""Past this many, a tie between Euler forms goes to the one that makes fewest new angles."""

_Links = dict[int, tuple[Run, int]]
"""For an axis at the end of a run: the later run that it arrives at, and in which direction."""

_Problem = tuple[tuple[int, ...], tuple[Spin, ...]]
"""The axes about which a last rotation can be passed on, and the spins to rewrite."""


class Form(NamedTuple):
    """Spins that are within `error` of others, once `phase` eighths of a turn are added."""

    spins: list[Spin]
    phase: float
    error: float


class RunRewriter:
    """Rewrites the runs of drafts."""

    def __init__(self, snapper: Snapper) -> None:
        self._snapper = snapper
        self._alone: Memo[_Problem, Form] = Memo(self._better_form)
        self._absorbing: Memo[_Problem, Form] = Memo(self._better_form)
        self.memos = (self._alone, self._absorbing)

    def rewritten(self, draft: Draft) -> Draft | None:
        """Return an equal draft that should merge to fewer rotations, or None if no run gains.

        A rotation that travels is written twice, once undone where it arrives. The drafts are thus
        equal whatever lies between, and it is left to the merge to cancel the pair.
        """
        if not any(len(run.spins) > 1 and is_inexact(run.spins) for run in draft.runs):
            return None
        links = _links(draft)
        arrivals: dict[Run, Spin] = {}
        new: dict[Run, Run] = {}
        phase, error = 0.0, 0.0
        for run in draft.runs:
            exits = {}
            if run in links:
                exits = {axis: to for axis, to in links[run].items() if to[0] not in arrivals}
            arrival = arrivals.pop(run, None)
            spins: Sequence[Spin] = run.spins
            if len(spins) > 1:
                if found := self._best(run, arrival, tuple(sorted(exits))):
                    spins = found.spins
                    new[run] = Run(run.qubit, found.spins, run.clifford)
                    phase, error = phase + found.phase, error + found.error
            elif arrival and exits:
                spins = self._joined([arrival, *spins])
            if spins and spins[-1][0] >> 1 in exits and spins[-1][1].gates != 0:
                direction, amount = spins[-1]
                target, arriving = exits[direction >> 1]
                arrivals[target] = (arriving ^ direction & 1, amount)
        return draft.with_runs(new, phase, error) if new else None

    def ending_about(self, run: Run, axis: int) -> Form | None:
        """Return a form of a run that is cheaper, given that a last turn about `axis` is free."""
        return self._alone[(axis,), tuple(run.spins)] if self._snapper.costs.noise else None

    def _best(self, run: Run, arrival: Spin | None, exits: tuple[int, ...]) -> Form | None:
        if arrival is not None:
            problem = (exits, (arrival, *run.spins))
            if form := self._absorbing[problem]:
                return form._replace(spins=[(arrival[0] ^ 1, arrival[1]), *form.spins])
            if problem in self._absorbing:
                return None
        return self._alone[exits, tuple(run.spins)]

    def _joined(self, spins: Sequence[Spin]) -> Sequence[Spin]:
        """Return the spins with the first added to the second, if they share an axis."""
        (direction, amount), (next_direction, next_amount) = spins[:2]
        if direction >> 1 != next_direction >> 1:
            return spins
        total = self._snapper.add(next_amount, amount, direction ^ next_direction).amount
        return [(next_direction, total), *spins[2:]]

    def _better_form(self, problem: _Problem) -> Form | None:
        exits, spins = problem
        weights = [_PASSED_ON if axis in exits else 1 for axis in range(3)]

        def cost(word: Sequence[Spin]) -> float:
            parts = [amount.cost for _, amount in word]
            return sum(parts[:-1]) + parts[-1] * weights[word[-1][0] >> 1] if word else 0

        joined, costs = self._joined(spins), self._snapper.costs
        if len(joined) < 3 or not is_inexact(joined):
            return None
        # About the same first axis, the later angles do not depend on what has arrived, and so a
        # circuit that repeats its gates goes on repeating its angles.
        first_axis = spins[0][0] >> 1 if len(self._absorbing) >= _MANY_FORMS else AXIS_Z
        bits, written = bits_for(costs), cost(joined)
        with precision(bits):
            quaternion = multiply_turns(as_turns(spins), bits)
            likely, axes = cheapest_axes(quaternion, costs, weights, first_axis)
            if likely >= written:
                return None
            form = euler_form(quaternion, axes, costs)
        snapped = [(axis, self._snapper.snap(angle)) for axis, angle in form.turns]
        found = [(2 * axis, snap.amount) for axis, snap in snapped]
        error = form.error + len(spins) * 2.0 ** (8 - bits)
        if cost(found) >= written or error > 8 * costs.noise:
            return None
        return Form(found, 4 if form.phase else 0, error + sum(snap.error for _, snap in snapped))


def as_turns(spins: Sequence[Spin]) -> list[Turn]:
    """Return spins as turns about the axes themselves."""
    return [Turn(way >> 1, -amount.angle if way & 1 else amount.angle) for way, amount in spins]


def is_inexact(spins: Sequence[Spin]) -> bool:
    """Say whether one of the spins must be approximated."""
    return any(amount.gates is None for _, amount in spins)


def _links(draft: Draft) -> dict[Run, _Links]:
    """Find, for each axis at the end of each run, the later run that could absorb a rotation."""
    frame = Frame(draft.width)
    links: dict[Run, _Links] = {}
    exits: dict[Any, tuple[Run, int, int]] = {}
    for run in frame.follow(draft.items):
        qubit, is_single = run.qubit, len(run.spins) == 1
        axes = (run.spins[0][0] >> 1,) if is_single else (0, 1, 2)
        names = [(axis, frame.name(axis, qubit)) for axis in axes]
        for axis, name in names:
            if name in exits:
                source, source_axis, ticket = exits[name]
                if (sign := frame.reach(axis, qubit, ticket)) is not None:
                    links.setdefault(source, {})[source_axis] = (run, 2 * axis + sign)
        for direction, _ in run.spins:
            ticket = frame.record(direction >> 1, qubit)
        for axis, name in names:
            # The last rotation serves as the marker of its own axis.
            is_last = axis == direction >> 1
            exits[name] = (run, axis, ticket if is_last else frame.mark(axis, qubit))
    return links
