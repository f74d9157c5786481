"""Keep the measurements of a conditional rotation outside the user's ``if``.

    if (c) { round 1 }
    measure ancilla -> flag
    if (flag) { ... }

QIR and OpenQASM 2 need that form. It does the same: if the gates that a protocol always runs are
skipped, every measurement gives 0 and the rest is skipped too.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece, Placed
from qiskit_pqf.protocols._schedule import Run, Schedule


def spread(nested: Nested) -> Iterator[Piece]:
    """Yield an ``if`` as several, with the lines that use flags between them."""
    for side, body in enumerate(nested.bodies):
        phase = body.phase
        parts = (part for piece in body.pieces() for part in _parts(piece))
        for is_outside, group in groupby(parts, _uses_flags):
            pieces = list(group)
            if is_outside:
                for schedule, qubits, clbits in (p for p in pieces if isinstance(p, Placed)):
                    outer = tuple(nested.qubits[index] for index in qubits)
                    yield Placed(schedule, outer, tuple(nested.clbits[index] for index in clbits))
            else:
                skipped = [Listing(nested.bodies[0].shell, 0.0, ().__iter__)] * side
                yield nested._replace(
                    bodies=(*skipped, Listing(body.shell, phase, pieces.__iter__))
                )
                phase = 0.0


def _uses_flags(piece: Piece) -> bool:
    return isinstance(piece, Placed) and bool(piece.clbits)


def _parts(piece: Piece) -> Iterator[Piece]:
    if not isinstance(piece, Placed) or not piece.clbits:
        yield piece
        return
    for part in _split(piece.schedule):
        yield Placed(part, piece.qubits, piece.clbits[: part.num_flags])


@lru_cache(maxsize=1024)
def _split(schedule: Schedule) -> list[Schedule]:
    """Return the stretches that always run, with no flags, and those between them."""
    return [
        Schedule(tuple(lines), schedule.num_qubits, 0 if is_plain else schedule.num_flags)
        for is_plain, lines in groupby(
            schedule.lines, lambda line: isinstance(line, Run) and line.flag is None
        )
    ]
