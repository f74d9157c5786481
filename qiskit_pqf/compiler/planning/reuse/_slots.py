"""The ancillas and flags of an earlier compilation that new rotations may use."""

from __future__ import annotations

import re
from collections.abc import Iterable

from qiskit.circuit import Bit, QuantumCircuit, Register

from qiskit_pqf.circuits._emit import ANCILLA_NAME, FLAG_NAME


def our_slots(
    free: list[tuple[int, int]], shell: QuantumCircuit, starts_at_zero: bool
) -> tuple[tuple[int, int], ...]:
    """Return the pairs of an ancilla and a flag that we added, with no bit twice.

    The user may want the value of any other flag, and give its ancilla another input. OpenQASM can
    lose an ancilla's name. It needs that name only if it must be reset first.
    """
    ancillas, flags = _named(ANCILLA_NAME, shell.qregs), _named(FLAG_NAME, shell.cregs)
    slots: dict[int, int] = {}
    for ancilla, flag in sorted(free):
        is_zero = starts_at_zero or shell.qubits[ancilla] in ancillas
        if is_zero and shell.clbits[flag] in flags and flag not in slots.values():
            slots.setdefault(ancilla, flag)
    return tuple(slots.items())


def _named(stem: str, registers: Iterable[Register]) -> set[Bit]:
    return {bit for each in registers if re.fullmatch(rf"{stem}\d*", each.name) for bit in each}
