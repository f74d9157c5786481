"""Warn of angles that look like exact ones typed with few digits."""

from __future__ import annotations

import warnings
from decimal import ROUND_CEILING, Context

from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.ir._program import Rotation
from qiskit_pqf.compiler.passes.merging._blocks import Reduced
from qiskit_pqf.compiler.planning._budget import inexact_angles
from qiskit_pqf.compiler.planning._planning import Planned


def warn_of_few_digits(reduced: Reduced, planned: Planned, options: Options) -> None:
    """Warn, once, if snapping angles such as 1.5707963 to exact ones would save gates."""
    if not reduced.near_exact:
        return
    basis, text = BASES[options.basis], _rounded_up(reduced.near_exact_distance)
    tolerance = float(text)
    exact_counts = {}
    for angle in inexact_angles(planned.block, options):
        nearest = basis.nearest_exact(angle)
        if abs(float(angle - nearest)) <= tolerance:
            exact_counts[angle] = basis.exact_count(nearest) or 0
    savings = []
    for block, plans in planned.plans.items():
        angles = (step.angle for step in block.steps if type(step) is Rotation)
        for angle, plan in zip(angles, plans, strict=True):
            if angle in exact_counts and plan.expected_count > exact_counts[angle]:
                savings.append(plan.expected_count - exact_counts[angle])
    if sum(savings) >= 1:
        rotations = f"{len(savings):,} rotations are" if savings[1:] else "1 rotation is"
        warnings.warn(
            f"{rotations} within {text} of an exact angle, as if typed with few digits. "
            f"snap_tolerance={text} would save about {sum(savings):,.0f} "
            f"{basis.letter} gates, and add the distances to the reported error.",
            stacklevel=2,
        )


def _rounded_up(value: float) -> str:
    """Write a number with one digit, such as 3e-8, and not below its value."""
    return f"{Context(1, ROUND_CEILING).create_decimal(value):e}"
