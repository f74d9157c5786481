"""A strategy's result, synthesised and added up, so that its price can choose."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace
from functools import cached_property

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.cost._resources import Resources
from qiskit_pqf.compiler.driver._progress import announce
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.driver._toffolis import with_spelled_toffolis
from qiskit_pqf.compiler.driver._trace import LOG
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.planning._limits import TargetConstraints, check_forecast
from qiskit_pqf.compiler.planning._planning import Planned, plan_block
from qiskit_pqf.compiler.planning._substitution import without_feed_forward
from qiskit_pqf.compiler.planning.reuse._marks import with_returns_marked
from qiskit_pqf.compiler.planning.reuse._recognition import recognise
from qiskit_pqf.compiler.report._depth import Depths, depths
from qiskit_pqf.compiler.report._totals import Totals, totals_of
from qiskit_pqf.protocols._batch import HeadStart


@dataclass(frozen=True, eq=False)
class Outcome:
    """One way to compile the circuit.

    Attributes:
        strategy: The passes that gave it.
        source: The program and the context that they ran on, until it is `settled`.
        planned: Their result, with its protocols.
        constraints: The target, as the circuit's earlier protocols leave it.
        totals: What each block costs.
        resources: What a shot spends.
        most_ancillas: The most ancillas that its rotations may have, earlier ones included.
    """

    strategy: Strategy
    source: tuple[Block, Context] | None
    planned: Planned
    constraints: TargetConstraints
    totals: dict[Block, Totals]
    resources: Resources
    most_ancillas: int

    @property
    def cost(self) -> float:
        """The expected count, with each Toffoli gate that stays whole at its worth in T gates."""
        return self.resources.price("count")

    def rank(self, objective: str) -> tuple[float, ...]:
        """Return what the driver minimises: the objective's measure, and what breaks a tie."""
        if objective == "count":
            return (self.cost,)
        if objective == "depth":
            return self.depths.reactions, self.depths.gates, self.cost
        return self.resources.volume, self.cost

    @property
    def borrows(self) -> bool:
        """Whether it needs an ancilla."""
        return bool(self.planned.borrowers(self.planned.block))

    @property
    def new_ancillas(self) -> int:
        """How many ancillas it adds: no more than fit, and no more than could be busy at once."""
        block, idle = self.planned.block, len(self.constraints.idle)
        busy = min(self.planned.borrowers(block), block.width, self.most_ancillas)
        return self.constraints.spare(block, max(0, busy - idle))

    @cached_property
    def depths(self) -> Depths:
        """Its depths."""
        block = self.planned.block
        idle = [qubit for qubit, _ in self.constraints.idle]
        idle = idle[: min(self.planned.borrowers(block), block.width)]
        new = range(block.width, block.width + self.new_ancillas)
        return depths(self.planned, self.totals, [*idle, *new])

    def settled(self) -> Outcome:
        """Return the winner with its Toffoli gates counted, and let go of the passes' results."""
        if self.source is None:
            return self
        resources = with_spelled_toffolis(self.resources, self.strategy, *self.source)
        return replace(self, source=None, resources=resources)


def plan(
    strategy: Strategy,
    result: Block,
    source: tuple[Block, Context],
    constraints: TargetConstraints,
    ahead: HeadStart | None = None,
    options: Options | None = None,
) -> Outcome:
    """Give each rotation of a strategy's result its protocol, and add up the cost.

    The protocols follow `options`, which by default are those of the passes.

    Raises:
        PQFError: If it is sure not to fit the constraints, or cannot keep `total_epsilon`.
    """
    options = options or source[1].options
    announce("synthesise")
    if constraints.obstacle:
        result = without_feed_forward(result, options)
    if constraints.has_reset:
        result = with_returns_marked(result, options)
    result, idle = recognise(result, options)
    constraints = replace(constraints, idle=() if constraints.obstacle else idle)
    if not result.workspace:
        check_forecast(result, options, constraints)
    planned = plan_block(result, options, ahead)
    totals = totals_of(planned)
    spent = totals[planned.block].resources
    if LOG.isEnabledFor(logging.DEBUG):
        LOG.debug("Strategy %r costs %.1f", strategy.name, spent.price("count"))
    return Outcome(strategy, source, planned, constraints, totals, spent, options.ancillas)
