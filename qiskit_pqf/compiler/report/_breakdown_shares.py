"""Share the count of each compiled block among the frontend's blocks that were inlined in it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cache
from typing import TypeAlias

from qiskit.circuit import Barrier

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.config.limits._output import (
    BREAKDOWN_ALIKE,
    BREAKDOWN_MOST_COMPILED,
    BREAKDOWN_MOST_OF_A_NAME,
    BREAKDOWN_MOST_STEPS,
)
from qiskit_pqf.compiler.cost._prices import FLOAT_NOISE, prices_at, rough_value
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


class _Weight:
    """Counts of T, V or K gates.

    Attributes:
        inexact: Those that approximate rotations, by the size of the angle. None is any other.
        exact: The others.
    """

    def __init__(self, inexact: float = 0.0, exact: float = 0.0) -> None:
        self.inexact: dict[int | None, float] = defaultdict(float, {None: inexact})
        self.exact = exact

    @property
    def total(self) -> float:
        return sum(self.inexact.values()) + self.exact

    def add(self, other: _Weight, times: float) -> _Weight:
        for size, count in other.inexact.items():
            self.inexact[size] += times * count
        self.exact += times * other.exact
        return self


def _size(angle: Angle) -> int:
    """Return a key that angles share if they differ by a sign, a Clifford gate or rounding."""
    return round(abs(math.remainder(rough_value(angle), math.pi / 2)) / BREAKDOWN_ALIKE)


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
        if len(costly := [each for each in block.sources if scales.written(each).total]) > 1
        for source in costly
    }
    weights = scales.weights(rivals, alone)
    counts: dict[Block, float] = defaultdict(float)
    for block in blocks:
        if not (spent := _spent(block, planned, totals)).total:
            continue
        own = {
            source: _Weight().add(weights.get(source) or scales.written(source), number)
            for source, number in block.sources.items()
        }
        for source, share in _shared(spent, own).items():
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
    found = _Weight(spent.rotation_gates + earlier, spent.toffoli_gates + spent.exact_gates)
    basis = BASES[planned.options.basis]
    for angle, count in _counts(block, planned).items() if len(block.sources) > 1 else ():
        if basis.exact_count(angle) is None:
            found.inexact[_size(angle)] += count * block.angles[angle]
            found.inexact[None] -= count * block.angles[angle]
    return found


def _counts(block: Block, planned: Planned) -> dict[Angle, float]:
    """Return the mean count of each angle of a block."""
    angles = (step.angle for step in block.steps if type(step) is Rotation)
    plans = dict(zip(angles, planned.plans[block], strict=True))
    return {a: sum(n * chance for n, chance in p.figures.distribution) for a, p in plans.items()}


def _shared(spent: _Weight, weights: Mapping[Block, _Weight]) -> dict[Block, float]:
    """Give each source the exact gates and the angles that are still there.

    The rest is what merging and the workspace have made of the others, and goes to those.
    """
    whole = _Weight()
    for weight in weights.values():
        whole.add(weight, 1)
    if not whole.total:
        return {next(iter(weights)): spent.total}
    left = {
        size: min(1, spent.inexact[size] / n) for size, n in whole.inexact.items() if size and n
    }
    exact = min(1, spent.exact / (whole.exact or 1))
    kept, lost = {}, {}
    for source, weight in weights.items():
        inexact = sum(left.get(size or 0, 0) * count for size, count in weight.inexact.items())
        kept[source] = inexact + exact * weight.exact
        lost[source] = max(0.0, weight.total - weight.exact - inexact)
    if sum(lost.values()) <= BREAKDOWN_ALIKE * whole.total:
        lost = {source: weight.total for source, weight in weights.items()}
    rate = max(0.0, spent.total - sum(kept.values())) / sum(lost.values())
    return {source: kept[source] + rate * lost[source] for source in weights}


class _Scales:
    """Weighs the steps of a source, without the other sources that it calls."""

    def __init__(self, planned: Planned, sources: Collection[Block]) -> None:
        self._planned, self._sources = planned, sources
        self._prices = prices_at(planned.options, planned.epsilon, FLOAT_NOISE)
        self._counts: dict[int, float] = {}
        self.written = cache(self._new_written)

    def weights(self, runs: Mapping[Block, float], alone: Compile) -> dict[Block, _Weight]:
        """Return what each of these sources costs alone. The most expensive are compiled."""
        for block in self._planned.plans if runs else ():
            counts = _counts(block, self._planned).items()
            self._counts |= {_size(a): count for a, count in counts if not self._prices.is_exact(a)}
        self.written.cache_clear()
        found: dict[Block, _Weight] = {}
        rates: dict[str, _Weight] = {}
        compiled = Counter[str]()
        for source in sorted(runs, key=lambda each: -runs[each] * self.written(each).total):
            size, name = self.written(source).total, source.name
            if compiled.total() < BREAKDOWN_MOST_COMPILED and (
                not name or compiled[name] < BREAKDOWN_MOST_OF_A_NAME
            ):
                compiled[name] += 1
                if written := self._new_written(excerpt := self._excerpt(source)).total:
                    rate = _Weight().add(self._new_written(alone(excerpt)), 1 / written)
                    found[source] = _Weight().add(rate, size)
                    rates[name] = _Weight(rate.total - rate.exact, rate.exact)
            elif name and name in rates:
                found[source] = _Weight().add(rates[name], size)
        return found

    def _is_other(self, callee: Block) -> bool:
        is_named = callee.name and callee.meaning is None and not callee.is_routine
        return bool(is_named) or callee in self._sources or isinstance(callee, Declared)

    def _new_written(self, block: Block) -> _Weight:
        if isinstance(block, Batch):
            return _Weight(block.typical_count)
        prices, weight = self._prices, _Weight(exact=block.meaning is not None)
        for angle, times in block.angles.items():
            if prices.is_exact(angle):
                weight.exact += times * prices.of(angle)
            else:
                size = _size(angle)
                weight.inexact[size] += times * self._counts.get(size, prices.of(angle))
        for step in block.steps:
            if type(step) is Controlled:
                weight.exact += expansion_cost(step)
                weight.inexact[None] += 0 if step.angle is None else 2 * prices.rotation
        for callee, times in block.callees.items():
            if not self._is_other(callee):
                weight.add(self.written(callee), times)
        return weight

    def _excerpt(self, source: Block) -> Block:
        """Return the first steps of a source, with a barrier for each other that it calls."""
        start = Block(source.width, source.steps[:BREAKDOWN_MOST_STEPS])
        if source.meaning is not None:
            start.steps = [Call(source, tuple(range(source.width)))]
            return start
        flat = inline_all_but(start, lambda c: self._is_other(c.block) or bool(c.block.meaning))
        steps: list[Step] = [
            Op(Barrier(len(step.qubits)), step.qubits)
            if isinstance(step, ControlFlow) or (type(step) is Call and self._is_other(step.block))
            else step
            for step in flat.steps[:BREAKDOWN_MOST_STEPS]
        ]
        return replace(flat, steps=steps)
