"""A batch: a table of rotations as one sequence of T gates on a clean qubit, the carrier.

It takes about 2·log₂(1/ε) + 6 T gates, however many entries the table has. `docs/multiplexing.md`
derives it. Its qubits are the carrier, the monomials in `wires_read`, and the target if it has one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import cast

from gmpy2 import mpq

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._precision import float_above
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config._threads import thread_count
from qiskit_pqf.compiler.cost._stated import Batch
from qiskit_pqf.compiler.ir._program import Contract, Op, Rotation, Step
from qiskit_pqf.protocols.multiplexing._synthesis import multiplex_tables
from qiskit_pqf.protocols.multiplexing._table import CARRIER, Multiplexed, Table, wires_read

_T_GATES = {"t": Angle.of_pi(1, 4), "tdg": Angle.of_pi(-1, 4)}


def batch_routine(
    angles: tuple[Angle, ...], has_target: bool, rotations: int, typical_count: float
) -> Batch:
    """Return the routine for a table of so many rotations. Planning gives it its steps."""
    width = 1 + len(wires_read(angles)) + has_target
    computes = "≈ Rz(angles[address]) on the target, once the carrier is reset"
    return Batch(
        width,
        name="multiplexed",
        contract=Contract(computes, allocates=(0,), reads=tuple(range(1, width))),
        rotations=rotations,
        typical_count=typical_count,
        table=Table(angles, has_target, 0.0),
        synthesize=_synthesize,
    )


def _synthesize(batches: Sequence[Batch], epsilon: float, options: Options) -> list[Batch]:
    """Each table may have the sum of its rotations' budgets, rounded down."""
    tables = [
        cast(Table, batch.table)._replace(epsilon=-float_above(-mpq(epsilon) * batch.rotations))
        for batch in batches
    ]
    found = multiplex_tables(tables, options.executor, options.progress, thread_count())
    return [_filled(b, table, found[table]) for b, table in zip(batches, tables, strict=True)]


def _filled(batch: Batch, table: Table, sequence: Multiplexed) -> Batch:
    wires, gates = [CARRIER, *wires_read(table.angles), table.target], sequence.gates
    qubits = {wire: qubit for qubit, wire in enumerate(wires)}
    steps = {gate: _step(gate[0], qubits[gate[1]]) for gate in set(gates)}
    # A T gate is e^(iπ/8)·Rz(π/4), and the program holds the latter.
    sixteenths = gates.count(("t", CARRIER)) - gates.count(("tdg", CARRIER)) - sequence.phase
    return replace(
        batch,
        steps=[steps[gate] for gate in gates],
        phase=Angle.of_pi(sixteenths % 16, 8),
        error=sequence.error,
        synthesize=None,
    )


@cache
def _step(name: str, qubit: int) -> Step:
    if name in _T_GATES:
        return Rotation(_T_GATES[name], qubit)
    return Op(GATES[name], (qubit, 0) if name == "cx" else (qubit,))
