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
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, passes
from qiskit_pqf.protocols._options import MIN_EPSILON


class OverBudget(PQFError):
    """A circuit cannot keep its `total_epsilon`."""


def inexact_angles(block: Block, options: Options) -> Counter[Angle]:
    """Return how often each angle that needs approximating is written, in any body too."""
    exact_count = BASES[options.basis].exact_count
    angles = Counter({a: n for a, n in block.angles.items() if exact_count(a) is None})
    for flow in block.flows:
        for body in flow.bodies:
            angles.update(inexact_angles(body, options))
    for routine, times in block.routines.items():
        angles.update({a: times * n for a, n in inexact_angles(routine.body, options).items()})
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
    rotations = sum(n for angle, n in block.angles.items() if exact_count(angle) is None)
    spent = mpq(block.error)
    for routine, times in block.routines.items():
        count, error = _demand(routine.body, options)
        rotations += times * count
        spent += times * error
    for flow in block.flows:
        demands = [_demand(body, options) for body in flow.bodies]
        most_rotations = max((count for count, _ in demands), default=0)
        most_spent = max((error for _, error in demands), default=0)
        if isinstance(flow.operation, WhileLoopOp) and (most_rotations or most_spent):
            raise OverBudget(
                "total_epsilon cannot cover a rotation in a while loop: the error grows with each "
                "iteration, and their number has no bound. Use epsilon, or a for loop with a break."
            )
        rotations += passes(flow.operation) * most_rotations
        spent += passes(flow.operation) * most_spent
    return rotations, spent
