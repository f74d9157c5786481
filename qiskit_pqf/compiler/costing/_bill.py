"""Add up the plans of a circuit into its report."""

from __future__ import annotations

import math
from collections import Counter
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

from gmpy2 import mpq
from qiskit.circuit import IfElseOp, SwitchCaseOp, WhileLoopOp

from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.compiler.costing._planning import Job, Planned
from qiskit_pqf.compiler.costing._quantiles import Distribution, moments, quantiles
from qiskit_pqf.compiler.costing._report import Report
from qiskit_pqf.compiler.emission._pool import Pool
from qiskit_pqf.compiler.program._steps import passes
from qiskit_pqf.protocols._plan import Plan

_LEVELS = (0.5, 0.9, 0.99, 0.999)
_FINGERPRINT = ("basis", "flag_registers", "worst_count")
_ODDS = ("expected_count", "variance", "standard_deviation", "quantiles", "branches")
_MAX_DISTANCE = 2
"""No two channels are further apart."""


@dataclass
class _Cost:
    """What one run of a block costs. The error is a fraction, so that adding never rounds it."""

    terms: Counter[Distribution] = field(default_factory=Counter)
    worst_count: int = 0
    expected_measurements: float = 0.0
    worst_measurements: int = 0
    error: Any = 0
    branches: int = 0
    while_loops: int = 0

    def add(self, other: _Cost, times: int) -> None:
        for term, number in other.terms.items():
            self.terms[term] += times * number
        self.worst_count += times * other.worst_count
        self.expected_measurements += times * other.expected_measurements
        self.worst_measurements += times * other.worst_measurements
        self.error += times * other.error


def write_report(job: Job, planned: Planned, pool: Pool) -> Report:
    """Return the report of the circuit that `planned` describes."""
    cost = _block_cost(planned)
    mean, variance = moments(cost.terms)
    options = job.options
    report = Report(
        basis=options.basis,
        rounds=options.rounds,
        search=options.search,
        mixing=options.mixing,
        seed=options.seed,
        epsilon=job.epsilon,
        total_epsilon=options.total_epsilon,
        rotations_before=job.prepared.rotations_before,
        rotations_after=sum(part.inexact.total() for part in job.census.walk()),
        expected_count=mean,
        variance=variance,
        standard_deviation=math.sqrt(variance),
        quantiles=dict(zip(map(str, _LEVELS), quantiles(cost.terms, _LEVELS), strict=True)),
        worst_count=cost.worst_count,
        expected_measurements=cost.expected_measurements,
        worst_measurements=cost.worst_measurements,
        ancillas=len(pool.slots),
        flag_registers=pool.flag_registers,
        error=float_above(mpq(min(cost.error, _MAX_DISTANCE))),
        branches=cost.branches,
        while_loops=cost.while_loops,
    )
    return _with_recorded_odds(report, job.source.metadata.get("pqf"))


def _with_recorded_odds(report: Report, recorded: Any) -> Report:
    """Give a compiled circuit that is fed back in unchanged the distribution that it had.

    Its rounds are now ``if`` statements like any other, which would count as always taken.
    """
    if report.rotations_after or not report.flag_registers or not isinstance(recorded, dict):
        return report
    unchanged = all(recorded.get(name) == getattr(report, name) for name in _FINGERPRINT)
    if not unchanged or not recorded.keys() >= set(_ODDS):
        return report
    return replace(report, **{name: copy(recorded[name]) for name in _ODDS})


def _block_cost(planned: Planned) -> _Cost:
    cost = _Cost(error=mpq(planned.block.error))
    # Equal rotations share one plan, and its identity is far cheaper to hash than its gates.
    by_identity = {id(plan): plan for plan in planned.plans}
    for identity, times in Counter(map(id, planned.plans)).items():
        cost.add(_plan_cost(by_identity[identity]), times)
    for operation, bodies in planned.flows:
        costs = [_block_cost(body) for body in bodies]
        dearest = _dearest(costs or [_Cost()])
        cost.add(dearest, passes(operation))
        cost.branches += sum(body.branches for body in costs)
        cost.while_loops += sum(body.while_loops for body in costs)
        if dearest.worst_count or dearest.error:
            cost.branches += isinstance(operation, IfElseOp | SwitchCaseOp)
            cost.while_loops += isinstance(operation, WhileLoopOp)
    return cost


def _plan_cost(plan: Plan) -> _Cost:
    return _Cost(
        terms=Counter([tuple(plan.distribution.items())]),
        worst_count=plan.worst_count,
        expected_measurements=plan.expected_measurements,
        worst_measurements=plan.worst_measurements,
        error=mpq(plan.error),
    )


def _dearest(costs: list[_Cost]) -> _Cost:
    """Return the greatest of each figure, with the distribution that has the greatest mean."""
    return _Cost(
        terms=max((cost.terms for cost in costs), key=moments),
        worst_count=max(cost.worst_count for cost in costs),
        expected_measurements=max(cost.expected_measurements for cost in costs),
        worst_measurements=max(cost.worst_measurements for cost in costs),
        error=max(cost.error for cost in costs),
    )
