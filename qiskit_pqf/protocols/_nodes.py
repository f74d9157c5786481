"""A protocol as a tree: what to run, and what to run next after each random outcome."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES

_INITIALS = tuple({name[0] for name in NON_CLIFFORD_GATES})
"""Each stands once in the name of a counted gate, and in no other. Letters are quicker to count."""


@dataclass(frozen=True, slots=True)
class Finish:
    """Gates on the data qubit that end the protocol: the fallback, or an exact gate."""

    word: Word


@dataclass(frozen=True, slots=True)
class Round:
    """CNOT, `word` on the ancilla, CNOT and a measurement, whose outcome 0 ends the protocol.

    Attributes:
        word: The gates of W.
        failure: The probability of outcome 1.
        on_failure: What follows outcome 1.
        candidates: How many norm equations the search for W tried.
    """

    word: Word
    failure: float
    on_failure: Node
    candidates: int


@dataclass(frozen=True, slots=True)
class Coin:
    """A choice of `heads`, with probability bias/2^digits for an odd `bias`, or else `tails`."""

    bias: int
    digits: int
    heads: Node
    tails: Node

    @property
    def sides(self) -> Iterator[tuple[float, Node]]:
        """Heads and tails, each after its probability."""
        return zip(coin_odds(self.bias, self.digits), (self.heads, self.tails), strict=True)

    @property
    def binary_digits(self) -> str:
        """The probability of heads, from its first binary digit after the point."""
        return f"{self.bias:0{self.digits}b}"


Node: TypeAlias = Finish | Round | Coin


def coin_odds(bias: int, digits: int) -> tuple[float, float]:
    """Return the probabilities of heads and tails. Either may be too small to take from 1."""
    return bias / (1 << digits), ((1 << digits) - bias) / (1 << digits)


def gate_count(word: Word) -> int:
    """Return the number of gates in `word` that are not Clifford."""
    return sum(map("".join(word).count, _INITIALS))


def map_words(node: Node, change: Callable[[Word], Word]) -> Node:
    """Return the tree with each word changed."""
    if isinstance(node, Finish):
        return Finish(change(node.word))
    if isinstance(node, Round):
        return Round(
            change(node.word), node.failure, map_words(node.on_failure, change), node.candidates
        )
    return Coin(
        node.bias, node.digits, map_words(node.heads, change), map_words(node.tails, change)
    )
