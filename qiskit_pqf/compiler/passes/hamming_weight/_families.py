"""Sort angles into families, whose members are ±2ʲφ up to a Clifford angle, for one φ."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from gmpy2 import mpq

from qiskit_pqf.algebra._angles import QUARTER_TURN, ZERO, Angle
from qiskit_pqf.compiler.config.limits._rotations import (
    FAMILIES_LONGEST_GAP,
    FAMILIES_LONGEST_GAP_TO_CLIFFORD,
    FAMILIES_MOST_COLUMNS,
    FAMILIES_WIDEST_MATCH,
)
from qiskit_pqf.compiler.cost._calibrated import CalibratedPrices
from qiskit_pqf.compiler.cost._prices import distance_above

_GUARD_BITS = 24


class Family:
    """The angles 2ʲφ. A rotation by the j-th is a bit in *column* j.

    Attributes:
        height: The number of columns up to the last that holds a rotation, or to a Clifford angle.
    """

    def __init__(
        self, base: Angle, height: int, given: Mapping[int, Angle], calibrated: CalibratedPrices
    ) -> None:
        """`given` has one of the circuit's angles for each column that holds any."""
        self.height = height
        self._angles = [base]
        self._value = float(base)
        self._given = given
        self._source = calibrated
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
            # Doubling a float is exact but for the first rounding, and a price needs no more.
            value = math.ldexp(self._value, column)
            self._prices[column] = self._source.of(value, self._given.get(column))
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
    """Angles modulo π/2 as fixed-point numbers, and the classes among them."""

    def __init__(self, angles: Iterable[Angle], tolerance: float) -> None:
        """An earlier angle stands for its class."""
        self._bits = _GUARD_BITS + max(0, math.ceil(-math.log2(tolerance)))
        self._whole = QUARTER_TURN.scaled(self._bits)
        self._near = int(math.ldexp(tolerance, self._bits))
        self._widest = max(self._near, int(math.ldexp(FAMILIES_WIDEST_MATCH, self._bits)))
        cells: dict[int, _Class] = {}
        for angle in angles:
            place = abs((angle - QUARTER_TURN * angle.quarter_turns()).scaled(self._bits))
            cell = place // self._near
            for kind in map(cells.get, (cell, cell - 1, cell + 1)):
                if kind is not None and abs(kind.place - place) <= self._near:
                    break
            else:
                kind = cells[cell] = _Class(place)
            kind.angles.append(angle)
        self.classes = list(cells.values())
        self._sorted = sorted(self.classes, key=lambda kind: kind.place)
        self._places = [kind.place for kind in self._sorted]

    def above(self, lower: _Class, gap: int) -> _Class | None:
        """Return the class that `gap` doublings lead to, if there is one."""
        place = self._doubled(lower.place, gap)
        if place <= self._slack(gap):
            return None
        index = bisect_left(self._places, place)
        for upper in self._sorted[max(0, index - 1) : index + 1]:
            if abs(upper.place - place) <= self._slack(gap):
                return upper
        return None

    def gap_to_clifford(self, kind: _Class) -> int:
        """Return the doublings that make a class Clifford, or 0 if a few do not."""
        gaps = range(1, FAMILIES_LONGEST_GAP_TO_CLIFFORD + 1)
        return next((gap for gap in gaps if self._doubled(kind.place, gap) <= self._slack(gap)), 0)

    def _doubled(self, place: int, times: int) -> int:
        rest = (place << times) % self._whole
        return min(rest, self._whole - rest)

    def _slack(self, gap: int) -> int:
        """Each of two angles may be rounded by half the tolerance, and the lower is doubled."""
        return min((self._near << gap) + self._near >> 1, self._widest)


def find_members(
    written: Mapping[Angle, int], calibrated: CalibratedPrices, least: float, tolerance: float
) -> dict[Angle, Member]:
    """Return the place in its family of each angle that may share an adder.

    Args:
        written: How many rotations have each angle.
        calibrated: What they cost.
        least: An angle that costs no more than this is left out.
        tolerance: The most error that a member may have.
    """
    # The most frequent angles come first, and so stand for their classes and choose their chains.
    frequent = sorted(written, key=written.__getitem__, reverse=True)
    circle = _Circle(
        (angle for angle in frequent if calibrated.prices.of(angle) > least), tolerance
    )
    calibrated.calibrate(kind.angles[0] for kind in circle.classes)
    for lower in circle.classes:
        _link(lower, circle)
    members: dict[Angle, Member] = {}
    for chain in _chains(circle):
        end = circle.gap_to_clifford(chain[max(chain)])
        angles = [(column, angle) for column, kind in chain.items() for angle in kind.angles]
        if end or sum(written[angle] for _, angle in angles) > 1:
            family = _family(
                {column: kind.angles[0] for column, kind in chain.items()}, end, calibrated
            )
            members |= {angle: _member(angle, family, column) for column, angle in angles}
    return {angle: member for angle, member in members.items() if member.error <= tolerance}


def _link(lower: _Class, circle: _Circle) -> None:
    """Join a class to the nearest of its doubles. A column takes the carries of only one other."""
    for gap in range(1, FAMILIES_LONGEST_GAP + 1):
        upper = circle.above(lower, gap)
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
    for lowest in circle.classes:
        kind = None if lowest.has_below else lowest
        while kind is not None:
            chain, column = {}, 0
            while kind is not None and column < FAMILIES_MOST_COLUMNS:
                chain[column] = kind
                column, kind = column + kind.gap, kind.above
            yield chain


def _family(given: dict[int, Angle], end: int, calibrated: CalibratedPrices) -> Family:
    """Find φ by halving from the top, which shrinks the rounding that doubling would magnify."""
    columns = sorted(given, reverse=True)
    above = columns[0] + end
    base = ZERO if end else given[above]
    for column in columns:
        scale = 1 << (above - column)
        if scale > 1:
            base = given[column] - _nearest(given[column] * scale, base)[2] * mpq(1, scale)
        above = column
    base -= QUARTER_TURN * base.quarter_turns()
    return Family(base, columns[0] + max(end, 1), given, calibrated)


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
