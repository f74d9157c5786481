"""Sort angles into families, whose members are ±2ʲφ up to a Clifford angle, for one φ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from gmpy2 import mpq

from qiskit_pqf.algebra._angles import QUARTER_TURN, ZERO, Angle
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.program._costs import Costs, distance_above

_EQUAL_WITHIN = 1 / 32
"""The share of a rotation's error within which two angles count as equal."""

_LONGEST_GAP = 6
"""Doublings between two neighbours in a family. The carries of 64 bits reach that far."""

_LONGEST_GAP_TO_CLIFFORD = 12
"""From further below, the ANDs up to a Clifford angle cost more than a rotation."""

_MOST_COLUMNS = 200
_GUARD_BITS = 24


class Family:
    """The angles 2ʲφ. A rotation by the j-th is a bit in *column* j.

    Attributes:
        height: The number of columns up to the last that holds a rotation, or to a Clifford angle.
        ends: Whether the doubling ends at a Clifford angle, as in a Fourier transform.
    """

    def __init__(self, base: Angle, costs: Costs, height: int, *, ends: bool) -> None:
        self.height = height
        self.ends = ends
        self._costs = costs
        self._angles = [base]
        self._prices: dict[int, float] = {}

    def angle(self, column: int) -> Angle:
        """Return the angle of a column, between −π and π."""
        while len(self._angles) <= column:
            double = self._angles[-1] * 2
            self._angles.append(double - Angle.of_pi(2 * round(float(double) / math.tau)))
        return self._angles[column]

    def price(self, column: int) -> float:
        """Return the cost of one rotation by the angle of a column."""
        if column not in self._prices:
            self._prices[column] = self._costs.of(self.angle(column))
        return self._prices[column]


@dataclass(frozen=True, eq=False)
class Member:
    """An angle that is taken as ±(the angle of its column) + quarter_turns·π/2.

    Attributes:
        error: A bound on the diamond distance that this costs each rotation.
    """

    family: Family
    column: int
    is_negated: bool
    quarter_turns: int
    error: float


@dataclass(eq=False)
class _Class:
    """Angles that are equal up to sign and Cliffords, and the class `gap` doublings above."""

    place: int
    angles: list[Angle] = field(default_factory=list)
    above: _Class | None = None
    gap: int = 0
    has_below: bool = False


class _Circle:
    """Angles modulo π/2 as fixed-point numbers, with a table of the classes among them."""

    def __init__(self, tolerance: float) -> None:
        self._bits = _GUARD_BITS + max(0, math.ceil(-math.log2(tolerance)))
        self._whole = 1 << self._bits
        self._quarter_turn = QUARTER_TURN.value(self._bits + 8)
        self._near = int(math.ldexp(tolerance / (math.pi / 2), self._bits))
        self.classes: dict[int, _Class] = {}

    def place(self, angle: Angle) -> int:
        """Return the distance from the nearest Clifford angle."""
        value = angle.value(self._bits + 8)
        with precision(value.precision + 8):
            return self.doubled(int(value / self._quarter_turn * self._whole), 0)

    def doubled(self, place: int, times: int) -> int:
        rest = (place << times) % self._whole
        return min(rest, self._whole - rest)

    def is_clifford(self, place: int) -> bool:
        return place <= self._near

    def find(self, place: int) -> _Class | None:
        cell = place // self._near
        for other in (cell, cell - 1, cell + 1):
            found = self.classes.get(other)
            if found is not None and abs(found.place - place) <= self._near:
                return found
        return None

    def add(self, angle: Angle) -> None:
        place = self.place(angle)
        found = self.find(place) or self.classes.setdefault(place // self._near, _Class(place))
        found.angles.append(angle)


def find_members(written: Mapping[Angle, int], costs: Costs, least: float) -> dict[Angle, Member]:
    """Return the place in its family of each angle that may share an adder.

    Args:
        written: How many rotations have each angle.
        costs: Their prices.
        least: An angle that costs no more than this is left out.
    """
    circle = _Circle(costs.epsilon * _EQUAL_WITHIN)
    # The most frequent angles come first, and so stand for their classes and choose their chains.
    for angle in sorted(written, key=written.__getitem__, reverse=True):
        if costs.of(angle) > least:
            circle.add(angle)
    for lower in circle.classes.values():
        _link(lower, circle)
    members: dict[Angle, Member] = {}
    for chain in _chains(circle):
        top = chain[max(chain)]
        gaps = range(1, _LONGEST_GAP_TO_CLIFFORD + 1)
        end = next((gap for gap in gaps if circle.is_clifford(circle.doubled(top.place, gap))), 0)
        angles = [(column, angle) for column, kind in chain.items() for angle in kind.angles]
        if end or sum(written[angle] for _, angle in angles) > 1:
            family = _family(chain, end, costs)
            members |= {angle: _member(angle, family, column) for column, angle in angles}
    return members


def _link(lower: _Class, circle: _Circle) -> None:
    """Join a class to the nearest of its doubles. A column takes the carries of only one other."""
    for gap in range(1, _LONGEST_GAP + 1):
        upper = circle.find(circle.doubled(lower.place, gap))
        if upper is None or upper.has_below:
            continue
        # Doubling can go round in a circle, as it does from π/5.
        top = upper
        while top.above is not None:
            top = top.above
        if top is not lower:
            lower.above, lower.gap, upper.has_below = upper, gap, True
        return


def _chains(circle: _Circle) -> Iterator[dict[int, _Class]]:
    """Yield each chain of doubles, by column."""
    for lowest in circle.classes.values():
        kind = None if lowest.has_below else lowest
        while kind is not None:
            chain, column = {}, 0
            while kind is not None and column < _MOST_COLUMNS:
                chain[column] = kind
                column, kind = column + kind.gap, kind.above
            yield chain


def _family(chain: dict[int, _Class], end: int, costs: Costs) -> Family:
    """Find φ by halving from the top, which shrinks the rounding that doubling would magnify."""
    columns = sorted(chain, reverse=True)
    above = columns[0] + end
    base = ZERO if end else chain[above].angles[0]
    for column in columns:
        scale = 1 << (above - column)
        if scale > 1:
            given = chain[column].angles[0]
            base = given - _nearest(given * scale, base)[2] * mpq(1, scale)
        above = column
    base -= QUARTER_TURN * base.quarter_turns()
    return Family(base, costs, columns[0] + max(end, 1), ends=bool(end))


def _member(angle: Angle, family: Family, column: int) -> Member:
    is_negated, turns, rest = _nearest(angle, family.angle(column))
    return Member(family, column, is_negated, turns % 8, distance_above(rest, ZERO))


def _nearest(angle: Angle, other: Angle) -> tuple[bool, int, Angle]:
    """Write `angle` as ±other + turns·π/2 + rest. Return if the sign is −, turns, and the rest."""
    ways = []
    for is_negated, gap in ((False, angle - other), (True, angle + other)):
        turns = gap.quarter_turns()
        ways.append((is_negated, turns, gap - QUARTER_TURN * turns))
    return min(ways, key=lambda way: abs(float(way[2])))
