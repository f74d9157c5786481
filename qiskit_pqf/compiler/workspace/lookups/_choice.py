"""Choose, for a whole circuit, the tables to look up and the phase gradient that they share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from qiskit_pqf.compiler.lowering._multiplexers import PhaseTable, RotationTable
from qiskit_pqf.compiler.program._fragment import Fragment
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace.lookups._gradient import CLIFFORD_BITS, gradient_angles
from qiskit_pqf.compiler.workspace.lookups._tables import Method, Rounded, rounded

_BUDGET_SHARE = 1 / 4
"""Under `total_epsilon`, a table may take this much of the error of the rotations it replaces."""


class Lookups(NamedTuple):
    """The lookups of a circuit.

    Attributes:
        cost: About what all its tables cost, with the gradient.
        gradient: The bits of the phase gradient, or 0 for none.
        chosen: Each fragment to replace, and how.
    """

    cost: float
    gradient: int
    chosen: dict[Fragment, tuple[Rounded, Method]]

    @property
    def catalysts(self) -> int:
        """The number of qubits that keep the gradient between its uses."""
        return max(0, self.gradient - CLIFFORD_BITS)


def choose_lookups(runs: Mapping[Fragment, int], allowance: Allowance) -> Lookups:
    """Return the cheapest lookups, given how often each fragment with a meaning runs in a shot."""
    costs = allowance.costs
    meanings = {
        fragment: fragment.meaning
        for fragment in runs
        if isinstance(fragment.meaning, PhaseTable | RotationTable)
    }
    plain = {fragment: costs.of_steps(fragment.nodes) for fragment in meanings}
    tolerance = _tolerance(
        Counter({fragment: runs[fragment] for fragment in plain}), plain, allowance
    )
    tables = {f: rounded(meaning, tolerance) for f, meaning in meanings.items() if plain[f]}

    def with_gradient(bits: int) -> Lookups:
        catalyst = gradient_angles(bits)[:-CLIFFORD_BITS]
        cost, chosen = sum(map(costs.of, catalyst)), {}
        for fragment, table in tables.items():
            best = min(table.methods(allowance.qubits - len(catalyst), bits, costs), default=None)
            if best is not None and best.cost < plain[fragment]:
                chosen[fragment] = table, best
                cost += runs[fragment] * (best.cost - plain[fragment])
        return Lookups(cost + sum(runs[f] * price for f, price in plain.items()), bits, chosen)

    sizes = {table.bits for table in tables.values() if table.bits > CLIFFORD_BITS}
    return min(map(with_gradient, [0, *sorted(sizes)]), key=lambda lookups: lookups.cost)


def _tolerance(
    runs: Counter[Fragment], plain: Mapping[Fragment, float], allowance: Allowance
) -> float:
    """Return the error that each table may have: that of one rotation, or a share of the total."""
    costs, total = allowance.costs, allowance.options.total_epsilon
    if total is None:
        return costs.epsilon
    replaced = sum(times * plain[fragment] for fragment, times in runs.items()) / costs.rotation
    budget = min(total, costs.epsilon * max(1.0, replaced))
    return _BUDGET_SHARE * budget / max(1, runs.total())
