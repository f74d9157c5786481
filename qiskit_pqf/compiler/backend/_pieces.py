"""The compiled circuit as a stream of pieces, from which it is built, written and measured."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

from qiskit.circuit import ControlFlowOp, Instruction, QuantumCircuit

from qiskit_pqf.compiler.ir._program import Odds, Op, passes
from qiskit_pqf.protocols._schedule import Schedule


class Placed(NamedTuple):
    """One use of a schedule, with its qubit k on ``qubits[k]`` and its flag k on ``clbits[k]``."""

    schedule: Schedule
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]


class Subroutine(Instruction):
    """Stands for a call in a `Nested` piece. Its one body is written in line, `times` times.

    Attributes:
        is_shareable: Whether the body uses none of the user's clbits, so that it can be defined.
        is_defined: Whether it is defined once under its name instead.
    """

    def __init__(
        self, name: str, times: int = 1, *, is_shareable: bool = False, is_defined: bool = False
    ) -> None:
        super().__init__(name, 0, 0, [])
        self.times, self.is_shareable, self.is_defined = times, is_shareable, is_defined


class Nested(NamedTuple):
    """Control flow or a call. Bit k of a body is the k-th one named here."""

    operation: ControlFlowOp | Subroutine
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]
    bodies: tuple[Listing, ...]
    odds: Odds | None = None

    @property
    def times(self) -> int:
        """How often a body runs: each pass of a ``for`` loop or of a repeat, otherwise once."""
        operation = self.operation
        return operation.times if isinstance(operation, Subroutine) else passes(operation)


Piece: TypeAlias = Op | Placed | Nested


@dataclass(frozen=True, eq=False)
class Listing:
    """A circuit or a body. Its pieces are made afresh for each reading, and never stored.

    The calls of a subroutine share one, so a reader that remembers it reads it once.

    Attributes:
        shell: The block's own bits, registers and variables. Added bits are numbered after these.
        phase: Its whole global phase.
        pieces: Returns what it does, in order.
    """

    shell: QuantumCircuit
    phase: float
    pieces: Callable[[], Iterator[Piece]]


def size_of(listing: Listing, unrolled: bool = False) -> int:
    """Return the number of instructions. If `unrolled`, loops and definitions are written out."""
    return weigh(listing, _instructions, unrolled)


def _instructions(piece: Piece) -> int:
    if type(piece) is Placed:
        return piece.schedule.size
    return not isinstance(piece[0], Subroutine) or piece[0].is_defined


def weigh(listing: Listing, weight: Callable[[Piece], int], unrolled: bool = False) -> int:
    """Return the sum of `weight` over all the pieces that are written, those in bodies too."""
    defined: set[Listing] = set()

    @cache
    def total(body: Listing) -> int:
        found = 0
        for piece in body.pieces():
            found += weight(piece)
            if type(piece) is not Nested:
                continue
            inside, is_call = sum(map(total, piece.bodies)), isinstance(piece.operation, Subroutine)
            if is_call and piece.operation.is_defined and not unrolled:
                defined.update(piece.bodies)
            else:
                found += inside * (piece.times if unrolled or is_call else 1)
        return found

    return total(listing) + sum(map(total, defined))
