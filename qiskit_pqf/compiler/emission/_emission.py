"""Build the dynamic circuit that a planned block describes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from qiskit.circuit import (
    CircuitInstruction,
    Clbit,
    IfElseOp,
    Measure,
    QuantumCircuit,
    Qubit,
    Reset,
)

from qiskit_pqf.circuits._emit import extend, instructions
from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.emission._pool import Pool, Slot, measured_qubits
from qiskit_pqf.compiler.program._jumps import JUMPS, jumps_out
from qiskit_pqf.compiler.program._steps import Block, Fixed, Flow, Gadget, Measured, Rotation
from qiskit_pqf.protocols._plan import Plan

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
"""Aer's instructions that must span every qubit, and so the added ones too."""

MAX_REMEMBERED = 1024
"""Rotations and gadgets kept for reuse; more would double the memory of a circuit."""


_Instructions = list[CircuitInstruction]


def emit(
    planned: Planned, pool: Pool, reset: bool
) -> tuple[QuantumCircuit, Iterator[_Instructions]]:
    """Return an empty circuit with the pool's registers after its own, and its instructions.

    These come piece by piece. With `reset`, they first reset the added qubits.
    """
    block = planned.block
    circuit = block.shell.copy_empty_like()
    for register in pool.registers:
        circuit.add_register(register)
    circuit.global_phase += _phase(planned, block, {})
    wires = [*block.shell.qubits, *pool.workspace]
    writer = _Writer(planned, circuit, block.shell, wires, pool.slots, pool.flags)
    return circuit, writer.start(block, reset)


def _phase(planned: Planned, block: Block, known: dict[Block, float]) -> float:
    """Return the global phase that a block's rotations and gadgets leave to the circuit."""
    if block not in known:
        phases = [plan.phase for plan in planned.plans[block]]
        for routine, times in block.routines.items():
            own = float(routine.body.shell.global_phase)
            phases.append(times * (own + _phase(planned, routine.body, known)))
        known[block] = math.fsum(phases)
    return known[block]


