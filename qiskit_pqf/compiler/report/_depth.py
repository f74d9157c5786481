"""The longest chains through the emitted circuit, when no round fails.

Each block is read once. Control flow, a repeat and the call of a subroutine are each one step that
waits for all its qubits, so through those a depth is an upper bound.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.backend._ancillas import AncillaQueue, Slot
from qiskit_pqf.compiler.backend._routines import is_flat
from qiskit_pqf.compiler.config.limits._output import DEPTH_MAX_PRUNED
from qiskit_pqf.compiler.cost._stated import Declared
from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._jumps import jumps_out
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow, FeedForward, Op, Rotation
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.planning._spread import is_spread
from qiskit_pqf.compiler.report._totals import Totals
from qiskit_pqf.protocols._plan import Plan

_Links = list[tuple[int, int, int]]
"""Two qubits, or one twice, that wait for each other, and the steps that both then wait for."""


class Depths(NamedTuple):
    """The report's `depth` and `reaction_depth`, and whether calls make them upper bounds."""

    gates: int
    reactions: int
    are_bounds: bool


def depths(planned: Planned, totals: dict[Block, Totals], ancillas: Sequence[int]) -> Depths:
    """Return the depths of a circuit whose rotations borrow these qubits."""
    root, whole = planned.block, totals[planned.block]
    gates = _Chains(planned, totals, reacts=False).longest(root, ancillas)
    if whole.worst_measurements or whole.resources.ands or whole.resources.toffolis:
        reactions = _Chains(planned, totals, reacts=True).longest(root, ancillas)
    else:
        reactions = gates
    are_bounds = any(
        totals[callee].worst_count
        and (times > 1 or callee.is_subroutine or type(callee) is Declared)
        for block in walk(root)
        for callee, times in block.calls
    )
    return Depths(gates, reactions, are_bounds)


class _Chains:
    """Counts the T, V or K gates on a chain, or if it `reacts`, the waits for a measurement.

    A T gate is one wait, and so is an AND, a Toffoli gate that stays whole, and a measurement.
    """

    def __init__(self, planned: Planned, totals: dict[Block, Totals], *, reacts: bool) -> None:
        self._planned = planned
        self._totals = totals
        self._reacts = reacts
        self._bodies: dict[tuple[Block, int], int] = {}
        self._routines: dict[Block, _Links | None] = {}

    def longest(self, block: Block, ancillas: Sequence[int]) -> int:
        """Return the longest chain in a block."""
        levels = [0] * (1 + max([block.width, *ancillas]))
        queue = AncillaQueue([Slot(qubit, ()) for qubit in ancillas])
        self._advance(block, block.steps, levels, queue)
        return max(levels)

    def _advance(
        self, block: Block, steps: Iterable[Any], levels: list[int], queue: AncillaQueue
    ) -> None:
        """Move each qubit's level past the block's steps. Ancillas go as emission assigns them."""
        plans, has_choice = iter(self._planned.plans[block]), len(queue.slots) > 1
        lengths = {id(plan): self._length(plan) for plan, _ in self._planned.uses[block]}
        only = queue.slots[0].ancilla if queue.slots else 0
        clbits: dict[int, int] = defaultdict(int)
        for step in steps:
            kind, qubits = type(step), step[1]
            if kind is Op and len(qubits) <= 2 and not step[2]:
                if len(qubits) == 2:
                    a, b = qubits
                    if levels[a] < levels[b]:
                        levels[a] = levels[b]
                    else:
                        levels[b] = levels[a]
                    if has_choice:
                        queue.join(qubits)
            elif kind is Rotation:
                length, borrows = lengths[id(next(plans))]
                if borrows:
                    other = queue.borrow((qubits,), 1)[0].ancilla if has_choice else only
                    levels[qubits] = levels[other] = length + max(levels[qubits], levels[other])
                else:
                    levels[qubits] += length
            elif kind is Call and step.block.is_routine and step.times == 1:
                self._routine(step, levels, queue)
            else:
                qubits, length = self._one_step(step, len(levels), queue)
                bits = getattr(step, "clbits", ())
                end = length + max([0, *(levels[q] for q in qubits), *(clbits[b] for b in bits)])
                clbits.update(dict.fromkeys(bits, end))
                for qubit in qubits:
                    levels[qubit] = end

    def _length(self, plan: Plan) -> tuple[int, bool]:
        """Return a rotation's length, and whether it borrows. Nested coins count their mean."""
        figures = plan.figures
        waits = round(figures.expected_measurements) if self._reacts else 0
        return figures.depth + waits, figures.worst_measurements > 0

    def _routine(self, call: Call, levels: list[int], queue: AncillaQueue) -> None:
        routine, qubits = call.block, call.qubits
        if routine.contract.borrows:
            qubits += (queue.borrow(qubits, 1)[0].ancilla,)
            queue = AncillaQueue([])
        if routine not in self._routines:
            is_whole = isinstance(routine, Declared) or is_flat(routine, self._planned)
            self._routines[routine] = _pruned(self._links(routine)) if is_whole else None
        if (links := self._routines[routine]) is None:
            self._advance(routine, _placed(routine, qubits), levels, queue)
            return
        if len(queue.slots) > 1 and routine.steps:
            queue.join(qubits)
        for first, second, length in links:
            a, b = qubits[first], qubits[second]
            levels[a] = levels[b] = length + (levels[a] if levels[a] > levels[b] else levels[b])

    def _one_step(self, step: Any, width: int, queue: AncillaQueue) -> tuple[Sequence[int], int]:
        """Return the qubits that a step holds from its start to its end, and its length."""
        qubits = step.qubits
        if len(queue.slots) > 1:
            queue.join(qubits)
        if not isinstance(step, Call | ControlFlow):
            return qubits, int(self._reacts and type(step) is FeedForward)
        if isinstance(step, ControlFlow) and jumps_out(step):
            slots, qubits = queue.slots, range(width)
        else:
            demand = sum(self._planned.borrowers(b) + b.contract.borrows for b in step.bodies)
            slots = queue.borrow(qubits, min(demand, len(qubits)))
            qubits = (*qubits, *(slot.ancilla for slot in slots))
        if isinstance(step, ControlFlow) and step.odds is not None:
            return qubits, step.odds.depth + self._reacts * round(step.odds.expected_measurements)
        lengths = [self._body(body, len(slots)) for body in step.bodies]
        if self._reacts and isinstance(step, ControlFlow) and is_spread(step, self._planned):
            # A shot also waits for the measurements of the branch that it skips.
            waits = [self._totals[body].worst_measurements for body in step.bodies]
            lengths = [own + sum(waits) - made for own, made in zip(lengths, waits, strict=True)]
        return qubits, step.times * max(lengths, default=0)

    def _body(self, body: Block, ancillas: int) -> int:
        if isinstance(body, Declared):
            return self._declared(body)
        if (body, ancillas) not in self._bodies:
            length = self.longest(body, range(body.width, body.width + ancillas))
            self._bodies[body, ancillas] = length
        return self._bodies[body, ancillas]

    def _declared(self, routine: Declared) -> int:
        return routine.reactions if self._reacts else math.ceil(routine.resources.gates)

    def _links(self, routine: Block) -> _Links:
        """Return the links of a routine in which nothing borrows."""
        if isinstance(routine, Declared):
            return _joined(range(routine.width), self._declared(routine))
        if (
            self._reacts
            and routine.contract.ands
            and self._planned.options.basis == CLIFFORD_T.name
        ):
            return _joined(range(routine.width), routine.contract.ands)
        links: _Links = []
        plans = iter(self._planned.plans[routine])
        for step in routine.steps:
            if type(step) is Op and len(step[1]) <= 2:
                if len(step[1]) == 2:
                    links.append((step[1][0], step[1][1], 0))
            elif isinstance(step, Rotation):
                links.append((step.qubit, step.qubit, next(plans).figures.depth))
            elif isinstance(step, Call):
                at = step.qubits
                links += [(at[a], at[b], n) for a, b, n in self._links(step.block)]
            else:
                links += _joined(step.qubits, int(self._reacts and type(step) is FeedForward))
        return links


