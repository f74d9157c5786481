"""Try the rewrites on one block, and keep the cheapest result."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qiskit_pqf.compiler.reduction._draft import Draft
from qiskit_pqf.compiler.reduction._merge import merged
from qiskit_pqf.compiler.reduction._pairs import PairRewriter
from qiskit_pqf.compiler.reduction._runs import RunRewriter
from qiskit_pqf.compiler.reduction._snapping import Snapper

_SHORT = 20_000
"""Rotations in a block. Up to here, resynthesis may make any number of new angles."""

_NEW_FORMS = 2_000
_NEW_FORMS_PER_ANGLE = 4
"""Each new angle must be synthesised, so a long block that repeats a few may not gain many."""


def cheapest(start: Draft, snapper: Snapper) -> Draft:
    """Return a merged draft, or a resynthesis of it if that costs less."""
    if not snapper.costs.noise or not start.inexact:
        return start
    # Each inexact rotation takes a share of the error, even one that costs no gate.
    allowed = (draft for draft in _candidates(start, snapper) if draft.inexact <= start.inexact)
    return min(allowed, key=lambda draft: draft.cost)


def _candidates(start: Draft, snapper: Snapper) -> Iterator[Draft]:
    yield start
    is_short = start.amounts.total() <= _SHORT
    limit = math.inf if is_short else _NEW_FORMS + _NEW_FORMS_PER_ANGLE * len(start.amounts)
    runs, pairs = RunRewriter(snapper, limit), PairRewriter(snapper, limit)
    best = _with_runs(start, runs, snapper)
    yield best
    rewrites = pairs.find(best)
    # A rewrite adds outer one-qubit gates, which may or may not vanish into their neighbours.
    sure = [rewrite for rewrite in rewrites if rewrite.form.saving > 2.5 * snapper.costs.rotation]
    likely = [rewrite for rewrite in rewrites if rewrite.form.saving > 0]
    for chosen in {len(choice): choice for choice in (sure, likely, rewrites)}.values():
        if chosen:
            yield _with_runs(merged(pairs.apply(best, chosen), snapper), runs, snapper)


def _with_runs(start: Draft, runs: RunRewriter, snapper: Snapper) -> Draft:
    """Rewrite one-qubit runs for as long as that gains."""
    for _ in range(3):
        rewritten = runs.rewritten(start)
        if rewritten is None or (result := merged(rewritten, snapper)).cost >= start.cost:
            break
        start = result
    return start
