"""``qiskit-pqf compile``: write what the one ``transpile`` call gives for a circuit file."""

import sys
from argparse import Namespace
from collections.abc import Iterator

from qiskit import QuantumCircuit, transpile

from qiskit_pqf._collector import collector_paused
from qiskit_pqf._errors import PQFError
from qiskit_pqf.cli._job import Job, open_job
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.compiler.report._report import Report
from qiskit_pqf.files.writing._document import compile_to_document
from qiskit_pqf.files.writing._dump import chosen_format, dump, qasm_text
from qiskit_pqf.files.writing._output import check_output, write_output

_MAX_COMPACT_GATES = 100_000_000
"""The default limit on compact text, which takes no memory, and about 3 GB of disk."""


@collector_paused()
def run(arguments: Namespace) -> int:
    """Write the compiled circuit, print its report to standard error, and return the status."""
    form = chosen_format(arguments.output, arguments.format)
    if form == "qpy" and arguments.output == "-" and sys.stdout.isatty():
        raise PQFError("QPY is not text, and standard output is a terminal. Give -o FILE.")
    check_output(arguments.output, arguments.input)
    level = arguments.optimization_level
    with open_job(arguments) as job:
        is_built = form == "qpy" or arguments.verify
        result, report = _as_circuit(job, level) if is_built else _as_text(job, level, form)
    if isinstance(result, QuantumCircuit):
        if arguments.verify:
            # The checker loads SciPy's solvers, which takes longer than a small compilation.
            from qiskit_pqf.cli._verify import check_before_writing

            if status := check_before_writing(job.circuit, result, arguments.quiet):
                return status
        dump(result, arguments.output, form)
    else:
        write_output(arguments.output, result)
    if not arguments.quiet:
        print(report, file=sys.stderr)
    return 0


def _as_text(job: Job, level: int, form: str) -> tuple[Iterator[str], Report]:
    defaults = {"max_gates": _MAX_COMPACT_GATES} if job.options.get("compact") else {}
    options = parse_options(defaults | job.options, optimization_level=level)
    document, report = compile_to_document(job.circuit, options)
    return qasm_text(document, form, options.max_gates), report


def _as_circuit(job: Job, level: int) -> tuple[QuantumCircuit, Report]:
    config = dict(job.options)
    compiled = transpile(
        job.circuit,
        optimization_level=level,
        qubits_initially_zero=config.pop("qubits_initially_zero", True),
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config=config,
    )
    return compiled, Report(**compiled.metadata["pqf"])
