"""Build the dynamic circuit that a planned block describes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit
from qiskit.transpiler import Target

from qiskit_pqf.circuits._emit import extend, instructions
from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.emission._pool import Pool, Slot
from qiskit_pqf.compiler.program._jumps import JUMPS, jumps_out
from qiskit_pqf.compiler.program._steps import Block, Fixed, Flow, Rotation
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.transpiler._translation import translated

_WHOLE_STATE_SAVES = frozenset(
    f"save_{what}"
    for what in (
        "state",
        "statevector",
        "statevector_dict",
        "matrix_product_state",
        "amplitudes",
        "amplitudes_sq",
    )
)
"""Aer's instructions that must span every qubit, and so the ancillas too."""

MAX_REMEMBERED = 1024
"""Rotations whose instructions are kept for reuse; more would double the memory of a circuit."""


def emit(
    planned: Planned, pool: Pool, reset_ancillas: bool, target: Target | None = None
) -> QuantumCircuit:
    """Return the circuit, with the pool's registers after its own, in the gates of any `target`."""
    circuit = planned.block.shell.copy_empty_like()
    for register in pool.registers:
        circuit.add_register(register)
    if reset_ancillas:
        for slot in pool.slots:
            circuit.reset(slot.ancilla)
    writer = _Writer(planned, circuit, pool.slots)
    if target is None:
        return writer.write(planned.block)
    circuit.global_phase += _phase(planned.plans[planned.block])
    return translated(
        circuit, chain(circuit.data, chain.from_iterable(writer.pieces(planned.block))), target
    )


def _phase(plans: list[Plan]) -> float:
    return math.fsum(plan.phase for plan in plans if not plan.needs_ancilla)


class _Writer:
    """Fills one circuit, lending its slots to rotations and to nested bodies."""

    def __init__(self, planned: Planned, circuit: QuantumCircuit, slots: list[Slot]) -> None:
        self._planned = planned
        self._circuit = circuit
        self._slots = slots
        self._qubits = list(circuit.qubits)
        self._clbits = list(circuit.clbits)
        # Time is counted in probabilistic rotations, beside which other gates are instant.
        self._qubit_free_at = [0] * len(self._qubits)
        self._slot_free_at = [0] * len(slots)
        self._written: dict[tuple[int, int, Qubit | None], list[CircuitInstruction]] = {}

    def write(self, block: Block) -> QuantumCircuit:
        for piece in self.pieces(block):
            extend(self._circuit, piece)
        self._circuit.global_phase += _phase(self._planned.plans[block])
        return self._circuit

    def pieces(self, block: Block) -> Iterator[list[CircuitInstruction]]:
        """Yield the instructions of each step."""
        plans = iter(self._planned.plans[block])
        for step in block.steps:
            if isinstance(step, Fixed):
                yield [self._fixed(step)]
            elif isinstance(step, Rotation):
                yield self._rotation(next(plans), step.qubit)
            elif isinstance(step, Flow):
                yield [self._flow(step)]
            else:
                raise NotImplementedError(step)

    def _fixed(self, step: Fixed) -> CircuitInstruction:
        if len(self._slots) > 1:
            self._join(step.qubits)
        if step.operation.name in _WHOLE_STATE_SAVES and self._slots:
            qubits, _ = self._bits(step, self._slots)
            save = step.operation.copy()
            save.num_qubits = len(qubits)
            return CircuitInstruction(save, qubits)
        if step.operation.name in JUMPS:
            # A jump spans the whole body of its loop, and that now includes the slots.
            qubits, clbits = self._bits(step, self._slots)
            jump = type(step.operation)(len(qubits), len(clbits), label=step.operation.label)
            return CircuitInstruction(jump, qubits, clbits)
        qubits = [self._qubits[index] for index in step.qubits]
        return CircuitInstruction(step.operation, qubits, [self._clbits[i] for i in step.clbits])

    def _rotation(self, plan: Plan, qubit: int) -> list[CircuitInstruction]:
        ancilla, flag = self._borrow((qubit,), 1)[0] if plan.needs_ancilla else (None, None)
        key = (id(plan), qubit, ancilla)
        if key in self._written:
            return self._written[key]
        if len(self._written) >= MAX_REMEMBERED:
            self._written.clear()
        written = instructions(plan, self._qubits[qubit], ancilla, flag)
        self._written[key] = written
        return written

    def _flow(self, step: Flow) -> CircuitInstruction:
        if jumps_out(step):
            slots = self._slots
        else:
            demand = sum(map(self._planned.borrowers, step.bodies))
            slots = self._borrow(step.qubits, min(demand, len(step.qubits)))
        blocks = []
        for body in step.bodies:
            block = body.shell.copy_empty_like()
            block.add_bits([bit for slot in slots for bit in slot])
            blocks.append(_Writer(self._planned, block, slots).write(body))
        return CircuitInstruction(step.operation.replace_blocks(blocks), *self._bits(step, slots))

    def _bits(self, step: Fixed | Flow, slots: list[Slot]) -> tuple[list, list]:
        """Return the step's qubits and clbits, each followed by those of the slots."""
        qubits = [self._qubits[index] for index in step.qubits]
        clbits = [self._clbits[index] for index in step.clbits]
        return (
            qubits + [slot.ancilla for slot in slots],
            clbits + [slot.flag for slot in slots],
        )

    def _join(self, qubits: tuple[int, ...]) -> int:
        """Make the qubits wait for each other, and return the time when all are free."""
        start = max((self._qubit_free_at[qubit] for qubit in qubits), default=0)
        for qubit in qubits:
            self._qubit_free_at[qubit] = start
        return start

    def _borrow(self, qubits: tuple[int, ...], number: int) -> list[Slot]:
        """Lend the slots that delay these qubits least; among equals, those idle the shortest."""
        if len(self._slots) <= 1:
            return self._slots[:number]
        start, free_at = self._join(qubits), self._slot_free_at
        order = sorted(range(len(free_at)), key=lambda i: (max(free_at[i], start), -free_at[i]))
        chosen = order[:number]
        if chosen:
            end = 1 + max(start, *(free_at[index] for index in chosen))
            for index in chosen:
                free_at[index] = end
            for qubit in qubits:
                self._qubit_free_at[qubit] = end
        return [self._slots[index] for index in chosen]
