"""What a multiplexed sequence is asked to do, and the form of its gates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from qiskit_pqf.algebra._angles import Angle

CARRIER = 0
"""The wire of the clean qubit that runs the sequence. Any other wire m holds the product of the
address bits in the mask m, and the bit above the address is the table's target."""

WireGate: TypeAlias = tuple[str, int]
"""A gate's name and its wire. A ``cx`` goes from that wire to the carrier."""


class Table(NamedTuple):
    """Rz(angles[a]) on a target qubit when the address is a, to within `epsilon` in all.

    With no target, it is what that does to a target in |0⟩: the phase e^(−i·angles[a]/2).
    """

    angles: tuple[Angle, ...]
    has_target: bool
    epsilon: float

    @property
    def target(self) -> int:
        """The wire of the target."""
        return len(self.angles)

    @property
    def distinct(self) -> list[Angle]:
        """The angles, each once."""
        return list(dict.fromkeys(self.angles))


class Multiplexed(NamedTuple):
    """The gates that do a table, once the carrier is reset after them.

    Attributes:
        gates: The gates, in order.
        phase: They are e^(iπ·phase/8) times the table.
        length: How many of them are T gates.
        error: A bound on the diamond distance of the channel from the table.
    """

    gates: tuple[WireGate, ...]
    phase: int
    length: int
    error: float


def algebraic_normal_form(values: Sequence[int]) -> list[int]:
    """Return, for each monomial of the address, its coefficient in every bit of the values."""
    terms = list(values)
    for bit in (1 << place for place in range(len(terms).bit_length() - 1)):
        for index in range(len(terms)):
            if index & bit:
                terms[index] ^= terms[index ^ bit]
    return terms


def wires_read(angles: Sequence[Angle]) -> list[int]:
    """Return the monomials that the gates of a table may use, whatever the search finds.

    Equal angles get equal signs, so a table of few values needs few: those of the functions that
    tell its values apart, and the products of those, for the phases that their flips leave.
    """
    labels = {angle: 1 << index for index, angle in enumerate(dict.fromkeys(angles))}
    if len(labels) == len(angles):
        return list(range(1, len(angles)))
    terms = algebraic_normal_form([labels[angle] for angle in angles])
    unions = [wire if term else 0 for wire, term in enumerate(terms)]
    for bit in (1 << place for place in range(len(terms).bit_length() - 1)):
        for wire in range(len(terms)):
            if wire & bit:
                unions[wire] |= unions[wire ^ bit]
    return [wire for wire in range(1, len(terms)) if unions[wire] == wire]
