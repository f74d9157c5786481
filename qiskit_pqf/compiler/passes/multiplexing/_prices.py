"""What batches and their addresses typically cost."""

from __future__ import annotations

from functools import cache

from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.library._and import and_cost
from qiskit_pqf.compiler.library._monomials import monomial_ands
from qiskit_pqf.protocols.multiplexing._synthesis import LOOSEST_EPSILON, typical_length

MOST_ADDRESS_BITS = 10
"""A batch has about 2^k/3 CNOTs for each T gate, and its check takes time in 4^k."""


class BatchPrices:
    """The typical counts that batches are chosen by. No search is run for them."""

    def __init__(self, prices: Prices) -> None:
        self.singles = prices
        self.batch = cache(self._batch)
        self._and = and_cost(prices)

    def epsilon(self, rotations: int) -> float:
        """Return the error that a batch may have: just under the sum of its rotations' budgets."""
        return min(LOOSEST_EPSILON, rotations * self.singles.epsilon * (1 - 1e-9))

    def address(self, bits: int) -> float:
        """Return the cost of all the monomials of an address."""
        return self._and * monomial_ands(bits)

    def _batch(self, rotations: int, bits: int) -> float:
        return typical_length(self.epsilon(rotations), 1 << bits)


def most_bits(qubits: int) -> int:
    """Return the largest address whose monomials fit this many clean qubits, beside a carrier."""
    return max(bits for bits in range(MOST_ADDRESS_BITS + 1) if monomial_ands(bits) < qubits)
