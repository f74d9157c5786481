"""Count against error, as a picture."""

import io
from importlib.util import find_spec
from pathlib import Path

from qiskit_pqf._errors import PQFError
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.costing._report import Report

_AXIS_LABELS = {"epsilon": "Error of each rotation", "total_epsilon": "Error of the whole circuit"}
_STYLES = {"unitary": ":s", "PQF": "-o", "mixed PQF": "--^", "mixed unitary": "-.v"}


def protocol_name(report: Report) -> str:
    """Return what tables and legends call the protocol of `report`."""
    return ("mixed " if report.mixing else "") + ("PQF" if report.rounds else "unitary")


def check_plot(path: str) -> None:
    """Refuse, before any work is done, a plot that cannot be drawn."""
    if _format(path) not in ("png", "svg"):
        raise PQFError(f"--plot {path} has an unknown format. End the name in .png or .svg.")
    if find_spec("matplotlib") is None:
        raise PQFError("--plot needs Matplotlib: pip install matplotlib.")


def draw_costs(curves: list[list[Report]], budget: str, title: str, path: str) -> bytes:
    """Return the picture for `path`: each curve's expected count against the option `budget`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for curve in curves:
        name, basis = protocol_name(curve[0]), curve[0].basis
        axes.semilogx(
            [getattr(report, budget) for report in curve],
            [report.expected_count for report in curve],
            _STYLES[name],
            color=f"C{list(BASES).index(basis)}",
            markersize=4,
            label=f"{basis}, {name}",
        )
    letters = dict.fromkeys(BASES[curve[0].basis].letter for curve in curves)
    axes.set(xlabel=_AXIS_LABELS[budget], ylabel=f"Expected {' / '.join(letters)} count")
    axes.set_title(title, parse_math=False)
    axes.set_ylim(bottom=0)
    axes.invert_xaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", handlelength=3)
    picture = io.BytesIO()
    figure.savefig(picture, format=_format(path), dpi=150)
    return picture.getvalue()


def _format(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")
