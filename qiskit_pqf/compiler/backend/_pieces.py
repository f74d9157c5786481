"""The compiled circuit as a stream of pieces, from which it is built, written and measured."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from qiskit.circuit import ControlFlowOp, QuantumCircuit

from qiskit_pqf.compiler.ir._program import Odds, Op, passes
from qiskit_pqf.protocols._schedule import Schedule


class Placed(NamedTuple):
    """One use of a schedule, with its qubit k on ``qubits[k]`` and its flag k on ``clbits[k]``."""

    schedule: Schedule
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]


class Nested(NamedTuple):
    """The user's control flow, with new bodies. Bit k of a body is the k-th one named here."""

    operation: ControlFlowOp
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]
    bodies: tuple[Listing, ...]
    odds: Odds | None = None


Piece: TypeAlias = Op | Placed | Nested


@dataclass(frozen=True)
class Listing:
    """A circuit or a body. Its pieces are made afresh for each reading, and never stored.

    Attributes:
        shell: The block's own bits, registers and variables. Added bits are numbered after these.
        phase: Its whole global phase.
        pieces: Returns what it does, in order.
    """

    shell: QuantumCircuit
    phase: float
    pieces: Callable[[], Iterator[Piece]]


def all_pieces(listing: Listing) -> Iterator[Piece]:
    """Yield every piece, those in bodies too."""
    for piece in listing.pieces():
        yield piece
        if type(piece) is Nested:
            for body in piece.bodies:
                yield from all_pieces(body)


def size_of(listing: Listing, unrolled: bool = False) -> int:
    """Return the number of instructions, with each pass of a ``for`` loop if `unrolled`."""
    size = 0
    for piece in listing.pieces():
        if type(piece) is Nested:
            body = 1 + sum(size_of(body, unrolled) for body in piece.bodies)
            size += body * passes(piece.operation) if unrolled else body
        else:
            size += piece.schedule.size if type(piece) is Placed else 1
    return size
