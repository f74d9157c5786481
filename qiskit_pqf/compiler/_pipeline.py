"""The one way from a circuit to its plan and its report. Emission starts from the result."""

from __future__ import annotations

from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_pqf._collector import collector_paused
from qiskit_pqf.compiler._ways import reduced, with_workspace, without_workspace
from qiskit_pqf.compiler.costing._ahead import search_ahead
from qiskit_pqf.compiler.costing._few_digits import warn_of_few_digits
from qiskit_pqf.compiler.costing._limits import Room, check_excerpts, check_planned
from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.costing._report import Report
from qiskit_pqf.compiler.costing._summary import write_report
from qiskit_pqf.compiler.emission._depth import depth
from qiskit_pqf.compiler.emission._fitting import fitted_pool
from qiskit_pqf.compiler.emission._pool import Pool
from qiskit_pqf.compiler.program._options import Options


class Compilation(NamedTuple):
    """All that emission needs, and the report of what it will give."""

    planned: Planned
    pool: Pool
    report: Report


@collector_paused()
def plan_circuit(circuit: QuantumCircuit, options: Options, room: Room) -> Compilation:
    """Lower, reduce, spend the workspace, synthesise and add up. The circuit is not changed.

    Raises:
        PQFError: If the circuit cannot be compiled, or does not fit the room.
    """
    check_excerpts(circuit, options, room, lambda part: reduced(part, options, lends=True).block)
    with search_ahead(circuit, options) as ahead:
        lowering, lowered, plain, way = without_workspace(circuit, options, room, ahead)
    warn_of_few_digits(plain, way.planned, options)
    if options.workspace:
        others = with_workspace(lowering, lowered, plain.block, way, options)
        way = min([way, *others], key=lambda each: each.totals.expected_count)
    planned, room, totals = way
    check_planned(planned, options, room)
    wanted = max(0, options.ancillas - len(room.idle))
    pool = fitted_pool(circuit, planned, room.spare(planned.block, wanted), room.idle)
    report = write_report(
        planned,
        totals,
        options,
        rotations_before=plain.rotations_before,
        ancillas=pool.added,
        flag_registers=pool.flag_registers,
        depth=depth(planned, pool),
    )
    return Compilation(planned, pool, report)


def in_dag_order(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit with its gates in the order that a pass sees. Merging depends on that."""
    return dag_to_circuit(circuit_to_dag(circuit, copy_operations=False), copy_operations=False)
