"""Write the report of a planned circuit."""

from __future__ import annotations

import math
from collections.abc import Iterable

from gmpy2 import mpq

from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.planning._budget import inexact_angles
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.report._quantiles import moments, quantiles
from qiskit_pqf.compiler.report._report import Report
from qiskit_pqf.compiler.report._totals import Totals

_LEVELS = (0.5, 0.9, 0.99, 0.999)
_MAX_DISTANCE = 2
"""No two channels are further apart."""


def write_report(
    planned: Planned,
    totals: Totals,
    options: Options,
    *,
    rotations_before: int,
    ancillas: int,
    flag_registers: list[str],
    depth: int,
    assumed_zero: Iterable[int],
) -> Report:
    """Return the report. The keyword arguments are the figures that other steps know."""
    mean, variance = moments(totals.terms)
    return Report(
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
        quantiles=dict(zip(map(str, _LEVELS), quantiles(totals.terms, _LEVELS), strict=True)),
        worst_count=totals.worst_count,
        expected_measurements=totals.expected_measurements,
        worst_measurements=totals.worst_measurements,
        ancillas=ancillas,
        flag_registers=flag_registers,
        error=float_above(mpq(min(totals.error, _MAX_DISTANCE))),
        branches=totals.branches,
        while_loops=totals.while_loops,
        workspace=planned.block.workspace,
        ands=totals.ands,
        depth=depth,
        expected_cliffords=totals.expected_cliffords,
        expected_two_qubit_gates=totals.expected_two_qubit_gates,
        qubits=planned.block.width + ancillas,
        own_measurements=totals.own_measurements,
        upper_bounds=sorted(totals.upper_bounds),
        assumed_zero=sorted(assumed_zero),
    )
