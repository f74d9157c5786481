"""Share the count of each compiled block among the frontend's blocks that were inlined in it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

from qiskit.circuit import Barrier

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.cost._prices import FLOAT_NOISE, prices_at
from qiskit_pqf.compiler.cost._stated import Batch, Declared
from qiskit_pqf.compiler.ir._fold import occurrences
from qiskit_pqf.compiler.ir._inliner import inline_all_but
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow, Controlled, Op, Rotation, Step
from qiskit_pqf.compiler.library._multicontrol import expansion_cost
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.report._steps import own_resources
from qiskit_pqf.compiler.report._totals import Totals

Compile: TypeAlias = Callable[[Block], Block]
"""Runs the circuit's passes on a block of the frontend's."""

_MOST_COMPILED = 32
_MOST_OF_A_NAME = 4
_MOST_STEPS = 4_096
"""So many sources are compiled alone, up to this length. The others are scaled from their gates."""


class _Weight(NamedTuple):
    """Counts of T, V or K gates: those that approximate rotations, and the others."""

    inexact: float = 0.0
    exact: float = 0.0

    def plus(self, other: _Weight, times: float = 1) -> _Weight:
        return _Weight(self.inexact + times * other.inexact, self.exact + times * other.exact)


def own_counts(
    planned: Planned, totals: Mapping[Block, Totals], alone: Compile
) -> dict[Block, float]:
    """Return the mean count of one run of each source, without the sources that it calls."""
    runs = occurrences(planned.block, counts_repeats=True)
    blocks = [block for block, times in runs.items() if times and block.sources]
    source_runs: dict[Block, float] = defaultdict(float)
    for block in blocks:
        for source, number in block.sources.items():
            source_runs[source] += runs[block] * number
    scales = _Scales(planned, source_runs.keys())
    rivals = {
        source: source_runs[source]
        for block in blocks
        if len(costly := [each for each in block.sources if any(scales.written(each))]) > 1
        for source in costly
    }
    weights = scales.weights(rivals, alone)
    counts: dict[Block, float] = defaultdict(float)
    for block in blocks:
        own = {
            source: _Weight().plus(weights.get(source) or scales.written(source), number)
            for source, number in block.sources.items()
        }
        for source, share in _shared(_spent(block, planned, totals), own).items():
            counts[source] += share * (runs[block] / source_runs[source])
    return counts


def _spent(block: Block, planned: Planned, totals: Mapping[Block, Totals]) -> _Weight:
    """Return what a block spends outside its bodies, subroutines and declared gates."""
    spent = own_resources(block, planned.uses[block], BASES[planned.options.basis])
    for callee, times in block.callees.items():
        if callee.is_routine and not isinstance(callee, Declared):
            spent = spent.plus(totals[callee].resources, times)
    odds = (flow.odds.counts for flow in block.flows if flow.odds is not None)
    earlier = sum(count * chance for counts in odds for count, chance in counts)
    return _Weight(spent.rotation_gates + earlier, spent.toffoli_gates + spent.exact_gates)


def _shared(spent: _Weight, weights: Mapping[Block, _Weight]) -> dict[Block, float]:
    """Exact gates go to the sources that have them. Any beyond those have replaced rotations."""
    inexact, exact = map(sum, zip(*weights.values(), strict=True))
    if not (inexact or exact):
        return {next(iter(weights)): sum(spent)}
    for_exact = min(spent.exact, exact) if inexact else sum(spent)
    rates = (sum(spent) - for_exact) / (inexact or 1), for_exact / (exact or 1)
    return {
        source: own.inexact * rates[0] + own.exact * rates[1] for source, own in weights.items()
    }


class _Scales:
    """Weighs the steps of a source, without the other sources that it calls."""

    def __init__(self, planned: Planned, sources: Collection[Block]) -> None:
        self._planned, self._sources = planned, sources
        self._prices = prices_at(planned.options, planned.epsilon, FLOAT_NOISE)
        self._counts: dict[Angle, float] = {}
        self.written = cache(self._new_written)

    def weights(self, runs: Mapping[Block, float], alone: Compile) -> dict[Block, _Weight]:
        """Return what each of these sources costs alone. The most expensive are compiled."""
        for block, plans in self._planned.plans.items() if runs else ():
            angles = (step.angle for step in block.steps if type(step) is Rotation)
            for angle, plan in dict(zip(angles, plans, strict=True)).items():
                mean = sum(count * chance for count, chance in plan.figures.distribution)
                self._counts[angle] = self._counts[-angle] = mean
        self.written.cache_clear()
        found: dict[Block, _Weight] = {}
        rates: dict[str, _Weight] = {}
        compiled = Counter[str]()
        for source in sorted(runs, key=lambda each: -runs[each] * sum(self.written(each))):
            size, name = sum(self.written(source)), source.name
            if compiled.total() < _MOST_COMPILED and (not name or compiled[name] < _MOST_OF_A_NAME):
                compiled[name] += 1
                if written := sum(self._new_written(excerpt := self._excerpt(source))):
                    rates[name] = _Weight().plus(self._new_written(alone(excerpt)), 1 / written)
            has_rate = name in rates and (name or compiled.total() < _MOST_COMPILED)
            found[source] = _Weight().plus(rates[name], size) if has_rate else self.written(source)
        return found

    def _is_other(self, callee: Block) -> bool:
        is_named = callee.name and callee.meaning is None and not callee.is_routine
        return bool(is_named) or callee in self._sources or isinstance(callee, Declared)

    def _new_written(self, block: Block) -> _Weight:
        prices, inexact, exact = self._prices, 0.0, float(block.meaning is not None)
        if isinstance(block, Batch):
            return _Weight(block.typical_count)
        for angle, times in block.angles.items():
            if prices.is_exact(angle):
                exact += times * prices.of(angle)
            else:
                inexact += times * self._counts.get(angle, prices.of(angle))
        for step in block.steps:
            if type(step) is Controlled:
                exact += expansion_cost(step)
                inexact += 0 if step.angle is None else 2 * prices.rotation
        weight = _Weight(inexact, exact)
        for callee, times in block.callees.items():
            weight = weight if self._is_other(callee) else weight.plus(self.written(callee), times)
        return weight

    def _excerpt(self, source: Block) -> Block:
        """Return the first steps of a source, with a barrier for each other that it calls."""
        start = Block(source.width, source.steps[:_MOST_STEPS])
        if source.meaning is not None:
            start.steps = [Call(source, tuple(range(source.width)))]
            return start
        flat = inline_all_but(start, lambda c: self._is_other(c.block) or bool(c.block.meaning))
        steps: list[Step] = [
            Op(Barrier(len(step.qubits)), step.qubits)
            if isinstance(step, ControlFlow) or (type(step) is Call and self._is_other(step.block))
            else step
            for step in flat.steps[:_MOST_STEPS]
        ]
        return replace(flat, steps=steps)
