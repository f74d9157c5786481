"""Write the report of a planned circuit."""

from __future__ import annotations

import math
from collections.abc import Iterable

from gmpy2 import mpq

from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.cost._resources import Resources
from qiskit_pqf.compiler.cost._stated import Batch
from qiskit_pqf.compiler.ir._fold import occurrences
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.planning._budget import inexact_angles
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.report._breakdown import break_down
from qiskit_pqf.compiler.report._breakdown_shares import Compile
from qiskit_pqf.compiler.report._depth import Depths
from qiskit_pqf.compiler.report._quantiles import moments, quantiles
from qiskit_pqf.compiler.report._report import Report
from qiskit_pqf.compiler.report._totals import Totals

_LEVELS = (0.5, 0.9, 0.99, 0.999)
_MAX_DISTANCE = 2
"""No two channels are further apart."""


def write_report(
    planned: Planned,
    totals_by_block: dict[Block, Totals],
    spent: Resources,
    options: Options,
    *,
    rotations_before: int,
    ancillas: int,
    flag_registers: list[str],
    depths: Depths,
    assumed_zero: Iterable[int],
    name: str,
    alone: Compile,
) -> Report:
    """Return the report. `spent` and the keyword arguments are figures that other steps know."""
    totals = totals_by_block[planned.block]
    bounds = totals.upper_bounds.union(("depth", "reaction_depth") * depths.are_bounds)
    mean, variance = moments(totals.terms)
    return Report(
        basis=options.basis,
        rounds=planned.options.rounds,
        search=options.search,
        mixing=planned.options.mixing,
        seed=options.seed,
        epsilon=planned.epsilon,
        total_epsilon=options.total_epsilon,
        rotations_before=rotations_before,
        rotations_after=inexact_angles(planned.block, options).total() + _batched(planned.block),
        expected_count=mean,
        variance=variance,
        standard_deviation=math.sqrt(variance),
        quantiles=dict(zip(map(str, _LEVELS), quantiles(totals.terms, _LEVELS), strict=True)),
        worst_count=totals.worst_count,
        expected_measurements=float(spent.measurements),
        worst_measurements=totals.worst_measurements,
        ancillas=ancillas,
        flag_registers=flag_registers,
        error=float_above(mpq(min(totals.error, _MAX_DISTANCE))),
        branches=totals.branches,
        while_loops=totals.while_loops,
        workspace=planned.block.workspace,
        ands=spent.ands,
        depth=depths.gates,
        expected_cliffords=float(spent.cliffords),
        expected_two_qubit_gates=float(spent.two_qubit_gates),
        qubits=planned.block.width + ancillas,
        own_measurements=totals.own_measurements,
        upper_bounds=sorted(bounds),
        assumed_zero=sorted(assumed_zero),
        **break_down(planned, totals_by_block, mean, name, alone)._asdict(),
        kinds={
            "rotations": float(spent.rotation_gates),
            "toffolis": float(spent.toffoli_gates),
            "exact": float(spent.exact_gates),
        },
        toffolis=spent.toffolis + spent.ands,
        reaction_depth=depths.reactions,
        volume=float(spent.volume) if options.basis == CLIFFORD_T.name else None,
        objective=options.objective,
    )


def _batched(program: Block) -> int:
    """Return the rotations that batches stand for. A loop's body counts once."""
    sites = occurrences(program, counts_repeats=False).items()
    return sum(times * block.rotations for block, times in sites if isinstance(block, Batch))
