"""The count against the error, and the count and the volume against the number of qubits."""

from __future__ import annotations

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, NamedTuple

from qiskit_pqf._errors import PQFError
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.report._report import Report, is_upper_bound

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_AXIS_LABELS = {
    "epsilon": "Error of each rotation",
    "total_epsilon": "Error of the whole circuit",
    "qubits": "Qubits, with ancillas and workspace",
}
_STYLES = {"unitary": ":s", "PQF": "-o", "mixed PQF": "--^", "mixed unitary": "-.v"}


class Curve(NamedTuple):
    """The reports of one protocol, and the workspace if all were allowed the same."""

    protocol: str
    reports: list[Report]
    workspace: int = 0


def check_matplotlib(what: str) -> None:
    """Refuse, before any work is done, a plot that cannot be drawn."""
    if find_spec("matplotlib") is None:
        raise PQFError(f"{what} needs Matplotlib: pip install matplotlib.")


def plot_errors(curves: Sequence[Curve], axis: str, title: str) -> Figure:
    """Return each curve's count against the report's attribute `axis`, an error."""
    figure, (axes,) = _panels(curves, axis, ["expected_count"], title)
    axes.set_xscale("log")
    axes.invert_xaxis()
    return figure


def plot_trade(curves: Sequence[Curve], title: str) -> Figure:
    """Return the count, and any volume, against the qubits. A star marks each best workspace."""
    from matplotlib.ticker import MaxNLocator

    has_volume = any(curve.reports[0].volume is not None for curve in curves)
    measures = ["expected_count", "volume"] if has_volume else ["expected_count"]
    figure, panels = _panels(curves, "qubits", measures, title)
    for axes, measure in zip(panels, measures, strict=True):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        stars = []
        for basis in BASES:
            points = [
                (getattr(report, measure), report.qubits or 0, report.workspace)
                for curve in curves
                for report in curve.reports
                if report.basis == basis and getattr(report, measure) is not None
            ]
            if points:
                value, qubits, workspace = min(points)
                star = axes.scatter(
                    qubits, value, s=180, c=_colour(basis), marker="*", edgecolors="black", zorder=3
                )
                star.set_label(f"best in {basis}: workspace {workspace}")
                stars.append(star)
        axes.legend(handles=stars, fontsize="small")
    return figure


def _panels(
    curves: Sequence[Curve], axis: str, measures: Sequence[str], title: str
) -> tuple[Figure, list[Axes]]:
    """Return a figure with a panel for each of the report's attributes `measures`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.5 + 3.5 * len(measures), 4.5), layout="constrained")
    panels = list(figure.subplots(1, len(measures), squeeze=False)[0])
    for axes, measure in zip(panels, measures, strict=True):
        for protocol, reports, workspace in curves:
            basis = reports[0].basis
            if getattr(reports[0], measure) is not None:
                axes.plot(
                    [getattr(report, axis) for report in reports],
                    [getattr(report, measure) for report in reports],
                    _STYLES[protocol],
                    color=_colour(basis),
                    markersize=5,
                    markerfacecolor="white" if workspace else None,
                    label=f"{basis}, {protocol}" + f", workspace {workspace}" * bool(workspace),
                )
        label = "Volume in blocks" if measure == "volume" else _count_label(curves)
        axes.set(xlabel=_AXIS_LABELS[axis], ylabel=label)
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
    panels[0].set_title(title, parse_math=False)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", handlelength=3)
    return figure, panels


def _colour(basis: str) -> str:
    return f"C{list(BASES).index(basis)}"


def _count_label(curves: Sequence[Curve]) -> str:
    reports = [report for curve in curves for report in curve.reports]
    letters = " / ".join(dict.fromkeys(BASES[report.basis].letter for report in reports))
    kind = "Upper bound on mean" if any(map(is_upper_bound, reports)) else "Expected"
    return f"{kind} {letters} count"
