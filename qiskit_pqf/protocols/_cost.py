"""Exact statistics of what a protocol spends (compare Lemma 1 of the paper)."""

from collections.abc import Iterator
from typing import NamedTuple

from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round, gate_count


class Outcome(NamedTuple):
    """One path through a protocol, and what it spends."""

    probability: float
    gates: int
    mean_measurements: float
    most_measurements: int


def outcomes(node: Node) -> Iterator[Outcome]:
    """Yield each path through the tree."""
    if isinstance(node, Finish):
        yield Outcome(1.0, gate_count(node.word), 0.0, 0)
    elif isinstance(node, Round):
        count = gate_count(node.word)
        yield Outcome(1 - node.failure, count, 1.0, 1)
        yield from _then(Outcome(node.failure, count, 1.0, 1), node.on_failure)
    else:
        # Every digit but the last is measured if it is reached, and the result is measured once.
        mean = 3 - 2.0 ** (2 - node.digits)
        for probability, side in node.sides:
            yield from _then(Outcome(probability, 0, mean, node.digits), side)


def expected_count(node: Node) -> float:
    """Return the mean number of non-Clifford gates."""
    if isinstance(node, Finish):
        return gate_count(node.word)
    if isinstance(node, Round):
        return gate_count(node.word) + node.failure * expected_count(node.on_failure)
    heads, tails = (probability * expected_count(side) for probability, side in node.sides)
    return heads + tails


def size(node: Node) -> int:
    """Return the number of instructions in the tree's circuit, with those in its blocks."""
    if isinstance(node, Coin):
        flips = 3 * node.digits - 1 + node.binary_digits[:-1].count("1")
        return flips + 2 + size(node.heads) + size(node.tails)
    if isinstance(node, Round):
        return len(node.word) + 5 + size(node.on_failure)
    return len(node.word)


def _then(first: Outcome, node: Node) -> Iterator[Outcome]:
    for rest in outcomes(node):
        yield Outcome(
            first.probability * rest.probability,
            first.gates + rest.gates,
            first.mean_measurements + rest.mean_measurements,
            first.most_measurements + rest.most_measurements,
        )
