"""The ancillas and flag bits that a circuit gains."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit, QuantumCircuit, QuantumRegister, Qubit

from qiskit_pqf.circuits._emit import ANCILLA_NAME, FLAG_NAME
from qiskit_pqf.compiler.costing._planning import Planned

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
        slots: Their bits, grouped by ancilla.
        flag_registers: The names of all flag registers, those of an earlier compilation too.
    """

    registers: list[QuantumRegister | ClassicalRegister]
    slots: list[Slot]
    flag_registers: list[str]


def make_pool(circuit: QuantumCircuit, planned: Planned, limit: int) -> Pool:
    """Return a pool of at most `limit` ancillas, and no more than could be busy at once."""
    earlier = recorded_flag_registers(circuit) or []
    size = min(limit, planned.borrowers(planned.block), circuit.num_qubits)
    if not size:
        return Pool([], [], earlier)
    taken = _names_in_use(planned)
    ancillas = QuantumRegister(size, _free_name(ANCILLA_NAME, taken))
    flags = ClassicalRegister(size, _free_name(FLAG_NAME, taken))
    registers = [ancillas, flags]
    if circuit.clbits and not circuit.cregs:
        # Once there is any register, Qiskit's counts leave out the bits that are in none.
        name = _free_name(LOOSE_BITS_NAME, taken)
        registers.insert(0, ClassicalRegister(name=name, bits=circuit.clbits))
    return Pool(registers, list(map(Slot, ancillas, flags)), [*earlier, flags.name])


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
