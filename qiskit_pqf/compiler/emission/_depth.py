"""The longest chain of T, V or K gates in the emitted circuit, when no round fails."""

from __future__ import annotations

from collections import defaultdict

from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.emission._emission import emit
from qiskit_pqf.compiler.emission._pieces import Listing, Nested, Placed
from qiskit_pqf.compiler.emission._pool import Pool
from qiskit_pqf.compiler.program._steps import passes
from qiskit_pqf.protocols._nodes import gate_count
from qiskit_pqf.protocols._schedule import Read, Schedule

_Links = list[tuple[tuple[int, ...], int]]
"""Qubits that wait for each other, and the gates that all of them then wait for."""


def depth(planned: Planned, pool: Pool) -> int:
    """Return the depth. The user's own control flow is one step, as deep as its deepest body."""
    plans = (plan for uses in planned.uses.values() for plan, _ in uses)
    known: dict[Schedule, _Links] = {
        plan.schedule: [((0, 1) if plan.needs_ancilla else (0,), plan.figures.depth)]
        for plan in plans
    }
    return _of_listing(emit(planned, pool, reset=False), known)


def _of_listing(listing: Listing, known: dict[Schedule, _Links]) -> int:
    # Clbit k is wire −1 − k. A flag of ours adds no wait, since one qubit alone writes it.
    level: dict[int, int] = defaultdict(int)
    for piece in listing.pieces():
        qubits = piece.qubits
        if isinstance(piece, Placed):
            if (links := known.get(piece.schedule)) is None:
                links = known[piece.schedule] = _links(piece.schedule)
            for indices, gates in links:
                wires = [qubits[index] for index in indices]
                end = gates + max(map(level.__getitem__, wires))
                for wire in wires:
                    level[wire] = end
        elif len(qubits) > 1 or piece.clbits or isinstance(piece, Nested):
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

    def add(qubits: tuple[int, ...], gates: int) -> None:
        if links and links[-1][0] == qubits:
            gates += links.pop()[1]
        if gates or len(qubits) > 1:
            links.append((qubits, gates))

    for line in schedule.lines:
        if isinstance(line, Read):
            source[line.flag] = line.qubit
        elif line.flag is None:
            for word, qubits in line.strokes:
                add(qubits, gate_count(word))
        else:
            add(tuple(sorted({*line.qubits, source.get(line.flag, line.qubits[0])})), 0)
    if len(links) == 3 and links[0][0] == links[2][0] == (0, 1) and schedule.num_qubits == 2:
        # A round, which is by far the most frequent: one link says the same.
        return [((0, 1), sum(gates for _, gates in links))]
    return links
