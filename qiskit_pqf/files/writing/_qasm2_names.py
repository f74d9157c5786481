"""The registers of an OpenQASM 2 program."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from qiskit import qasm2
from qiskit.circuit import Bit, QuantumCircuit, Register

from qiskit_pqf.circuits._emit import FLAG_NAME
from qiskit_pqf.compiler.emission._pool import Pool

_RESERVED = {
    *("barrier", "creg", "gate", "if", "include", "measure", "opaque", "qreg", "reset"),
    *("pi", "sin", "cos", "tan", "exp", "ln", "sqrt"),
    *(gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS),
}


class Names:
    """Puts every bit in one register, in the circuit's order, and each flag in one of its own.

    Attributes:
        declarations: The ``qreg`` and ``creg`` statements.
        qubits: The name of each qubit, by its number in the listing.
        clbits: The name of each clbit.
        owners: The name of each clbit's register.
        registers: The name of each classical register, by its clbits.
    """

    def __init__(self, shell: QuantumCircuit, pool: Pool, gates: Iterable[str]) -> None:
        circuit, wires = pool.widen(shell)
        self._taken = {*_RESERVED, *gates}
        self._numbers: dict[str, Iterator[int]] = {}
        flags = {circuit.clbits[flag] for slot in pool.slots for flag in slot.flags}
        flags.update(*(each for each in circuit.cregs if each.name in pool.flag_registers))
        own = [register for register in shell.cregs if flags.isdisjoint(register)]
        kept = {register: self.claim(register.name) for register in (*own, *circuit.qregs)}

        self.declarations: list[str] = []
        by_qubit: dict[Bit, str] = {}
        for register, bits in _partition(circuit.qubits, circuit.qregs):
            name = self.claim("qubit_") if register is None else kept[register]
            self.declarations.append(f"qreg {name}[{len(bits)}];\n")
            by_qubit.update((bit, f"{name}[{index}]") for index, bit in enumerate(bits))
        self.qubits = [by_qubit[qubit] for qubit in wires]

        self.clbits: list[str] = []
        self.owners: list[str] = []
        self.registers: dict[tuple[int, ...], str] = {}
        for register, bits in _partition(circuit.clbits, own):
            stem = FLAG_NAME if bits[0] in flags else "bit_"
            name = self.claim(stem) if register is None else kept[register]
            self.declarations.append(f"creg {name}[{len(bits)}];\n")
            self.registers[tuple(range(len(self.clbits), len(self.clbits) + len(bits)))] = name
            self.clbits += [f"{name}[{index}]" for index in range(len(bits))]
            self.owners += [name] * len(bits)

    def claim(self, wanted: str) -> str:
        """Return a valid name like `wanted`, which nothing else has."""
        stem = re.sub("[^A-Za-z0-9_]", "_", wanted)
        stem = stem if re.match("[a-z]", stem) else f"reg_{stem}"
        names = (f"{stem}{number or ''}" for number in self._numbers.setdefault(stem, count()))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return name


def _partition(
    bits: Sequence[Bit], registers: Iterable[Register]
) -> Iterator[tuple[Register | None, list[Bit]]]:
    """Yield the bits in order: each register that lies in one piece, and each other bit alone."""
    bits, start = list(bits), 0
    starting = {register[0]: register for register in reversed(list(registers)) if register.size}
    while start < len(bits):
        register = starting.get(bits[start])
        if register is not None and bits[start : start + register.size] != list(register):
            register = None
        end = start + (1 if register is None else register.size)
        yield register, bits[start:end]
        start = end
