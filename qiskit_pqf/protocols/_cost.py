"""Exact statistics of what a protocol spends (compare Lemma 1 of the paper)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round, gate_count
from qiskit_pqf.protocols._schedule import Chain, If, Line, Read, Schedule


class Figures(NamedTuple):
    """What a protocol spends.

    Attributes:
        distribution: Each count of non-Clifford gates, from the least, with its probability.
        expected_count: Their mean.
        worst_count: The greatest.
        depth: The greatest when no round fails.
        expected_measurements: The mean number of measurements of the ancilla.
        worst_measurements: The most. In a flat schedule, every shot makes them all.
        expected_cliffords: The mean number of Clifford gates that run, CNOTs included.
        expected_two_qubit_gates: The mean number of CNOTs.
    """

    distribution: tuple[tuple[int, float], ...]
    expected_count: float
    worst_count: int
    depth: int
    expected_measurements: float
    worst_measurements: int
    expected_cliffords: float
    expected_two_qubit_gates: float


def figures(root: Node, schedule: Schedule) -> Figures:
    """Return the figures of a tree that is laid out as `schedule`."""
    chances: dict[int, float] = {}
    depth = _add_paths(root, 1.0, 0, chances)
    distribution = tuple(sorted(chances.items()))
    mean = math.fsum([count * chance for count, chance in distribution])
    spent = _of_chain(schedule) if type(schedule) is Chain else _of(schedule.lines, 1.0)
    reads, most, gates, cnots = spent
    cliffords = max(0.0, gates - mean)
    return Figures(distribution, mean, distribution[-1][0], depth, reads, most, cliffords, cnots)


def _of(lines: Sequence[Line], reach: float) -> tuple[float, int, float, float]:
    """Return the mean and the most measurements, and the mean numbers of gates and of CNOTs."""
    reads, most, gates, cnots = 0.0, 0, 0.0, 0.0
    for line in lines:
        if isinstance(line, Read):
            reads, most = reads + reach, most + 1
        elif isinstance(line, If):
            a, b = _of(line.then, line.chance), _of(line.otherwise, reach - line.chance)
            reads, most = reads + a[0] + b[0], most + max(a[1], b[1])
            gates, cnots = gates + a[2] + b[2], cnots + a[3] + b[3]
        else:
            for word, qubits in line.strokes:
                gates += line.chance * len(word)
                if len(qubits) == 2:
                    cnots += line.chance * len(word)
    return reads, most, gates, cnots


def _of_chain(chain: Chain) -> tuple[float, int, float, float]:
    """Return what `_of` does. A round adds two CNOTs to its word, and an X if it fails."""
    node: Node = chain.root
    measurements, gates, cnots, reach = 0, float(len(chain.after)), 0.0, 1.0
    while isinstance(node, Round):
        measurements += 1
        gates += reach * (len(node.word) + 2 + node.failure)
        cnots += reach * 2
        reach *= node.failure
        node = node.on_failure
    assert isinstance(node, Finish)
    return measurements, measurements, gates + reach * len(node.word), cnots


def expected_count(node: Node) -> float:
    """Return the mean number of non-Clifford gates, rounded at each step as in the kernel."""
    if isinstance(node, Finish):
        return gate_count(node.word)
    if isinstance(node, Round):
        return gate_count(node.word) + node.failure * expected_count(node.on_failure)
    heads, tails = (probability * expected_count(side) for probability, side in node.sides)
    return heads + tails


def _add_paths(node: Node, reach: float, spent: int, chances: dict[int, float]) -> int:
    """Add each path's probability to that of its count. Return the most spent with no failure."""
    if isinstance(node, Coin):
        return max(_add_paths(side, reach * odds, spent, chances) for odds, side in node.sides)
    spent += gate_count(node.word)
    if isinstance(node, Round):
        _add_paths(node.on_failure, reach * node.failure, spent, chances)
        reach *= 1 - node.failure
    chances[spent] = chances.get(spent, 0.0) + reach
    return spent
