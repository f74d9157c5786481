"""Add up the plans of a circuit into its report."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.compiler.costing._budget import inexact_angles
from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.costing._quantiles import moments, quantiles
from qiskit_pqf.compiler.costing._report import Report
from qiskit_pqf.compiler.costing._totals import add_up
from qiskit_pqf.compiler.program._options import Options

_LEVELS = (0.5, 0.9, 0.99, 0.999)
_FINGERPRINT = ("basis", "flag_registers", "worst_count")
_ODDS = ("expected_count", "variance", "standard_deviation", "quantiles", "branches")
_MAX_DISTANCE = 2
"""No two channels are further apart."""


def write_report(
    planned: Planned,
    options: Options,
    *,
    rotations_before: int,
    ancillas: int,
    flag_registers: list[str],
) -> Report:
    """Return the report of the circuit that `planned` describes."""
    cost = add_up(planned)
    mean, variance = moments(cost.terms)
    report = Report(
        basis=options.basis,
        rounds=options.rounds,
        search=options.search,
        mixing=options.mixing,
        seed=options.seed,
        epsilon=planned.epsilon,
        total_epsilon=options.total_epsilon,
        rotations_before=rotations_before,
        rotations_after=inexact_angles(planned.block, options).total(),
        expected_count=mean,
        variance=variance,
        standard_deviation=math.sqrt(variance),
        quantiles=dict(zip(map(str, _LEVELS), quantiles(cost.terms, _LEVELS), strict=True)),
        worst_count=cost.worst_count,
        expected_measurements=cost.expected_measurements,
        worst_measurements=cost.worst_measurements,
        ancillas=ancillas,
        flag_registers=flag_registers,
        error=float_above(mpq(min(cost.error, _MAX_DISTANCE))),
        branches=cost.branches,
        while_loops=cost.while_loops,
        workspace=planned.block.workspace,
        ands=cost.ands,
    )
    return _with_recorded_odds(report, planned.block.shell.metadata.get("pqf"))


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
