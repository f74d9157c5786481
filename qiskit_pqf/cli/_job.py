"""What ``compile`` and ``estimate`` share: a circuit, its options and its executor."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from qiskit_pqf._errors import PQFError
from qiskit_pqf.cli._arguments import library_options
from qiskit_pqf.cli._executors import open_executor
from qiskit_pqf.compiler.config._options import parse_options
from qiskit_pqf.compiler.driver._progress import announce, announcing
from qiskit_pqf.files.reading._files import input_name, load


class Job(NamedTuple):
    """A circuit, and the keyword options to synthesise it with."""

    circuit: QuantumCircuit
    options: dict[str, Any]


@contextmanager
def open_job(arguments: Namespace) -> Iterator[Job]:
    """Check the options, read the circuit, and name its file in any refusal that follows."""
    options = library_options(arguments)
    parse_options(options)
    options["progress"] = sys.stderr.isatty() and not arguments.quiet
    with open_executor(arguments.jobs, arguments.scheduler) as executor:
        with announcing(options["progress"] and arguments.input != "-"):
            announce("read the file")
            circuit = load(arguments.input, bind=arguments.bind)
        try:
            yield Job(circuit, {**options, "executor": executor})
        except (PQFError, QiskitError, ArithmeticError) as error:
            cause = getattr(error, "message", error)
            raise PQFError(f"{input_name(arguments.input)}: {cause}") from error
