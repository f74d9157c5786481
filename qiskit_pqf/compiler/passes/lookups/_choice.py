"""Choose, for a whole circuit, the tables to look up and the phase gradient that they share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from qiskit_pqf.compiler.config.limits._rotations import LOOKUP_BUDGET_SHARE
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library._multiplexers import PhaseTable, RotationTable
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.lookups._gradient import CLIFFORD_BITS, gradient_angles
from qiskit_pqf.compiler.passes.lookups._tables import Method, Rounded, rounded
from qiskit_pqf.compiler.passes.multiplexing._prices import table_price


class Lookups(NamedTuple):
    """The lookups of a circuit.

    Attributes:
        cost: About what all its tables cost, with the gradient.
        gradient: The bits of the phase gradient, or 0 for none.
        chosen: Each block to replace, and how.
    """

    cost: float
    gradient: int
    chosen: dict[Block, tuple[Rounded, Method]]

    @property
    def catalysts(self) -> int:
        """The number of qubits that keep the gradient between its uses."""
        return max(0, self.gradient - CLIFFORD_BITS)


def choose_lookups(runs: Mapping[Block, int], context: Context) -> Lookups:
    """Return the cheapest lookups, given how often each block with a meaning runs in a shot."""
    prices = context.prices
    meanings = {
        block: block.meaning
        for block in runs
        if isinstance(block.meaning, PhaseTable | RotationTable)
    }
    plain = {block: prices.of_steps(block.steps) for block in meanings}
    tolerance = _tolerance(Counter({block: runs[block] for block in plain}), plain, context)
    # A table that is not looked up is left to multiplexing, which wins unless its entries have few
    # bits or are mostly equal.
    plain = {b: min(plain[b], table_price(len(m.angles), context)) for b, m in meanings.items()}
    tables = {f: rounded(meaning, tolerance) for f, meaning in meanings.items() if plain[f]}

    def with_gradient(bits: int) -> Lookups:
        catalyst = gradient_angles(bits)[:-CLIFFORD_BITS]
        cost, chosen = sum(map(prices.of, catalyst)), {}
        for block, table in tables.items():
            methods = table.methods(context.workspace - len(catalyst), bits, prices)
            # An entry that is loaded is measured away again. A table of signs loads none.
            best = min(
                (m for m in methods if context.has_feed_forward or not m.width), default=None
            )
            if best is not None and best.cost < plain[block]:
                chosen[block] = table, best
                cost += runs[block] * (best.cost - plain[block])
        return Lookups(cost + sum(runs[f] * price for f, price in plain.items()), bits, chosen)

    sizes = {table.bits for table in tables.values() if table.bits > CLIFFORD_BITS}
    return min(map(with_gradient, [0, *sorted(sizes)]), key=lambda lookups: lookups.cost)


def _tolerance(runs: Counter[Block], plain: Mapping[Block, float], context: Context) -> float:
    """Return the error that each table may have: that of one rotation, or a share of the total."""
    prices, total = context.prices, context.options.total_epsilon
    if total is None:
        return prices.epsilon
    replaced = sum(times * plain[block] for block, times in runs.items()) / prices.rotation
    budget = min(total, prices.epsilon * max(1.0, replaced))
    return LOOKUP_BUDGET_SHARE * budget / max(1, runs.total())
