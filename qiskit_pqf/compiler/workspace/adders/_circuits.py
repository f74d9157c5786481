"""The steps of a tree of adders."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from qiskit_pqf.compiler.program._fragment import CX
from qiskit_pqf.compiler.program._steps import Fixed, Gadget, Routine, Step
from qiskit_pqf.compiler.workspace._routines import AND, UNAND, routine
from qiskit_pqf.compiler.workspace.adders._trees import Tree


class _Adder(NamedTuple):
    """Routines on some bits, then a sum bit or a catalyst, then a carry that starts in |0⟩."""

    compute: Routine
    uncompute: Routine


def _cx(*pairs: tuple[int, int]) -> list[Step]:
    return [Fixed(CX, pair) for pair in pairs]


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
    compute = [*before, Gadget(AND, (0, 1, carry)), *after]
    uncompute = [*after, Gadget(UNAND, (0, 1, carry)), *before]
    if is_catalyst:
        uncompute += add
    else:
        compute, uncompute = compute + add, add + uncompute
    return _Adder(
        routine(name, carry + 1, compute),
        routine(f"un{name}", carry + 1, uncompute, frees=(carry,)),
    )


_ADDERS = {
    (1, False): _adder("half_adder", 1, is_catalyst=False),
    (2, False): _adder("full_adder", 2, is_catalyst=False),
    (1, True): _adder("half_catalysis", 1, is_catalyst=True),
    (2, True): _adder("full_catalysis", 2, is_catalyst=True),
}


class TreeSteps(NamedTuple):
    """Steps that compute the carries, the (column, qubit) of each bit left, and the way back."""

    compute: list[Step]
    left: list[tuple[int, int]]
    uncompute: list[Step]


def tree_steps(
    tree: Tree, bits: Mapping[int, list[int]], catalysts: Mapping[int, int], clean: Iterator[int]
) -> TreeSteps:
    """Return a tree on the given qubits.

    Args:
        tree: The adders.
        bits: The qubits that hold the bits of each column.
        catalysts: The qubit of each column's catalyst.
        clean: Qubits in |0⟩ for the carries.
    """
    out = TreeSteps([], [], [])
    carries: dict[int, list[int]] = {}
    for column, adders, has_catalyst in tree.levels:
        # Sums join the back of the queue, which makes the depth logarithmic.
        queue = deque([*bits.get(column, ()), *carries.pop(column, ())])
        above = carries[column + 1] = [next(clean) for _ in range(adders)]
        for carry in above:
            is_catalyst = has_catalyst and carry == above[-1]
            if is_catalyst:
                qubits = (*queue, catalysts[column], carry)
                queue.clear()
            elif len(queue) > 2:
                qubits = (queue.popleft(), queue.popleft(), queue.popleft(), carry)
                queue.append(qubits[2])
            else:
                qubits = (queue.popleft(), queue[0], carry)
            compute, uncompute = _ADDERS[len(qubits) - 2, is_catalyst]
            out.compute.append(Gadget(compute, qubits))
            out.uncompute.append(Gadget(uncompute, qubits))
        out.left.extend((column, qubit) for qubit in queue)
    out.left.extend((column, qubit) for column, rest in carries.items() for qubit in rest)
    out.uncompute.reverse()
    return out
