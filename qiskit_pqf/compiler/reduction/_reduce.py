"""Try the rewrites on one block, and keep the cheapest result."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from qiskit_pqf.compiler.program._fragment import Fragment
from qiskit_pqf.compiler.program._steps import Rotation, Step
from qiskit_pqf.compiler.reduction._merge import cancel_cliffords, merge_rotations
from qiskit_pqf.compiler.reduction._pairs import apply_rewrites, find_rewrites
from qiskit_pqf.compiler.reduction._runs import resynthesize_runs
from qiskit_pqf.compiler.reduction._snapping import Snapper

_MOST_RESYNTHESIZED = 20_000
"""Rotations in a block. Resynthesis makes new angles, and so loses what a long circuit repeats."""


def steps_of(flat: Fragment) -> list[Step]:
    """Return the nodes of a flat fragment, which are all steps."""
    return cast(list[Step], flat.nodes)


class Reducer:
    """Reduces the steps of one block. Each result holds all the phase and error gained."""

    def __init__(self, width: int, snapper: Snapper) -> None:
        self._width = width
        self._snapper = snapper
        self._costs = snapper.costs

    def merged(self, start: Fragment) -> Fragment:
        """Merge rotations, and cancel the Clifford gates that this leaves side by side."""
        out = merge_rotations(steps_of(start), self._width, self._snapper)
        out.nodes = list(cancel_cliffords(steps_of(out), self._width))
        return _following(start, out)

    def cheapest(self, merged: Fragment) -> Fragment:
        """Return `merged`, or a resynthesis of the same steps if that costs less."""
        if len(merged.nodes) > 10 * _MOST_RESYNTHESIZED:
            return merged
        angles = [step.angle for step in merged.nodes if isinstance(step, Rotation)]
        if not self._costs.noise or len(angles) > _MOST_RESYNTHESIZED:
            return merged
        if all(map(self._costs.is_exact, angles)):
            return merged
        # Each inexact rotation takes a share of the error, even one that costs no gate.
        most = self._inexact(merged)
        allowed = (flat for flat in self._candidates(merged) if self._inexact(flat) <= most)
        return min(allowed, key=self._cost)

    def _inexact(self, flat: Fragment) -> int:
        rotations = (step for step in flat.nodes if isinstance(step, Rotation))
        return sum(not self._costs.is_exact(step.angle) for step in rotations)

    def _cost(self, flat: Fragment) -> float:
        return self._costs.of_steps(flat.nodes)

    def _candidates(self, merged: Fragment) -> Iterator[Fragment]:
        yield merged
        best = self._with_runs(merged)
        yield best
        steps = steps_of(best)
        rewrites = find_rewrites(steps, self._width, self._costs)
        # A rewrite adds outer one-qubit gates, which may or may not vanish into their neighbours.
        sure = [rewrite for rewrite in rewrites if rewrite.form.saving > 2.5 * self._costs.rotation]
        likely = [rewrite for rewrite in rewrites if rewrite.form.saving > 0]
        for chosen in {len(choice): choice for choice in (sure, likely, rewrites)}.values():
            if chosen:
                rewritten = _following(
                    best, apply_rewrites(steps, self._width, chosen, self._costs)
                )
                yield self._with_runs(self.merged(rewritten))

    def _with_runs(self, start: Fragment) -> Fragment:
        """Rewrite one-qubit runs for as long as that gains."""
        cost = self._cost(start)
        for _ in range(3):
            rewritten = resynthesize_runs(steps_of(start), self._width, self._costs)
            if rewritten is None:
                break
            result = self.merged(_following(start, rewritten))
            if (lower := self._cost(result)) >= cost:
                break
            start, cost = result, lower
        return start


def _following(start: Fragment, result: Fragment) -> Fragment:
    result.phase += start.phase
    result.error += start.error
    return result
