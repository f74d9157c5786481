"""``qiskit-pqf estimate``: the report, a comparison of protocols, and plots of the count."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qiskit_pqf._errors import PQFError
from qiskit_pqf.cli._arguments import library_options
from qiskit_pqf.cli._comparison import compared_options, comparison_table, protocol_name
from qiskit_pqf.cli._job import open_job
from qiskit_pqf.cli._plot import Curve, check_plot, draw_costs
from qiskit_pqf.cli._printing import print_json, print_text
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.compiler.driver._estimate import estimate
from qiskit_pqf.compiler.report._report import Report
from qiskit_pqf.files.reading._files import input_name
from qiskit_pqf.files.writing._output import check_output, write_output


def run(arguments: Namespace) -> None:
    """Print one report or the comparison, and draw the plots that are asked for."""
    given = library_options(arguments)
    budget = "total_epsilon" if "total_epsilon" in given else "epsilon"
    _check_plots(arguments, budget)
    rows = compared_options(given) if arguments.compare else [given]
    plots = []

    with open_job(arguments) as job:

        def report(**changes: Any) -> Report:
            level = arguments.optimization_level
            return estimate(job.circuit, optimization_level=level, **{**job.options, **changes})

        reports = [report(**row, compare_unitary=arguments.compare_unitary) for row in rows]
        if arguments.plot:
            errors = sorted(set(arguments.plot_errors))
            curves = [_curve(row, [report(**row | {budget: e}) for e in errors]) for row in rows]
            plots.append((arguments.plot, budget, curves))
        if arguments.plot_qubits:
            curves = [
                Curve(protocol_name(first), _by_workspace(first, partial(report, **row)))
                for row, first in zip(rows, reports, strict=True)
                if row.get("workspace") or not first.rounds
            ]
            plots.append((arguments.plot_qubits, "qubits", curves))

    title = Path(input_name(arguments.input)).name
    for path, axis, curves in plots:
        write_output(path, draw_costs(curves, axis, title, path))
    if arguments.json:
        dicts = [report.to_dict() for report in reports]
        print_json(dicts if arguments.compare else dicts[0])
    else:
        print_text(comparison_table(rows, reports) if arguments.compare else str(reports[0]))


def _check_plots(arguments: Namespace, budget: str) -> None:
    for flag, path in (("--plot", arguments.plot), ("--plot-qubits", arguments.plot_qubits)):
        if path is not None:
            check_plot(flag, path)
            check_output(path, arguments.input)
    if arguments.plot:
        for error in arguments.plot_errors:
            parse_options({budget: error})
    if arguments.plot_qubits and not arguments.workspace:
        raise PQFError("--plot-qubits needs --workspace N, the most qubits to add.")
    if arguments.plot and arguments.plot == arguments.plot_qubits:
        raise PQFError(f"--plot and --plot-qubits both name {arguments.plot}. Give each a file.")


def _curve(row: dict[str, Any], reports: list[Report]) -> Curve:
    return Curve(protocol_name(reports[0]), reports, row.get("workspace", 0))


def _by_workspace(first: Report, report: Callable[..., Report]) -> list[Report]:
    """Return `first`, and the reports for the powers of two below its workspace, and for none."""
    reports = [first]
    while used := reports[-1].workspace:
        reports.append(report(workspace=(1 << (used - 1).bit_length()) // 2))
    return reports
