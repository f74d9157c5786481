"""The protocols side by side: `compare`, and the rows of ``estimate --compare``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qiskit.circuit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf._tables import html_table, text_table
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.circuits._private import extend, instructions_of
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.compiler.driver._estimate import estimate
from qiskit_pqf.compiler.driver._qiskit_pipeline import qiskit_figures, why_not_compared
from qiskit_pqf.compiler.report._plot import Curve, check_matplotlib, plot_errors, plot_trade
from qiskit_pqf.compiler.report._report import Report, format_bound, format_mean, is_upper_bound

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNKNOWN = "-"


def compare(circuit: QuantumCircuit, **options: Any) -> Comparison:
    """Return what a circuit costs as a unitary, with PQF and with mixed PQF, beside Qiskit's count.

    There are rows for every basis, or for the one that is given. A `workspace` adds rows.

    Args:
        circuit: The circuit, which is left as it is.
        **options: Those of `estimate`. Each row sets its own `mixing`.

    Raises:
        PQFError: If an option is bad, or the circuit cannot be compiled.
    """
    if not isinstance(circuit, QuantumCircuit):
        raise PQFError(f"compare takes a QuantumCircuit, not a {type(circuit).__name__}.")
    checked = parse_options({k: v for k, v in options.items() if k != "compare_unitary"})
    rounds = checked.rounds or parse_options({}).rounds
    plain = {"rounds": rounds, "mixing": False, "seed": None}
    mixed = {"rounds": rounds, "mixing": True}
    rows = [row | {"workspace": 0} for row in (plain | {"rounds": 0}, plain, mixed)]
    if checked.workspace:
        rows += [row | {"workspace": checked.workspace} for row in (plain, mixed)]
    is_one = "basis" in options or checked.objective == "volume"
    bases = [checked.basis] if is_one else list(BASES)
    return Comparison(circuit, [{**options, "basis": b, **row} for b in bases for row in rows])


class Comparison:
    """A table of costs, which prints as text or in a notebook. `compare` makes it.

    Attributes:
        options: The options of each row.
        reports: The report of each row.
    """

    def __init__(self, circuit: QuantumCircuit, options: Sequence[Mapping[str, Any]]) -> None:
        # Plots and Qiskit's row are worked out later, when the caller's circuit may have changed.
        self._circuit = circuit.copy_empty_like()
        extend(self._circuit, instructions_of(circuit))
        self.options = [dict(row) for row in options]
        self.reports: list[Report] = [estimate(circuit, **row) for row in options]

    @property
    def qiskit(self) -> dict[str, float] | None:
        """The result of Qiskit's own Clifford+T pipeline, or None where that is not run.

        The keys are ``"expected_count"``, ``"depth"``, ``"volume"`` and ``"qubits"``.
        """
        return self._qiskit[0]

    def plot(self, title: str = "") -> Figure:
        """Return a Matplotlib figure of count and volume against qubits, for several workspaces.

        The workspaces are the one that was given, the powers of two below it, and none.

        Raises:
            PQFError: If no workspace was given, or Matplotlib is missing.
        """
        check_matplotlib("plot")
        if not any(row.get("workspace") for row in self.options):
            raise PQFError("plot needs a workspace: give compare the most qubits to add.")
        curves = []
        for row, first in zip(self.options, self.reports, strict=True):
            if row.get("workspace") or not row.get("rounds", 1):
                reports = [first]
                while used := reports[-1].workspace:
                    reports.append(self._report(row, workspace=(1 << (used - 1).bit_length()) // 2))
                curves.append(Curve(_protocol(row), reports))
        return plot_trade(curves, title)

    def plot_errors(self, errors: Sequence[float], title: str = "") -> Figure:
        """Return a Matplotlib figure of each row's count at these errors.

        They are values of `total_epsilon` if that was given, and otherwise of `epsilon`.
        """
        check_matplotlib("plot_errors")
        if not errors:
            raise PQFError("plot_errors needs at least one error.")
        axis = "epsilon" if self.reports[0].total_epsilon is None else "total_epsilon"
        curves = [
            Curve(
                _protocol(row),
                [self._report(row, **{axis: error}) for error in sorted(set(errors))],
                row.get("workspace", 0),
            )
            for row in self.options
        ]
        return plot_errors(curves, axis, title)

    def __str__(self) -> str:
        return "\n\n".join([text_table(*self._table()), *self._notes()])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return html_table(*self._table()) + "".join(f"<p>{note}</p>" for note in self._notes())

    def _report(self, row: Mapping[str, Any], **changes: Any) -> Report:
        return estimate(self._circuit, **{**row, **changes, "compare_unitary": False})

    @cached_property
    def _qiskit(self) -> tuple[dict[str, float] | None, str | None]:
        """Qiskit's figures, or else why a table with T gates has none."""
        unitary = next((r for r in self.reports if r.basis == CLIFFORD_T.name), None)
        if unitary is None:
            return None, None
        if reason := why_not_compared(self._circuit, unitary):
            return None, reason
        figures = qiskit_figures(self._circuit, unitary)
        return figures, None if figures else "it does not compile this circuit"

    def _table(self) -> tuple[list[list[str]], list[str]]:
        count = "Mean count at most" if any(map(is_upper_bound, self.reports)) else "Expected count"
        rows = [
            {
                "Basis": report.basis,
                "Protocol": _protocol(row) + ", workspace" * bool(row.get("workspace")),
                "Rotations": f"{report.rotations_after:,}",
                count: f"{format_mean(report.expected_count)} {BASES[report.basis].letter}",
                "Worst": f"{report.worst_count:,}",
                "Toffolis": f"{report.toffolis:,}",
                "Depth": f"{report.depth:,}",
                "Reaction depth": f"{report.reaction_depth:,}",
                "Volume": _UNKNOWN if report.volume is None else f"{report.volume:,.0f}",
                "Ancillas": str(report.ancillas),
                "Qubits": f"{report.qubits:,}",
                "Error bound": format_bound(report.error) + " on average" * report.mixing,
            }
            for row, report in zip(self.options, self.reports, strict=True)
        ]
        if theirs := self.qiskit:
            known = {
                "Basis": CLIFFORD_T.name,
                "Protocol": "Qiskit",
                count: f"{format_mean(theirs['expected_count'])} T",
                "Worst": f"{theirs['expected_count']:,}",
                "Depth": f"{theirs['depth']:,}",
                "Reaction depth": f"{theirs['depth']:,}",
                "Volume": f"{theirs['volume']:,.0f}",
                "Ancillas": "0",
                "Qubits": f"{theirs['qubits']:,}",
            }
            rows.insert(0, dict.fromkeys(rows[0], _UNKNOWN) | known)
        return [list(row.values()) for row in rows], list(rows[0])

    def _notes(self) -> list[str]:
        notes = []
        if reason := self._qiskit[1]:
            notes.append(f"Qiskit's pipeline has no row: {reason}.")
        if any(is_upper_bound(report, "depth") for report in self.reports):
            notes.append("The depths are upper bounds, since each call counts as one step.")
        if any(report.while_loops for report in self.reports):
            notes.append("Each while loop counts one iteration, in count and error.")
        return notes


def _protocol(row: Mapping[str, Any]) -> str:
    """Return what tables and legends call the protocol of a row."""
    return "mixed " * row.get("mixing", False) + ("PQF" if row.get("rounds", 1) else "unitary")