class _Writer:
    """Fills one circuit, lending its slots to rotations, gadgets and nested bodies."""

    def __init__(
        self,
        planned: Planned,
        circuit: QuantumCircuit,
        shell: QuantumCircuit,
        wires: list[Qubit],
        slots: list[Slot],
        flags: dict[Qubit, Clbit],
    ) -> None:
        self._planned = planned
        self._slots = slots
        self._flags = flags | dict(slots)
        self._qubits = wires
        self._clbits = list(circuit.clbits)
        self._added_qubits = circuit.qubits[shell.num_qubits :]
        self._added_clbits = circuit.clbits[shell.num_clbits :]
        # Time is counted in probabilistic rotations, beside which other gates are instant.
        self._qubit_free_at = dict.fromkeys(circuit.qubits, 0)
        self._slot_free_at = [0] * len(slots)
        self._written: dict[tuple, _Instructions] = {}

    def start(self, block: Block, reset: bool) -> Iterator[_Instructions]:
        """Yield the instructions of the block that the circuit stands for."""
        if reset:
            yield [CircuitInstruction(Reset(), (qubit,)) for qubit in self._added_qubits]
        yield from self._pieces(block, self._qubits)

    def _pieces(self, block: Block, wires: Sequence[Qubit]) -> Iterator[_Instructions]:
        plans = iter(self._planned.plans[block])
        for step in block.steps:
            if isinstance(step, Rotation):
                yield self._rotation(next(plans), wires[step.qubit])
                continue
            qubits = [wires[index] for index in step.qubits]
            if isinstance(step, Gadget):
                yield self._gadget(step, qubits)
                continue
            if len(self._slots) > 1:
                self._join(qubits)
            if isinstance(step, Fixed):
                yield [self._fixed(step, qubits)]
            elif isinstance(step, Flow):
                yield [self._flow(step, qubits)]
            else:
                yield self._measured(step, qubits)

    def _fixed(self, step: Fixed, qubits: list[Qubit]) -> CircuitInstruction:
        operation = step.operation
        clbits = [self._clbits[index] for index in step.clbits]
        if operation.name in _WHOLE_STATE_SAVES and self._added_qubits:
            qubits += self._added_qubits
            operation = operation.copy()
            operation.num_qubits = len(qubits)
        elif operation.name in JUMPS:
            # A jump spans the whole body of its loop, and that now includes the added bits.
            qubits = list(dict.fromkeys([*qubits, *self._added_qubits]))
            clbits += self._added_clbits
            operation = type(operation)(len(qubits), len(clbits), label=operation.label)
        return CircuitInstruction(operation, qubits, clbits)

    def _rotation(self, plan: Plan, qubit: Qubit) -> _Instructions:
        ancilla, flag = self._borrow((qubit,), 1)[0] if plan.needs_ancilla else (None, None)
        key = (id(plan), qubit, ancilla)
        if key in self._written:
            return self._written[key]
        return self._remember(key, instructions(plan, qubit, ancilla, flag))

    def _gadget(self, step: Gadget, qubits: list[Qubit]) -> _Instructions:
        routine, slots = step.routine, self._slots
        key = (routine, *qubits)
        if len(slots) <= 1 and key in self._written:
            return self._written[key]
        if routine.borrows:
            qubits.append(self._borrow(qubits, 1)[0].ancilla)
            # The ancilla is busy until the gadget ends, so nothing in it can borrow.
            self._slots = []
        written = [each for piece in self._pieces(routine.body, qubits) for each in piece]
        self._slots = slots
        return self._remember(key, written)

    def _remember(self, key: tuple, written: _Instructions) -> _Instructions:
        if len(self._written) >= MAX_REMEMBERED:
            self._written.clear()
        self._written[key] = written
        return written

    def _measured(self, step: Measured, qubits: list[Qubit]) -> _Instructions:
        flag = self._flags[qubits[0]]
        fixup = [
            CircuitInstruction(gate.operation, [qubits[index] for index in gate.qubits])
            for gate in step.fixup
        ]
        branch = IfElseOp((flag, 1), extend(QuantumCircuit(qubits, [flag]), fixup))
        return [
            CircuitInstruction(Measure(), qubits[:1], (flag,)),
            CircuitInstruction(branch, qubits, (flag,)),
        ]

    def _flow(self, step: Flow, qubits: list[Qubit]) -> CircuitInstruction:
        measured = sorted({index for body in step.bodies for index in measured_qubits(body)})
        if jumps_out(step):
            slots = self._slots
            lent = [qubit for qubit in self._added_qubits if qubit not in qubits]
            flags = self._added_clbits
        else:
            demand = sum(map(self._planned.borrowers, step.bodies))
            slots = self._borrow(qubits, min(demand, len(qubits)))
            lent = [slot.ancilla for slot in slots]
            flags = [slot.flag for slot in slots] + [self._flags[qubits[i]] for i in measured]
        blocks = []
        for body in step.bodies:
            shell = body.shell
            block = shell.copy_empty_like()
            block.global_phase += _phase(self._planned, body, {})
            # A body's own qubits may be any of those outside it, in any order.
            own = set(shell.qubits)
            handed = [Qubit() if qubit in own else qubit for qubit in qubits[shell.num_qubits :]]
            block.add_bits([*handed, *lent, *flags])
            wires = [*shell.qubits, *handed]
            inner = {wires[index]: self._flags[qubits[index]] for index in measured}
            writer = _Writer(self._planned, block, shell, wires, slots, inner)
            for piece in writer.start(body, reset=False):
                extend(block, piece)
            blocks.append(block)
        clbits = [self._clbits[index] for index in step.clbits]
        operation = step.operation.replace_blocks(blocks)
        return CircuitInstruction(operation, qubits + lent, clbits + flags)

    def _join(self, qubits: Sequence[Qubit]) -> int:
        """Make the qubits wait for each other, and return the time when all are free."""
        start = max((self._qubit_free_at[qubit] for qubit in qubits), default=0)
        for qubit in qubits:
            self._qubit_free_at[qubit] = start
        return start

    def _borrow(self, qubits: Sequence[Qubit], number: int) -> list[Slot]:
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
