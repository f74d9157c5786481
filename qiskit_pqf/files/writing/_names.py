"""Valid names for whatever a program declares, as close to the user's own as they can be."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from qiskit import qasm2
from qiskit.circuit import Bit, Register

from qiskit_pqf.circuits._emit import FLAG_NAME
from qiskit_pqf.files.writing._document import Document

_KEYWORDS_2 = "barrier creg gate if include measure opaque qreg reset pi sin cos tan exp ln sqrt"
_KEYWORDS_3 = """
    OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end
    return for while in switch case default nop pragma input output const readonly mutable qreg
    qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow
    ctrl negctrl durationof delay reset measure barrier im true false U pi π tau τ euler ℇ _
    arccos arcsin arctan ceiling cos exp floor log mod popcount rotl rotr sin sqrt tan real imag
    sizeof CX phase cphase u1 u2 u3
"""
_IN_BOTH = "id x y z h s sdg t tdg rx ry rz cx cy cz ch ccx crz"
_ONLY_IN_2 = "u1 u2 u3 cu1"
_ONLY_IN_3 = "p sx swap cp crx cry cu cswap"
LIBRARY_GATES = {
    2: {name: name for name in f"{_IN_BOTH} {_ONLY_IN_2}".split()} | {"u": "u3", "p": "u1"},
    3: {name: name for name in f"{_IN_BOTH} {_ONLY_IN_3}".split()} | {"u1": "p", "cu1": "cp"},
}
"""What ``qelib1.inc`` and ``stdgates.inc`` call Qiskit's gates.

In version 3, ``U``, ``u2`` and ``u3`` have other phases than in Qiskit, so we never write them.
"""

_RESERVED = {
    2: {*_KEYWORDS_2.split(), *(gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS)},
    3: {*_KEYWORDS_3.split(), *LIBRARY_GATES[3].values()},
}
_LETTERS = ("Lu", "Ll", "Lt", "Lm", "Lo")
_UNICODE = unicodedata.ucd_3_2_0
"""An old table, so that every parser knows the letters that we keep."""


class Names:
    """Puts every bit in one declaration, in the circuit's order.

    In version 2 an ``if`` compares a whole register, so each flag gets a register of its own.

    Attributes:
        declarations: The statements that declare the bits.
        qubits: The name of each qubit, by its number in the listing.
        clbits: The name of each clbit.
        owners: The name of each clbit's register.
        registers: The name of each classical register, by its clbits.
    """

    def __init__(self, document: Document, version: int) -> None:
        circuit, self.version = document.circuit, version
        self._taken = {*_RESERVED[version], *document.runs}
        self._numbers: dict[str, Iterator[int]] = {}
        split = document.flag_registers if version == 2 else ()
        self._flags = {bit for each in circuit.cregs if each.name in split for bit in each}
        cregs = [each for each in circuit.cregs if self._flags.isdisjoint(each)]
        # A name that is valid as it stands is claimed before another can be bent into it.
        ordered = sorted((*cregs, *circuit.qregs), key=lambda each: not self._is_free(each.name))
        self._kept = {register: self.claim(register.name) for register in ordered}

        self.registers: dict[tuple[int, ...], str] = {}
        classical, self.clbits = self._declare("bit", circuit.clbits, cregs)
        quantum, qubits = self._declare("qubit", circuit.qubits, circuit.qregs)
        self.declarations = quantum + classical if version == 2 else classical + quantum
        by_qubit = dict(zip(circuit.qubits, qubits, strict=True))
        self.qubits = [by_qubit[qubit] for qubit in document.wires]
        self.owners = [name.partition("[")[0] for name in self.clbits]

    def claim(self, wanted: str) -> str:
        """Return a valid name like `wanted`, which nothing else has."""
        stem, joint = self._valid(wanted), "" if self.version == 2 else "_"
        numbers = self._numbers.setdefault(stem, count())
        names = (f"{stem}{joint}{number}" if number else stem for number in numbers)
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return name

    def register(self, clbits: tuple[int, ...]) -> str:
        """Return the name of a register of these clbits. In version 3 it may be a new alias."""
        if clbits not in self.registers:
            name = self.registers[clbits] = self.claim("bits")
            self.declarations.append(_alias(name, [self.clbits[index] for index in clbits]))
        return self.registers[clbits]

    def _is_free(self, name: str) -> bool:
        return name == self._valid(name) and name not in self._taken

    def _valid(self, name: str) -> str:
        if self.version == 2:
            stem = re.sub("[^A-Za-z0-9_]", "_", name)
            return stem if re.match("[a-z]", stem) else f"reg_{stem}"
        stem = "".join(
            sign if sign in "0123456789" or _UNICODE.category(sign) in _LETTERS else "_"
            for sign in name
        )
        return stem if re.match("[^0-9]", stem) else f"_{stem}"

    def _declare(
        self, kind: str, bits: Sequence[Bit], registers: Sequence[Register]
    ) -> tuple[list[str], list[str]]:
        """Return the declarations of the bits or the qubits, and the name of each."""
        parts = list(_partition(bits, registers))
        whole = {register for register, _ in parts}
        aliases = [each for each in registers if each.size and each not in whole]
        lines: list[str] = []
        names: list[str] = []
        for register, members in parts:
            if register is not None:
                name = self._kept[register]
            elif self.version == 2:
                name = self.claim(FLAG_NAME if members[0] in self._flags else f"{kind}_")
            else:
                name = self.claim(f"_{kind}{len(names)}")
            # An alias is made of slices, and a lone bit has none.
            if register is None and self.version == 3 and not aliases:
                lines.append(f"{kind} {name};\n")
                names.append(name)
                continue
            size = len(members)
            old = f"{'creg' if kind == 'bit' else 'qreg'} {name}[{size}];\n"
            lines.append(old if self.version == 2 else f"{kind}[{size}] {name};\n")
            if kind == "bit":
                self.registers[tuple(range(len(names), len(names) + size))] = name
            names += [f"{name}[{index}]" for index in range(size)]
        place = {bit: index for index, bit in enumerate(bits)}
        for register in aliases if self.version == 3 else ():
            indices = tuple(place[bit] for bit in register)
            lines.append(_alias(self._kept[register], [names[index] for index in indices]))
            if kind == "bit":
                self.registers.setdefault(indices, self._kept[register])
        return lines, names


def _alias(name: str, bits: Iterable[str]) -> str:
    slices = (re.sub(r"\[(\d+)\]", r"[\1:\1]", bit) for bit in bits)
    return f"let {name} = {' ++ '.join(slices)};\n"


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
