"""The ancillas, workspace qubits and flag bits that a circuit gains."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit, QuantumCircuit, QuantumRegister, Qubit

from qiskit_pqf.circuits._emit import ANCILLA_NAME, FLAG_NAME
from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.program._steps import Block, Flow, Gadget, Measured

WORKSPACE_NAME = "pqf_workspace"
LOOSE_BITS_NAME = "bits"


class Slot(NamedTuple):
    """What one rotation borrows while it runs."""

    ancilla: Qubit
    flag: Clbit


@dataclass(frozen=True)
class Pool:
    """The bits to add.

    Attributes:
        registers: The registers to add after the circuit's own.
        slots: The ancillas, each with its flag.
        workspace: The workspace qubits.
        flags: The flag of each other qubit that is measured. Unrelated ANDs thus share no bit.
        flag_registers: The names of all flag registers, those of an earlier compilation too.
    """

    registers: list[QuantumRegister | ClassicalRegister]
    slots: list[Slot]
    workspace: list[Qubit]
    flags: dict[Qubit, Clbit]
    flag_registers: list[str]


def make_pool(circuit: QuantumCircuit, planned: Planned, limit: int) -> Pool:
    """Return a pool of at most `limit` ancillas, and no more than could be busy at once."""
    earlier = recorded_flag_registers(circuit) or []
    block = planned.block
    size = min(limit, planned.borrowers(block), block.width)
    measured = sorted(measured_qubits(block))
    if not size and not block.workspace and not measured:
        return Pool([], [], [], {}, earlier)
    taken = _names_in_use(planned)
    ancillas = QuantumRegister(size, _free_name(ANCILLA_NAME, taken))
    workspace = QuantumRegister(block.workspace, _free_name(WORKSPACE_NAME, taken))
    flags = ClassicalRegister(size + len(measured), _free_name(FLAG_NAME, taken))
    registers = [register for register in (ancillas, workspace, flags) if register.size]
    if flags.size and circuit.clbits and not circuit.cregs:
        # Once there is any register, Qiskit's counts leave out the bits that are in none.
        name = _free_name(LOOSE_BITS_NAME, taken)
        registers.insert(0, ClassicalRegister(name=name, bits=circuit.clbits))
    wires = [*block.shell.qubits, *workspace]
    return Pool(
        registers,
        list(map(Slot, ancillas, flags)),
        list(workspace),
        {wires[qubit]: flags[size + place] for place, qubit in enumerate(measured)},
        [*earlier, flags.name] if flags.size else earlier,
    )


def measured_qubits(block: Block, known: dict[Block, set[int]] | None = None) -> set[int]:
    """Return the qubits of a block that it measures into a flag, at any depth."""
    known = {} if known is None else known
    if block not in known:
        found = known[block] = set()
        for step in block.steps:
            if type(step) is Gadget:
                # A borrowed ancilla, which the gadget does not name, has its own flag.
                inner = measured_qubits(step.routine.body, known)
                found.update(step.qubits[index] for index in inner if index < len(step.qubits))
            elif type(step) is Measured:
                found.add(step.qubits[0])
            elif type(step) is Flow:
                for body in step.bodies:
                    found.update(step.qubits[index] for index in measured_qubits(body, known))
    return known[block]


def recorded_flag_registers(circuit: QuantumCircuit) -> list[str] | None:
    """Return the flag registers that the circuit's metadata names, or None if it has no report."""
    report = (circuit.metadata or {}).get("pqf")
    names = report.get("flag_registers") if isinstance(report, dict) else None
    if not isinstance(names, list):
        return None
    return [register.name for register in circuit.cregs if register.name in names]


def _names_in_use(planned: Planned) -> set[str]:
    names: set[str] = set()
    for block in planned.block.walk():
        shell = block.shell
        named = (*shell.qregs, *shell.cregs, *shell.iter_vars(), *shell.iter_stretches())
        names.update(item.name for item in named)
        # A bit equals any other of the same register name, size and index, with or without the
        # register itself in the circuit.
        owners = (bit._register for bit in (*shell.qubits, *shell.clbits))
        names.update(register.name for register in owners if register is not None)
    return names


def _free_name(stem: str, taken: set[str]) -> str:
    names = (f"{stem}{number or ''}" for number in count())
    return next(name for name in names if name not in taken)
