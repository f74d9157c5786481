"""``qiskit-pqf compile``: a circuit file through the one ``transpile`` call."""

import io
import sys
from argparse import Namespace

from qiskit import QuantumCircuit, qasm3, qpy, transpile

from qiskit_pqf._errors import PQFError
from qiskit_pqf.cli._job import open_job
from qiskit_pqf.cli._output import check_output, write_output
from qiskit_pqf.compiler.costing._report import Report


def run(arguments: Namespace) -> None:
    """Write the compiled circuit, and print its bill to standard error."""
    by_name = "qpy" if arguments.output.lower().endswith(".qpy") else "qasm3"
    serialize = _FORMATS[arguments.format or by_name]
    if serialize is _as_qpy and arguments.output == "-" and sys.stdout.isatty():
        raise PQFError("QPY is not text, and standard output is a terminal. Give -o FILE.")
    check_output(arguments.output, arguments.input)
    with open_job(arguments) as job:
        compiled = transpile(
            job.circuit,
            optimization_level=arguments.optimization_level,
            unitary_synthesis_method="pqf",
            unitary_synthesis_plugin_config=job.options,
        )
    write_output(arguments.output, serialize(compiled))
    if not arguments.quiet:
        print(Report(**compiled.metadata["pqf"]), file=sys.stderr)


def _as_qasm3(circuit: QuantumCircuit) -> bytes:
    try:
        return qasm3.dumps(circuit).encode()
    except qasm3.QASM3ExporterError as error:
        cause = error.message.rstrip(".")
        raise PQFError(f"The result has no OpenQASM 3 form: {cause}. Use --format qpy.") from error


def _as_qpy(circuit: QuantumCircuit) -> bytes:
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return stream.getvalue()


_FORMATS = {"qasm3": _as_qasm3, "qpy": _as_qpy}
