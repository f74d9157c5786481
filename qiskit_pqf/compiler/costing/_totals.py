"""Add up what one run of a planned block costs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from gmpy2 import mpq
from qiskit.circuit import IfElseOp, SwitchCaseOp, WhileLoopOp

from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.costing._quantiles import Distribution, moments
from qiskit_pqf.compiler.program._steps import Block, Measured, passes
from qiskit_pqf.protocols._plan import Plan

_SUMS = ("worst_count", "expected_measurements", "worst_measurements", "ands", "error")


@dataclass
class Totals:
    """What one run of a block costs. The error is a fraction, so that adding never rounds it."""

    terms: Counter[Distribution] = field(default_factory=Counter)
    worst_count: int = 0
    expected_measurements: float = 0.0
    worst_measurements: int = 0
    ands: int = 0
    error: Any = 0
    branches: int = 0
    while_loops: int = 0

    def add(self, other: Totals, times: int) -> None:
        """Add `times` runs of `other`."""
        for term, number in other.terms.items():
            self.terms[term] += times * number
        for name in _SUMS:
            setattr(self, name, getattr(self, name) + times * getattr(other, name))

    @property
    def mean(self) -> float:
        """The expected count."""
        return moments(self.terms)[0]


def add_up(planned: Planned) -> Totals:
    """Return the totals of one shot."""
    return _Adder(planned).block(planned.block)


class _Adder:
    """Adds up each block once, however often it is used."""

    def __init__(self, planned: Planned) -> None:
        self._plans = planned.plans
        self._known: dict[Block, Totals] = {}

    def block(self, block: Block) -> Totals:
        if block not in self._known:
            self._known[block] = self._new_block(block)
        return self._known[block]

    def _new_block(self, block: Block) -> Totals:
        totals, plans = Totals(error=mpq(block.error)), self._plans[block]
        # Equal rotations share one plan, and its identity is far cheaper to hash than its gates.
        by_identity = {id(plan): plan for plan in plans}
        for identity, times in Counter(map(id, plans)).items():
            totals.add(_of_plan(by_identity[identity]), times)
        measured = sum(type(step) is Measured for step in block.steps)
        totals.add(Totals(expected_measurements=1, worst_measurements=1), measured)
        for routine, times in block.routines.items():
            totals.add(self.block(routine.body), times)
            totals.ands += times * routine.ands
        for flow in block.flows:
            bodies = [self.block(body) for body in flow.bodies]
            dearest = _dearest(bodies or [Totals()])
            totals.add(dearest, passes(flow.operation))
            totals.branches += sum(body.branches for body in bodies)
            totals.while_loops += sum(body.while_loops for body in bodies)
            if dearest.worst_count or dearest.error:
                totals.branches += isinstance(flow.operation, IfElseOp | SwitchCaseOp)
                totals.while_loops += isinstance(flow.operation, WhileLoopOp)
        return totals


def _of_plan(plan: Plan) -> Totals:
    return Totals(
        terms=Counter([tuple(plan.distribution.items())]),
        worst_count=plan.worst_count,
        expected_measurements=plan.expected_measurements,
        worst_measurements=plan.worst_measurements,
        error=mpq(plan.error),
    )


def _dearest(bodies: list[Totals]) -> Totals:
    """Return the greatest of each figure, with the distribution that has the greatest mean."""
    greatest: dict[str, Any] = {name: max(getattr(body, name) for body in bodies) for name in _SUMS}
    return Totals(max((body.terms for body in bodies), key=moments), **greatest)
