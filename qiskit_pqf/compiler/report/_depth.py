"""The longest chain of T, V or K gates in the emitted circuit, when no round fails."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from qiskit_pqf.compiler.backend._emission import emit
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Placed
from qiskit_pqf.compiler.backend._pool import Pool
from qiskit_pqf.compiler.ir._program import Op, passes
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.protocols._nodes import gate_count
from qiskit_pqf.protocols._schedule import Read, Schedule

_Links = list[tuple[int, int, int]]
"""Two qubits, or one twice, that wait for each other, and the gates that both then wait for."""

_MAX_PRUNED = 24
"""Pruning takes cubic time, and pays for the short routines that are used most."""


def depth(planned: Planned, pool: Pool) -> int:
    """Return the depth. The user's own control flow is one step, as deep as its deepest body."""
    plans = (plan for uses in planned.uses.values() for plan, _ in uses)
    known: dict[Schedule, _Links] = {
        plan.schedule: [(0, int(plan.needs_ancilla), plan.figures.depth)] for plan in plans
    }
    return _of_listing(emit(planned, pool, reset=False), known)


def _of_listing(listing: Listing, known: dict[Schedule, _Links]) -> int:
    # Clbit k is wire −1 − k. A flag of ours adds no wait, since one qubit alone writes it.
    level: dict[int, int] = defaultdict(int)
    for piece in listing.pieces():
        qubits = piece.qubits
        if type(piece) is Placed:
            if (links := known.get(piece.schedule)) is None:
                links = known[piece.schedule] = _pruned(_links(piece.schedule))
            for first, second, gates in links:
                a, b = qubits[first], qubits[second]
                level[a] = level[b] = gates + (level[a] if level[a] > level[b] else level[b])
        elif type(piece) is Op and len(qubits) <= 2 and not piece.clbits:
            if len(qubits) == 2:
                a, b = qubits
                level[a] = level[b] = level[a] if level[a] > level[b] else level[b]
        else:
            wires = [*qubits, *[-1 - clbit for clbit in piece.clbits]]
            end = max(map(level.__getitem__, wires), default=0)
            if isinstance(piece, Nested):
                end += _of_flow(piece, known)
            for wire in wires:
                level[wire] = end
    return max(level.values(), default=0)


def _of_flow(flow: Nested, known: dict[Schedule, _Links]) -> int:
    if flow.odds is not None:
        return flow.odds.depth
    return passes(flow.operation) * max((_of_listing(b, known) for b in flow.bodies), default=0)


def _links(schedule: Schedule) -> _Links:
    """Return the links of a schedule whose conditional gates are Cliffords or follow a failure."""
    links: _Links = []
    source: dict[int, int] = {}

    def add(qubits: Sequence[int], gates: int) -> None:
        first, last = min(qubits), max(qubits)
        if links and links[-1][:2] == (first, last) and len(qubits) <= 2:
            gates += links.pop()[2]
        # The first qubit waits for each of the others, and then each of those for it.
        others = [qubit for qubit in qubits if first < qubit < last]
        links.extend((first, other, 0) for other in others)
        if gates or first < last:
            links.append((first, last, gates))
        links.extend((first, other, 0) for other in others)

    for line in schedule.lines:
        if isinstance(line, Read):
            source[line.flag] = line.qubit
        elif line.flag is None:
            for word, qubits in line.strokes:
                add(qubits, gate_count(word))
        else:
            add(sorted({*line.qubits, source.get(line.flag, line.qubits[0])}), 0)
    return links


def _pruned(links: _Links) -> _Links:
    """Return the links without those that lie on no longest path."""
    if len(links) <= _MAX_PRUNED:
        paths = _longest_paths(links)
        for index in reversed(range(len(links))):
            if _longest_paths(fewer := links[:index] + links[index + 1 :]) == paths:
                links = fewer
    return links


def _longest_paths(links: _Links) -> dict[int, dict[int, int]]:
    """Return, for each qubit at the end, the most gates on a path from each at the start."""
    paths: dict[int, dict[int, int]] = {}
    for first, second, gates in links:
        a, b = paths.get(first, {first: 0}), paths.get(second, {second: 0})
        paths[first] = paths[second] = {q: gates + max(a.get(q, 0), b.get(q, 0)) for q in a | b}
    return paths
