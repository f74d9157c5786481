"""Count a block's rotations, and share a total error among those that need approximating."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq
from qiskit.circuit import ControlFlowOp, WhileLoopOp

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Flow, Rotation, passes
from qiskit_pqf.protocols._options import MIN_EPSILON


@dataclass(frozen=True)
class Census:
    """The rotations of one block.

    Attributes:
        block: The block.
        angles: How often each angle stands in it, nested bodies aside.
        inexact: Those of them that need approximating.
        flows: Each control-flow operation in it, with the census of each of its bodies.
        repeats: Whether the block can run more than once in a shot.
    """

    block: Block
    angles: Counter[Angle]
    inexact: Counter[Angle]
    flows: list[tuple[ControlFlowOp, list[Census]]]
    repeats: bool

    def walk(self) -> Iterator[Census]:
        """Yield this census and every one nested in it."""
        yield self
        for _, bodies in self.flows:
            for body in bodies:
                yield from body.walk()


def take_census(block: Block, options: Options, repeats: bool = False) -> Census:
    """Count the rotations of `block` and of its nested bodies."""
    basis = BASES[options.basis]
    angles = Counter(step.angle for step in block.steps if type(step) is Rotation)
    inexact = Counter({a: n for a, n in angles.items() if basis.exact_count(a) is None})
    flows = []
    for flow in (step for step in block.steps if type(step) is Flow):
        loops = repeats or isinstance(flow.operation, WhileLoopOp) or passes(flow.operation) > 1
        flows.append((flow.operation, [take_census(body, options, loops) for body in flow.bodies]))
    return Census(block, angles, inexact, flows, repeats)


def rotation_epsilon(census: Census, options: Options) -> float:
    """Return the error that each rotation may have.

    Raises:
        PQFError: If `total_epsilon` cannot be kept.
    """
    if options.total_epsilon is None:
        return options.epsilon
    rotations, spent = _demand(census)
    left = mpq(options.total_epsilon) - spent
    if left < 0 or (rotations and not left):
        raise PQFError(
            f"total_epsilon={options.total_epsilon:g} is used up before synthesis: decomposing and "
            f"snapping cost {float(spent):.3g}. Raise total_epsilon, or lower snap_tolerance."
        )
    share = -float_above(-left / max(1, rotations))
    if rotations and share < MIN_EPSILON:
        raise PQFError(
            f"total_epsilon={options.total_epsilon:g} leaves each of {rotations:,} rotations less "
            f"than the least epsilon, {MIN_EPSILON:g}. Raise total_epsilon."
        )
    return max(share, MIN_EPSILON)


def _demand(census: Census) -> tuple[int, Any]:
    """Return the most inexact rotations that a shot runs, and the most error already spent."""
    rotations, spent = census.inexact.total(), mpq(census.block.error)
    for operation, bodies in census.flows:
        demands = [_demand(body) for body in bodies]
        most_rotations = max((count for count, _ in demands), default=0)
        most_spent = max((error for _, error in demands), default=0)
        if isinstance(operation, WhileLoopOp) and (most_rotations or most_spent):
            raise PQFError(
                "total_epsilon cannot cover a rotation in a while loop: the error grows with each "
                "iteration, and their number has no bound. Use epsilon, or a for loop with a break."
            )
        rotations += passes(operation) * most_rotations
        spent += passes(operation) * most_spent
    return rotations, spent
