"""Find the least depth or volume. A larger workspace can raise either, so smaller ones compete."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.config.limits._driver import OBJECTIVE_HOPELESS, OBJECTIVE_MOST_WORK
from qiskit_pqf.compiler.cost._prices import prices_at
from qiskit_pqf.compiler.driver._choice import with_workspace
from qiskit_pqf.compiler.driver._outcome import Outcome, plan
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.driver._trace import run
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes._parallel import avoid_qubit_reuse
from qiskit_pqf.compiler.planning._limits import TargetConstraints


def least(
    objective: str,
    program: Block,
    context: Context,
    constraints: TargetConstraints,
    strategies: Sequence[Strategy],
    others: Sequence[Outcome],
) -> Outcome | None:
    """Return the best of `others` and of what the strategies give. `context` prices by count."""
    if objective == "count":
        found = with_workspace(program, context, constraints, strategies)
        return min([*others, *found], key=lambda outcome: outcome.cost, default=None)
    outcomes = list(others)
    if objective == "depth":
        outcomes += [variant for outcome in others for variant in _with_plainer_protocols(outcome)]
        outcomes = [_with_spare_ancillas(outcome, context) for outcome in outcomes]
    outcomes += _of_any_workspace(objective, program, context, constraints, strategies)
    best = _best(objective, outcomes)
    return _with_fewest_ancillas(best) if best and objective == "depth" else best


def _best(objective: str, outcomes: Iterable[Outcome]) -> Outcome | None:
    return min(outcomes, key=lambda o: (o.rank(objective), o.planned.block.workspace), default=None)


def _of_any_workspace(
    objective: str,
    program: Block,
    context: Context,
    constraints: TargetConstraints,
    strategies: Sequence[Strategy],
) -> list[Outcome]:
    """Try the workspaces from the largest down, and return the best outcome if there is one."""
    best: Outcome | None = None
    best_at, tried = 0, {0}

    def attempt(qubits: int) -> int:
        """Keep the best outcome so far. Return the most qubits used, or 0 if none is near it."""
        nonlocal best, best_at
        tried.add(qubits)
        setting = context if qubits == context.workspace else context.but(workspace=qubits)
        try:
            found = _candidates(objective, program, setting, context, constraints, strategies)
        except PQFError:
            # With fewer qubits, a gate with many controls may be too large to write out.
            if setting is context:
                raise
            return 0
        used = min(qubits, max((outcome.planned.block.workspace for outcome in found), default=0))
        if (own := _best(objective, found)) is None:
            return 0
        if best is None or _best(objective, [best, own]) is own:
            best, best_at = own, used
        return used if own.rank(objective)[0] <= OBJECTIVE_HOPELESS * best.rank(objective)[0] else 0

    most = used = attempt(context.workspace) if context.workspace else 0
    tries_all = most * program.size <= OBJECTIVE_MOST_WORK
    while (qubits := used - 1) > 0:
        used = attempt(qubits if tries_all else qubits & 3 << max(0, qubits.bit_length() - 2))
    for digit in () if tries_all else reversed(range(best_at.bit_length() - 2)):
        for qubits in (best_at - (1 << digit), best_at + (1 << digit)):
            if 0 < qubits < most and qubits not in tried:
                attempt(qubits)
    return [best] if best else []


def _candidates(
    objective: str,
    program: Block,
    setting: Context,
    whole: Context,
    constraints: TargetConstraints,
    strategies: Sequence[Strategy],
) -> list[Outcome]:
    """Return the outcomes of the workspace in `setting`, which is a part of the `whole` one."""
    if objective == "depth":
        # The count says little of the depth, so no result is too expensive to try.
        found = with_workspace(program, setting, constraints, strategies, margin=math.inf)
        found += [wider for each in found for wider in _without_reuse(each, constraints, whole)]
        return [_with_spare_ancillas(outcome, whole) for outcome in found]
    options = replace(setting.options, objective=objective)
    prices = prices_at(options, setting.prices.epsilon, setting.prices.noise)
    prices = prices if setting.has_feed_forward else prices.without_feed_forward()
    settings = setting, setting.but(options=options, prices=prices)
    return [o for each in settings for o in with_workspace(program, each, constraints, strategies)]


def _with_plainer_protocols(outcome: Outcome) -> Iterator[Outcome]:
    """Yield the outcome with no coins to wait for, and with no ancilla to queue for."""
    options, strategy, source = outcome.planned.options, outcome.strategy, outcome.source
    if source is None or not outcome.borrows:
        return
    for rounds in sorted({0, options.rounds}):
        if (plainer := replace(options, rounds=rounds, mixing=False)) != options:
            with suppress(PQFError):
                yield plan(
                    strategy, run(strategy, *source), source, outcome.constraints, None, plainer
                )


def _without_reuse(
    outcome: Outcome, constraints: TargetConstraints, whole: Context
) -> Iterator[Outcome]:
    """Yield the outcome over all of its own ancilla budget, and over the `whole` one."""
    assert outcome.source is not None
    program, setting = outcome.source
    narrow = result = run(outcome.strategy, program, setting)
    for context in dict.fromkeys([setting, whole]):
        if (wider := avoid_qubit_reuse(narrow, context)).workspace > result.workspace:
            result = wider
            new = plan(outcome.strategy, wider, outcome.source, constraints)
            if new.constraints.has_ancilla(wider) or not new.borrows:
                yield new


def _with_spare_ancillas(outcome: Outcome, context: Context) -> Outcome:
    """Give the rotations what is left of the workspace, so that they run side by side."""
    spare = context.workspace - outcome.planned.block.workspace
    return replace(outcome, most_ancillas=outcome.most_ancillas + spare)


def _with_fewest_ancillas(outcome: Outcome) -> Outcome:
    """Give back the ancillas that shorten nothing."""
    numbers = range(outcome.planned.options.ancillas, outcome.most_ancillas)

    def is_enough(number: int) -> bool:
        return replace(outcome, most_ancillas=number).rank("depth") <= outcome.rank("depth")

    return replace(outcome, most_ancillas=numbers.start + bisect_left(numbers, True, key=is_enough))
