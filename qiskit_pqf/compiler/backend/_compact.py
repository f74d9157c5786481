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
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece, Placed, size_of
from qiskit_pqf.compiler.planning._limits import too_large
from qiskit_pqf.protocols._schedule import If, Line, Read, Run, Schedule, Stroke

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
        self._names: dict[str, str] = {}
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

    def _line(self, line: Line) -> Line:
        if isinstance(line, If):
            then, otherwise = (tuple(map(self._line, b)) for b in (line.then, line.otherwise))
            return line._replace(then=then, otherwise=otherwise)
        if isinstance(line, Read) or line.size < _MIN_GATES:
            return line
        flag, strokes, chance, role = line
        span = line.qubits
        if span[-1] >= len(span):
            place = {qubit: index for index, qubit in enumerate(span)}
            strokes = tuple(Stroke(w, tuple(map(place.__getitem__, on))) for w, on in strokes)
        text = "".join([f"{' '.join(word)}{qubits}" for word, qubits in strokes])
        digest = hashlib.sha256(text.encode()).hexdigest()
        if (name := self._names.get(digest)) is None:
            name = self._names[digest] = self._new_name(role, digest)
            self.definitions[name] = Run(None, strokes, chance, role)
        return Run(flag, (Stroke((name,), tuple(span)),), chance, role)

    def _new_name(self, role: str, digest: str) -> str:
        """Return a name from the gates themselves, so that circuits agree when they are joined."""
        stem = re.sub("[^a-z0-9]", "_", role.lower())
        names = (f"{stem}_{digest[:length]}" for length in range(6, len(digest)))
        return next(name for name in names if name not in self.definitions)
