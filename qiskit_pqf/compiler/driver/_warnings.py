"""Say what a result assumes, and what a target has cost it."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._driver import WARNINGS_NOTICEABLE
from qiskit_pqf.compiler.driver._outcome import Outcome
from qiskit_pqf.compiler.driver._shortlist import shortlisted
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.driver._trace import run, typical_cost
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.report._report import format_indices, format_mean


def warn_of_assumed_zeros(
    best: Outcome, on_any_input: Outcome | None, program: Block, options: Options
) -> None:
    """Warn that the workspace passes rely on untouched qubits, and give the count without that."""
    qubits = sorted(best.planned.block.assumed_zero - program.assumed_zero)
    letter = BASES[options.basis].letter
    other = "" if on_any_input is None else f", which costs {format_mean(on_any_input.cost)}"
    warnings.warn(
        f"The result is right only if qubit{'s' * (len(qubits) > 1)} {format_indices(qubits)} "
        f"start{'s' * (len(qubits) == 1)} in |0⟩, and costs {format_mean(best.cost)} {letter} "
        f"gates. For any input, set qubits_initially_zero=False (--any-input){other}.",
        stacklevel=2,
    )


def warn_of_lost_workspace(
    best: Outcome, program: Block, context: Context, strategies: Sequence[Strategy]
) -> None:
    """Warn if the whole of `workspace` would cost less than what the target leaves room for."""
    options, constraints = context.options, best.constraints
    fits = constraints.spare(program, options.workspace + best.borrows) - best.borrows
    if fits >= options.workspace:
        return
    whole = context.but(workspace=options.workspace)
    least = min(
        typical_cost(run(each, program, whole), whole)
        for each in shortlisted(strategies, program, whole)
    )
    ours = typical_cost(best.planned.block, whole)
    if least * WARNINGS_NOTICEABLE < ours:
        cause = f"the target has only {constraints.num_qubits} qubits"
        if constraints.obstacle and not constraints.keeps_workspace:
            cause = constraints.obstacle
        warnings.warn(
            f"workspace={options.workspace} shrank to {max(fits, 0)}, because {cause}. The result "
            f"costs {format_mean(best.cost)} {BASES[options.basis].letter} gates, where the whole "
            f"workspace would cost about {best.cost * least / ours:,.0f}.",
            stacklevel=2,
        )
