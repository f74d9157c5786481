"""Rewrite one segment, with its ready rotations gathered into batches.

The segment's Clifford gates are held back while batches are written, each about the axes of its
rotations as they are at that point. Without the rotations between them, most of those gates cancel.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, Protocol

from qiskit_pqf.compiler.analysis._paulis import (
    Axes,
    is_negative,
    move_to,
    on_wires,
)
from qiskit_pqf.compiler.config.limits._rotations import ADDER_HEAVY, ADDER_ROW_BIAS, ADDER_WIDE
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import SDG, S, X, Z
from qiskit_pqf.compiler.ir._program import Op, Rotation, Step
from qiskit_pqf.compiler.library.arithmetic._carry_save import CarrySaveTree
from qiskit_pqf.compiler.passes.hamming_weight._families import Family
from qiskit_pqf.compiler.passes.hamming_weight._ledger import PhaseAndError
from qiskit_pqf.compiler.passes.hamming_weight._segments import FamilySegment
from qiskit_pqf.compiler.passes.hamming_weight._trees import Request, Tree, Trees

_QUARTER_TURNS = {1: S, 2: Z, 3: SDG, -1: SDG, -2: Z, -3: S}


class Offer(NamedTuple):
    """The trees of a family, and its catalysts: their qubits by column, and their mask."""

    family: Family
    trees: Trees
    catalysts: Mapping[int, int]
    mask: int


class Supply(Protocol):
    """The catalysts that a block can use."""

    def offer(self, family: Family) -> Offer:
        """Return what a batch of a family can count on."""

    def use(self, family: Family, catalysts: list[int]) -> None:
        """Note that a tree is about to be written, with the catalysts of these columns."""

    def finish(self, family: Family) -> None:
        """Note that the segment has no more rotations of a family."""


class _AdderBatch(NamedTuple):
    """A tree for the rotations that go on wires in place, and for those that need a copy.

    With `is_all`, none was left out for lack of qubits.
    """

    tree: Tree
    in_place: list[int]
    copied: list[int]
    is_all: bool


class Batcher:
    """Appends the rewritten steps of one segment to `out`."""

    def __init__(
        self,
        segment: FamilySegment,
        allocator: Allocator,
        supply: Supply,
        gained: PhaseAndError,
        out: list[Step],
    ) -> None:
        self._segment = segment
        self._allocator = allocator
        self._supply = supply
        self._gained = gained
        self._out = out
        self._columns = [member.column if member else 0 for member in segment.members]
        self._frontier = segment.frontier()
        self._axes = Axes(segment.steps, 0, segment.width)
        self._moving = 0
        self._circuits = cache(CarrySaveTree)
        self._remaining: Counter[Family] = Counter()
        self._unwritten: list[Step | None] = list(segment.steps)

    def run(self) -> None:
        """Take the oldest rotation left, with as many ready ones of its family as pay and fit."""
        frontier, remaining = self._frontier, self._remaining
        for member, times in Counter(self._segment.members).items():
            if member:
                remaining[member.family] += times
        for oldest, family in frontier.oldest():
            offer = self._supply.offer(family)
            spare = self._allocator.spare(self._segment.last)
            looked_at = frontier.ready[family][: Trees.reach(spare)]
            if batch := self._choose(oldest, looked_at, offer, spare):
                self._write(family, batch, offer.catalysts)
                frontier.finish(family, batch.in_place + batch.copied, len(looked_at))
                remaining[family] -= len(batch.in_place) + len(batch.copied)
            else:
                frontier.leave(family)
                remaining[family] -= 1
            if not remaining[family]:
                self._supply.finish(family)
        self._write_up_to(len(self._unwritten))

    def _choose(
        self, oldest: int, ready: list[int], offer: Offer, spare: int
    ) -> _AdderBatch | None:
        """Return the best batch that holds the oldest rotation, if there is one."""
        column_of, own, mask = self._columns.__getitem__, self._columns[oldest], offer.mask
        columns = list(map(column_of, ready))
        distinct = set(columns)
        if not mask >> own & 1:
            lower = [column for column in columns if column <= own]
            if len(lower) == len(set(lower)) and not any(mask >> column & 1 for column in lower):
                return None
        if len(distinct) == 1:
            return self._fit(ready, offer, spare)
        near = self._fit(sorted(ready, key=lambda i: abs(column_of(i) - own)), offer, spare)
        if len(distinct) < 3 or (near and near.is_all):
            return near
        other = self._fit(_one_row(ready, columns, mask), offer, spare)
        is_better = other and (not near or other.tree.each < ADDER_ROW_BIAS * near.tree.each)
        return other if is_better else near

    def _fit(self, wanted: list[int], offer: Offer, spare: int) -> _AdderBatch | None:
        """Return the best batch from the start of `wanted`, if it holds the first."""
        column_of, own = self._columns.__getitem__, self._columns[wanted[0]]
        may_wait = ADDER_WIDE <= len(wanted) < self._remaining[offer.family] / 3
        request = Request(tuple(map(column_of, wanted)), len(wanted), spare, offer.mask, may_wait)
        size, tree = offer.trees.choose(request)
        if not tree.columns >> own & 1:
            return None
        self._catch_up(wanted[0])
        in_place, copied = self._axes.independent(wanted, self._segment.places, size)
        if copied:
            columns = tuple(map(column_of, in_place + copied))
            may_wait |= size < len(wanted)
            request = Request(columns, len(in_place), spare, offer.mask, may_wait)
            size, tree = offer.trees.choose(request)
            in_place, copied = in_place[:size], copied[: max(0, size - len(in_place))]
        if not (added := tree.columns) >> own & 1:
            return None
        if tree.bits < size:
            in_place = [index for index in in_place if added >> column_of(index) & 1]
            copied = [index for index in copied if added >> column_of(index) & 1]
        return _AdderBatch(tree, in_place, copied, size == len(wanted))

    def _catch_up(self, oldest: int) -> None:
        """Write the steps before a rotation, if they hold others or have made the axes long.

        The axes that are known beyond it must then be found again, so other work must pay for that.
        """
        axes, place = self._axes, self._segment.places[oldest]
        earlier = self._frontier.put_off & (1 << oldest) - 1
        is_heavy = self._moving > ADDER_HEAVY * (axes.reached - axes.start)
        if (earlier or is_heavy) and axes.reached - place <= place - axes.start + self._moving:
            self._frontier.put_off ^= earlier
            self._write_up_to(place)
            self._axes, self._moving = Axes(self._segment.steps, place, self._segment.width), 0

    def _write_up_to(self, end: int) -> None:
        start = self._axes.start
        steps = [step for step in self._unwritten[start:end] if step is not None]
        if len(steps) < end - start:
            steps = self._gained.shortened(steps, self._segment.width)
        self._out += steps

    def _write_alone(self, index: int) -> None:
        place = self._segment.places[index]
        x, z, _ = axis = self._axes.at(place)
        move = move_to(x, z, pivot := (x | z).bit_length() - 1)
        flip = [Op(X, (pivot,))] * is_negative(axis)
        turn = Rotation(self._segment.steps[place].angle, pivot)
        self._out += [*move.gates, *flip, turn, *flip, *move.inverse]
        self._unwritten[place] = None
        self._moving += len(move.gates)

    def _write(self, family: Family, batch: _AdderBatch, catalysts: Mapping[int, int]) -> None:
        out, allocator, places = self._out, self._allocator, self._segment.places
        indices = batch.in_place + batch.copied
        for index in self._frontier.needed_by(indices):
            self._write_alone(index)
        circuit = self._circuits(batch.tree.levels, tuple(map(self._columns.__getitem__, indices)))
        self._supply.use(family, circuit.catalysts)
        axes = [self._axes.found[places[index]] for index in indices]
        moves, qubits, signs = on_wires(axes[: len(batch.in_place)])
        copies = allocator.take_many(len(batch.copied))
        for axis, copy in zip(axes[len(qubits) :], copies, strict=True):
            moves.insert(0, move_to(axis[0], axis[1], copy))
            qubits.append(copy)
            signs.append(is_negative(axis))
        there: list[Step] = []
        back: list[Step] = []
        for move in moves:
            there += move.gates
        for move in reversed(moves):
            back += move.inverse
        self._moving += len(there)
        out += there
        flips = self._as_bits(indices, qubits, signs)
        qubits += (carries := allocator.take_many(batch.tree.ands))
        qubits += map(catalysts.__getitem__, circuit.catalysts)
        turns: list[Step] = []
        for column, place in circuit.left:
            turns.append(Rotation(family.angle(column), qubits[place]))
            self._gained.left.append((family, column))
        out += [*flips, *circuit.around(turns, qubits), *flips, *back]
        allocator.give_back(carries)
        out += allocator.release(copies)

    def _as_bits(self, indices: list[int], qubits: list[int], signs: list[bool]) -> list[Step]:
        """Write the Clifford part of each angle, and return an X for each that is negative."""
        members: list[Any] = self._segment.members
        places, added = self._segment.places, self._gained.added
        flips: list[Step] = []
        for index, qubit, is_flipped in zip(indices, qubits, signs, strict=True):
            member = members[index]
            if turns := member.quarter_turns % 4:
                self._out.append(Op(_QUARTER_TURNS[-turns if is_flipped else turns], (qubit,)))
            if is_flipped != member.is_negated:
                flips.append(Op(X, (qubit,)))
            added[is_flipped].append(member)
            self._unwritten[places[index]] = None
        return flips


def _one_row(ready: list[int], columns: list[int], mask: int) -> list[int]:
    """Leave only the oldest rotation in each column that has a catalyst."""
    oldest = dict(zip(columns[::-1], ready[::-1], strict=True))
    pairs = sorted(zip(columns[1:], ready[1:], strict=True), reverse=True)
    return [ready[0], *(i for column, i in pairs if oldest[column] == i or not mask >> column & 1)]
