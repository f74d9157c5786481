"""A protocol's tree as a flat list, for people to read."""

from collections.abc import Iterator
from dataclasses import dataclass

from qiskit_pqf.protocols._nodes import Coin, Finish, Node, gate_count


@dataclass(frozen=True)
class Stage:
    """A round or a final unitary.

    Attributes:
        name: Such as "round 2" or "fallback", with a letter for each coin on the way to it.
        count: Its non-Clifford gates.
        reached: The probability that it runs.
        success_probability: The probability that the protocol then ends.
        candidates: How many norm equations the search for a round tried; None for a unitary.
    """

    name: str
    count: int
    reached: float
    success_probability: float
    candidates: int | None


def stages(node: Node, reached: float = 1.0, failures: int = 0, path: str = "") -> Iterator[Stage]:
    """Yield each stage, followed by those that its failure leads to."""
    suffix = f" ({path})" if path else ""
    if isinstance(node, Coin):
        for letter, (probability, side) in zip("ab", node.sides, strict=True):
            yield from stages(side, reached * probability, failures, path + letter)
    elif isinstance(node, Finish):
        name = "fallback" if failures else "unitary"
        yield Stage(name + suffix, gate_count(node.word), reached, 1.0, None)
    else:
        name = f"round {failures + 1}{suffix}"
        yield Stage(name, gate_count(node.word), reached, 1 - node.failure, node.candidates)
        yield from stages(node.on_failure, reached * node.failure, failures + 1, path)
