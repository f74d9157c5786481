"""The ways to apply one product: how many ANDs it takes, and what is left for rotations."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from qiskit_pqf.compiler.passes.ands._products import Product


class Completion(Enum):
    """What follows the ANDs of a chain."""

    WHOLE = auto()
    """Nothing is left to join: one rotation, or a CZ gate."""
    SPLIT = auto()
    """One factor more is left: three rotations for a phase, or the seven T gates of a sign."""
    LADDER = auto()
    """The chain is cut short, and its first factors serve as scratch space for the others."""
    LADDER_AND = auto()
    """The same, with a qubit kept for the last AND, so that a phase takes one rotation."""
    PLAIN = auto()
    """There is no workspace here."""


class AndChoice(NamedTuple):
    """The first `depth` ANDs of the chain, and then `finish`."""

    depth: int
    finish: Completion

    @property
    def qubits(self) -> int:
        """The workspace that it needs."""
        return self.depth + (self.finish is Completion.LADDER_AND)


def choices_of(product: Product, spare: int) -> tuple[AndChoice, AndChoice]:
    """Return the choice with the most ANDs in `spare` qubits, and one with no more."""
    depth = len(product.chain)
    if not depth:
        return AndChoice(0, Completion.WHOLE), AndChoice(0, Completion.WHOLE)
    if spare >= depth - 1:
        fewer = AndChoice(depth - 1, Completion.SPLIT)
    else:
        fewer = AndChoice(spare, Completion.LADDER if spare else Completion.PLAIN)
    if spare >= depth:
        return AndChoice(depth, Completion.WHOLE), fewer
    if spare >= 2 and not product.is_sign:
        return AndChoice(spare - 1, Completion.LADDER_AND), fewer
    return fewer, fewer


def parities(product: Product, choice: AndChoice) -> list[tuple[int, int, int]]:
    """Return the rotations of a choice as (value, wires, divisor): each turns by angle / divisor.

    `wires` is a mask of the chain's last bit and of the factors after it, whose XOR is `value`.
    They follow from 2ab = a + b − (a ⊕ b), and the like for three bits.
    """
    if choice.finish is Completion.WHOLE:
        return [] if product.is_sign else [(product.chain[-1].value, 1, 1)]
    if choice.finish is not Completion.SPLIT:
        return []
    factors = product.factors
    a = (product.chain[choice.depth - 1] if choice.depth else factors[0]).value
    b = factors[choice.depth + 1].value
    if not product.is_sign:
        return [(a, 1, 2), (b, 2, 2), (a ^ b, 3, -2)]
    c = factors[-1].value
    return [
        (a, 1, 4),
        (b, 2, 4),
        (a ^ b, 3, -4),
        (c, 4, 4),
        (a ^ c, 5, -4),
        (a ^ b ^ c, 7, 4),
        (b ^ c, 6, -4),
    ]
