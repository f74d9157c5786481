"""Choose a plan for every rotation of a block."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config._threads import thread_count
from qiskit_pqf.compiler.ir._fold import fold, repeated_blocks, walk
from qiskit_pqf.compiler.ir._program import Block, Rotation
from qiskit_pqf.compiler.ir._tally import tally
from qiskit_pqf.compiler.planning._budget import rotation_epsilon
from qiskit_pqf.compiler.planning._spending import spend_budget
from qiskit_pqf.compiler.planning._substitution import with_final_routines
from qiskit_pqf.protocols._batch import HeadStart, plan_rotations
from qiskit_pqf.protocols._nesting import nested
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._plan import Plan


@dataclass(frozen=True)
class Planned:
    """A circuit with a plan for each of its rotations.

    Attributes:
        block: The circuit.
        plans: For it and each block nested in it, a plan for each of its rotations, in order.
        epsilon: The error that each rotation was allowed; under `total_epsilon`, an equal share.
        options: The options that the plans were made with.
    """

    block: Block
    plans: dict[Block, list[Plan]]
    epsilon: float
    options: Options

    @cached_property
    def uses(self) -> dict[Block, list[tuple[Plan, int]]]:
        """For each block, its distinct plans with how often it uses each."""
        return {block: tally(plans) for block, plans in self.plans.items()}

    def borrowers(self, block: Block) -> int:
        """Return how many rotations and routines of a block need an ancilla, nested ones too."""
        return self._borrowers[block]

    @cached_property
    def _borrowers(self) -> dict[Block, int]:
        def combine(block: Block, known: Mapping[Block, int]) -> int:
            count = sum(times for plan, times in self.uses[block] if plan.needs_ancilla)
            count += sum(known[body] for flow in block.flows for body in flow.bodies)
            for (callee, _), sites in block.calls.items():
                count += sites * (callee.contract.borrows + known[callee])
            return count

        return fold(self.block, combine)


def plan_block(block: Block, options: Options, ahead: HeadStart | None = None) -> Planned:
    """Synthesise the distinct angles, and give each rotation its plan.

    Raises:
        OverBudget: If `total_epsilon` cannot be kept.
    """
    epsilon = rotation_epsilon(block, options)
    block = with_final_routines(block, epsilon, options)
    # A coin drawn in advance falls the same way each time that its block runs, so its errors would
    # add up where they should cancel. A seeded circuit therefore does not mix in such a block.
    unmixed = set() if options.seed is None else repeated_blocks(block)
    settings = {
        part: options.for_rotation(epsilon, options.mixing and part not in unmixed)
        for part in walk(block)
    }
    wanted: dict[RotationOptions, dict[Angle, int]] = {}
    for part, setting in settings.items():
        wanted.setdefault(setting, {}).update(part.angles)
    tables = {
        setting: plan_rotations(
            angles, setting, options.executor, options.progress, thread_count(), ahead
        )
        for setting, angles in wanted.items()
    }
    draw = _drawer(options)
    plans = {part: _in_order(part, tables[setting]) for part, setting in settings.items()}
    if options.total_epsilon is not None:
        mixes = {part: setting.mixing for part, setting in settings.items()}
        plans = spend_budget(block, plans, mixes, epsilon, options)
    if draw is not None:
        plans = {part: list(map(draw, own)) for part, own in plans.items()}
    if options.nested_ifs:
        plans = _nested(plans)
    return Planned(block, plans, epsilon, options)


def plan_angles(angles: Iterable[Angle], epsilon: float, options: Options) -> list[Plan]:
    """Return plans for a few angles, as they would be outside any loop."""
    angles = list(angles)
    table = plan_rotations(angles, options.for_rotation(epsilon, options.mixing), options.executor)
    plans, draw = [table[angle] for angle in angles], _drawer(options)
    plans = plans if draw is None else list(map(draw, plans))
    return list(map(nested, plans)) if options.nested_ifs else plans


def _in_order(block: Block, table: dict[Angle, Plan]) -> list[Plan]:
    angles = [step[0] for step in block.steps if type(step) is Rotation]
    identities = list(map(id, angles))
    objects = dict(zip(identities, angles, strict=True))
    by_identity = {identity: table[angle] for identity, angle in objects.items()}
    return list(map(by_identity.__getitem__, identities))


def _nested(plans: dict[Block, list[Plan]]) -> dict[Block, list[Plan]]:
    distinct = {id(plan): plan for own in plans.values() for plan in own}
    new = {identity: nested(plan) for identity, plan in distinct.items()}
    return {part: [new[id(plan)] for plan in own] for part, own in plans.items()}


def _drawer(options: Options) -> Callable[[Plan], Plan] | None:
    """Return the function that draws a rotation's coins, afresh at each call, if seeded."""
    if options.seed is None or not options.mixing:
        return None
    generator = random.Random(options.seed)
    seen: dict[Plan, Plan] = {}

    def draw(plan: Plan) -> Plan:
        # Equal draws share one object, which is costed and written once.
        drawn = plan.drawn(generator)
        return plan if drawn is plan else seen.setdefault(drawn, drawn)

    return draw
