"""Refuse, before the long work, a circuit too large to build or that its target cannot run."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from statistics import fmean

from qiskit.circuit import QuantumCircuit, Reset

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._planning import (
    SIZE_EXCERPT,
    SIZE_EXCERPT_MARGIN,
    SIZE_FORECAST_MARGIN,
    SIZE_MAX_GATES_PER_COUNT,
    SIZE_MIN_EXCERPTS,
    SIZE_SAMPLE,
)
from qiskit_pqf.compiler.ir._fold import fold as fold_blocks
from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._jumps import can_be_written_out
from qiskit_pqf.compiler.ir._program import Block, FeedForward
from qiskit_pqf.compiler.library._and import UNAND
from qiskit_pqf.compiler.planning._budget import inexact_angles, rotation_epsilon
from qiskit_pqf.compiler.planning._planning import Planned, plan_angles
from qiskit_pqf.protocols._options import MIN_EPSILON
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._synthesis import fold
from qiskit_pqf.protocols._typical import typical_count


@dataclass(frozen=True)
class TargetConstraints:
    """What a target leaves for dynamic circuits.

    Attributes:
        num_qubits: Its size, or None if it has no limit.
        obstacle: Why it cannot run a dynamic circuit of any size, if there is a reason.
        max_gates: The most instructions to build, or None if the circuit will not be built.
        has_reset: Whether it can reset a qubit.
        has_loops: Whether it can run a ``for`` loop.
        idle: Ancillas that the circuit has from an earlier compilation, each with its flag.
        keeps_workspace: Whether it takes more qubits in spite of `obstacle`, with no feed-forward.
    """

    num_qubits: int | None = None
    obstacle: str | None = None
    max_gates: int | None = None
    has_reset: bool = True
    has_loops: bool = True
    idle: tuple[tuple[int, int], ...] = ()
    keeps_workspace: bool = False

    def can_run(self, block: Block) -> bool:
        """Say whether the resets in `block` can run, and the feed-forward that undoes no AND."""
        parts = [part for part in walk(block) if part is not UNAND]
        if self.obstacle and any(FeedForward in map(type, part.steps) for part in parts):
            return False
        operations = (operation for part in parts for operation, _ in part.operations)
        return self.has_reset or not any(isinstance(each, Reset) for each in operations)

    def has_ancilla(self, block: Block) -> bool:
        """Say whether the rotations of `block` can have an ancilla."""
        return bool(self.idle or (not self.obstacle and self.spare(block, 1)))

    def spare(self, block: Block, wanted: int) -> int:
        """Return how many of `wanted` more qubits fit beside those of `block`."""
        if self.obstacle and not self.keeps_workspace:
            return 0
        if self.num_qubits is None:
            return wanted
        return max(0, min(wanted, self.num_qubits - block.width))


def check_excerpts(
    circuit: QuantumCircuit,
    options: Options,
    constraints: TargetConstraints,
    reduce: Callable[[QuantumCircuit], Block],
) -> None:
    """Refuse a very long circuit before merging it, if its start, middle and end all say so.

    A circuit that is to be built is also refused any `declared` gate.
    """
    if constraints.max_gates is not None and options.declared:
        raise PQFError(
            "declared gives costs to gates that are not compiled, so it is only for "
            "qiskit_pqf.estimate. Leave it out, and give each gate a definition."
        )
    length = len(circuit.data)
    if constraints.max_gates is None or length < SIZE_MIN_EXCERPTS * SIZE_EXCERPT:
        return
    if options.workspace or options.compact:
        return
    scale = length / SIZE_EXCERPT
    limit = SIZE_EXCERPT_MARGIN * constraints.max_gates
    each = replace(options, epsilon=max(options.share(length), MIN_EPSILON), total_epsilon=None)
    forecasts = []
    for start in (0, (length - SIZE_EXCERPT) // 2, length - SIZE_EXCERPT):
        excerpt = extend(circuit.copy_empty_like(), circuit.data[start : start + SIZE_EXCERPT])
        forecasts.append(scale * _forecast(reduce(excerpt), each, limit / scale))
        if forecasts[-1] <= limit:
            return
    raise too_large(_about(min(forecasts)), constraints.max_gates)


def check_forecast(block: Block, options: Options, constraints: TargetConstraints) -> None:
    """Raise what `check_planned` would, where a few sample rotations show it already."""
    # Drawn coins can leave a rotation with no need of an ancilla, so a sample would prove nothing.
    is_drawn = options.mixing and options.seed is not None
    if not constraints.has_ancilla(block) and not is_drawn:
        _check_no_ancilla(
            any(plan.needs_ancilla for plan in _sample(block, options)), options, constraints
        )
    if constraints.max_gates is None or options.workspace:
        return
    limit = SIZE_FORECAST_MARGIN * constraints.max_gates
    is_long = inexact_angles(block, options).total() > SIZE_SAMPLE
    if is_long and (forecast := _forecast(block, options, limit)) > limit:
        raise too_large(_about(forecast), constraints.max_gates)


def check_planned(planned: Planned, options: Options, constraints: TargetConstraints) -> None:
    """Raise a `PQFError` if the circuit is past `max_gates`, or cannot run on its target."""
    if not constraints.has_ancilla(planned.block):
        _check_no_ancilla(bool(planned.borrowers(planned.block)), options, constraints)
    # A compact circuit is measured when its gates are named.
    if constraints.max_gates is None or options.compact:
        return
    if (size := _size(planned, constraints.has_loops)) > constraints.max_gates:
        is_unrolled = size > _size(planned, has_loops=True)
        because = ", since the target has no 'for_loop'" * is_unrolled
        raise too_large(f"{size:,}", constraints.max_gates, because)


def _size(planned: Planned, has_loops: bool) -> int:
    """Return the number of instructions, with each call written out."""

    def combine(block: Block, known: Mapping[Block, int]) -> int:
        size = len(block.steps) + sum(n * (plan.size - 1) for plan, n in planned.uses[block])
        size += sum(1 + len(step.fixup) for step in block.steps if type(step) is FeedForward)
        for (callee, times), sites in block.calls.items():
            is_loop = has_loops and times > 1
            size += sites * (known[callee] if is_loop else times * known[callee] - 1)
        for flow in block.flows:
            inside = sum(known[body] for body in flow.bodies)
            is_kept = has_loops or not can_be_written_out(flow.operation)
            size += inside if is_kept else flow.times * inside - 1
        return size

    return fold_blocks(planned.block, combine)[planned.block]


def _forecast(block: Block, options: Options, limit: float) -> float:
    """Return the likely number of instructions; or a ceiling on it, if that is within `limit`."""
    rotations, epsilon = inexact_angles(block, options).total(), rotation_epsilon(block, options)
    others = sum(len(part.steps) for part in walk(block))
    if options.compact:
        # Each use is one instruction at least, and angles that fold together can share their gates.
        rotations = len({fold(angle).angle for angle in inexact_angles(block, options)})
    else:
        others = max(0, others - rotations)
    count = max(1.0, typical_count(options.for_rotation(epsilon, mixing=False)))
    ceiling = others + rotations * (options.rounds + 1) * SIZE_MAX_GATES_PER_COUNT * count
    if ceiling <= limit or not rotations:
        return ceiling
    return others + rotations * fmean(plan.size for plan in _sample(block, options))


def _sample(block: Block, options: Options) -> list[Plan]:
    """Return the plans of a few rotations, evenly spaced so that a frequent angle weighs more."""
    angles = inexact_angles(block, options)
    distinct, ends = list(angles), list(accumulate(angles.values()))
    places = (
        (2 * index + 1) * ends[-1] // (2 * SIZE_SAMPLE) for index in range(SIZE_SAMPLE) if ends
    )
    chosen = (distinct[bisect_right(ends, place)] for place in places)
    return plan_angles(chosen, rotation_epsilon(block, options), options)


def _check_no_ancilla(is_needed: bool, options: Options, constraints: TargetConstraints) -> None:
    if not is_needed:
        return
    cause = (
        constraints.obstacle
        or f"the target has no spare qubit: the circuit takes all {constraints.num_qubits}"
    )
    coins = ", with a seed or mixing=False," if options.mixing else ""
    raise PQFError(
        f"PQF needs an ancilla and feed-forward, but {cause}. "
        f"Set rounds=0{coins} for a unitary circuit with no ancilla."
    )


def _about(size: float) -> str:
    return f"about {float(f'{size:.2g}'):,.0f}"


def too_large(size: str, max_gates: int, because: str = "") -> PQFError:
    """Return the refusal of a circuit of this size."""
    return PQFError(
        f"The compiled circuit would hold {size} instructions{because}, past the limit "
        f"max_gates={max_gates:,}. Raise max_gates, or call qiskit_pqf.estimate, "
        "which gives the cost without building the circuit."
    )
