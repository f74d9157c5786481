"""Try the rewrites on one block, and keep the cheapest result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from qiskit_pqf.compiler.config.limits._merging import (
    RESYNTHESIS_MANY_STRETCHES,
    RESYNTHESIS_NEW_FORMS,
    RESYNTHESIS_NEW_FORMS_PER_ANGLE,
    RESYNTHESIS_SHORT,
    RESYNTHESIS_SURE_SAVING,
    RESYNTHESIS_TRIAL_STRETCHES,
    RESYNTHESIS_TRIALS,
)
from qiskit_pqf.compiler.passes.merging._draft import Draft, gathered
from qiskit_pqf.compiler.passes.merging._merge import merge, merged
from qiskit_pqf.compiler.passes.merging._pairs import PairRewriter, TwoQubitBlock, stretches
from qiskit_pqf.compiler.passes.merging._runs import RunRewriter
from qiskit_pqf.compiler.passes.merging._snapping import Snapper
from qiskit_pqf.compiler.passes.merging._words import WordFinder


class Reducer:
    """Reduces blocks whose rotations cost alike, and works out what they share once."""

    def __init__(self, snapper: Snapper) -> None:
        self.snapper = snapper
        self.runs = RunRewriter(snapper)
        self._pairs = PairRewriter(snapper)
        self._words = WordFinder(snapper)

    def reduce(self, start: Draft, allowed_error: float) -> tuple[Draft, Draft]:
        """Return the draft merged, and its cheapest form that adds at most `allowed_error`."""
        start, may_round = gathered(start, self.snapper), self.snapper.prices.noise > 0
        # A merge would take a word's outer rotations away.
        words = self._words.rewritten(start) if may_round else None
        others = [] if words is None else [merged(words, self.snapper)]
        written = merge(start, self.snapper)
        if not may_round:
            return written, written
        # Each inexact rotation takes a share of the error, even one that costs no gate.
        allowed = [
            draft
            for each in (written, *others)
            for draft in self._candidates(each)
            if draft.inexact <= written.inexact and draft.error <= written.error + allowed_error
        ]
        if all(draft is written for draft in allowed):
            return written, written
        return written, min(allowed, key=lambda draft: draft.cost)

    def _candidates(self, start: Draft) -> Iterator[Draft]:
        yield start
        if not start.inexact:
            return
        is_short = start.amounts.total() <= RESYNTHESIS_SHORT
        limit = (
            math.inf
            if is_short
            else RESYNTHESIS_NEW_FORMS + RESYNTHESIS_NEW_FORMS_PER_ANGLE * len(start.amounts)
        )
        for memo in (*self.runs.memos, *self._pairs.memos):
            memo.left = limit
        best = self._with_runs(start)
        yield best
        found = stretches(best)
        yield from self._with_pairs(best, found, self._has_promise(best, found))

    def _with_runs(self, start: Draft) -> Draft:
        """Rewrite one-qubit runs for as long as that gains."""
        for _ in range(3):
            rewritten = self.runs.rewritten(start)
            if rewritten is None or (result := merged(rewritten, self.snapper)).cost >= start.cost:
                break
            start = result
        return start

    def _with_pairs(
        self, start: Draft, found: Sequence[TwoQubitBlock], is_bold: bool
    ) -> Iterator[Draft]:
        """Yield the draft with its sure Cartan forms, and if it `is_bold`, with more and more."""
        sure, sizes = RESYNTHESIS_SURE_SAVING * self.snapper.prices.rotation, {0}
        for least in (sure, 0, -1) if is_bold else (sure,):
            chosen = [stretch for stretch in found if self._pairs.saves(stretch, least)]
            if len(chosen) not in sizes:
                sizes.add(len(chosen))
                yield self._with_runs(merged(self._pairs.apply(start, chosen), self.snapper))

    def _has_promise(self, draft: Draft, found: Sequence[TwoQubitBlock]) -> bool:
        if len({stretch.pattern for stretch in found}) <= RESYNTHESIS_MANY_STRETCHES:
            return True
        for trial in range(RESYNTHESIS_TRIALS):
            first = (
                (len(found) - RESYNTHESIS_TRIAL_STRETCHES)
                * (2 * trial + 1)
                // (2 * RESYNTHESIS_TRIALS)
            )
            places = [
                p
                for each in found[first : first + RESYNTHESIS_TRIAL_STRETCHES]
                for p in each.positions
            ]
            excerpt = Draft(draft.width, draft.items[min(places) : max(places) + 1])
            results = self._with_pairs(excerpt, stretches(excerpt), is_bold=True)
            if any(result.cost < excerpt.cost for result in results):
                return True
        return False
