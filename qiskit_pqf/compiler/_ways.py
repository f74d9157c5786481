"""The ways to compile a circuit, each planned and added up, so that cost can choose."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.costing._ahead import search_lowered
from qiskit_pqf.compiler.costing._budget import OverBudget
from qiskit_pqf.compiler.costing._limits import Room, check_forecast
from qiskit_pqf.compiler.costing._planning import Planned, plan_angles, plan_block
from qiskit_pqf.compiler.costing._totals import Totals, add_up
from qiskit_pqf.compiler.costing.reuse._marks import with_returns_marked
from qiskit_pqf.compiler.costing.reuse._recognition import recognise
from qiskit_pqf.compiler.emission._simulator import overwrites_workspace
from qiskit_pqf.compiler.lowering._lowering import Lowering
from qiskit_pqf.compiler.program._costs import FLOAT_NOISE, costs_at
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block
from qiskit_pqf.compiler.reduction._blocks import Reduced, reduce_block, settled
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace._borrowing import borrowing_x, may_borrow, surely_left
from qiskit_pqf.compiler.workspace._candidates import candidates
from qiskit_pqf.protocols._batch import HeadStart

_PRICE_MARGIN = 1.25
"""A candidate that is this much dearer than another at typical prices is not synthesised."""


class Way(NamedTuple):
    """One way to compile the circuit, with the room as its earlier protocols leave it."""

    planned: Planned
    room: Room
    totals: Totals


class Start(NamedTuple):
    """A way with no workspace, and the stages that led to it."""

    lowering: Lowering
    lowered: Block
    plain: Reduced
    way: Way

    @property
    def cost(self) -> float:
        """Its expected count."""
        return self.way.totals.expected_count

    @property
    def borrows(self) -> bool:
        """Whether it needs an ancilla."""
        return bool(self.way.planned.borrowers(self.way.planned.block))


def reduced(circuit: QuantumCircuit, options: Options, *, lends: bool = False) -> Reduced:
    """Return the circuit lowered and reduced, with no workspace. `lends` offers it the ancilla."""
    lowering, lowered = _lower(circuit, options)
    lent = borrowing_x if lends and may_borrow(options) else None
    return reduce_block(lowering.expand(lowered, lent), options)


def _lower(circuit: QuantumCircuit, options: Options, **settings: bool) -> tuple[Lowering, Block]:
    lowering = Lowering(options, options.share(len(circuit.data)), **settings)
    return lowering, lowering.block(circuit, starts_at_zero=options.qubits_initially_zero)


def without_workspace(
    circuit: QuantumCircuit, options: Options, room: Room, ahead: HeadStart
) -> Start:
    """Compile the circuit as written, with definitions recognised, and with the ancilla lent.

    Each way may use the ancilla only if the best before it does, so that none adds a qubit.
    """

    def start(lowering: Lowering, lowered: Block, lends: bool) -> Start:
        expanded = lowering.expand(lowered, borrowing_x if lends else None)
        search_lowered(ahead, expanded)
        plain = reduce_block(expanded, options)
        return Start(lowering, lowered, plain, _plan(plain.block, options, room, ahead))

    ours = lowering, lowered = _lower(circuit, options)
    may_lend = may_borrow(options) and room.has_ancilla(lowered)
    sure = surely_left(lowered, options) if may_lend else []
    if sure and any(plan.needs_ancilla for plan in plan_angles(sure, options.share(1), options)):
        return start(*ours, lends=True)
    ways = [(ours, False), (ours, True)] if may_lend else [(ours, False)]
    if lowering.has_recognised:
        ways.insert(0, (_lower(circuit, options, recognises=False), False))
    best, refusals = None, []
    for stages, lends in ways:
        if lends and not (lowering.has_many_controls and (best is None or best.borrows)):
            break
        try:
            new = start(*stages, lends)
        except PQFError as refusal:
            refusals.append(refusal)
            continue
        if best is None or (new.cost < best.cost and (best.borrows or not new.borrows)):
            best = new
    if best is None:
        raise refusals[-1]
    return best


def _plan(block: Block, options: Options, room: Room, ahead: HeadStart | None = None) -> Way:
    if room.has_reset:
        block = with_returns_marked(block, options)
    block, idle = recognise(block, options)
    room = replace(room, idle=() if room.obstacle else idle)
    if not block.workspace:
        check_forecast(block, options, room)
    planned = plan_block(block, options, ahead)
    return Way(planned, room, add_up(planned))


def with_workspace(
    lowering: Lowering, lowered: Block, plain: Block, without: Way, options: Options
) -> Iterator[Way]:
    """Yield the likeliest ways to spend a workspace that fit the room and keep the budget."""
    planned, room, _ = without
    costs = costs_at(options, planned.epsilon, FLOAT_NOISE)

    def reduce(block: Block) -> Block:
        return settled(reduce_block(lowering.expand(block), options).block, options, costs)

    spare = room.spare(lowered, options.workspace)
    allowance = Allowance(spare, options, costs, reduce, room.has_reset)
    plain = settled(plain, options, costs) if spare else plain
    # The last spare qubit of a target goes to the workspace only if no rotation needs an ancilla.
    for qubits in range(allowance.qubits, 0, -1)[:2]:
        limit, all_fit = math.inf, True
        for cost, block in candidates(lowered, plain, replace(allowance, qubits=qubits)):
            if cost > limit or overwrites_workspace(block) or not room.can_reset(block):
                continue
            with suppress(OverBudget):
                way = _plan(block, options, room)
                if way.room.has_ancilla(block) or not way.planned.borrowers(way.planned.block):
                    limit = min(limit, _PRICE_MARGIN * cost)
                    yield way
                else:
                    all_fit = False
        if all_fit:
            return