def _placed(routine: Block, wires: Sequence[int]) -> Iterable[Any]:
    """Yield the steps of a routine that lies on these wires."""
    for step in routine.steps:
        if isinstance(step, Rotation):
            yield Rotation(step.angle, wires[step.qubit])
        else:
            yield step._replace(qubits=tuple([wires[index] for index in step.qubits]))


def _joined(qubits: Sequence[int], length: int) -> _Links:
    """Return one step on these qubits. The first waits for the others, and then those for it."""
    if len(qubits) <= 1:
        return [(qubit, qubit, length) for qubit in qubits if length]
    others = [(qubits[0], other, 0) for other in qubits[1:-1]]
    return [*others, (qubits[0], qubits[-1], length), *others]


def _pruned(links: _Links) -> _Links:
    """Return the links without those that lie on no longest path."""
    if len(links) > DEPTH_MAX_PRUNED and all(b == 0 and not (a and n) for a, b, n in links):
        return _star(links)
    if len(links) <= DEPTH_MAX_PRUNED:
        paths = _longest_paths(links)
        for index in reversed(range(len(links))):
            if _longest_paths(fewer := links[:index] + links[index + 1 :]) == paths:
                links = fewer
    return links


def _star(links: _Links) -> _Links:
    """Shorten links that all end at qubit 0, which alone runs gates, as a carrier does.

    Another qubit is never ahead of it after their first link, so only that and the last count.
    """
    last = {qubit: index for index, (qubit, _, _) in enumerate(links)}
    kept: _Links = []
    seen, waited = {0}, 0
    for index, (qubit, _, length) in enumerate(links):
        waited += length
        if qubit not in seen or index == last[qubit]:
            kept += [(0, 0, waited)] * bool(waited) + [(qubit, 0, 0)] * bool(qubit)
            seen.add(qubit)
            waited = 0
    return kept


def _longest_paths(links: _Links) -> dict[int, dict[int, int]]:
    """Return, for each qubit at the end, the most steps on a path from each at the start."""
    paths: dict[int, dict[int, int]] = {}
    for first, second, length in links:
        a, b = paths.get(first, {first: 0}), paths.get(second, {second: 0})
        paths[first] = paths[second] = {q: length + max(a.get(q, 0), b.get(q, 0)) for q in a | b}
    return paths
