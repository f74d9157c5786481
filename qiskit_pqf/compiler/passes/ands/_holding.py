"""Decide which ANDs stay in the workspace from one use to the next.

When it is full, the AND that is needed last makes room (Belady's rule). That AND is undone right
after its previous use, the last time that its inputs are known to be on wires.

An AND that its next user can copy from a target is not worth a qubit, unless the copy needs an
input to be zero. Then it stays while there is room, and is the first to go.
"""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count

from qiskit_pqf.compiler.passes.ands._finishes import AndChoice
from qiskit_pqf.compiler.passes.ands._products import Product


def lifetimes(
    products: Sequence[Product], choices: Sequence[AndChoice], spare: Sequence[int]
) -> list[list[int]]:
    """Number the ANDs that each product uses. Uses with the same number share one computation.

    `spare` holds the free qubits during each step. An AND that is copied has a number below zero.
    """
    next_uses = _next_uses(products, choices)
    numbers, out = count(1), []
    held: dict[int, tuple[int, int]] = {}
    queue: list[tuple[int, int, int]] = []

    def keep_at_most(most: int) -> None:
        while len(held) > most:
            use, _, plane = heappop(queue)
            if plane in held and held[plane][1] == -use:
                del held[plane]

    position = 0
    for product, choice, uses in zip(products, choices, next_uses, strict=True):
        keep_at_most(min(spare[position : product.position + 1]))
        position, chain = product.position, product.chain[: choice.depth]
        own = [
            held.pop(link.plane)[0]
            if link.plane in held
            else next(numbers) * (-1 if _is_copied(product, level) else 1)
            for level, link in enumerate(chain)
        ]
        keep_at_most(spare[position] - choice.qubits)
        for level, use in enumerate(uses):
            if use is not None:
                held[chain[level].plane] = (own[level], use)
                heappush(queue, (-use, -level, chain[level].plane))
        out.append(own)
    return out


def _is_copied(product: Product, level: int) -> bool:
    return product.is_copied and level == len(product.chain) - 1


def _next_uses(products: Sequence[Product], choices: Sequence[AndChoice]) -> list[list[int | None]]:
    """Return, for each use of an AND, the next product that would otherwise compute it again."""
    upcoming: dict[int, int | None] = {}
    out = []
    for index in reversed(range(len(products))):
        product = products[index]
        chain = product.chain[: choices[index].depth]
        out.append([upcoming.get(link.plane) for link in chain])
        for level, link in enumerate(chain):
            if not _is_copied(product, level):
                upcoming[link.plane] = index
            else:
                upcoming[link.plane] = index + len(products) if product.assumed_zero else None
    return out[::-1]
