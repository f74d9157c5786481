"""Find the least depth or volume. A larger workspace can raise either, so smaller ones compete."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.cost._prices import prices_at
from qiskit_pqf.compiler.driver._choice import with_workspace
from qiskit_pqf.compiler.driver._outcome import Outcome, plan
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.driver._trace import run
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes._parallel import avoid_qubit_reuse
from qiskit_pqf.compiler.planning._limits import TargetConstraints

_MOST_WORK = 40_000
"""Every workspace is tried while their number times the program's steps is within this. That is a
few seconds. Past it, only those with at most two leading binary digits are."""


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
        outcomes: Iterable[Outcome] = with_workspace(program, context, constraints, strategies)
        return min([*others, *outcomes], key=lambda outcome: outcome.cost, default=None)
    outcomes = _by_workspace(objective, program, context, constraints, strategies, others)
    if objective == "depth":
        outcomes = (_with_spare_ancillas(outcome, context) for outcome in outcomes)
    best = min(outcomes, key=lambda o: (o.rank(objective), o.planned.block.workspace), default=None)
    return _with_fewest_ancillas(best) if best and objective == "depth" else best


def _by_workspace(
    objective: str,
    program: Block,
    context: Context,
    constraints: TargetConstraints,
    strategies: Sequence[Strategy],
    others: Sequence[Outcome],
) -> Iterator[Outcome]:
    """Yield `others`, and the outcomes of each workspace from the largest down."""
    yield from others
    if objective == "depth":
        yield from (variant for outcome in others for variant in _with_plainer_protocols(outcome))
    qubits, tries_all = context.workspace, None
    while qubits:
        setting = context if qubits == context.workspace else context.but(workspace=qubits)
        if objective == "depth":
            # The count says little of the depth, so no result is too expensive to try.
            found = with_workspace(program, setting, constraints, strategies, margin=math.inf)
            yield from (wider for o in found for wider in _without_reuse(o, constraints, context))
        else:
            options, prices = replace(context.options, objective=objective), context.prices
            prices = prices_at(options, prices.epsilon, prices.noise)
            prices = prices if context.has_feed_forward else prices.without_feed_forward()
            priced = setting.but(options=options, prices=prices)
            found = with_workspace(program, setting, constraints, strategies)
            found += with_workspace(program, priced, constraints, strategies)
        yield from found
        used = max((outcome.planned.block.workspace for outcome in found), default=0)
        if tries_all is None:
            tries_all = used * program.size <= _MOST_WORK
        qubits = max(0, min(qubits, used) - 1)
        if not tries_all:
            qubits &= 3 << max(0, qubits.bit_length() - 2)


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
    """Lend the rotations what is left of the workspace, so that they run side by side."""
    spare = context.workspace - outcome.planned.block.workspace
    return replace(outcome, most_ancillas=outcome.most_ancillas + spare)


def _with_fewest_ancillas(outcome: Outcome) -> Outcome:
    """Give back the ancillas that shorten nothing."""
    numbers = range(outcome.planned.options.ancillas, outcome.most_ancillas)

    def is_enough(number: int) -> bool:
        return replace(outcome, most_ancillas=number).rank("depth") <= outcome.rank("depth")

    return replace(outcome, most_ancillas=numbers.start + bisect_left(numbers, True, key=is_enough))
