"""Add up what one run of a planned block costs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from operator import mul
from typing import Any

from gmpy2 import mpq
from qiskit.circuit import IfElseOp, Measure, SwitchCaseOp, WhileLoopOp

from qiskit_pqf.compiler.ir._builder import CX, INVERSES
from qiskit_pqf.compiler.ir._jumps import LOOPS, jumps_from
from qiskit_pqf.compiler.ir._program import Block, ControlFlow, FeedForward, Odds
from qiskit_pqf.compiler.ir._tally import tally
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.report._quantiles import Distribution, moments
from qiskit_pqf.protocols._cost import Figures
from qiskit_pqf.protocols._plan import Plan

_GATE_MEANS = ("expected_cliffords", "expected_two_qubit_gates")
_MEANS = ("expected_measurements", *_GATE_MEANS)
_SUMS = (*_MEANS, "worst_count", "worst_measurements", "own_measurements", "ands", "error")
_LEAST_FLOAT_BITS = 1074


@dataclass
class Totals:
    """What one run of a block costs. Each figure is named as in the report.

    The count is a sum of independent `terms`. The error is a fraction, so that adding never
    rounds it.
    """

    terms: Counter[Distribution] = field(default_factory=Counter)
    worst_count: int = 0
    expected_measurements: float = 0.0
    worst_measurements: int = 0
    own_measurements: int = 0
    expected_cliffords: float = 0.0
    expected_two_qubit_gates: float = 0.0
    ands: int = 0
    error: Any = 0
    branches: int = 0
    while_loops: int = 0
    upper_bounds: set[str] = field(default_factory=set)

    @property
    def expected_count(self) -> float:
        """The mean of the count."""
        return moments(self.terms)[0]

    def add(self, other: Totals, times: int = 1) -> None:
        """Add `times` runs of `other`. Its statements count once."""
        for term, number in other.terms.items():
            self.terms[term] += times * number
        for name in _SUMS:
            setattr(self, name, getattr(self, name) + times * getattr(other, name))
        self.branches += other.branches
        self.while_loops += other.while_loops
        if times:
            self.upper_bounds |= other.upper_bounds


def add_up(planned: Planned) -> Totals:
    """Return the totals of one shot."""
    return _Adder(planned).block(planned.block)


class _Adder:
    """Adds up each block once, however often it is used."""

    def __init__(self, planned: Planned) -> None:
        self._uses = planned.uses
        self._known: dict[Block, Totals] = {}

    def block(self, block: Block) -> Totals:
        if block not in self._known:
            totals = self._known[block] = self._straight(block)
            for flow in block.flows:
                if flow.odds is None:
                    totals.add(self._statement(flow), flow.times)
                else:
                    totals.add(self._protocol(flow.odds))
        return self._known[block]

    def _straight(self, block: Block) -> Totals:
        """Return the totals of all but a block's control flow."""
        totals = _of_plans(self._uses[block])
        totals.add(_of_free_steps(block))
        totals.ands += block.contract.ands
        for callee, times in block.callees.items():
            totals.add(self.block(callee), times)
        return totals

    def _statement(self, flow: ControlFlow) -> Totals:
        """Return one pass of the circuit's own statement, with the greatest of each figure."""
        operation, bodies = flow.operation, [self.block(body) for body in flow.bodies] or [Totals()]
        greatest: dict[str, Any] = {n: max(getattr(body, n) for body in bodies) for n in _SUMS}
        totals = Totals(max((body.terms for body in bodies), key=moments), **greatest)
        is_choice = isinstance(operation, IfElseOp | SwitchCaseOp)
        has_cost = bool(totals.worst_count or totals.error)
        totals.branches = sum(body.branches for body in bodies) + (has_cost and is_choice)
        totals.while_loops = sum(body.while_loops for body in bodies)
        totals.while_loops += has_cost and isinstance(operation, WhileLoopOp)
        totals.upper_bounds.update(*(body.upper_bounds for body in bodies))
        if is_choice or (operation.name in LOOPS and jumps_from(operation.blocks[0])):
            totals.upper_bounds.update(n for n in ("expected_count", *_MEANS) if getattr(totals, n))
        return totals

    def _protocol(self, odds: Odds) -> Totals:
        """Return what the ``if`` statements of an earlier protocol add."""
        totals = Totals(
            Counter([odds.counts]),
            worst_count=max(count for count, _ in odds.counts),
            expected_measurements=odds.expected_measurements,
            worst_measurements=odds.worst_measurements,
            # The block around them takes the protocol's measurements there for its own.
            own_measurements=-odds.outer_measurements,
        )
        for body, chance in odds.chances:
            inside = self._straight(body)
            totals.error += inside.error
            for name in _GATE_MEANS:
                setattr(totals, name, getattr(totals, name) + chance * getattr(inside, name))
        return totals


def _of_free_steps(block: Block) -> Totals:
    """Return the totals of a block's Clifford gates, measurements and measured fix-ups."""
    totals = Totals(error=mpq(block.error))
    for what, times in block.operations:
        if id(what) in INVERSES:
            totals.expected_cliffords += times
            totals.expected_two_qubit_gates += times * (what is CX)
        elif isinstance(what, Measure):
            totals.own_measurements += times
    for fixup, times in tally([step[0] for step in block.steps if type(step) is FeedForward]):
        totals.expected_measurements += times
        totals.worst_measurements += times
        totals.expected_cliffords += times * len(fixup) / 2
        totals.expected_two_qubit_gates += times * sum(len(g.qubits) == 2 for g in fixup) / 2
    return totals


def _of_plans(uses: list[tuple[Plan, int]]) -> Totals:
    """Return the totals of these plans, each used so many times."""
    if not uses:
        return Totals()
    plans, repeats = zip(*uses, strict=True)
    columns = Figures._make(zip(*(plan.figures for plan in plans), strict=True))

    def total(column: Any) -> Any:
        return sum(map(mul, column, repeats))

    terms: Counter[Any] = Counter(columns.distribution)
    for plan, times in uses:
        if times > 1:
            terms[plan.figures.distribution] += times - 1
    measurements = total(columns.measurements)
    return Totals(
        terms,
        worst_count=total(columns.worst_count),
        expected_measurements=float(measurements),
        worst_measurements=measurements,
        expected_cliffords=total(columns.expected_cliffords),
        expected_two_qubit_gates=total(columns.expected_two_qubit_gates),
        error=mpq(total([_in_least_floats(plan.error) for plan in plans]), 1 << _LEAST_FLOAT_BITS),
    )


def _in_least_floats(value: float) -> int:
    """Return a float as a multiple of the least one. These add exactly, and quickly."""
    numerator, denominator = value.as_integer_ratio()
    return numerator << (_LEAST_FLOAT_BITS + 1 - denominator.bit_length())
