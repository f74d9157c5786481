"""Try the strategies, without a workspace and with one, and keep the cheapest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.backend._simulator import overwrites_workspace
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._driver import STRATEGY_HOPELESS, STRATEGY_PRICE_MARGIN
from qiskit_pqf.compiler.cost._prices import FLOAT_NOISE, prices_at
from qiskit_pqf.compiler.driver._outcome import Outcome, plan
from qiskit_pqf.compiler.driver._progress import announce
from qiskit_pqf.compiler.driver._shortlist import shortlisted
from qiskit_pqf.compiler.driver._strategies import BORROWING, ONLY_WITH_ANDS, PLAIN, Strategy
from qiskit_pqf.compiler.driver._toffolis import WHOLE_TOFFOLIS
from qiskit_pqf.compiler.driver._trace import run, typical_cost
from qiskit_pqf.compiler.frontend._lowering import Lowering
from qiskit_pqf.compiler.ir._fold import open_blocks, per_shot
from qiskit_pqf.compiler.ir._program import Block, Controlled
from qiskit_pqf.compiler.library._borrowing import may_borrow, surely_left
from qiskit_pqf.compiler.library._multicontrol import expansion_cost
from qiskit_pqf.compiler.library.logic._meanings import NeedsWorkspace, Unwritten
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes._expansion import expand_controls
from qiskit_pqf.compiler.passes._logic import has_logic
from qiskit_pqf.compiler.passes._tables import gather_tables
from qiskit_pqf.compiler.passes.merging._blocks import Reduced, reduction
from qiskit_pqf.compiler.planning._ahead import search_lowered
from qiskit_pqf.compiler.planning._budget import OverBudget
from qiskit_pqf.compiler.planning._limits import TargetConstraints
from qiskit_pqf.compiler.planning._planning import plan_angles
from qiskit_pqf.protocols._batch import HeadStart


class Lowered(NamedTuple):
    """The frontend's program, with the context for passes that use no workspace."""

    program: Block
    context: Context
    lowering: Lowering


class Baseline(NamedTuple):
    """The best outcome with no workspace, and the stages that led to it."""

    lowered: Lowered
    reduced: Reduced
    outcome: Outcome


def lower(circuit: QuantumCircuit, options: Options, *, recognises: bool = True) -> Lowered:
    """Run the frontend. With `recognises`, a small definition may be replaced by its matrix."""
    announce("read the gates")
    epsilon = options.share(len(circuit.data))
    lowering = Lowering(options, epsilon, recognises=recognises)
    program = lowering.block(circuit, starts_at_zero=options.qubits_initially_zero)
    context = Context(options, prices_at(options, epsilon, FLOAT_NOISE), lowering.expand)
    return Lowered(gather_tables(program, context), context, lowering)


def reduced(circuit: QuantumCircuit, options: Options, *, borrows: bool = False) -> Reduced:
    """Return the circuit merged, with no workspace. If it `borrows`, it may use the ancilla."""
    strategy = BORROWING if borrows and may_borrow(options) else PLAIN
    return _merged(strategy, lower(circuit, options))


def _merged(strategy: Strategy, lowered: Lowered, ahead: HeadStart | None = None) -> Reduced:
    program, context, _ = lowered
    expanded = run(strategy._replace(passes=strategy.passes[:-1]), program, context)
    if ahead is not None:
        search_lowered(ahead, expanded)
    run(strategy, program, context)
    return context.once(reduction, expanded)


