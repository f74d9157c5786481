"""``qiskit-pqf estimate``: the report, a comparison of protocols, and plots of the cost."""

import io
from argparse import Namespace
from pathlib import Path

from qiskit_pqf._errors import PQFError
from qiskit_pqf.cli._arguments import library_options
from qiskit_pqf.cli._job import open_job
from qiskit_pqf.cli._printing import print_json, print_text
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.compiler.driver._comparison import Comparison, compare
from qiskit_pqf.compiler.report._plot import check_matplotlib
from qiskit_pqf.files.reading._files import input_name
from qiskit_pqf.files.writing._output import check_output, write_output


def run(arguments: Namespace) -> None:
    """Print one report or the comparison, and draw the plots that are asked for."""
    if arguments.breakdown and arguments.compare:
        raise PQFError("--breakdown is of one report, and --compare makes many. Give one of them.")
    _check_plots(arguments)
    title, figures = Path(input_name(arguments.input)).name, {}
    with open_job(arguments) as job:
        options = job.options | {
            "optimization_level": arguments.optimization_level,
            "compare_unitary": arguments.compare_unitary,
        }
        rows = (
            compare(job.circuit, **options)
            if arguments.compare
            else Comparison(job.circuit, [options])
        )
        if arguments.plot and arguments.breakdown:
            figures[arguments.plot] = rows.reports[0].flame_graph()
        elif arguments.plot:
            figures[arguments.plot] = rows.plot_errors(arguments.plot_errors, title)
        if arguments.plot_qubits:
            figures[arguments.plot_qubits] = rows.plot(title)

    for path, figure in figures.items():
        picture = io.BytesIO()
        figure.savefig(picture, format=_format(path), dpi=150)
        write_output(path, picture.getvalue())
    if arguments.json:
        dicts = [report.to_dict() for report in rows.reports]
        print_json(dicts if arguments.compare else dicts[0])
    else:
        print_text(str(rows if arguments.compare else rows.reports[0]))
        if arguments.breakdown:
            print_text(f"\n{rows.reports[0].breakdown()}")


def _check_plots(arguments: Namespace) -> None:
    for flag, path in (("--plot", arguments.plot), ("--plot-qubits", arguments.plot_qubits)):
        if path is not None:
            if _format(path) not in ("png", "svg"):
                raise PQFError(
                    f"{flag} {path} has an unknown format. End the name in .png or .svg."
                )
            check_matplotlib(flag)
            check_output(path, arguments.input)
    if arguments.plot:
        budget = "total_epsilon" if "total_epsilon" in library_options(arguments) else "epsilon"
        for error in arguments.plot_errors:
            parse_options({budget: error})
    if arguments.plot_qubits and not arguments.workspace:
        raise PQFError("--plot-qubits needs --workspace N, the most qubits to add.")
    if arguments.plot and arguments.plot == arguments.plot_qubits:
        raise PQFError(f"--plot and --plot-qubits both name {arguments.plot}. Give each a file.")


def _format(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")
