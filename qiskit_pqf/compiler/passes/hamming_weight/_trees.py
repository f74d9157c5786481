"""The cheapest tree of adders for the bits in a family's columns, by counting alone.

A full adder turns three bits of a column into one, and a carry in the next column (Gidney,
arXiv:1709.06648). A catalyst takes the last one or two bits for one more carry (Gidney and Fowler,
arXiv:1812.01238). Each carry is one AND on one qubit, and each bit that is left is one rotation.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from functools import cache
from typing import NamedTuple

from qiskit_pqf.compiler.config.limits._rotations import TREES_FEW_COLUMNS
from qiskit_pqf.compiler.library.arithmetic._carry_save import Level
from qiskit_pqf.compiler.passes.hamming_weight._families import Family

_TIE = 1e-9


class Tree(NamedTuple):
    """The adders for a batch of rotations.

    Attributes:
        cost: That of the ANDs and of every rotation that is left.
        ands: The number of adders.
        levels: The columns that have any, from the lowest. Rotations in others take no part.
        columns: The same columns, as a mask.
        bits: The number of rotations that take part.
        aside: The cost of the others.
    """

    cost: float = 0.0
    ands: int = 0
    levels: tuple[Level, ...] = ()
    columns: int = 0
    bits: int = 0
    aside: float = 0.0

    @property
    def each(self) -> float:
        """The cost for each rotation that takes part, or infinity if none does."""
        return (self.cost - self.aside) / self.bits if self.bits else math.inf


class Request(NamedTuple):
    """Rotations that commute, from the start of which a batch is to be cut.

    Attributes:
        columns: The column of each.
        independent: How many of the first need no copy. Each later one takes a qubit.
        spare: The qubits for ANDs and copies.
        mask: The columns that have a catalyst.
        may_wait: Whether those left out are likely to find a place in a later batch.
    """

    columns: tuple[int, ...]
    independent: int
    spare: int
    mask: int
    may_wait: bool


class Choice(NamedTuple):
    """A tree for the first `size` rotations of a list."""

    size: int
    tree: Tree


class _Column:
    """A column of a batch, and through `above` the higher ones. Batches share these.

    Attributes:
        own: The number of rotations in it.
        mask: The catalysts, from this column up.
        above: The next column; None if no higher one holds a rotation.
        trees: The best tree from here up, for each number of carries that come in.
    """

    __slots__ = ("above", "index", "mask", "own", "trees")

    def __init__(self, index: int, own: int, mask: int, above: _Column | None) -> None:
        self.index = index
        self.own = own
        self.mask = mask
        self.above = above
        self.trees: dict[int, Tree] = {} if own or above else {0: Tree()}


class Trees:
    """The trees of one family."""

    def __init__(self, family: Family, and_price: float) -> None:
        self._price = cache(family.price)
        self._and_price = and_price
        self._column = cache(_Column)
        self._choices: dict[Request, Choice] = {}

    @staticmethod
    def reach(spare: int) -> int:
        """Return how many rotations are worth a look for a batch. An adder takes up to three."""
        return 2 * spare + 8

    def choose(self, request: Request) -> Choice:
        """Return the best batch, of one rotation at least."""
        if (choice := self._choices.get(request)) is None:
            choice = self._choices[request] = self._new_choice(request)
        return choice

    def _new_choice(self, request: Request) -> Choice:
        columns, independent, spare, mask, may_wait = request
        trees: dict[int, Tree] = {}

        def excess(size: int) -> int:
            if size not in trees:
                trees[size] = self._tree(columns[:size], mask)
            return trees[size].ands + max(0, size - independent) - spare

        # A bit takes about one AND, and perhaps a copy, so a few guesses find a size that fits.
        largest = len(columns)
        while largest and (over := excess(largest)) > 0:
            added = trees[largest].columns
            while largest and over > 0:
                largest -= 1
                over -= (added >> columns[largest] & 1) + (largest >= independent)
        if largest == len(columns) and not may_wait:
            return Choice(largest, trees[largest])
        while largest < len(columns) and excess(largest + 1) <= 0:
            largest += 1
        sizes = _sizes(largest, len(set(columns[:largest])), may_wait)
        choices = [Choice(size, trees[size]) for size in sizes if size > 0 and excess(size) <= 0]
        if 2 * largest <= spare + 2 and largest < len(columns):
            choices.append(self._stopped_short(columns[: min(spare + 1, independent)], spare, mask))
        return min(choices, key=lambda choice: choice.tree.each)

    def _stopped_short(self, columns: tuple[int, ...], spare: int, mask: int) -> Choice:
        """Make a batch fit by giving up its highest catalysts, whose carries take the qubits."""
        while (tree := self._tree(columns, mask)).ands > spare:
            if used := mask & tree.columns:
                mask &= (1 << used.bit_length() - 1) - 1
            else:
                columns = columns[:-1]
        return Choice(len(columns), tree)

    def _tree(self, columns: tuple[int, ...], mask: int) -> Tree:
        ordered, column = sorted(columns), None
        end = len(ordered)
        for index in range(ordered[-1], ordered[0] - 1, -1):
            start = bisect_left(ordered, index)
            column, end = self._column(index, end - start, mask >> index, column), start
        assert column is not None
        return column.trees.get(0) or self._best(column, 0)

    def _best(self, column: _Column, carries: int) -> Tree:
        """Find and keep the best tree from a column up."""
        index, own, has_catalyst = column.index, column.own, column.mask & 1
        above = column.above or self._column(index + 1, 0, column.mask >> 1, None)
        known, bits, price = above.trees, own + carries, self._price(index)
        best = known.get(0) or self._best(above, 0)
        least, chosen, none_left = best[0] + bits * price, 0, False
        # No adder takes more than two bits away. Only the last can take fewer.
        if 2 * price > self._and_price:
            full = (bits - 1) // 2
            for adders in range(full if full > 0 else 1, (bits + has_catalyst) // 2 + 1):
                left = bits - 2 * adders if adders == full else 1 - has_catalyst
                rest = known.get(adders) or self._best(above, adders)
                if (cost := rest[0] + adders * self._and_price + left * price) < least - _TIE:
                    best, least, chosen, none_left = rest, cost, adders, not left
        _, ands, levels, columns, taking_part, aside = best
        if chosen:
            levels = (Level(index, chosen, none_left), *levels)
            tree = Tree(
                least, ands + chosen, levels, columns | 1 << index, taking_part + own, aside
            )
        else:
            tree = Tree(least, ands, levels, columns, taking_part, aside + own * price)
        column.trees[carries] = tree
        return tree


def _sizes(largest: int, columns: int, may_wait: bool) -> list[int]:
    """Return the sizes worth a try. In a few columns, the carries of round ones pair up well."""
    if columns > TREES_FEW_COLUMNS:
        return [largest]
    digits = largest.bit_length() if may_wait else min(4, largest.bit_length())
    nearest = range(largest, largest - (4 if largest < 16 else 2), -1)
    return list(dict.fromkeys([*nearest, *(largest >> low << low for low in range(digits))]))