def without_workspace(
    circuit: QuantumCircuit, ours: Lowered, constraints: TargetConstraints, ahead: HeadStart
) -> Baseline:
    """Compile the circuit as written, with definitions recognised, and with the ancilla borrowed.

    Each may use the ancilla only if the best before it does, so that none adds a qubit.
    """
    options, lowering = ours.context.options, ours.lowering

    def attempt(strategy: Strategy, lowered: Lowered) -> Baseline:
        merged = _merged(strategy, lowered, ahead)
        outcome = plan(strategy, merged.block, lowered[:2], constraints, ahead)
        return Baseline(lowered, merged, outcome)

    may_use_ancilla = may_borrow(options) and constraints.has_ancilla(ours.program)
    sure = surely_left(ours.program, options) if may_use_ancilla else []
    if sure and any(each.needs_ancilla for each in plan_angles(sure, options.share(1), options)):
        return attempt(BORROWING, ours)
    attempts = [(PLAIN, ours), (BORROWING, ours)] if may_use_ancilla else [(PLAIN, ours)]
    if lowering.has_recognised:
        as_written = lower(circuit, options, recognises=False)
        attempts.insert(0, (PLAIN._replace(name="plain, as written"), as_written))
    if options.native_toffolis:
        attempts.insert(0, (WHOLE_TOFFOLIS, ours))
    best, refusals = None, []
    for strategy, lowered in attempts:
        has_ancilla = best is None or best.outcome.borrows
        if strategy is BORROWING and not (lowering.has_many_controls and has_ancilla):
            break
        try:
            new = attempt(strategy, lowered)
        except PQFError as refusal:
            refusals.append(refusal)
            continue
        is_allowed = has_ancilla or not new.outcome.borrows
        if best is None or (new.outcome.cost < best.outcome.cost and is_allowed):
            best = new
    if best is None:
        raise refusals[-1]
    return best


def with_workspace(
    program: Block,
    context: Context,
    constraints: TargetConstraints,
    strategies: Sequence[Strategy],
    margin: float = STRATEGY_PRICE_MARGIN,
) -> list[Outcome]:
    """Return the likeliest outcomes that use a workspace, fit the target and keep the budget."""
    outcomes = []
    # The last spare qubit of a target goes to the workspace only if no rotation needs an ancilla.
    for qubits in range(context.workspace, 0, -1)[:2]:
        limit, all_fit = math.inf, True
        setting = context if qubits == context.workspace else context.but(workspace=qubits)
        for cost, strategy, result in _results(program, setting, strategies):
            if cost > limit or overwrites_workspace(result) or not constraints.can_run(result):
                continue
            with suppress(OverBudget):
                outcome = plan(strategy, result, (program, setting), constraints)
                if outcome.constraints.has_ancilla(result) or not outcome.borrows:
                    limit = min(limit, margin * max(cost, 1e-9))
                    outcomes.append(outcome)
                else:
                    all_fit = False
        if all_fit:
            break
    return outcomes


def _results(
    program: Block, context: Context, strategies: Sequence[Strategy]
) -> list[tuple[float, Strategy, Block]]:
    """Return each distinct result but the plain one, with its typical cost, cheapest first."""
    results: dict[Block, Strategy] = {}
    for strategy in shortlisted(strategies, program, context):
        with suppress(NeedsWorkspace):
            results.setdefault(run(strategy, program, context), strategy)
    plain = context.has_run(expand_controls, program) and run(PLAIN, program, context)
    costed = [(context.once(typical_cost, b), s, b) for b, s in results.items() if b is not plain]
    return sorted(costed, key=lambda result: result[0])


def control_cost(program: Block) -> float:
    """Return about how many T gates the controlled gates of a shot cost with no workspace."""

    def own(block: Block) -> float:
        if any(isinstance(operation, Unwritten) for operation, _ in block.operations):
            return math.inf
        return sum(expansion_cost(step) for step in block.steps if type(step) is Controlled)

    return float(per_shot(program, own))


def is_hopeless_without_workspace(program: Block, context: Context) -> bool:
    """Say whether the controlled gates alone cost many times what the whole does with ANDs.

    Only oracles, tables and a phase with many controls can. With no workspace, the cost of that
    phase grows as their square.
    """
    phases = (
        s for b in open_blocks(program) for s in b.steps if type(s) is Controlled and s.is_phase
    )
    is_likely = has_logic(program) or any(
        len(step.qubits) >= 2 * STRATEGY_HOPELESS for step in phases
    )
    if not context.workspace or not is_likely:
        return False
    with_ands = run(ONLY_WITH_ANDS[0], program, context)
    return control_cost(program) > STRATEGY_HOPELESS * typical_cost(with_ands, context)
