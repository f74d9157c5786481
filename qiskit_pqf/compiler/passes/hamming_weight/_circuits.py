"""The steps of a tree of adders."""

from __future__ import annotations

from collections import defaultdict, deque
from operator import itemgetter
from typing import Any, NamedTuple

from qiskit_pqf.compiler.ir._builder import CX
from qiskit_pqf.compiler.ir._program import Block, Call, Contract, Op, Step
from qiskit_pqf.compiler.library._and import AND, UNAND, routine
from qiskit_pqf.compiler.passes.hamming_weight._trees import Level


class _Adder(NamedTuple):
    """Routines on some bits, then a sum bit or a catalyst, then a carry that starts in |0⟩."""

    compute: Block
    uncompute: Block


def _cx(*pairs: tuple[int, int]) -> list[Step]:
    return [Op(CX, pair) for pair in pairs]


def _adder(name: str, bits: int, *, is_catalyst: bool) -> _Adder:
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
    inputs, total = ("a, b, c", "a ⊕ b ⊕ c") if bits == 2 else ("a, c", "a ⊕ c")
    kept = "a ⊕ c, b ⊕ c, " if bits == 2 else "a, "
    middle = f"|{kept}{'c' if is_catalyst else 'c ⊕ a ⊕ b' if bits == 2 else total}, carry⟩"
    end = inputs[:-1] + total if is_catalyst else inputs
    forward = Contract(f"|{inputs}, 0⟩ → {middle}", allocates=(carry,))
    back = Contract(f"{middle} → |{end}, 0⟩", frees=(carry,))
    return _Adder(
        routine(name, carry + 1, compute, forward), routine(f"un{name}", carry + 1, uncompute, back)
    )


_ADDERS = {
    (1, False): _adder("half_adder", 1, is_catalyst=False),
    (2, False): _adder("full_adder", 2, is_catalyst=False),
    (1, True): _adder("half_catalysis", 1, is_catalyst=True),
    (2, True): _adder("full_catalysis", 2, is_catalyst=True),
}


class TreeCircuit:
    """A tree on a list of qubits: the bits, the carries in |0⟩, and the catalysts.

    Attributes:
        catalysts: The columns of those, in order.
        left: The column of each bit that is left for a rotation, and its place in the list.
    """

    def __init__(self, levels: tuple[Level, ...], columns: tuple[int, ...]) -> None:
        """`columns` has that of each bit."""
        self.catalysts = [level.column for level in levels if level.has_catalyst]
        self._adders: list[tuple[_Adder, Any]] = []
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
                self._adders.append((_ADDERS[len(places) - 2, is_catalyst], itemgetter(*places)))
                queues[column + 1].append(carry)
                carry += 1
        self.left = [(column, place) for column, queue in queues.items() for place in queue]

    def around(self, middle: list[Step], qubits: list[int]) -> list[Step]:
        """Return the steps that compute the carries, do `middle`, and go back."""
        placed = [(adder, pick(qubits)) for adder, pick in self._adders]
        compute = [Call(adder[0], at) for adder, at in placed]
        return [*compute, *middle, *[Call(adder[1], at) for adder, at in reversed(placed)]]
