"""From a user's circuit to the block of Clifford gates and Z-rotations that we synthesise."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qiskit.circuit import QuantumCircuit, WhileLoopOp

from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.compiler.lowering._reader import Lowering
from qiskit_pqf.compiler.program._costs import Costs, rough_value
from qiskit_pqf.compiler.program._fragment import Fragment
from qiskit_pqf.compiler.program._steps import Block, Flow, Rotation, Step, passes
from qiskit_pqf.compiler.reduction._reduce import Reducer, steps_of
from qiskit_pqf.compiler.reduction._snapping import Snapper, typed_distance

_FLOAT_NOISE = 1e-12
"""The most that rounding is taken to have moved a sum or a decomposition of floats."""

_MATRIX_NOISE = 4e-15
"""The same for the angles of one small matrix."""

_NOISE_SHARE = 1 / 256
"""The share of a rotation's error that one snap may take."""

_OPTIONAL_SHARE = 1 / 16
"""The share of the whole error that resynthesis may take."""


@dataclass(frozen=True)
class Prepared:
    """A lowered and reduced circuit.

    Attributes:
        block: The circuit.
        rotations_before: Its inexact rotations before merging, each body counted once.
        near_exact: The rotations left that look like an exact angle typed with few digits.
        near_exact_distance: The `snap_tolerance` that takes all of those as exact.
    """

    block: Block
    rotations_before: int
    near_exact: int
    near_exact_distance: float


def prepare(
    circuit: QuantumCircuit,
    *,
    basis: Basis,
    optimization_level: int,
    epsilon: float | None,
    total_epsilon: float | None,
    snap_tolerance: float,
    rotation_cost: float,
    hls_config: Any = None,
    qubits_initially_zero: bool = True,
    max_gates: int = 0,
    mixing: bool = False,
) -> Prepared:
    """Lower `circuit`, and from optimisation level 1 reduce its rotations.

    Args:
        circuit: Any circuit. It is not changed.
        basis: The gate set, which decides what is exact.
        optimization_level: As in `transpile`.
        epsilon: The error of each rotation, or None.
        total_epsilon: The error of the whole circuit, if `epsilon` is None.
        snap_tolerance: An angle this close to an exact one is taken as exact.
        rotation_cost: The typical count of an inexact rotation.
        hls_config: The user's choice of high-level synthesis methods.
        qubits_initially_zero: Whether unused qubits may serve a method that needs clean ancillas.
        max_gates: Raises the limit on the size of the lowered circuit.
        mixing: Whether small angles will be cheap.

    Raises:
        PQFError: If an operation cannot be lowered, or the circuit is over a limit.
    """
    budget = epsilon if total_epsilon is None else total_epsilon
    assert budget is not None
    rough = budget if total_epsilon is None else budget / max(1, len(circuit.data))
    matrix_costs = Costs(basis, rotation_cost, min(_MATRIX_NOISE, rough * _NOISE_SHARE))
    lowering = Lowering(matrix_costs, hls_config, max_gates)
    lowered = lowering.block(circuit, starts_at_zero=qubits_initially_zero)

    each = budget if total_epsilon is None else budget / max(1, _rotations_run(lowered))
    noise = min(_FLOAT_NOISE, each * _NOISE_SHARE)
    costs = Costs(basis, rotation_cost, noise, each, mixing)
    # Under one budget, no error is small enough for a loop that has no bound.
    in_while = costs if total_epsilon is None else Costs(basis, rotation_cost, 0.0)
    reduction = _Reduction(optimization_level, snap_tolerance, each, in_while)
    block = reduction.reduce(lowered, costs)
    typed = reduction.typed_distances
    return Prepared(block, reduction.rotations_before, len(typed), max(typed, default=0.0))


class _Reduction:
    """Reduces a block and its bodies, and keeps the tallies for `Prepared`."""

    def __init__(self, level: int, tolerance: float, each: float, in_while: Costs) -> None:
        self._level = level
        self._tolerance = tolerance
        self._each = each
        self._in_while = in_while
        self._snappers: dict[Costs, Snapper] = {}
        self.rotations_before = 0
        self.typed_distances: list[float] = []

    def reduce(self, block: Block, costs: Costs) -> Block:
        snapper = self._snapper(costs)
        steps = [self._flow(step, costs) if type(step) is Flow else step for step in block.steps]
        rotations = 0
        for rotation, count in _tally(steps):
            rotations += count
            self.rotations_before += 0 if costs.is_exact(rotation.angle) else count
        written = snapper.snap_steps(steps)
        out = merged = written
        if self._level > 0 and rotations > 1:
            reducer = Reducer(block.shell.num_qubits, snapper)
            merged = reducer.merged(written)
            out = reducer.cheapest(merged)
            if out.error - merged.error > _OPTIONAL_SHARE * self._each * rotations:
                out = merged
        # Resynthesis hides the digits that were typed, and may leave fewer rotations to snap.
        typed = self._typed(merged, costs)
        self.typed_distances += typed[: sum(type(step) is Rotation for step in out.nodes)]
        block.shell.global_phase += rough_value(out.phase)
        # The factor covers the rounding of the sums of errors.
        return Block(block.shell, steps_of(out), (block.error + out.error) * (1 + 1e-8))

    def _flow(self, flow: Flow, costs: Costs) -> Flow:
        inner = self._in_while if isinstance(flow.operation, WhileLoopOp) else costs
        return flow._replace(bodies=tuple(self.reduce(body, inner) for body in flow.bodies))

    def _snapper(self, costs: Costs) -> Snapper:
        if costs not in self._snappers:
            self._snappers[costs] = Snapper(costs, self._tolerance)
        return self._snappers[costs]

    def _typed(self, flat: Fragment, costs: Costs) -> list[float]:
        distances = []
        for rotation, count in _tally(steps_of(flat)):
            distance = typed_distance(rotation.angle, costs)
            # Within epsilon of an exact angle, a rotation is cheap already.
            if distance is not None and distance > self._each:
                distances += [distance] * count
        return sorted(distances, reverse=True)


def _tally(steps: list[Step]) -> Iterator[tuple[Rotation, int]]:
    """Yield one rotation for each angle object, with the number of steps that share it."""
    rotations = [step for step in steps if type(step) is Rotation]
    counts = Counter(id(rotation.angle) for rotation in rotations)
    for key, rotation in {id(rotation.angle): rotation for rotation in rotations}.items():
        yield rotation, counts[key]


def _rotations_run(block: Block) -> int:
    """Return the most rotations that one run can meet, with a while loop's body counted once."""
    count = 0
    for step in block.steps:
        if type(step) is Rotation:
            count += 1
        elif type(step) is Flow:
            count += passes(step.operation) * max(map(_rotations_run, step.bodies), default=0)
    return count
