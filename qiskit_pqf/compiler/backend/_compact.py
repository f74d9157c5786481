"""Name each distinct sequence of gates once, and each subroutine."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from functools import cache, cached_property

from qiskit.circuit import Gate, QuantumCircuit

from qiskit_pqf.circuits._emit import spell
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece, Placed, Subroutine, size_of
from qiskit_pqf.compiler.config.limits._output import COMPACT_MIN_GATES
from qiskit_pqf.compiler.ir._program import Op
from qiskit_pqf.compiler.planning._limits import too_large
from qiskit_pqf.protocols._schedule import If, Line, Read, Run, Schedule, Stroke


class Compact:
    """A listing in which each long run is one gate, and each subroutine is defined once.

    Attributes:
        listing: The listing.
        definitions: The run that each name stands for, on its own qubits 0, 1, … It may name
            those before it.
    """

    def __init__(self, listing: Listing, max_gates: int) -> None:
        """Name the runs.

        Raises:
            PQFError: If the instructions, with each definition once, are more than `max_gates`.
        """
        self.definitions: dict[str, Run] = {}
        self._names: dict[str, str] = {}
        self._schedules: dict[Schedule, Schedule] = {}
        self._numbers: dict[Listing, int] = {}
        # Little can run a definition that measures, so one is made only if nothing else fits.
        for defines in (False, True):
            self._defines = defines
            self._listing, self._as_gates = cache(self._new_listing), cache(self._new_gates)
            self.listing = self._listing(listing)
            size = size_of(self.listing) + sum(run.size for run in self.definitions.values())
            if size <= max_gates:
                return
        raise too_large(f"{size:,}", max_gates)

    @cached_property
    def gates(self) -> dict[str, Gate]:
        """Every gate of the listing, by its name."""
        gates = dict(GATES)
        for name, run in self.definitions.items():
            definition = QuantumCircuit(len(run.qubits), name=name)
            gates[name] = Gate(name, definition.num_qubits, [])
            gates[name].definition = extend(
                definition, spell(run.strokes, definition.qubits, gates)
            )
        return gates

    def _new_listing(self, listing: Listing) -> Listing:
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
            elif type(piece) is Nested and getattr(piece.operation, "is_shareable", False):
                yield self._call(piece)
            elif type(piece) is Nested:
                yield piece._replace(bodies=tuple(map(self._listing, piece.bodies)))
            else:
                yield piece

    def _call(self, call: Nested) -> Piece:
        """Return a call as gates if its body is only gates, or else as a defined instruction."""
        body, name = self._listing(call.bodies[0]), call.operation.name
        if call.times > 1:
            return call._replace(bodies=(body,))
        if (schedule := self._as_gates(body, name, len(call.qubits))) is not None:
            return Placed(schedule, call.qubits, ())
        if not self._defines:
            return call._replace(bodies=(body,))
        name = f"{_stem(name)}_{self._numbers.setdefault(body, len(self._numbers))}"
        return call._replace(operation=Subroutine(name, is_defined=True), bodies=(body,))

    def _new_gates(self, body: Listing, name: str, width: int) -> Schedule | None:
        strokes: list[Stroke] = []
        for piece in body.pieces():
            if isinstance(piece, Op) and id(piece.operation) in map(id, GATES.values()):
                strokes.append(Stroke((piece.operation.name,), piece.qubits))
            elif type(piece) is Placed and not piece.clbits:
                own = (stroke for run in piece.schedule.runs for stroke in run.strokes)
                strokes += [Stroke(word, tuple([piece.qubits[k] for k in on])) for word, on in own]
            else:
                return None
        return Schedule((self._line(Run(None, tuple(strokes), 1.0, name)),), width, 0)

    def _line(self, line: Line) -> Line:
        if isinstance(line, If):
            then, otherwise = (tuple(map(self._line, b)) for b in (line.then, line.otherwise))
            return line._replace(then=then, otherwise=otherwise)
        if isinstance(line, Read) or line.size < COMPACT_MIN_GATES:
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
        names = (f"{_stem(role)}_{digest[:length]}" for length in range(6, len(digest)))
        return next(name for name in names if name not in self.definitions)


def _stem(name: str) -> str:
    """Return the start of an identifier, from any text."""
    stem = re.sub("[^a-z0-9]", "_", name.lower())[:40]
    return stem if stem[:1].isalpha() else f"subroutine{stem}"
