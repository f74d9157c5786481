"""Say which of the circuit's named gates its count goes to.

The passes merge across gates, so a compiled gate has no one origin. But each open block knows what
was inlined in it. Its true count is shared among those *sources* by what each costs alone, and a
saving that two gates make together is shared between them.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from qiskit_pqf.compiler.cost._stated import Declared
from qiskit_pqf.compiler.ir._fold import fold, walk
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.ir._repeats import is_definition
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.report._breakdown_shares import Compile, own_counts
from qiskit_pqf.compiler.report._totals import Totals


class Breakdown(NamedTuple):
    """The report's attributes of these names."""

    subroutines: dict[str, dict[str, Any]]
    call_graph: dict[str, dict[str, dict[str, float]]]
    declared: dict[str, float]


class _BlockCost(NamedTuple):
    """One run of a block: its count, the part outside named gates, and its calls of those."""

    total: float
    own: float
    calls: Counter[Block]


def break_down(
    planned: Planned, totals: Mapping[Block, Totals], count: float, title: str, alone: Compile
) -> Breakdown:
    """Return the breakdown of a circuit named `title`, whose expected count is `count`."""
    # Qiskit numbers a circuit that has no name, and a report must not depend on that.
    title = re.sub(r"^circuit(-\d+)+", "circuit", title)
    root = next(iter(planned.block.sources), planned.block)
    names = {block: block.name for block in walk(root) if _is_named(block) and block is not root}
    if not names:
        return Breakdown({title: {"calls": 1, "count": count, "own_count": count}}, {}, {})
    while title in names.values():
        title += " (circuit)"
    names[root] = title
    own = own_counts(planned, totals, alone)
    runs = _runs(root, own)
    stated = _runs(root, {}).pop(root).total
    # A gate in both branches of an ``if`` has one mean count, so the sum may be a little off.
    if abs(runs[root].total - count) > 1e-12 * count and runs[root].total > stated:
        scale = max(0.0, count - stated) / (runs[root].total - stated)
        runs = _runs(root, {block: scale * each for block, each in own.items()})
    found = _by_name(root, {block: run for block, run in runs.items() if block in names}, names)
    found.subroutines[title]["count"] = count
    return found


def _is_named(block: Block) -> bool:
    return bool(block.name) and (is_definition(block) or isinstance(block, Declared))


def _runs(root: Block, own: Mapping[Block, float]) -> dict[Block, _BlockCost]:
    def combine(block: Block, known: Mapping[Block, _BlockCost]) -> _BlockCost:
        count = mine = block.resources.gates if isinstance(block, Declared) else own.get(block, 0.0)
        inside, calls = block.callees.copy(), Counter[Block]()
        for flow in block.flows:
            if flow.bodies:
                inside[max(flow.bodies, key=lambda body: known[body].total)] += flow.times
        for callee, times in (+inside).items():
            run = known[callee]
            count += times * run.total
            if _is_named(callee):
                calls[callee] += times
                continue
            mine += times * run.own
            for named, number in run.calls.items():
                calls[named] += times * number
        return _BlockCost(count, mine, calls)

    return fold(root, combine)


def _by_name(
    root: Block, runs: Mapping[Block, _BlockCost], names: Mapping[Block, str]
) -> Breakdown:
    """Add up the gates that share a name. One that is inside its namesake counts once."""
    calls = _calls(root, runs, frozenset())
    namesakes: dict[str, list[Block]] = defaultdict(list)
    for block in calls:
        namesakes[names[block]].append(block)
    found = Breakdown({}, {}, {})
    for name, blocks in namesakes.items():
        may_nest = len(blocks) > 1 and any(runs[block].calls for block in blocks)
        outermost = _calls(root, runs, frozenset(blocks)) if may_nest else calls
        found.subroutines[name] = {
            "calls": sum(calls[block] for block in blocks),
            "count": float(sum(outermost[block] * runs[block].total for block in blocks)),
            "own_count": float(sum(calls[block] * runs[block].own for block in blocks)),
        }
        for block in blocks:
            if isinstance(block, Declared):
                found.declared[name] = found.subroutines[name]["own_count"]
            for callee, times in runs[block].calls.items():
                if names[callee] != name:
                    edges = found.call_graph.setdefault(name, {})
                    edge = edges.setdefault(names[callee], {"calls": 0, "count": 0.0})
                    edge["calls"] += calls[block] * times
                    edge["count"] += calls[block] * times * runs[callee].total
    return found


def _calls(
    root: Block, runs: Mapping[Block, _BlockCost], closed: frozenset[Block]
) -> Counter[Block]:
    """Return how often a shot runs each named gate, outside those that are `closed`."""
    calls = Counter({root: 1})
    for block in reversed(list(runs)):
        if calls[block] and block not in closed:
            for callee, times in runs[block].calls.items():
                calls[callee] += calls[block] * times
    return calls
