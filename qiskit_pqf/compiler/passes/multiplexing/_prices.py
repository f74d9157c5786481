"""What batches and their addresses typically cost."""

from __future__ import annotations

import math
from functools import cache

from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.config.limits._rotations import BATCH_MOST_ADDRESS_BITS
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.library._monomials import monomial_ands
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.protocols.multiplexing._synthesis import typical_length


class BatchPrices:
    """The typical prices that batches are chosen by. No search is run for them."""

    def __init__(self, prices: Prices) -> None:
        self.singles = prices
        self.batch = cache(self._batch)

    def length(self, rotations: int, bits: int) -> float:
        """Return the T count of a batch, which may have the error of all its rotations."""
        return typical_length(rotations * self.singles.epsilon, 1 << bits)

    def address(self, bits: int) -> float:
        """Return the price of all the monomials of an address."""
        return self.singles.and_gate * monomial_ands(bits)

    def _batch(self, rotations: int, bits: int) -> float:
        length = self.length(rotations, bits)
        return self.singles.of_sequence(length, length * ((1 << bits) - 1) / 3)


def can_multiplex(context: Context) -> bool:
    """Say whether batches can run: they need T gates, a carrier, and a reset for it."""
    return context.prices.basis is CLIFFORD_T and context.workspace > 0 and context.has_reset


def most_bits(qubits: int) -> int:
    """Return the largest address whose monomials fit this many clean qubits, beside a carrier."""
    return max(bits for bits in range(BATCH_MOST_ADDRESS_BITS + 1) if monomial_ands(bits) < qubits)


def independent_price(context: Context) -> float:
    """Return what each of many commuting rotations costs in batches, if they are independent."""
    if not can_multiplex(context):
        return math.inf
    prices, sizes = BatchPrices(context.prices), range(most_bits(context.workspace) + 1)
    return min((prices.address(k) + prices.batch(k + 1, k)) / (k + 1) for k in sizes)


def table_price(entries: int, context: Context) -> float:
    """Return about what a table of this many distinct angles costs in batches."""
    if not can_multiplex(context):
        return math.inf
    prices = BatchPrices(context.prices)
    sizes = range(min(most_bits(context.workspace) + 1, entries.bit_length()))
    return min(prices.address(k) + (entries >> k) * prices.batch(1 << k, k) for k in sizes)
