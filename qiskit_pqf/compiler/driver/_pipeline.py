"""The one way from a circuit to its plan and its report. Emission starts from the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_pqf._collector import collector_paused
from qiskit_pqf.compiler.backend._fitting import fitted_pool
from qiskit_pqf.compiler.backend._pool import Pool
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.cost._prices import FLOAT_NOISE, prices_at
from qiskit_pqf.compiler.driver._alone import compile_alone
from qiskit_pqf.compiler.driver._choice import (
    Lowered,
    is_hopeless_without_workspace,
    lower,
    reduced,
    without_workspace,
)
from qiskit_pqf.compiler.driver._objective import least
from qiskit_pqf.compiler.driver._outcome import Outcome
from qiskit_pqf.compiler.driver._progress import announce, announcing
from qiskit_pqf.compiler.driver._strategies import ONLY_WITH_ANDS, WITH_WORKSPACE, Strategy
from qiskit_pqf.compiler.driver._trace import LOG
from qiskit_pqf.compiler.driver._warnings import warn_of_assumed_zeros, warn_of_lost_workspace
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.planning._ahead import search_ahead
from qiskit_pqf.compiler.planning._budget import inexact_angles
from qiskit_pqf.compiler.planning._few_digits import warn_of_few_digits
from qiskit_pqf.compiler.planning._limits import TargetConstraints, check_excerpts, check_planned
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.report._report import Report
from qiskit_pqf.compiler.report._summary import write_report


class Compilation(NamedTuple):
    """All that emission needs, and the report of what it will give."""

    planned: Planned
    pool: Pool
    report: Report


@collector_paused()
def plan_circuit(
    circuit: QuantumCircuit, options: Options, constraints: TargetConstraints
) -> Compilation:
    """Lower, reduce, spend the workspace, synthesise and add up. The circuit is not changed.

    Raises:
        PQFError: If the circuit cannot be compiled, or does not fit the target.
    """
    check_excerpts(
        circuit, options, constraints, lambda part: reduced(part, options, borrows=True).block
    )
    with announcing(options.progress):
        counting = replace(options, objective="count")
        outcome, rotations_before = _best_outcome(circuit, counting, constraints, options.objective)
        outcome = outcome.settled()
        LOG.debug("Strategy %r wins", outcome.strategy.name)
        announce("add up")
        return _finished(circuit, options, outcome, rotations_before)


def _best_outcome(
    circuit: QuantumCircuit, options: Options, constraints: TargetConstraints, objective: str
) -> tuple[Outcome, int]:
    """Return the best outcome for the objective, and the number of rotations before merging."""
    with search_ahead(circuit, options) as ahead:
        lowered = lower(circuit, options)
        program, context = lowered.program, _workspace_context(lowered, constraints)
        if is_hopeless_without_workspace(program, context):
            best = _cheapest(objective, program, context, constraints, ONLY_WITH_ANDS)
            if best is not None:
                if objective == "count":
                    warn_of_lost_workspace(best, program, context, ONLY_WITH_ANDS)
                return best, inexact_angles(best.planned.block, options).total()
        baseline = without_workspace(circuit, lowered, constraints, ahead)
    best = plain = baseline.outcome
    warn_of_few_digits(baseline.reduced, plain.planned, options)
    if options.workspace or objective == "depth":
        context = _workspace_context(baseline.lowered, plain.constraints, plain.planned.epsilon)
        program, left = baseline.lowered.program, plain.constraints
        best = _cheapest(objective, program, context, left, WITH_WORKSPACE, plain) or plain
        if objective == "count":
            warn_of_lost_workspace(best, program, context, WITH_WORKSPACE)
    return best, baseline.reduced.rotations_before


def _workspace_context(
    lowered: Lowered, constraints: TargetConstraints, epsilon: float | None = None
) -> Context:
    """Return the setting of the passes that use a workspace, given the error of a rotation."""
    program, context, _ = lowered
    options = context.options
    prices = context.prices if epsilon is None else prices_at(options, epsilon, FLOAT_NOISE)
    return context.but(
        prices=prices.without_feed_forward() if constraints.obstacle else prices,
        has_feed_forward=not constraints.obstacle,
        workspace=constraints.spare(program, options.workspace),
        has_reset=constraints.has_reset,
        zeros=frozenset(range(program.num_qubits) if options.qubits_initially_zero else ()),
    )


def _cheapest(
    objective: str,
    program: Block,
    context: Context,
    constraints: TargetConstraints,
    strategies: Sequence[Strategy],
    *others: Outcome,
) -> Outcome | None:
    """Return the cheapest outcome. It takes untouched qubits as zero only if that costs less."""

    def best_in(setting: Context) -> Outcome | None:
        return least(objective, program, setting, constraints, strategies, others)

    best = best_in(context)
    if best is None or best.planned.block.assumed_zero <= program.assumed_zero:
        return best
    on_any_input = best_in(context.but(zeros=frozenset()))
    if on_any_input is not None and on_any_input.rank(objective) <= best.rank(objective):
        return on_any_input
    warn_of_assumed_zeros(best, on_any_input, program, context.options)
    return best


def _finished(
    circuit: QuantumCircuit, options: Options, outcome: Outcome, rotations_before: int
) -> Compilation:
    """Give the outcome its ancillas and flags, and write its report."""
    planned, constraints = outcome.planned, outcome.constraints
    check_planned(planned, options, constraints)
    pool = fitted_pool(circuit, planned, outcome.new_ancillas, constraints.idle)
    # An ancilla of an earlier compilation is reset first, unless it is taken to start in |0⟩.
    reused = [slot.ancilla for slot in pool.slots if slot.ancilla < circuit.num_qubits]
    report = write_report(
        planned,
        outcome.totals,
        outcome.resources,
        options,
        rotations_before=rotations_before,
        ancillas=pool.added,
        flag_registers=pool.flag_registers,
        depths=outcome.depths,
        assumed_zero=planned.block.assumed_zero.union(reused * options.qubits_initially_zero),
        name=circuit.name,
        alone=partial(compile_alone, outcome),
    )
    return Compilation(planned, pool, report)


def in_dag_order(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit with its gates in the order that a pass sees. Merging depends on that."""
    return dag_to_circuit(circuit_to_dag(circuit, copy_operations=False), copy_operations=False)
