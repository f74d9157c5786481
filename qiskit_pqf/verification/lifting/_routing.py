"""Undo routing: Clifford gates that add up to a swap only rename two wires."""

from __future__ import annotations

from collections.abc import Sequence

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
    wires_of,
)
from qiskit_pqf.verification.core._qubit import axis_of
from qiskit_pqf.verification.lifting._runs import Gatherer

_MOST_ENTANGLERS = 6
"""A swap is three entanglers of a target, and each of those is read as at most two."""


class Unrouter(Gatherer):
    """A writer for a routed circuit, whose swaps may be spelled in any gates."""

    def inner(self) -> Gatherer:
        return Unrouter(self.names, self.at)

    def block(self, op: Op) -> None:
        super().block(op)
        mask = wires_of(op)
        if mask.bit_count() != 2 or not _is_clifford(op):
            return
        names = dict(zip(ones(mask), (0, 1), strict=True))
        places, entanglers = [], 0
        for place in range(len(self.ops) - 1, max(len(self.ops) - 400, -1), -1):
            if (own := wires_of(self.ops[place])) & mask:
                if (
                    own & ~mask
                    or not _is_clifford(self.ops[place])
                    or entanglers == _MOST_ENTANGLERS
                ):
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
            del self.ops[place]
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


def _is_clifford(op: Op) -> bool:
    if isinstance(op, ProductPhase):
        return op.angle.quarters() == 2 and op.mask.bit_count() == 2
    return isinstance(op, H | CX) or (isinstance(op, Turn) and op.angle.quarters() is not None)
