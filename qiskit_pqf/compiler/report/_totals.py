"""Add up what one run of each planned block costs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gmpy2 import mpq
from qiskit.circuit import IfElseOp, Measure, SwitchCaseOp, WhileLoopOp

from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.cost._resources import Resources, greatest
from qiskit_pqf.compiler.cost._stated import Declared
from qiskit_pqf.compiler.ir._fold import fold
from qiskit_pqf.compiler.ir._jumps import LOOPS, jumps_from
from qiskit_pqf.compiler.ir._program import Block, ControlFlow, Odds
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.planning._spread import is_spread
from qiskit_pqf.compiler.report._quantiles import Distribution
from qiskit_pqf.compiler.report._steps import own_resources

_MEANS = {
    "expected_count": "gates",
    "expected_measurements": "measurements",
    "expected_cliffords": "cliffords",
    "expected_two_qubit_gates": "two_qubit_gates",
}
"""The report's name for each mean that a branch makes a bound, and its name in `Resources`."""

_SUMS = ("worst_count", "worst_measurements", "own_measurements", "error")
_LEAST_FLOAT_BITS = 1074


@dataclass
class Totals:
    """What one run of a block costs, with its callees. Other figures are named as in the report.

    Attributes:
        resources: The means.
        terms: The count, as a sum of independent terms.
        error: A fraction, so that adding never rounds it.
        runs: How often its own steps, and those of its most expensive branches, call each block.
    """

    resources: Resources = field(default_factory=Resources)
    terms: Counter[Distribution] = field(default_factory=Counter)
    worst_count: int = 0
    worst_measurements: int = 0
    own_measurements: int = 0
    error: Any = 0
    branches: int = 0
    while_loops: int = 0
    upper_bounds: set[str] = field(default_factory=set)
    runs: Counter[Block] = field(default_factory=Counter)

    @property
    def expected_count(self) -> float:
        """The mean of the count."""
        return self.resources.gates

    def add(self, other: Totals, times: int = 1) -> None:
        """Add `times` runs of `other`, but not its `runs`. Its statements count once."""
        self.resources = self.resources.plus(other.resources, times)
        for term, number in other.terms.items():
            self.terms[term] += times * number
        for name in _SUMS:
            setattr(self, name, getattr(self, name) + times * getattr(other, name))
        self.branches += other.branches
        self.while_loops += other.while_loops
        if times:
            self.upper_bounds |= other.upper_bounds


def totals_of(planned: Planned) -> dict[Block, Totals]:
    """Return the totals of one run of every block."""

    def combine(block: Block, known: Mapping[Block, Totals]) -> Totals:
        totals = _straight(block, planned, known)
        for flow in block.flows:
            if flow.odds is None:
                totals.add(statement := _statement(flow, planned, known), flow.times)
                totals.runs.update({b: flow.times * n for b, n in statement.runs.items()})
            else:
                totals.add(_protocol(flow.odds, planned, known))
        return totals

    return fold(planned.block, combine)


def _straight(block: Block, planned: Planned, known: Mapping[Block, Totals]) -> Totals:
    """Return the totals of all but a block's control flow."""
    uses = planned.uses[block]
    resources = own_resources(block, uses, BASES[planned.options.basis])
    totals = Totals(resources, runs=block.callees.copy())
    error, varying = 0, 0.0
    for plan, times in uses:
        figures = plan.figures
        totals.terms[figures.distribution] += times
        totals.worst_count += times * figures.worst_count
        totals.worst_measurements += times * figures.worst_measurements
        varying += times * figures.expected_measurements
        error += times * _in_least_floats(plan.error)
    totals.worst_measurements += round(resources.measurements - varying)
    totals.error = mpq(error, 1 << _LEAST_FLOAT_BITS) + mpq(block.error)
    totals.own_measurements = sum(n for what, n in block.operations if isinstance(what, Measure))
    if isinstance(block, Declared) and resources.gates:
        totals.worst_count = int(resources.gates)
        totals.terms[((1, 1.0),)] += totals.worst_count
    for callee, times in block.callees.items():
        totals.add(known[callee], times)
    return totals


def _statement(flow: ControlFlow, planned: Planned, known: Mapping[Block, Totals]) -> Totals:
    """Return one pass of the circuit's own statement, with the greatest of each figure."""
    operation, bodies = flow.operation, [known[body] for body in flow.bodies] or [Totals()]
    costliest = max(bodies, key=lambda body: body.expected_count)
    most: dict[str, Any] = {name: max(getattr(body, name) for body in bodies) for name in _SUMS}
    resources = greatest(body.resources for body in bodies)
    totals = Totals(resources, costliest.terms, runs=costliest.runs, **most)
    is_choice = isinstance(operation, IfElseOp | SwitchCaseOp)
    has_cost = bool(totals.worst_count or totals.error or resources.whole)
    totals.branches = sum(body.branches for body in bodies) + (has_cost and is_choice)
    totals.while_loops = sum(body.while_loops for body in bodies)
    totals.while_loops += has_cost and isinstance(operation, WhileLoopOp)
    totals.upper_bounds.update(*(body.upper_bounds for body in bodies))
    if is_choice or (operation.name in LOOPS and jumps_from(operation.blocks[0])):
        totals.upper_bounds.update(n for n, own in _MEANS.items() if getattr(resources, own))
    if totals.worst_measurements and is_spread(flow, planned):
        # The measurements of both branches stand outside the ``if``, so every shot makes them.
        totals.worst_measurements = sum(body.worst_measurements for body in bodies)
        totals.resources = resources._replace(measurements=totals.worst_measurements)
    return totals


def _protocol(odds: Odds, planned: Planned, known: Mapping[Block, Totals]) -> Totals:
    """Return what the ``if`` statements of an earlier protocol add."""
    totals = Totals(
        terms=Counter([odds.counts]),
        worst_count=max(count for count, _ in odds.counts),
        worst_measurements=odds.worst_measurements,
        # The block around them takes the protocol's measurements there for its own.
        own_measurements=-odds.outer_measurements,
    )
    spent = Resources()
    for body, chance in odds.chances:
        inside = _straight(body, planned, known)
        totals.error += inside.error
        spent = spent.plus(inside.resources, chance)
    totals.resources = spent._replace(
        rotation_gates=sum(count * chance for count, chance in odds.counts),
        toffoli_gates=0,
        exact_gates=0,
        ands=0,
        toffolis=0,
        whole=0,
        measurements=odds.expected_measurements,
    )
    return totals


def _in_least_floats(value: float) -> int:
    """Return a float as a multiple of the least one. These add exactly, and quickly."""
    numerator, denominator = value.as_integer_ratio()
    return numerator << (_LEAST_FLOAT_BITS + 1 - denominator.bit_length())
