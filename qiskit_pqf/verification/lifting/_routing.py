"""Undo routing: Clifford gates that add up to a swap only rename two wires."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import merge
from itertools import groupby

from qiskit_pqf.verification.core._angles import QUARTER
from qiskit_pqf.verification.core._paulis import Pullback, ones
from qiskit_pqf.verification.core._program import (
    CX,
    H,
    Op,
    ProductPhase,
    Turn,
    pulled,
    renamed,
    union,
    wires_of,
)
from qiskit_pqf.verification.core._qubit import axis_of
from qiskit_pqf.verification.lifting._runs import Gatherer

_GONE = H(0)

_MOST_ENTANGLERS = 6
"""A swap is three entanglers of a target, and each of those is read as at most two."""


class Unrouter(Gatherer):
    """A writer for a routed circuit, whose swaps may be spelled in any gates."""

    def __init__(self, names: Sequence[int], at: int = -1) -> None:
        super().__init__(names, at)
        self._places: dict[int, list[int]] = defaultdict(list)
        self._listed = 0

    def inner(self) -> Gatherer:
        return Unrouter(self.names, self.at)

    def finish(self, names: Sequence[int | None] | None = None) -> list[Op]:
        super().finish(names)
        ops = [op for op in self.ops if op is not _GONE]
        idle = _idle(ops)
        self.ops[:] = [op for op in ops if not wires_of(op) & idle]
        self._places.clear()
        self._listed = len(self.ops)
        return self.ops

    def block(self, op: Op) -> None:
        super().block(op)
        for place in range(self._listed, len(self.ops)):
            for wire in ones(wires_of(self.ops[place])):
                self._places[wire].append(place)
        self._listed, mask = len(self.ops), wires_of(op)
        if mask.bit_count() != 2:
            return
        names = dict(zip(ones(mask), (0, 1), strict=True))
        places, entanglers = [], 0
        for place, _ in groupby(merge(*(reversed(self._places[w]) for w in names), reverse=True)):
            own = wires_of(self.ops[place])
            if own & ~mask or not _is_clifford(self.ops[place]) or entanglers == _MOST_ENTANGLERS:
                return
            places.append(place)
            entanglers += own == mask
            if own == mask and entanglers > 2 and self._unswap(places, names):
                return

    def _unswap(self, places: Sequence[int], names: dict[int, int]) -> bool:
        frame = Pullback(2)
        for place in reversed(places):
            pulled(renamed(self.ops[place], names), frame)
        if any(
            (x | z) != 2 >> wire for wire in (0, 1) for x, z, _ in (frame.xs[wire], frame.zs[wire])
        ):
            return False
        for place in places:
            for wire in ones(wires_of(self.ops[place])):
                self._places[wire].pop()
            self.ops[place] = _GONE
        frame.xs.reverse()
        frame.zs.reverse()
        outer = [self.names.index(wire) for wire in names]
        for axis, quarters in frame.turns():
            self.gate(
                (axis_of(axis), quarters * QUARTER * (1 - (axis[2] & 2))),
                outer[(axis[0] | axis[1]) >> 1],
            )
        self.swap(*outer)
        return True


def _idle(ops: Sequence[Op]) -> int:
    """Return the wires that only passed a qubit on: their gates are Cliffords that cancel."""
    masks = list(map(wires_of, ops))
    pairs = list(zip(ops, masks, strict=True))
    busy = union(mask for op, mask in pairs if mask.bit_count() > 1 or not _is_clifford(op))
    frames: dict[int, Pullback] = defaultdict(lambda: Pullback(1))
    for op, mask in pairs:
        if mask & ~busy:
            pulled(renamed(op, {mask.bit_length() - 1: 0}), frames[mask])
    return union(mask for mask, frame in frames.items() if not frame.turns())


def _is_clifford(op: Op) -> bool:
    if isinstance(op, ProductPhase):
        return op.angle.quarters() == 2 and op.mask.bit_count() == 2
    return isinstance(op, H | CX) or (isinstance(op, Turn) and op.angle.quarters() is not None)
