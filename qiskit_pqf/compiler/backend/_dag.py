"""Build a listing as a DAG.

Each schedule is spelled once and then copied in whole. That is four times as quick as converting a
finished circuit, whose every ``if`` body becomes a DAG of its own.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from qiskit.circuit import Clbit, Gate, Instruction, QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from qiskit_pqf.circuits._emit import fill
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.circuits._private import repeater
from qiskit_pqf.compiler.backend._memory import check_memory
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Placed, Subroutine
from qiskit_pqf.compiler.backend._pool import Pool
from qiskit_pqf.protocols._schedule import Run, Schedule, Stroke

_MAX_REMEMBERED = 1024
"""Schedules that are kept for reuse; more would double the memory of a circuit."""

Rewrite = Callable[[QuantumCircuit], QuantumCircuit]


def build_dag(
    listing: Listing, pool: Pool, gates: Mapping[str, Gate] = GATES, rewrite: Rewrite | None = None
) -> DAGCircuit:
    """Return the circuit, with the pool's registers after its own.

    Args:
        listing: The circuit.
        pool: The bits that it gains.
        gates: The gates that its schedules name.
        rewrite: Gives each distinct schedule, and each gate between them, in other gates.

    Raises:
        PQFError: If it would not fit in memory.
    """
    check_memory(listing)
    circuit, qubits = pool.widen(listing.shell)
    circuit.global_phase = listing.phase
    return _DagBuilder(gates, rewrite).dag(listing, circuit, qubits)


def empty_body(body: Listing, qubits: Sequence[Qubit], clbits: Sequence[Clbit]) -> QuantumCircuit:
    """Return a body with no instructions, for control flow on these bits of the circuit outside."""
    block = body.shell.copy_empty_like()
    block.global_phase = body.phase
    # A body's own bits may be any of those outside it, in any order.
    own = {*block.qubits, *block.clbits}
    block.add_bits([Qubit() if bit in own else bit for bit in qubits[block.num_qubits :]])
    block.add_bits([Clbit() if bit in own else bit for bit in clbits[block.num_clbits :]])
    return block


class _DagBuilder:
    def __init__(self, gates: Mapping[str, Gate], rewrite: Rewrite | None) -> None:
        self._gates = gates
        self._rewrite = rewrite
        self._bodies: dict[Hashable, Any] = {}
        self._stencil = lru_cache(_MAX_REMEMBERED)(self._new_stencil)

    def dag(self, listing: Listing, empty: QuantumCircuit, wires: Sequence[Qubit]) -> DAGCircuit:
        """Return `empty` with the pieces, whose qubit k is ``wires[k]``."""
        dag, flags = circuit_to_dag(empty), list(empty.clbits)
        # Most pieces are one of a few gates on a few pairs of qubits.
        nodes: dict[tuple[int, tuple[int, ...]], DAGOpNode] = {}
        repeat = repeater(dag)
        for piece in listing.pieces():
            if node := nodes.get(key := (id(piece[0]), piece.qubits)):
                repeat(node)
                continue
            qubits = [wires[index] for index in piece.qubits]
            clbits = [flags[index] for index in piece.clbits]
            if isinstance(piece, Placed):
                dag.compose(self._stencil(piece.schedule, *clbits), qubits, clbits)
            elif isinstance(piece, Nested) and isinstance(piece.operation, Subroutine):
                self._call(dag, piece, qubits, clbits)
            elif isinstance(piece, Nested):
                blocks = [self._block(body, qubits, clbits) for body in piece.bodies]
                dag.apply_operation_back(piece.operation.replace_blocks(blocks), qubits, clbits)
            elif piece.operation is not GATES.get(name := piece.operation.name):
                dag.apply_operation_back(piece.operation, qubits, clbits, check=False)
            elif self._rewrite:
                dag.compose(self._stencil(_alone(name)), qubits, clbits)
            else:
                nodes[key] = dag.apply_operation_back(piece.operation, qubits, check=False)
        return dag

    def _call(
        self, dag: DAGCircuit, call: Nested, qubits: list[Qubit], clbits: list[Clbit]
    ) -> None:
        (body,), operation = call.bodies, call.operation
        if operation.is_defined:
            if body not in self._bodies:
                self._bodies[body] = Instruction(operation.name, len(qubits), len(clbits), [])
                self._bodies[body].definition = self._block(body, qubits, clbits)
            dag.apply_operation_back(self._bodies[body], qubits, clbits, check=False)
            return
        if (key := (body, *clbits)) not in self._bodies:
            empty = empty_body(body, qubits, clbits)
            self._bodies[key] = self.dag(body, empty, list(empty.qubits))
        if next(body.pieces(), None) is None:
            dag.global_phase += math.fmod(body.phase * call.times, math.tau)
            return
        for _ in range(call.times):
            dag.compose(self._bodies[key], qubits, clbits, inline_captures=True)

    def _block(self, body: Listing, qubits: list[Qubit], clbits: list[Clbit]) -> QuantumCircuit:
        empty = empty_body(body, qubits, clbits)
        return dag_to_circuit(self.dag(body, empty, list(empty.qubits)), copy_operations=False)

    def _new_stencil(self, schedule: Schedule, *flags: Clbit) -> DAGCircuit:
        # Qiskit's drawer looks for the clbits of a body in the circuit outside it.
        circuit = QuantumCircuit([Qubit() for _ in range(schedule.num_qubits)], list(flags))
        fill(circuit, schedule, self._gates)
        if self._rewrite:
            circuit = self._rewrite(circuit)
        return circuit_to_dag(circuit, copy_operations=False)


@lru_cache
def _alone(name: str) -> Schedule:
    qubits = tuple(range(GATES[name].num_qubits))
    return Schedule((Run(None, (Stroke((name,), qubits),), 1.0, name),), len(qubits), 0)
