"""Write OpenQASM 3.

Qiskit's exporter writes an outline: the declarations and the user's own control flow, with a mark
for each stretch of gates and measurements. The stretches, which are nearly all of the text, are
then streamed in place of the marks.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from qiskit import qasm3
from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit, Qubit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.emission._dag import empty_body
from qiskit_pqf.compiler.emission._pieces import Listing, Nested, Piece, Placed
from qiskit_pqf.compiler.emission._pool import Pool
from qiskit_pqf.files.writing._statements import INDENT, Statements, is_plain, undefined_gates
from qiskit_pqf.protocols._schedule import Run, Schedule

_MARK = CircuitInstruction(Gate("pqf_stretch", 0, []))
_MARKED = re.compile(rf"^( *){_MARK.name} *;\n", re.MULTILINE)
_BITS_DECLARED = re.compile(r"(qubit|bit)(?:\[\d+\])? (.+);")


class _Statements(Statements):
    def measure(self, qubit: str, clbit: str) -> str:
        return f"{clbit} = measure {qubit};"

    def if_flag(self, flag: str, statements: Iterable[str]) -> Iterable[str]:
        return [f"if ({flag}) {{{{", *(INDENT + statement for statement in statements), "}}"]


class _Stretch(NamedTuple):
    """Plain pieces, after a global phase, with the names of their bits."""

    phase: float
    pieces: Iterable[Piece]
    qubits: Sequence[str]
    clbits: Sequence[str]


def qasm3_text(listing: Listing, pool: Pool, definitions: Mapping[str, Run]) -> Iterator[str]:
    """Return the program in parts, which are made as they are read.

    Raises:
        PQFError: At once, if the circuit has no such form.
    """
    circuit, wires = pool.widen(listing.shell)
    schedules: set[Schedule] = set()
    outline = _outline(listing, circuit, wires, schedules)
    own = undefined_gates(schedules, definitions.values())
    _ask_for_names(circuit, wires, own)
    head, _, answers, *rest = _MARKED.split(_export(extend(circuit, outline), definitions))
    qubits, clbits, renamed = _read_names(answers, circuit.num_clbits, own)
    statements = _Statements(renamed)

    def parts() -> Iterator[str]:
        by_wire = dict(zip(wires, qubits, strict=True))
        yield _in_order(head, [*clbits, *map(by_wire.__getitem__, circuit.qubits)])
        for name, run in definitions.items():
            yield statements.definition(name, run)
        stretches = _stretches(listing, qubits, clbits)
        for indent, after, stretch in zip(rest[::2], rest[1::2], stretches, strict=True):
            if stretch.phase:
                yield f"{indent}gphase({stretch.phase!r});\n"
            for piece in stretch.pieces:
                yield statements.text(piece, stretch.qubits, stretch.clbits, indent)
            yield after

    return parts()


def _outline(
    listing: Listing, empty: QuantumCircuit, wires: Sequence[Qubit], schedules: set[Schedule]
) -> list[CircuitInstruction]:
    """Return a mark for the phase and for each stretch, and the rest as it is. Note schedules."""
    outline, flags = [_MARK], list(empty.clbits)
    for plain, pieces in groupby(listing.pieces(), is_plain):
        if plain:
            schedules.update(piece.schedule for piece in pieces if type(piece) is Placed)
            outline.append(_MARK)
            continue
        for piece in pieces:
            assert not isinstance(piece, Placed)
            operation = piece.operation
            qubits = [wires[index] for index in piece.qubits]
            clbits = [flags[index] for index in piece.clbits]
            if isinstance(piece, Nested):
                blocks = [empty_body(body, qubits, clbits) for body in piece.bodies]
                for body, block in zip(piece.bodies, blocks, strict=True):
                    extend(block, _outline(body, block, list(block.qubits), schedules))
                operation = operation.replace_blocks(blocks)
            outline.append(CircuitInstruction(operation, qubits, clbits))
    return outline


def _stretches(
    listing: Listing, qubits: Sequence[str], clbits: Sequence[str]
) -> Iterator[_Stretch]:
    """Yield what each mark of the outline stands for."""
    yield _Stretch(listing.phase, (), qubits, clbits)
    for plain, pieces in groupby(listing.pieces(), is_plain):
        if plain:
            yield _Stretch(0.0, pieces, qubits, clbits)
            continue
        for flow in (piece for piece in pieces if isinstance(piece, Nested)):
            inner = [qubits[i] for i in flow.qubits], [clbits[i] for i in flow.clbits]
            for body in flow.bodies:
                yield from _stretches(body, *inner)


def _export(outline: QuantumCircuit, defined: Iterable[str]) -> str:
    try:
        text: str = qasm3.dumps(outline, basis_gates=("U", _MARK.name, *defined), indent=INDENT)
    except qasm3.QASM3ExporterError as error:
        cause = error.message.rstrip(".")
        raise PQFError(f"The result has no OpenQASM 3 form: {cause}. Use --format qpy.") from error
    return text


def _ask_for_names(circuit: QuantumCircuit, wires: Sequence[Qubit], gates: list[str]) -> None:
    """Add a statement for each qubit, clbit and gate, to learn what the exporter calls it."""
    extend(circuit, [_MARK])
    for qubit in wires:
        circuit.reset(qubit)
    for clbit in circuit.clbits if wires else ():
        circuit.measure(0, clbit)
    for name in gates:
        circuit.append(GATES[name], [0])


def _read_names(
    answers: str, num_clbits: int, gates: list[str]
) -> tuple[list[str], list[str], dict[str, str]]:
    """Return the names of the qubits, of the clbits and of the gates."""
    lines = [line.rstrip(";").split() for line in answers.splitlines()]
    qubits = [words[1] for words in lines if words[0] == "reset"]
    others = [words[0] for words in lines[len(qubits) :]]
    return qubits, others[:num_clbits], dict(zip(gates, others[num_clbits:], strict=True))


def _in_order(head: str, bits: Sequence[str]) -> str:
    """Declare the bits in the circuit's order. The exporter puts those in no register first."""
    place = {bit.partition("[")[0]: index for index, bit in enumerate(bits)}
    lines = head.splitlines()
    found = {row: m for row, line in enumerate(lines) if (m := _BITS_DECLARED.fullmatch(line))}
    ordered = sorted(found.values(), key=lambda match: place.get(match[2], -1))
    for row, match in zip(found, ordered, strict=True):
        lines[row] = match[0]
    return "".join(f"{line}\n" for line in lines)
