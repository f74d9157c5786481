"""Exact statistics of what a protocol spends (compare Lemma 1 of the paper)."""

from collections.abc import Iterator
from typing import NamedTuple

from qiskit_pqf.protocols._nodes import Finish, Node, Round, gate_count


class Outcome(NamedTuple):
    """One path through a protocol, and what it spends."""

    probability: float
    gates: int


def outcomes(node: Node) -> Iterator[Outcome]:
    """Yield each path through the tree."""
    if isinstance(node, Finish):
        yield Outcome(1.0, gate_count(node.word))
    elif isinstance(node, Round):
        count = gate_count(node.word)
        yield Outcome(1 - node.failure, count)
        yield from _then(Outcome(node.failure, count), node.on_failure)
    else:
        for probability, side in node.sides:
            yield from _then(Outcome(probability, 0), side)


def expected_count(node: Node) -> float:
    """Return the mean number of non-Clifford gates."""
    if isinstance(node, Finish):
        return gate_count(node.word)
    if isinstance(node, Round):
        return gate_count(node.word) + node.failure * expected_count(node.on_failure)
    heads, tails = (probability * expected_count(side) for probability, side in node.sides)
    return heads + tails


def _then(first: Outcome, node: Node) -> Iterator[Outcome]:
    for rest in outcomes(node):
        yield Outcome(first.probability * rest.probability, first.gates + rest.gates)
