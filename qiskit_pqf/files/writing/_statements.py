"""What the two versions of OpenQASM share: gates, measurements and schedules as text."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from qiskit.circuit import Barrier, Measure, Reset

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.backend._pieces import Piece, Placed
from qiskit_pqf.files.writing._gates import Gates
from qiskit_pqf.protocols._schedule import If, Line, Read, Run, Schedule, Stroke

INDENT = "  "

_MAX_REMEMBERED = 4096
"""Schedules whose text is kept for reuse."""


class Statements(ABC):
    """Writes all but control flow. A distinct schedule is spelled once, with gaps for its bits."""

    def __init__(self, gates: Gates, runs: Mapping[str, Run]) -> None:
        self._spelling, self._runs = gates, runs
        self._names = {name: name for name in runs}
        self._template = lru_cache(_MAX_REMEMBERED)(self._new_template)
        self._noted: set[Schedule] = set()
        for run in runs.values():
            self._note_run(run)

    def note(self, schedule: Schedule) -> None:
        """Have the V and K gates of a schedule defined. This must come before its `text`."""
        if schedule not in self._noted:
            self._noted.add(schedule)
            for run in schedule.runs:
                self._note_run(run)

    def _note_run(self, run: Run) -> None:
        used = set().union(*(stroke.word for stroke in run.strokes))
        for name in sorted(used.difference(self._names)):
            self._names[name] = self._spelling.spelled(GATES[name])

    @abstractmethod
    def measure(self, qubit: str, clbit: str) -> str:
        """Return a measurement."""

    def read(self, qubit: str, flag: str) -> str:
        """Return a measurement into a flag."""
        return self.measure(qubit, flag)

    @abstractmethod
    def if_flag(self, flag: str, then: list[str], otherwise: list[str]) -> Iterable[str]:
        """Return an ``if`` on the flag, with any ``else``. Braces are doubled."""

    def text(self, piece: Piece, qubits: Sequence[str], clbits: Sequence[str], prefix: str) -> str:
        """Return the lines of a piece, each after `prefix`, where bit k has the k-th name."""
        names = [qubits[index] for index in piece.qubits]
        if isinstance(piece, Placed):
            names += [clbits[index] for index in piece.clbits]
            return self._template(piece.schedule, prefix).format(*names)
        operation = piece.operation
        if (name := operation.name) in self._names and GATES.get(name) is operation:
            line = f"{self._names[name]} {', '.join(names)};"
        elif isinstance(operation, Measure):
            line = self.measure(names[0], clbits[piece.clbits[0]])
        elif isinstance(operation, Reset | Barrier):
            word = "reset" if isinstance(operation, Reset) else "barrier"
            line = f"{word} {', '.join(names)};" if names else ""
        else:
            line = self._spelling.call(operation, names)
        return f"{prefix}{line}\n" if line else ""

    def definitions(self) -> Iterator[str]:
        """Yield the ``gate`` statement for each named run."""
        for name, run in self._runs.items():
            qubits = [f"q{index}" for index in run.qubits]
            body = " ".join(
                f" {operands}; ".join(names) + f" {operands};"
                for names, operands in self._calls(run.strokes, qubits)
            )
            yield f"gate {name} {', '.join(qubits)} {{ {body} }}\n"

    def _new_template(self, schedule: Schedule, prefix: str) -> str:
        gaps = [f"{{{index}}}" for index in range(schedule.num_qubits + schedule.num_flags)]
        lines = self._lines(schedule.lines, gaps, gaps[schedule.num_qubits :])
        return "".join([f"{prefix}{line}\n" for line in lines])

    def _lines(self, lines: Iterable[Line], gaps: Sequence[str], flags: Sequence[str]) -> list[str]:
        text: list[str] = []
        for line in lines:
            if isinstance(line, Read):
                text.append(self.read(gaps[line.qubit], flags[line.flag]))
            elif isinstance(line, If):
                bodies = (self._lines(body, gaps, flags) for body in (line.then, line.otherwise))
                text += self.if_flag(flags[line.flag], *bodies)
            elif line.flag is None:
                text += self._gates(line.strokes, gaps)
            else:
                text += self.if_flag(flags[line.flag], self._gates(line.strokes, gaps), [])
        return text

    def _gates(self, strokes: Iterable[Stroke], qubits: Sequence[str]) -> list[str]:
        calls = self._calls(strokes, qubits)
        return [f"{name} {operands};" for names, operands in calls for name in names]

    def _calls(
        self, strokes: Iterable[Stroke], qubits: Sequence[str]
    ) -> Iterator[tuple[Iterable[str], str]]:
        """Yield the names of the gates in each stroke that has any, and their operands."""
        for word, indices in strokes:
            if word:
                yield (
                    map(self._names.__getitem__, word),
                    ", ".join([qubits[index] for index in indices]),
                )
