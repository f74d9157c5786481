"""``qiskit-pqf compile``: write what the one ``transpile`` call gives for a circuit file."""

import io
import sys
from argparse import Namespace
from collections.abc import Iterator

from qiskit import qpy, transpile

from qiskit_pqf._collector import collector_paused
from qiskit_pqf._errors import PQFError
from qiskit_pqf.cli._job import Job, open_job
from qiskit_pqf.cli._output import check_output, write_output
from qiskit_pqf.compiler._pipeline import in_dag_order, plan_circuit
from qiskit_pqf.compiler.costing._limits import Room
from qiskit_pqf.compiler.costing._report import Report
from qiskit_pqf.compiler.emission._compact import Compact
from qiskit_pqf.compiler.emission._emission import emit
from qiskit_pqf.compiler.program._options import parse_options
from qiskit_pqf.files.writing._qasm2 import qasm2_text
from qiskit_pqf.files.writing._qasm3 import qasm3_text

_MAX_COMPACT_GATES = 100_000_000
"""The default limit on compact text, which takes no memory, and about 3 GB of disk."""


@collector_paused()
def run(arguments: Namespace) -> None:
    """Write the compiled circuit, and print its report to standard error."""
    form = arguments.format or ("qpy" if arguments.output.lower().endswith(".qpy") else "qasm3")
    if form == "qpy" and arguments.output == "-" and sys.stdout.isatty():
        raise PQFError("QPY is not text, and standard output is a terminal. Give -o FILE.")
    check_output(arguments.output, arguments.input)
    level = arguments.optimization_level
    with open_job(arguments) as job:
        data, report = _as_qpy(job, level) if form == "qpy" else _as_text(job, level, form)
    write_output(arguments.output, data)
    if not arguments.quiet:
        print(report, file=sys.stderr)


def _as_text(job: Job, level: int, form: str) -> tuple[Iterator[str], Report]:
    defaults = {"max_gates": _MAX_COMPACT_GATES} if job.options.get("compact") else {}
    options = parse_options(defaults | job.options, optimization_level=level)
    planned, pool, report = plan_circuit(
        in_dag_order(job.circuit), options, Room(max_gates=options.max_gates)
    )
    listing, definitions = emit(planned, pool, reset=False), {}
    if options.compact:
        compact = Compact(listing, options.max_gates)
        listing, definitions = compact.listing, compact.definitions
    if form == "qasm2":
        return qasm2_text(listing, pool, definitions, options.max_gates), report
    return qasm3_text(listing, pool, definitions), report


def _as_qpy(job: Job, level: int) -> tuple[bytes, Report]:
    compiled = transpile(
        job.circuit,
        optimization_level=level,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config=job.options,
    )
    stream = io.BytesIO()
    qpy.dump(compiled, stream)
    return stream.getvalue(), Report(**compiled.metadata["pqf"])
