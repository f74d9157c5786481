"""A strategy's result, synthesised and added up, so that cost can choose."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import NamedTuple

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.driver._progress import announce
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.driver._trace import LOG
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.planning._limits import TargetConstraints, check_forecast
from qiskit_pqf.compiler.planning._planning import Planned, plan_block
from qiskit_pqf.compiler.planning.reuse._marks import with_returns_marked
from qiskit_pqf.compiler.planning.reuse._recognition import recognise
from qiskit_pqf.compiler.report._totals import Totals, add_up
from qiskit_pqf.protocols._batch import HeadStart


class Outcome(NamedTuple):
    """One way to compile the circuit, with the constraints as its earlier protocols leave them."""

    strategy: str
    planned: Planned
    constraints: TargetConstraints
    totals: Totals

    @property
    def cost(self) -> float:
        """What the driver minimises: the expected count."""
        return self.totals.expected_count

    @property
    def borrows(self) -> bool:
        """Whether it needs an ancilla."""
        return bool(self.planned.borrowers(self.planned.block))


def plan(
    strategy: Strategy,
    program: Block,
    options: Options,
    constraints: TargetConstraints,
    ahead: HeadStart | None = None,
) -> Outcome:
    """Give each rotation of a strategy's result its protocol, and add up the cost.

    Raises:
        PQFError: If it is sure not to fit the constraints, or cannot keep `total_epsilon`.
    """
    announce("synthesise")
    if constraints.has_reset:
        program = with_returns_marked(program, options)
    program, idle = recognise(program, options)
    constraints = replace(constraints, idle=() if constraints.obstacle else idle)
    if not program.workspace:
        check_forecast(program, options, constraints)
    planned = plan_block(program, options, ahead)
    outcome = Outcome(strategy.name, planned, constraints, add_up(planned))
    if LOG.isEnabledFor(logging.DEBUG):
        LOG.debug("Strategy %r costs %.1f", strategy.name, outcome.cost)
    return outcome
