"""The count against the error or the number of qubits, as a picture."""

import io
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from qiskit_pqf._errors import PQFError
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.report._report import Report, is_upper_bound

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


def check_plot(flag: str, path: str) -> None:
    """Refuse, before any work is done, a plot that cannot be drawn."""
    if _format(path) not in ("png", "svg"):
        raise PQFError(f"{flag} {path} has an unknown format. End the name in .png or .svg.")
    if find_spec("matplotlib") is None:
        raise PQFError(f"{flag} needs Matplotlib: pip install matplotlib.")


def draw_costs(curves: list[Curve], axis: str, title: str, path: str) -> bytes:
    """Return the picture for `path`: each curve's count against the report's attribute `axis`."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.subplots()
    for protocol, reports, workspace in curves:
        basis = reports[0].basis
        axes.plot(
            [getattr(report, axis) for report in reports],
            [report.expected_count for report in reports],
            _STYLES[protocol],
            color=f"C{list(BASES).index(basis)}",
            markersize=5,
            markerfacecolor="white" if workspace else None,
            label=f"{basis}, {protocol}" + (f", workspace {workspace}" if workspace else ""),
        )
    axes.set(xlabel=_AXIS_LABELS[axis], ylabel=_count_label(curves))
    axes.set_title(title, parse_math=False)
    axes.set_ylim(bottom=0)
    if axis == "qubits":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        axes.set_xscale("log")
        axes.invert_xaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", handlelength=3)
    picture = io.BytesIO()
    figure.savefig(picture, format=_format(path), dpi=150)
    return picture.getvalue()


def _count_label(curves: list[Curve]) -> str:
    reports = [report for curve in curves for report in curve.reports]
    letters = " / ".join(dict.fromkeys(BASES[report.basis].letter for report in reports))
    kind = "Upper bound on mean" if any(map(is_upper_bound, reports)) else "Expected"
    return f"{kind} {letters} count"


def _format(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")
