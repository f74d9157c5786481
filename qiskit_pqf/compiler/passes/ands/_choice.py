"""Choose for each product by cost: an AND that others may share, or rotations that may merge.

Products that share an AND or a rotation form a part. Each part starts from the best of a few
uniform choices, and then changes one AND at a time for as long as that gains.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.compiler.analysis._parities import PhaseSum
from qiskit_pqf.compiler.config.limits._logic import AND_CHOICE_SWEEPS
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.passes.ands._finishes import AndChoice, Completion, choices_of, parities
from qiskit_pqf.compiler.passes.ands._holding import lifetimes
from qiskit_pqf.compiler.passes.ands._products import PhasePolynomial, Product

_QUARTER_TURN = 1 << 80
"""Angles are whole numbers here, so that sums cancel exactly and fast."""


class _Option(NamedTuple):
    """What a choice needs: shared ANDs by number, angles by value, and a cost that is its own."""

    ands: Sequence[int]
    phases: list[tuple[int, int]]
    cost: float


def choose_ands(
    polynomial: PhasePolynomial, spare: Sequence[int], prices: Prices, exposed: Container[Angle]
) -> list[AndChoice]:
    """Return a choice for each product. A phase by an angle in `exposed` takes its fewer ANDs."""
    products = polynomial.products
    pairs = [choices_of(product, spare[product.position]) for product in products]
    for index, product in enumerate(products):
        if product.angle in exposed:
            pairs[index] = (pairs[index][1], pairs[index][1])
    numbers = lifetimes(
        products, [max(pair, key=lambda choice: choice.depth) for pair in pairs], spare
    )
    tally = _Tally(prices)
    for term in polynomial.linear:
        tally.add(_Option((), [(term.factor.value, tally.units(term.angle))], 0), 1)
    options = [
        (tally.option(product, most, own), tally.option(product, fewer, own))
        for product, (most, fewer), own in zip(products, pairs, numbers, strict=True)
    ]
    search = _Search(tally, options)
    for part in _parts(options):
        search.settle(part, [index for index in part if not products[index].is_sign])
    return [pair[chosen] for pair, chosen in zip(pairs, search.chosen, strict=True)]


class _Tally:
    """The ANDs and the merged rotations of the options in force."""

    def __init__(self, prices: Prices) -> None:
        self._prices = prices
        self._and_cost = prices.and_gate
        self._users: dict[int, int] = defaultdict(int)
        self._phases = PhaseSum(0)
        self._price = cache(self._new_price)
        self.units = cache(_units)

    def option(self, product: Product, choice: AndChoice, numbers: Sequence[int]) -> _Option:
        units = self.units(product.angle)
        phases = [(value, units // part) for value, _, part in parities(product, choice)]
        cost = 0.0
        if choice.finish is Completion.SPLIT and product.is_sign and self._prices.keeps_toffolis:
            phases, cost = [], self._prices.toffoli
        elif choice.finish is Completion.LADDER_AND:
            cost = self._and_cost + self._price(units % _QUARTER_TURN)
        elif choice.finish is Completion.LADDER:
            cost = 3 * self._price(units // 2 % _QUARTER_TURN)
        if choice.finish in (Completion.LADDER, Completion.LADDER_AND):
            cost += 2 * self._and_cost * (len(product.chain) - choice.depth - 1)
        return _Option([number for number in numbers[: choice.depth] if number > 0], phases, cost)

    def add(self, option: _Option, times: int) -> float:
        """Put an option in force, or out of it if `times` is −1. Return the change in cost."""
        change, users, price = option.cost * times, self._users, self._price
        for number in option.ands:
            before = users[number]
            users[number] = before + times
            if not before or not before + times:
                change += self._and_cost * times
        for value, units in option.phases:
            before, after = self._phases.add(value, units * times)
            change += price(after % _QUARTER_TURN) - price(before % _QUARTER_TURN)
        return change

    def _new_price(self, units: int) -> float:
        nearest = min(units, _QUARTER_TURN - units)
        return self._prices.of_float(nearest / _QUARTER_TURN * math.pi / 2)


def _units(angle: Angle) -> int:
    """Return the angle in units, rounded to a multiple of 4 so that a quarter of it is whole."""
    quarter = QUARTER_TURN.scaled(128)
    return 4 * ((angle.scaled(128) * (_QUARTER_TURN // 2) + quarter) // (2 * quarter))


class _Search:
    """A local search. Choice 0 is a product's choice with the most ANDs, and 1 is its other."""

    def __init__(self, tally: _Tally, options: Sequence[tuple[_Option, _Option]]) -> None:
        self._tally = tally
        self._options = options
        self.chosen = [0] * len(options)
        for most, _ in options:
            tally.add(most, 1)

    def settle(self, part: Sequence[int], phases: Sequence[int]) -> None:
        """Choose for the products of one part, of which `phases` are not signs."""
        if 0 < len(phases) < len(part):
            self._try(phases, 1)
        self._try(part, 1)
        if len(part) == 1:
            return
        sharers: dict[int, list[int]] = defaultdict(list)
        for index in part:
            ands = self._options[index][0].ands
            sharers[ands[-1] if ands else -index].append(index)
        for _ in range(AND_CHOICE_SWEEPS):
            if not sum(self._try(group, 1) or self._try(group, 0) for group in sharers.values()):
                break

    def _try(self, group: Iterable[int], choice: int) -> bool:
        """Give a group one choice if that costs less. At equal cost, fewer ANDs are better."""
        moved = [index for index in group if self.chosen[index] != choice]
        if not moved:
            return False
        if self._move(moved, choice) < (1e-9 if choice else -1e-9):
            return True
        self._move(moved, 1 - choice)
        return False

    def _move(self, group: Iterable[int], choice: int) -> float:
        change, add = 0.0, self._tally.add
        for index in group:
            options = self._options[index]
            change += add(options[1 - choice], -1) + add(options[choice], 1)
            self.chosen[index] = choice
        return change


def _parts(options: Sequence[tuple[_Option, _Option]]) -> Iterable[list[int]]:
    """Group the products that share an AND or a rotation, directly or through others."""
    parents = list(range(len(options)))

    def root(index: int) -> int:
        while parents[index] != index:
            parents[index] = parents[parents[index]]
            index = parents[index]
        return index

    first_user: dict[int, int] = {}
    for index, pair in enumerate(options):
        for option in pair:
            for key in (*option.ands, *(value & -2 for value, _ in option.phases)):
                other = first_user.setdefault(key, index)
                if other != index:
                    parents[root(index)] = root(other)
    parts = defaultdict(list)
    for index in range(len(options)):
        parts[root(index)].append(index)
    return parts.values()
