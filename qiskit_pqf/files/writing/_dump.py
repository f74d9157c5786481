"""A circuit to a file, in any of the three formats."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator

from qiskit import QuantumCircuit, qpy

from qiskit_pqf._collector import collector_paused
from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.config._options import DEFAULT_MAX_GATES
from qiskit_pqf.files._paths import path_text
from qiskit_pqf.files.writing._document import Document, document_of
from qiskit_pqf.files.writing._output import check_output, write_output
from qiskit_pqf.files.writing._qasm2 import qasm2_text
from qiskit_pqf.files.writing._qasm3 import qasm3_text

FORMATS = ("qasm3", "qasm2", "qpy")


@collector_paused()
def dump(circuit: QuantumCircuit, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write a circuit to a file, as ``qiskit-pqf compile`` writes its result.

    Nothing is compiled here. The file is replaced in one step, so a failure leaves it as it was.

    Args:
        circuit: The circuit, usually a compiled one.
        path: The file; ``"-"`` is standard output.
        format: ``"qasm3"``, ``"qasm2"`` or ``"qpy"``. By default a name that ends in ``.qpy`` gets
            QPY, and any other OpenQASM 3.

    Raises:
        PQFError: If the circuit has no form in that format, or the file cannot be written.
    """
    if not isinstance(circuit, QuantumCircuit):
        raise PQFError(
            f"dump takes one QuantumCircuit and then a path, not a {type(circuit).__name__}."
        )
    name = path_text(path)
    form = chosen_format(name, format)
    check_output(name)
    if form == "qpy":
        qpy.dump(circuit, stream := io.BytesIO())
        write_output(name, stream.getvalue())
    else:
        write_output(name, qasm_text(document_of(circuit), form, DEFAULT_MAX_GATES))


def chosen_format(path: str, given: str | None) -> str:
    """Return the format that was given, or else the one that the name of the file asks for."""
    if given is None:
        return "qpy" if path.lower().endswith(".qpy") else "qasm3"
    if given not in FORMATS:
        raise PQFError(f"format must be 'qasm3', 'qasm2' or 'qpy', not {given!r}.")
    return given


def qasm_text(document: Document, form: str, max_gates: int) -> Iterator[str]:
    """Return OpenQASM in parts. Version 2 unrolls loops, up to `max_gates` instructions."""
    return qasm2_text(document, max_gates) if form == "qasm2" else qasm3_text(document)
