"""A schedule as Qiskit instructions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qiskit.circuit import CircuitInstruction, Gate, IfElseOp, Measure, QuantumCircuit, Qubit

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.protocols._schedule import Read, Run, Schedule, Stroke

ANCILLA_NAME = "pqf_ancilla"
FLAG_NAME = "pqf_flag"


def fill(
    circuit: QuantumCircuit, schedule: Schedule, gates: Mapping[str, Gate] = GATES
) -> QuantumCircuit:
    """Append the schedule on the circuit's first qubits and clbits, and return the circuit."""
    qubits, flags = list(circuit.qubits), list(circuit.clbits)
    # A coin repeats the same few lines for each of its digits.
    known: dict[tuple, list[CircuitInstruction]] = {}
    instructions = []
    for line in schedule.lines:
        if (written := known.get(line[:2])) is None:
            if isinstance(line, Read):
                written = [CircuitInstruction(Measure(), [qubits[line.qubit]], [flags[line.flag]])]
            else:
                written = spell(line.strokes, qubits, gates)
            if isinstance(line, Run) and line.flag is not None:
                span, flag = [qubits[index] for index in line.qubits], flags[line.flag]
                branch = IfElseOp((flag, 1), extend(QuantumCircuit(span, [flag]), written))
                written = [CircuitInstruction(branch, span, [flag])]
            known[line[:2]] = written
        instructions += written
    return extend(circuit, instructions)


def spell(
    strokes: Sequence[Stroke], qubits: Sequence[Qubit], gates: Mapping[str, Gate] = GATES
) -> list[CircuitInstruction]:
    """Return the gates of the strokes, on these qubits."""
    instructions: list[CircuitInstruction] = []
    for word, indices in strokes:
        span = [qubits[index] for index in indices]
        letters = {name: CircuitInstruction(gates[name], span) for name in set(word)}
        instructions += map(letters.__getitem__, word)
    return instructions
