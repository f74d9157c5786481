"""What the two versions of OpenQASM share: gates, measurements and schedules as text."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from qiskit.circuit import Barrier, Measure, Reset

from qiskit_pqf.circuits._gates import GATES, NamedRotationGate
from qiskit_pqf.compiler.emission._pieces import Piece, Placed
from qiskit_pqf.compiler.program._steps import Fixed
from qiskit_pqf.protocols._schedule import Read, Run, Schedule, Stroke

INDENT = "  "

_MAX_REMEMBERED = 4096
"""Schedules whose text is kept for reuse."""


def is_plain(piece: Piece) -> bool:
    """Say whether `Statements` can write the piece."""
    if type(piece) is not Fixed:
        return type(piece) is Placed
    operation = piece.operation
    return operation is GATES.get(operation.name) or (
        operation.base_class in (Measure, Reset, Barrier)
    )


def undefined_gates(schedules: Iterable[Schedule], definitions: Iterable[Run]) -> list[str]:
    """Return the V and K gates in these, which no standard library defines."""
    runs = [*definitions, *(run for schedule in schedules for run in schedule.runs)]
    used = set().union(*(stroke.word for run in runs for stroke in run.strokes))
    return [name for name in GATES if name in used and isinstance(GATES[name], NamedRotationGate)]


class Statements(ABC):
    """Writes plain pieces. Each distinct schedule is spelled once, with gaps for its bits."""

    def __init__(self, renamed: Mapping[str, str]) -> None:
        self._renamed = renamed
        self._template = lru_cache(_MAX_REMEMBERED)(self._new_template)

    @abstractmethod
    def measure(self, qubit: str, clbit: str) -> str:
        """Return a measurement."""

    def read(self, qubit: str, flag: str) -> str:
        """Return a measurement into a flag."""
        return self.measure(qubit, flag)

    @abstractmethod
    def if_flag(self, flag: str, statements: Iterable[str]) -> Iterable[str]:
        """Return lines that run the statements if the flag holds 1, with braces doubled."""

    def text(self, piece: Piece, qubits: Sequence[str], clbits: Sequence[str], prefix: str) -> str:
        """Return the lines of a piece, each after `prefix`, where bit k has the k-th name."""
        names = [qubits[index] for index in piece.qubits]
        if type(piece) is Placed:
            names += [clbits[index] for index in piece.clbits]
            return self._template(piece.schedule, prefix).format(*names)
        assert type(piece) is Fixed
        if piece.clbits:
            return f"{prefix}{self.measure(names[0], clbits[piece.clbits[0]])}\n"
        return f"{prefix}{piece.operation.name} {', '.join(names)};\n" if names else ""

    def definition(self, name: str, run: Run) -> str:
        """Return the ``gate`` statement for a run."""
        qubits = [f"q{index}" for index in run.qubits]
        body = " ".join(
            f" {operands}; ".join(names) + f" {operands};"
            for names, operands in self._calls(run.strokes, qubits)
        )
        return f"gate {name} {', '.join(qubits)} {{ {body} }}\n"

    def _new_template(self, schedule: Schedule, prefix: str) -> str:
        gaps = [f"{{{index}}}" for index in range(schedule.num_qubits + schedule.num_flags)]
        flags = gaps[schedule.num_qubits :]
        lines: list[str] = []
        for line in schedule.lines:
            if isinstance(line, Read):
                lines.append(self.read(gaps[line.qubit], flags[line.flag]))
            elif line.flag is None:
                lines += self._gates(line.strokes, gaps)
            else:
                lines += self.if_flag(flags[line.flag], self._gates(line.strokes, gaps))
        return "".join([f"{prefix}{line}\n" for line in lines])

    def _gates(self, strokes: Iterable[Stroke], qubits: Sequence[str]) -> list[str]:
        calls = self._calls(strokes, qubits)
        return [f"{name} {operands};" for names, operands in calls for name in names]

    def _calls(
        self, strokes: Iterable[Stroke], qubits: Sequence[str]
    ) -> Iterator[tuple[Iterable[str], str]]:
        """Yield the names of the gates in each stroke that has any, and their operands."""
        for word, indices in strokes:
            if word:
                names = map(self._renamed.get, word, word) if self._renamed else word
                yield names, ", ".join([qubits[index] for index in indices])
