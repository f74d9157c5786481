"""Name each distinct sequence of gates once."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from functools import cached_property

from qiskit.circuit import Gate, QuantumCircuit

from qiskit_pqf.circuits._emit import spell
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.costing._limits import too_large
from qiskit_pqf.compiler.emission._pieces import Listing, Nested, Piece, Placed, size_of
from qiskit_pqf.protocols._schedule import Read, Run, Schedule, Stroke

_MIN_GATES = 4
"""A shorter sequence says more as it stands than under a name."""


class Compact:
    """A listing in which each long run is one gate.

    Attributes:
        listing: The listing.
        definitions: The run that each name stands for, on its own qubits 0, 1, …
    """

    def __init__(self, listing: Listing, max_gates: int) -> None:
        """Name the runs.

        Raises:
            PQFError: If the instructions, with each definition once, are more than `max_gates`.
        """
        self.definitions: dict[str, Run] = {}
        self._names: dict[tuple[Stroke, ...], str] = {}
        self._schedules: dict[Schedule, Schedule] = {}
        self.listing = self._listing(listing)
        size = size_of(self.listing) + sum(run.size for run in self.definitions.values())
        if size > max_gates:
            raise too_large(f"{size:,}", max_gates)

    @cached_property
    def gates(self) -> dict[str, Gate]:
        """Every gate of the listing, by its name."""
        gates = dict(GATES)
        for name, run in self.definitions.items():
            definition = QuantumCircuit(len(run.qubits), name=name)
            gates[name] = Gate(name, definition.num_qubits, [])
            gates[name].definition = extend(definition, spell(run.strokes, definition.qubits))
        return gates

    def _listing(self, listing: Listing) -> Listing:
        return Listing(listing.shell, listing.phase, lambda: self._pieces(listing))

    def _pieces(self, listing: Listing) -> Iterator[Piece]:
        known = self._schedules
        for piece in listing.pieces():
            if type(piece) is Placed:
                schedule, qubits, clbits = piece
                if schedule not in known:
                    lines = tuple(map(self._line, schedule.lines))
                    known[schedule] = Schedule(lines, schedule.num_qubits, schedule.num_flags)
                yield Placed(known[schedule], qubits, clbits)
            elif type(piece) is Nested:
                yield piece._replace(bodies=tuple(map(self._listing, piece.bodies)))
            else:
                yield piece

    def _line(self, line: Run | Read) -> Run | Read:
        if isinstance(line, Read) or line.size < _MIN_GATES:
            return line
        place = {qubit: index for index, qubit in enumerate(line.qubits)}
        strokes = tuple(
            Stroke(word, tuple(place[qubit] for qubit in qubits)) for word, qubits in line.strokes
        )
        if strokes not in self._names:
            name = self._names[strokes] = self._new_name(line.role, strokes)
            self.definitions[name] = line._replace(flag=None, strokes=strokes)
        return line._replace(strokes=(Stroke((self._names[strokes],), tuple(place)),))

    def _new_name(self, role: str, strokes: tuple[Stroke, ...]) -> str:
        """Return a name from the gates themselves, so that circuits agree when they are joined."""
        digest = hashlib.sha256(repr([tuple(stroke) for stroke in strokes]).encode()).hexdigest()
        stem = re.sub("[^a-z0-9]", "_", role.lower())
        names = (f"{stem}_{digest[:length]}" for length in range(6, len(digest)))
        return next(name for name in names if name not in self.definitions)
