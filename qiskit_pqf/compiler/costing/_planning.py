"""Choose a plan for every rotation of a circuit. `estimate` and the pass both start here."""

from __future__ import annotations

import random
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from qiskit.circuit import ControlFlowOp, QuantumCircuit

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler._prepare import prepare
from qiskit_pqf.compiler.costing._budget import Census, rotation_epsilon, take_census
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Rotation
from qiskit_pqf.protocols._batch import plan_rotations
from qiskit_pqf.protocols._options import MIN_EPSILON, RotationOptions
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._typical import typical_count


@dataclass(frozen=True)
class Planned:
    """A block with a plan for each of its rotations.

    Attributes:
        block: The block.
        plans: One for each rotation in `block.steps`, in order.
        flows: Each control-flow operation in `block.steps`, in order, with its planned bodies.
    """

    block: Block
    plans: list[Plan]
    flows: list[tuple[ControlFlowOp, list[Planned]]]

    def walk(self) -> Iterator[Planned]:
        """Yield this block and every one nested in it."""
        yield self
        for _, bodies in self.flows:
            for body in bodies:
                yield from body.walk()

    def all_plans(self) -> Iterator[Plan]:
        """Yield the plan of every rotation, nested ones too."""
        for part in self.walk():
            yield from part.plans

    def borrowers(self) -> int:
        """Return how many rotations need an ancilla, nested ones too."""
        return sum(plan.needs_ancilla for plan in self.all_plans())


class Job:
    """A circuit reduced to its rotations, which are not yet synthesised.

    Attributes:
        source: The circuit.
        options: The options.
        prepared: The circuit after decomposing and merging.
        census: Its rotations.
        epsilon: The error that each may have.
    """

    def __init__(self, circuit: QuantumCircuit, options: Options) -> None:
        total = options.total_epsilon
        rough = options.epsilon if total is None else total / max(1, len(circuit.data))
        self.source = circuit
        self.options = options
        self.prepared = prepare(
            circuit,
            basis=BASES[options.basis],
            optimization_level=options.optimization_level,
            epsilon=options.epsilon if total is None else None,
            total_epsilon=total,
            snap_tolerance=options.snap_tolerance,
            rotation_cost=typical_count(
                options.for_rotation(max(rough, MIN_EPSILON), options.mixing)
            ),
            mixing=options.mixing,
            max_gates=options.max_gates,
            hls_config=options.hls_config,
            qubits_initially_zero=options.qubits_initially_zero,
        )
        self.census = take_census(self.prepared.block, options)
        self.epsilon = rotation_epsilon(self.census, options)

    def inexact_angles(self) -> Counter[Angle]:
        """Return how often each angle that needs approximating is written, in any block."""
        angles: Counter[Angle] = Counter()
        for part in self.census.walk():
            angles.update(part.inexact)
        return angles

    def plan(self) -> Planned:
        """Synthesise the distinct angles, and give each rotation its plan."""
        wanted: dict[RotationOptions, dict[Angle, int]] = {}
        for part in self.census.walk():
            wanted.setdefault(self._options_in(part), {}).update(part.angles)
        executor, progress = self.options.executor, self.options.progress
        plans = {
            options: plan_rotations(angles, options, executor, progress)
            for options, angles in wanted.items()
        }
        draw = self._drawer()

        def place(census: Census) -> Planned:
            table, steps = plans[self._options_in(census)], census.block.steps
            own = [draw(table[step.angle]) for step in steps if type(step) is Rotation]
            flows = [(flow, [place(body) for body in bodies]) for flow, bodies in census.flows]
            return Planned(census.block, own, flows)

        return place(self.census)

    def sample(self, angles: Iterable[Angle]) -> list[Plan]:
        """Return plans for a few angles, as they would be outside any loop."""
        angles = list(angles)
        plans = plan_rotations(angles, self._options_in(self.census), self.options.executor)
        draw = self._drawer()
        return [draw(plans[angle]) for angle in angles]

    def warn_of_few_digits(self, planned: Planned) -> None:
        """Warn, once, if snapping angles such as 1.5707963 to exact ones would save gates."""
        if not self.prepared.near_exact:
            return
        basis, tolerance = BASES[self.options.basis], self.prepared.near_exact_distance
        exact_counts = {}
        for angle in self.inexact_angles():
            nearest = basis.nearest_exact(angle)
            if abs(float(angle - nearest)) <= tolerance:
                exact_counts[angle] = basis.exact_count(nearest) or 0
        savings = []
        for part in planned.walk():
            angles = (step.angle for step in part.block.steps if type(step) is Rotation)
            for angle, plan in zip(angles, part.plans, strict=True):
                if angle in exact_counts and plan.expected_count > exact_counts[angle]:
                    savings.append(plan.expected_count - exact_counts[angle])
        if sum(savings) >= 1:
            rotations = f"{len(savings):,} rotations are" if savings[1:] else "1 rotation is"
            warnings.warn(
                f"{rotations} within {tolerance} of an exact angle, as if typed with few digits. "
                f"snap_tolerance={tolerance} would save about {sum(savings):,.0f} "
                f"{basis.letter} gates, and add the distances to the reported error.",
                stacklevel=2,
            )

    def _options_in(self, census: Census) -> RotationOptions:
        # A coin drawn in advance falls the same way in every iteration, so its errors would add
        # up where they should cancel. In a loop, a seeded circuit therefore does not mix.
        coins_repeat = self.options.seed is not None and census.repeats
        return self.options.for_rotation(self.epsilon, self.options.mixing and not coins_repeat)

    def _drawer(self) -> Callable[[Plan], Plan]:
        """Return the function that draws a rotation's coins, afresh at each call, if seeded."""
        if self.options.seed is None or not self.options.mixing:
            return lambda plan: plan
        generator = random.Random(self.options.seed)
        seen: dict[Plan, Plan] = {}

        def draw(plan: Plan) -> Plan:
            # Equal draws share one object, which is costed and written once.
            drawn = plan.drawn(generator)
            return plan if drawn is plan else seen.setdefault(drawn, drawn)

        return draw
