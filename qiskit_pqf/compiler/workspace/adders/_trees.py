"""The cheapest tree of adders for the bits in a family's columns, by counting alone.

A full adder turns three bits of a column into one, and a carry in the next column (Gidney,
arXiv:1709.06648). A catalyst takes the last one or two bits for one more carry (Gidney and Fowler,
arXiv:1812.01238). Each carry is one AND on one qubit, and each bit that is left is one rotation.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_pqf.compiler.workspace.adders._families import Family

_SIZES_TRIED = 8
"""Batches just below the largest that fits. One is a multiple of 8, whose carries pair up well."""

_Counts = tuple[tuple[int, int], ...]
"""Each column that holds bits, from the lowest, with their number."""


class Level(NamedTuple):
    """The adders of one column. With a catalyst, the last of them holds it."""

    column: int
    adders: int
    has_catalyst: bool


class Tree(NamedTuple):
    """The adders for a batch of rotations.

    Attributes:
        cost: That of the ANDs and of every rotation that is left.
        ands: The number of adders.
        levels: The columns that have any, from the lowest. Rotations in others take no part.
    """

    cost: float
    ands: int
    levels: tuple[Level, ...]


class Choice(NamedTuple):
    """A tree for the first `size` rotations of a list, and what it saves."""

    size: int
    tree: Tree
    saving: float


_NO_TREE = Tree(0.0, 0, ())


class Trees:
    """The trees of one family with one set of catalysts, which is a mask of columns."""

    def __init__(self, family: Family, catalysts: int, and_price: float) -> None:
        self._family = family
        self._catalysts = catalysts
        self._and_price = and_price
        self._trees: dict[tuple[int, int, _Counts], Tree] = {}
        self._choices: dict[tuple[tuple[int, ...], int, int], Choice] = {}

    @staticmethod
    def reach(room: int) -> int:
        """Return how many rotations are worth a look for a batch. An adder takes up to three."""
        return 2 * room + 8

    def choose(self, columns: tuple[int, ...], independent: int, room: int) -> Choice:
        """Return the best batch from the start of a list of commuting rotations.

        Args:
            columns: The column of each.
            independent: How many of the first need no copy. Each later one takes a qubit.
            room: The qubits for ANDs and copies.
        """
        key = (columns, independent, room)
        if key not in self._choices:
            self._choices[key] = self._new_choice(columns, independent, room)
        return self._choices[key]

    def _new_choice(self, columns: tuple[int, ...], independent: int, room: int) -> Choice:
        def is_too_large(size: int) -> bool:
            return self._whole(columns[:size]).tree.ands + max(0, size - independent) > room

        if not is_too_large(len(columns)):
            return self._whole(columns)
        largest = bisect_left(range(1, len(columns)), True, key=is_too_large)
        sizes = range(largest, max(0, largest - _SIZES_TRIED), -1)
        choices = (self._whole(columns[:size]) for size in sizes if not is_too_large(size))
        alone = Choice(1, Tree(self._family.price(columns[0]), 0, ()), 0)
        return max(choices, key=lambda way: way.saving / way.size, default=alone)

    def _whole(self, columns: Sequence[int]) -> Choice:
        counts = tuple(sorted(Counter(columns).items()))
        tree = self._above(-1, 0, counts)
        plain = sum(count * self._family.price(column) for column, count in counts)
        return Choice(len(columns), tree, plain - tree.cost)

    def _above(self, column: int, carries: int, counts: _Counts) -> Tree:
        """Return the best tree for the carries out of `column` and the bits above it."""
        if not counts and not carries:
            return _NO_TREE
        column = column + 1 if carries else counts[0][0]
        if counts and counts[0][0] == column:
            carries, counts = carries + counts[0][1], counts[1:]
        key = (column, carries, counts)
        if key not in self._trees:
            self._trees[key] = self._best(*key)
        return self._trees[key]

    def _best(self, column: int, bits: int, counts: _Counts) -> Tree:
        price, rest = self._family.price(column), self._above(column, 0, counts)
        best = Tree(rest.cost + bits * price, rest.ands, rest.levels)
        # No adder takes more than two bits away.
        if 2 * price <= self._and_price:
            return best
        if self._catalysts >> column & 1:
            ways = [((bits - 1) // 2, 2 - bits % 2), ((bits + 1) // 2, 0)]
        else:
            ways = [((bits - 1) // 2, 2 - bits % 2), (bits // 2, 1)]
        for adders, left in ways:
            if adders:
                rest = self._above(column, adders, counts)
                cost = rest.cost + adders * self._and_price + left * price
                if cost < best.cost - 1e-9:
                    level = Level(column, adders, not left)
                    best = Tree(cost, rest.ands + adders, (level, *rest.levels))
        return best
