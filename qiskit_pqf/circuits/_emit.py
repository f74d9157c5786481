"""A schedule as Qiskit instructions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

from qiskit.circuit import CircuitInstruction, Clbit, Gate, IfElseOp, Measure, QuantumCircuit, Qubit

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.protocols._schedule import If, Line, Read, Run, Schedule, Stroke

ANCILLA_NAME = "pqf_ancilla"
FLAG_NAME = "pqf_flag"


def fill(
    circuit: QuantumCircuit, schedule: Schedule, gates: Mapping[str, Gate] = GATES
) -> QuantumCircuit:
    """Append the schedule on the circuit's first qubits and clbits, and return the circuit."""
    qubits, flags = list(circuit.qubits), list(circuit.clbits)
    return extend(circuit, _written(schedule.lines, qubits, flags, gates))


def _written(
    lines: Sequence[Line],
    qubits: Sequence[Qubit],
    flags: Sequence[Clbit],
    gates: Mapping[str, Gate],
) -> list[CircuitInstruction]:
    # A coin repeats the same few lines for each of its digits.
    known: dict[tuple, list[CircuitInstruction]] = {}
    instructions = []
    for line in lines:
        if isinstance(line, If):
            bodies = (_written(b, qubits, flags, gates) for b in (line.then, line.otherwise) if b)
            written = [if_flag(flags[line.flag], tuple(qubits), *bodies)]
        elif not (written := known.get(line[:2], [])):
            if isinstance(line, Read):
                written = [CircuitInstruction(Measure(), [qubits[line.qubit]], [flags[line.flag]])]
            else:
                written = spell(line.strokes, qubits, gates)
            if isinstance(line, Run) and line.flag is not None:
                span = tuple([qubits[index] for index in line.qubits])
                written = [if_flag(flags[line.flag], span, written)]
            known[line[:2]] = written
        instructions += written
    return instructions


def spell(
    strokes: Sequence[Stroke], qubits: Sequence[Qubit], gates: Mapping[str, Gate] = GATES
) -> list[CircuitInstruction]:
    """Return the gates of the strokes, on these qubits."""
    instructions: list[CircuitInstruction] = []
    for word, indices in strokes:
        span = tuple([qubits[index] for index in indices])
        letters = _usual_letters(span) if gates is GATES else _Letters(gates, span)
        instructions += map(letters.__getitem__, word)
    return instructions


def if_flag(
    flag: Clbit, span: tuple[Qubit, ...], *bodies: list[CircuitInstruction]
) -> CircuitInstruction:
    """Return an ``if`` that runs the first body when the flag is 1, and otherwise any second."""
    blocks = [extend(_empty_block(flag, span).copy_empty_like(), body) for body in bodies]
    return CircuitInstruction(IfElseOp((flag, 1), *blocks), span, (flag,))


class _Letters(dict[str, CircuitInstruction]):
    """The instruction of each gate on some qubits, made when it is first asked for."""

    def __init__(self, gates: Mapping[str, Gate], span: tuple[Qubit, ...]) -> None:
        self._gates, self._span = gates, span

    def __missing__(self, name: str) -> CircuitInstruction:
        return self.setdefault(name, CircuitInstruction(self._gates[name], self._span))


@lru_cache(maxsize=64)
def _usual_letters(span: tuple[Qubit, ...]) -> _Letters:
    return _Letters(GATES, span)


@lru_cache(maxsize=64)
def _empty_block(flag: Clbit, span: tuple[Qubit, ...]) -> QuantumCircuit:
    return QuantumCircuit(list(span), [flag])
