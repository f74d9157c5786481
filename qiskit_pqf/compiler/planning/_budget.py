"""Share a total error among the rotations that need approximating."""

from __future__ import annotations

from collections import Counter
from typing import Any

from gmpy2 import mpq
from qiskit.circuit import WhileLoopOp

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.cost._stated import Batch
from qiskit_pqf.compiler.ir._fold import occurrences, per_shot, walk
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.protocols._options import MIN_EPSILON


class OverBudget(PQFError):
    """A circuit cannot keep its `total_epsilon`."""


def inexact_angles(block: Block, options: Options) -> Counter[Angle]:
    """Return how often each angle that needs approximating is written, in any body too."""
    exact_count = BASES[options.basis].exact_count
    angles: Counter[Angle] = Counter()
    for part, sites in occurrences(block, counts_repeats=False).items():
        angles.update({a: sites * n for a, n in part.angles.items() if exact_count(a) is None})
    return angles


def rotation_epsilon(block: Block, options: Options) -> float:
    """Return the error that each rotation may have.

    Raises:
        OverBudget: If `total_epsilon` cannot be kept.
    """
    if options.total_epsilon is None:
        return options.epsilon
    rotations, spent = _demand(block, options)
    left = mpq(options.total_epsilon) - spent
    if left < 0 or (rotations and not left):
        raise OverBudget(
            f"total_epsilon={options.total_epsilon:g} is used up before synthesis: decomposing and "
            f"snapping cost {float(spent):.3g}. Raise total_epsilon, or lower snap_tolerance."
        )
    share = -float_above(-left / max(1, rotations))
    if rotations and share < MIN_EPSILON:
        raise OverBudget(
            f"total_epsilon={options.total_epsilon:g} leaves each of {rotations:,} rotations less "
            f"than the least epsilon, {MIN_EPSILON:g}. Raise total_epsilon."
        )
    return max(share, MIN_EPSILON)


def _demand(block: Block, options: Options) -> tuple[int, Any]:
    """Return the most inexact rotations that a shot runs, and the most error already spent."""
    exact_count = BASES[options.basis].exact_count

    def rotations(part: Block) -> int:
        if isinstance(part, Batch) and part.synthesize is not None:
            return part.rotations
        return sum(n for angle, n in part.angles.items() if exact_count(angle) is None)

    for flow in (flow for part in walk(block) for flow in part.flows):
        inside = (part for body in flow.bodies for part in walk(body))
        if isinstance(flow.operation, WhileLoopOp) and any(p.error or rotations(p) for p in inside):
            raise OverBudget(
                "total_epsilon cannot cover a rotation in a while loop: the error grows with each "
                "iteration, and their number has no bound. Use epsilon, or a for loop with a break."
            )
    return per_shot(block, rotations), per_shot(block, lambda part: mpq(part.error))
