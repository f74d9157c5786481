"""The one way from a circuit to its plan and its report. Emission starts from the result."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.compiler.costing._bill import write_report
from qiskit_pqf.compiler.costing._budget import OverBudget
from qiskit_pqf.compiler.costing._few_digits import warn_of_few_digits
from qiskit_pqf.compiler.costing._limits import Room, check_excerpts, check_forecast, check_planned
from qiskit_pqf.compiler.costing._planning import Planned, plan_block
from qiskit_pqf.compiler.costing._report import Report
from qiskit_pqf.compiler.costing._totals import add_up
from qiskit_pqf.compiler.emission._pool import Pool, make_pool
from qiskit_pqf.compiler.lowering._lowering import Lowering
from qiskit_pqf.compiler.program._costs import FLOAT_NOISE, costs_at
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block
from qiskit_pqf.compiler.reduction._blocks import Reduced, reduce_block
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace._candidates import candidates


class Compilation(NamedTuple):
    """All that emission needs, and the report of what it will give."""

    planned: Planned
    pool: Pool
    report: Report


def plan_circuit(circuit: QuantumCircuit, options: Options, room: Room) -> Compilation:
    """Lower, reduce, spend the workspace, synthesise and add up. The circuit is not changed.

    Raises:
        PQFError: If the circuit cannot be compiled, or does not fit the room.
    """
    check_excerpts(circuit, options, room, lambda excerpt: reduced(excerpt, options).block)
    lowering = Lowering(options, options.share(len(circuit.data)))
    lowered = lowering.block(circuit, starts_at_zero=options.qubits_initially_zero)
    plain = reduce_block(lowering.expand(lowered), options)
    check_forecast(plain.block, options, room)
    planned = plan_block(plain.block, options)
    warn_of_few_digits(plain, planned, options)
    if options.workspace:
        others = _with_workspace(lowering, lowered, planned, options, room)
        planned = min([planned, *others], key=lambda way: add_up(way).mean)
    check_planned(planned, options, room)
    pool = make_pool(circuit, planned, room.spare(planned.block, options.ancillas))
    report = write_report(
        planned,
        options,
        rotations_before=plain.rotations_before,
        ancillas=len(pool.slots),
        flag_registers=pool.flag_registers,
    )
    return Compilation(planned, pool, report)


def reduced(circuit: QuantumCircuit, options: Options) -> Reduced:
    """Return the circuit lowered and reduced, with no workspace."""
    lowering = Lowering(options, options.share(len(circuit.data)))
    lowered = lowering.block(circuit, starts_at_zero=options.qubits_initially_zero)
    return reduce_block(lowering.expand(lowered), options)


def _with_workspace(
    lowering: Lowering, lowered: Block, plain: Planned, options: Options, room: Room
) -> Iterator[Planned]:
    """Yield the ways to spend a workspace that fit the room and keep the budget."""
    needs_ancilla = bool(plain.borrowers(plain.block))
    qubits = room.spare(lowered, options.workspace + needs_ancilla) - needs_ancilla
    if qubits <= 0:
        return
    allowance = Allowance(
        qubits,
        options,
        costs_at(options, plain.epsilon, FLOAT_NOISE),
        lambda block: reduce_block(lowering.expand(block), options).block,
    )
    for block in candidates(lowered, plain.block, allowance):
        with suppress(OverBudget):
            planned = plan_block(block, options)
            if room.spare(block, 1) or not planned.borrowers(block):
                yield planned
