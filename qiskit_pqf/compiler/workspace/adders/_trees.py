"""The cheapest tree of adders for the bits in a family's columns, by counting alone.

A full adder turns three bits of a column into one, and a carry in the next column (Gidney,
arXiv:1709.06648). A catalyst takes the last one or two bits for one more carry (Gidney and Fowler,
arXiv:1812.01238). Each carry is one AND on one qubit, and each bit that is left is one rotation.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from qiskit_pqf.compiler.workspace.adders._families import Family

_SIZES_TRIED = 8
"""Batches just below the largest that fits. One is a multiple of 8, whose carries pair up well."""

_TIE = 1e-9


class Level(NamedTuple):
    """The adders of one column. With a catalyst, the last of them holds it."""

    column: int
    adders: int
    has_catalyst: bool


class Tree(NamedTuple):
    """The adders for a batch of rotations.

    Attributes:
        cost: That of the ANDs and of every rotation that is left.
        each: The cost for each rotation that takes part, or infinity if none does.
        ands: The number of adders.
        levels: The columns that have any, from the lowest. Rotations in others take no part.
    """

    cost: float
    each: float
    ands: int
    levels: tuple[Level, ...]

    @property
    def columns(self) -> set[int]:
        """The columns that have adders."""
        return {level[0] for level in self.levels}


class Request(NamedTuple):
    """Rotations that commute, from the start of which a batch is to be cut.

    Attributes:
        columns: The column of each.
        independent: How many of the first need no copy. Each later one takes a qubit.
        room: The qubits for ANDs and copies.
        mask: The columns that have a catalyst.
        may_wait: Whether those left out are likely to find a place in a later batch.
    """

    columns: tuple[int, ...]
    independent: int
    room: int
    mask: int
    may_wait: bool


class Choice(NamedTuple):
    """A tree for the first `size` rotations of a list."""

    size: int
    tree: Tree


class Trees:
    """The trees of one family."""

    def __init__(self, family: Family, and_price: float) -> None:
        self._family = family
        self._and_price = and_price
        self._trees: dict[tuple[tuple[int, ...], int, float], Tree] = {}
        self._choices: dict[Request, Choice] = {}

    @staticmethod
    def reach(room: int) -> int:
        """Return how many rotations are worth a look for a batch. An adder takes up to three."""
        return 2 * room + 8

    def choose(self, request: Request) -> Choice:
        """Return the best batch, of one rotation at least."""
        if (choice := self._choices.get(request)) is None:
            choice = self._choices[request] = self._new_choice(request)
        return choice

    def _new_choice(self, request: Request) -> Choice:
        columns, independent, room, mask, may_wait = request

        def excess(size: int) -> int:
            return self._tree(columns[:size], mask).ands + max(0, size - independent) - room

        # A bit takes about one AND, and perhaps a copy, so a few guesses find a size that fits.
        largest = len(columns)
        while largest and (over := excess(largest)) > 0:
            added = self._tree(columns[:largest], mask).columns
            while largest and over > 0:
                largest -= 1
                over -= (columns[largest] in added) + (largest >= independent)
        if largest == len(columns) and not may_wait:
            return Choice(largest, self._tree(columns, mask))
        while largest + 1 < len(columns) and excess(largest + 1) <= 0:
            largest += 1
        # Bits in many columns pair up as well at any size.
        tried = _SIZES_TRIED // (1 + len(set(columns[:largest])) // 3) or 1
        sizes = [*range(largest, 0, -1)[:tried], *_round_sizes(largest) * (may_wait and tried > 1)]
        sizes = [size for size in sizes if excess(size) <= 0]
        choices = [Choice(size, self._tree(columns[:size], mask)) for size in sizes]
        if 2 * largest <= room + 2 and largest < len(columns):
            # The way up through the catalysts takes most of the room, so try to stop short.
            size = max(1, min(room + 1, independent, len(columns)))
            choices.append(Choice(size, self._tree(columns[:size], mask, room)))
        return min(choices, key=lambda choice: choice.tree.each)

    def _tree(self, columns: tuple[int, ...], mask: int, most: float = math.inf) -> Tree:
        columns = tuple(sorted(columns))
        key = (columns, mask >> columns[0], most)
        if (tree := self._trees.get(key)) is None:
            tree = self._trees[key] = self._cheapest(Counter(columns), mask, most)
        return tree

    def _cheapest(self, counts: Mapping[int, int], mask: int, most: float) -> Tree:
        """Go up the columns with the cheapest way to each number of carries, in `most` ANDs."""
        and_price, price_of = self._and_price, self._family.price
        column, top = min(counts), max(counts)
        # A way is its cost, its ANDs, its last level, and the way before that.
        ways: dict[int, Any] = {0: (0.0, 0, None, None)}
        while column <= top or len(ways) > 1 or 0 not in ways:
            own, price, has_catalyst = counts.get(column, 0), price_of(column), mask >> column & 1
            # No adder takes more than two bits away.
            may_gain, gains = 2 * price > and_price, 2 * price > and_price + price_of(column + 1)
            reached: dict[int, Any] = {}
            for carries, way in ways.items():
                bits, spent, ands = own + carries, way[0], way[1]
                fewer, more = (bits - 1) // 2, (bits + has_catalyst) // 2
                if bits < 3 or not gains or ands + fewer > most:
                    cost = spent + bits * price
                    if 0 not in reached or (cost, ands) < reached[0][:2]:
                        reached[0] = (cost, ands, None, way)
                for adders in range(fewer if fewer > 0 else 1, more + 1) if may_gain else ():
                    left = bits - 2 * adders if adders == fewer else 1 - has_catalyst
                    cost = spent + adders * and_price + left * price
                    is_best = adders not in reached or cost < reached[adders][0] - _TIE
                    if is_best and ands + adders <= most:
                        reached[adders] = (cost, ands + adders, (column, adders, not left), way)
            if 0 in reached:
                least = reached[0][0] - _TIE
                reached = {n: way for n, way in reached.items() if way[0] < least or not n}
            ways, column = reached, column + 1
        cost, ands, _, _ = way = ways[0]
        levels = []
        while way:
            if way[2]:
                levels.append(Level(*way[2]))
            way = way[3]
        added = {level[0] for level in levels}
        bits = sum([counts.get(column, 0) for column in added])
        aside = sum([n * price_of(column) for column, n in counts.items() if column not in added])
        return Tree(cost, (cost - aside) / bits if bits else math.inf, ands, tuple(levels[::-1]))


def _round_sizes(size: int) -> list[int]:
    """Return a size with all but its first one or two binary digits cleared."""
    return [size >> low << low for low in (size.bit_length() - 2, size.bit_length() - 1) if low > 0]
