"""The cost of a circuit, as users see it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from decimal import ROUND_CEILING, Context
from itertools import groupby
from typing import TYPE_CHECKING, Any

from qiskit_pqf._errors import PQFError
from qiskit_pqf._tables import html_table, text_table
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.report._breakdown_views import call_tree, flame_graph, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Report:
    """What one shot of a compiled circuit costs.

    The *count* is the number of T, V or K gates that run. Under the circuit's own control flow, a
    ``for`` loop counts every iteration, an ``if`` or ``switch`` its most expensive branch, and a
    ``while`` loop one iteration. A report stored by an earlier version has None for the figures
    that it lacked.

    Attributes:
        basis: The gate set.
        rounds: The most probabilistic rounds of a rotation.
        search: The search that found them.
        mixing: Whether mixing was allowed. If so, `error` bounds the average over the coins.
        seed: The seed that drew those coins in advance, or None.
        epsilon: The error allowed to each rotation; under `total_epsilon`, its share.
        total_epsilon: The budget of the whole circuit, or None.
        rotations_before: Rotations that need approximating, as written; a loop body counts once.
        rotations_after: The same after merging.
        expected_count: The mean of the count.
        variance: Its variance.
        standard_deviation: Its standard deviation.
        quantiles: The count that 50, 90, 99 and 99.9 per cent of shots stay at or under, by the
            keys ``"0.5"``, ``"0.9"``, ``"0.99"`` and ``"0.999"``.
        worst_count: The count if every round fails.
        expected_measurements: The mean number of ancilla measurements.
        worst_measurements: The most ancilla measurements.
        ancillas: The qubits added after the circuit's own.
        flag_registers: The names of the classical registers that hold their outcomes.
        error: A bound on the diamond distance from the input circuit.
        branches: The circuit's own ``if`` and ``switch`` statements that hold a cost.
        while_loops: Its ``while`` loops that hold a cost. If there are any, the count and `error`
            grow with each further iteration.
        unitary_count: The expected count with ``rounds=0``, if that was asked for, or None.
        workspace: The workspace qubits added after the ancillas.
        ands: The AND gates that a shot computes into them.
        depth: The longest chain of counted gates when no round fails.
        expected_cliffords: The mean number of Clifford gates, CNOTs included, before routing.
        expected_two_qubit_gates: The mean number of CNOTs, before routing.
        qubits: All the qubits, the circuit's own included.
        own_measurements: The circuit's own measurements.
        upper_bounds: The names of the means above that are only upper bounds, because the
            circuit's own control flow may skip gates; and of the depths, if calls make them so.
        assumed_zero: The input qubits that must start in |0⟩ for the result to be right.
        subroutines: For each name, its ``"calls"``, its ``"count"`` with its callees, and its
            ``"own_count"``.
        call_graph: For each caller and each of its callees, the ``"calls"`` and their ``"count"``.
        declared: For each declared gate, the part of `expected_count` that rests on its cost.
        kinds: `expected_count` split into ``"rotations"``, ``"toffolis"`` and ``"exact"``.
        toffolis: The Toffoli, CCZ and AND gates that a shot runs, whole or spelled in other gates.
        reaction_depth: The longest chain of steps that wait for a measurement when no round fails.
        volume: The mean space-time volume of the gates in the FLASQ model, in blocks. It is None
            for the V and K bases.
        objective: What was minimised.
    """

    basis: str
    rounds: int
    search: str
    mixing: bool
    seed: int | None
    epsilon: float
    total_epsilon: float | None
    rotations_before: int
    rotations_after: int
    expected_count: float
    variance: float
    standard_deviation: float
    quantiles: dict[str, int]
    worst_count: int
    expected_measurements: float
    worst_measurements: int
    ancillas: int
    flag_registers: list[str]
    error: float
    branches: int
    while_loops: int
    unitary_count: float | None = None
    workspace: int = 0
    ands: int = 0
    depth: int | None = None
    expected_cliffords: float | None = None
    expected_two_qubit_gates: float | None = None
    qubits: int | None = None
    own_measurements: int | None = None
    upper_bounds: list[str] | None = None
    assumed_zero: list[int] | None = None
    subroutines: dict[str, dict[str, Any]] | None = None
    kinds: dict[str, float] | None = None
    call_graph: dict[str, dict[str, dict[str, float]]] | None = None
    declared: dict[str, float] | None = None
    toffolis: int | None = None
    reaction_depth: int | None = None
    volume: float | None = None
    objective: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes, ready for JSON. ``transpile`` puts this in ``metadata["pqf"]``."""
        return asdict(self)

    def logical_counts(self) -> dict[str, int]:
        """Return the dict that ``qdk.estimator.LogicalCounts`` takes, with the means rounded up.

        ANDs are ``ccixCount``, other Toffoli gates are ``cczCount``, and ``tCount`` is the T gates
        that belong to neither.

        Raises:
            PQFError: If the basis is not Clifford+T, or the report lacks the number of qubits.
        """
        if self.basis != "clifford+t":
            raise PQFError(
                f"logical_counts cannot give the basis {self.basis!r}: Microsoft's estimator has "
                f"no {BASES[self.basis].letter} gates. Estimate with basis='clifford+t'."
            )
        if self.qubits is None or self.own_measurements is None:
            raise PQFError(
                "logical_counts needs the number of qubits, which a report stored by an earlier "
                "version lacks. Call estimate on the circuit again."
            )
        # A report from an earlier version does not say which T gates are those of Toffoli gates.
        gates, ands, toffolis = self.expected_count, 0, 0
        if self.kinds is not None and self.toffolis is not None:
            gates, ands, toffolis = gates - self.kinds["toffolis"], self.ands, self.toffolis
        # Rounding first keeps a whole number that sums of floats have nudged from gaining one.
        return {
            "numQubits": self.qubits,
            "tCount": math.ceil(round(gates, 6)),
            "rotationCount": 0,
            "rotationDepth": 0,
            "cczCount": toffolis - ands,
            "ccixCount": ands,
            "measurementCount": math.ceil(round(self.expected_measurements, 6))
            + self.own_measurements,
        }

    def breakdown(self) -> str:
        """Return the call tree as a table, with each gate's calls, count and share.

        Raises:
            PQFError: If the report was stored by an earlier version.
        """
        return call_tree(self)

    def flame_graph(self) -> Figure:
        """Return the call tree as a Matplotlib figure, in which each gate is as wide as its count.

        Raises:
            PQFError: If Matplotlib is missing, or the report was stored by an earlier version.
        """
        return flame_graph(self)

    def __str__(self) -> str:
        return text_table(self._rows())

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return html_table(self._rows())

    def _rows(self) -> list[tuple[str, str]]:
        letter = BASES[self.basis].letter
        protocol = f"{self.basis}, rounds={self.rounds}" + (", mixing" if self.mixing else "")
        if self.objective not in (None, "count"):
            protocol += f", least {self.objective}"
        rows = [
            ("Protocol", protocol),
            ("Rotations before merging", f"{self.rotations_before:,}"),
            ("Rotations after merging", f"{self.rotations_after:,}"),
            *self._mean_row("expected_count", f"{letter} count"),
            ("  standard deviation", format_mean(self.standard_deviation)),
            *(
                (f"  {100 * float(level):g}% of shots at most", f"{value:,}")
                for level, value in self.quantiles.items()
            ),
            ("  worst case", f"{self.worst_count:,}"),
        ]
        if self.unitary_count is not None:
            rows.append((f"{letter} count with rounds=0", format_mean(self.unitary_count)))
        if self.toffolis:
            rows.append(("Toffoli gates" + ", with ANDs" * bool(self.ands), f"{self.toffolis:,}"))
        for name, what in (("depth", f"{letter} depth"), ("reaction_depth", "Reaction depth")):
            if (depth := getattr(self, name)) is not None:
                is_bound = name in (self.upper_bounds or ())
                rows.append((f"{what} if no round fails", "at most " * is_bound + f"{depth:,}"))
        if self.volume is not None:
            rows.append(
                ("Volume in blocks", "at most " * is_upper_bound(self) + f"{self.volume:,.0f}")
            )
        rows += [
            *self._mean_row("expected_cliffords", "Clifford gates"),
            *self._mean_row("expected_two_qubit_gates", "two-qubit gates"),
            *self._mean_row("expected_measurements", "ancilla measurements"),
            ("Ancillas", str(self.ancillas)),
        ]
        if self.workspace:
            rows += [("Workspace qubits", f"{self.workspace:,}"), ("AND gates", f"{self.ands:,}")]
        rows += [
            ("Error of each rotation", f"{self.epsilon:.3g}"),
            ("Error bound" + (", on average" if self.mixing else ""), format_bound(self.error)),
        ]
        if self.assumed_zero:
            rows.append(("Qubits that must start in |0⟩", format_indices(self.assumed_zero)))
        if self.declared:
            parts = (f"{printable(k)}: {format_mean(n)} {letter}" for k, n in self.declared.items())
            rows.append(("Declared, not compiled", ", ".join(parts)))
        if self.branches:
            rows.append(("Each if or switch counts", "its most expensive branch"))
        if self.while_loops:
            rows.append(("Each while loop counts", "one iteration, in count and error"))
        return rows

    def _mean_row(self, name: str, what: str) -> list[tuple[str, str]]:
        value = getattr(self, name)
        label = f"Upper bound on mean {what}" if is_upper_bound(self, name) else f"Expected {what}"
        return [] if value is None else [(label, format_mean(value))]


def is_upper_bound(report: Report, name: str = "expected_count") -> bool:
    """Say whether a mean of the report is only an upper bound."""
    return bool(report.branches) if report.upper_bounds is None else name in report.upper_bounds


def format_mean(value: float) -> str:
    """Write a mean count to one decimal, or to two digits if it is below 1."""
    return f"{value:.2g}" if 0 < value < 1 else f"{value:,.1f}"


def format_indices(indices: Sequence[int]) -> str:
    """Write ascending numbers, with each run of three or more as a range."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(indices), lambda p: p[1] - p[0])]
    return ", ".join(f"{r[0]}-{r[-1]}" if r[2:] else ", ".join(map(str, r)) for r in runs)


def format_bound(value: float) -> str:
    """Round up to three digits, so that what is printed is still a bound."""
    return f"{float(Context(3, ROUND_CEILING).create_decimal(repr(value))):.3g}"
