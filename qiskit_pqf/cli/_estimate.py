"""``qiskit-pqf estimate``: the bill, a comparison of protocols, and count against error."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from qiskit_pqf._tables import text_table
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.cli._arguments import library_options
from qiskit_pqf.cli._job import open_job
from qiskit_pqf.cli._output import check_output, print_json, print_text, write_output
from qiskit_pqf.cli._plot import check_plot, draw_costs, protocol_name
from qiskit_pqf.compiler._estimate import estimate
from qiskit_pqf.compiler.costing._report import Report, format_bound, format_mean
from qiskit_pqf.compiler.program._options import parse_options
from qiskit_pqf.files.reading._files import input_name

_HEADER = ("Basis", "Protocol", "Rotations", "Expected count", "Worst", "Ancillas", "Error bound")


def run(arguments: Namespace) -> None:
    """Print one bill or the comparison, and draw the plot if one is asked for."""
    given = library_options(arguments)
    choices = _comparison(given) if arguments.compare else [given]
    budget = "total_epsilon" if "total_epsilon" in given else "epsilon"
    errors = [] if arguments.plot is None else sorted(set(arguments.plot_errors))
    if errors:
        check_plot(arguments.plot)
        check_output(arguments.plot, arguments.input)
        for error in errors:
            parse_options({budget: error})

    with open_job(arguments) as job:

        def bill(**changes: Any) -> Report:
            level = arguments.optimization_level
            return estimate(job.circuit, optimization_level=level, **{**job.options, **changes})

        reports = [bill(**choice, compare_unitary=arguments.compare_unitary) for choice in choices]
        curves = [[bill(**{**choice, budget: error}) for error in errors] for choice in choices]

    if errors:
        title = Path(input_name(arguments.input)).name
        write_output(arguments.plot, draw_costs(curves, budget, title, arguments.plot))
    if arguments.json:
        dicts = [report.to_dict() for report in reports]
        print_json(dicts if arguments.compare else dicts[0])
    else:
        print_text(_table(reports) if arguments.compare else str(reports[0]))


def _comparison(given: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the options of each row: unitary, PQF and mixed PQF in each basis."""
    rounds = parse_options(given).rounds or parse_options({}).rounds
    protocols = (
        {"rounds": 0, "mixing": False, "seed": None},
        {"rounds": rounds, "mixing": False, "seed": None},
        {"rounds": rounds, "mixing": True},
    )
    bases = [given["basis"]] if "basis" in given else list(BASES)
    return [{"basis": basis, **protocol} for basis in bases for protocol in protocols]


def _table(reports: list[Report]) -> str:
    rows = [
        (
            report.basis,
            protocol_name(report),
            f"{report.rotations_after:,}",
            f"{format_mean(report.expected_count)} {BASES[report.basis].letter}",
            f"{report.worst_count:,}",
            str(report.ancillas),
            format_bound(report.error) + (" on average" if report.mixing else ""),
        )
        for report in reports
    ]
    return text_table(rows, _HEADER)
