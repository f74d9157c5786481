"""A tree of full adders that sums bits in place, for one AND each (Gidney, arXiv:1709.06648).

It leaves the sum spread over the wires of the bits and the carries, and is undone afterwards.
"""

from __future__ import annotations

from collections import defaultdict, deque
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from qiskit_pqf.compiler.ir._builder import CX
from qiskit_pqf.compiler.ir._program import Block, Call, Contract, Op, Step
from qiskit_pqf.compiler.library._and import AND, UNAND, routine


class Level(NamedTuple):
    """The adders of one column. With a catalyst, the last of them holds it."""

    column: int
    adders: int
    has_catalyst: bool


class _Cell(NamedTuple):
    """Routines on some bits, then a sum bit or a catalyst, then a carry that starts in |0⟩."""

    compute: Block
    uncompute: Block


_MAJORITY = "a·b ⊕ a·c ⊕ b·c"
_STATES = {
    (1, False): ("a, c, 0", "a, a ⊕ c, a·c", "a, c, 0"),
    (1, True): ("a, c, 0", "a, c, a·c", "a, a ⊕ c, 0"),
    (2, False): ("a, b, c, 0", f"a ⊕ c, b ⊕ c, a ⊕ b ⊕ c, {_MAJORITY}", "a, b, c, 0"),
    (2, True): ("a, b, c, 0", f"a ⊕ c, b ⊕ c, c, {_MAJORITY}", "a, b, a ⊕ b ⊕ c, 0"),
}
"""The qubits of each cell at the start, while its carry lives, and at the end."""


def _cx(*pairs: tuple[int, int]) -> list[Step]:
    return [Op(CX, pair) for pair in pairs]


def _cell(name: str, bits: int, *, is_catalyst: bool) -> _Cell:
    """Return the adder of one or two bits into a third.

    A sum is needed while the carry lives. A catalyst becomes the sum only afterwards, and stays so:
    as its phase is −φ times its value, the bits are left with φ times their sum, less 2φ times the
    carry.
    """
    carry = bits + 1
    add = _cx(*((bit, bits) for bit in range(bits)))
    # The majority of a, b and c is c ⊕ (a ⊕ c)·(b ⊕ c).
    before, after = (_cx((2, 0), (2, 1)), _cx((2, 3))) if bits == 2 else ([], [])
    compute = [*before, Call(AND, (0, 1, carry)), *after]
    uncompute = [*after, Call(UNAND, (0, 1, carry)), *before]
    if is_catalyst:
        uncompute += add
    else:
        compute, uncompute = compute + add, add + uncompute
    start, middle, end = _STATES[bits, is_catalyst]
    forward = Contract(f"|{start}⟩ → |{middle}⟩", allocates=(carry,))
    back = Contract(f"|{middle}⟩ → |{end}⟩", frees=(carry,))
    return _Cell(
        routine(name, carry + 1, compute, forward), routine(f"un{name}", carry + 1, uncompute, back)
    )


_CELLS = {
    (1, False): _cell("half_adder", 1, is_catalyst=False),
    (2, False): _cell("full_adder", 2, is_catalyst=False),
    (1, True): _cell("half_catalysis", 1, is_catalyst=True),
    (2, True): _cell("full_catalysis", 2, is_catalyst=True),
}


class CarrySaveTree:
    """A tree on a list of qubits: the bits, the carries in |0⟩, and the catalysts.

    Attributes:
        catalysts: The columns of those, in order.
        left: The column of each bit that is left for a rotation, and its place in the list.
    """

    def __init__(self, levels: tuple[Level, ...], columns: tuple[int, ...]) -> None:
        """`columns` has that of each bit."""
        self.catalysts = [level.column for level in levels if level.has_catalyst]
        self._adders: list[tuple[_Cell, Any]] = []
        queues: dict[int, deque[int]] = defaultdict(deque)
        for place, column in enumerate(columns):
            queues[column].append(place)
        carry = len(columns)
        catalyst = carry + sum(level.adders for level in levels)
        for column, adders, has_catalyst in levels:
            queue = queues[column]
            for remaining in reversed(range(adders)):
                if is_catalyst := has_catalyst and not remaining:
                    places = (*queue, catalyst, carry)
                    queue.clear()
                    catalyst += 1
                elif len(queue) > 2:
                    # Sums join the back of the queue, which makes the depth logarithmic.
                    places = (queue.popleft(), queue.popleft(), queue.popleft(), carry)
                    queue.append(places[2])
                else:
                    places = (queue.popleft(), queue[0], carry)
                self._adders.append((_CELLS[len(places) - 2, is_catalyst], itemgetter(*places)))
                queues[column + 1].append(carry)
                carry += 1
        self.left = [(column, place) for column, queue in queues.items() for place in queue]

    def around(self, middle: list[Step], qubits: list[int]) -> list[Step]:
        """Return the steps that compute the carries, do `middle`, and go back."""
        placed = [_calls(cell, pick(qubits)) for cell, pick in self._adders]
        return [*[pair[0] for pair in placed], *middle, *[pair[1] for pair in reversed(placed)]]


@lru_cache(maxsize=1 << 14)
def _calls(cell: _Cell, qubits: tuple[int, ...]) -> tuple[Call, Call]:
    return Call(cell.compute, qubits), Call(cell.uncompute, qubits)
