"""A circuit from a file or standard input. The content decides the format, never the name."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from qiskit import QuantumCircuit

from qiskit_pqf._collector import collector_paused
from qiskit_pqf._errors import PQFError
from qiskit_pqf.files._paths import path_text
from qiskit_pqf.files.reading._bindings import bind_parameters, bound_values, check_names
from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading._other_formats import other_format
from qiskit_pqf.files.reading._qpy import QPY_MARK, load_qpy
from qiskit_pqf.files.reading._source import Source, read_bounded
from qiskit_pqf.files.reading.semantics._program import Program

_FRAMES = 3000
"""A level of nested gates with loops takes about 25 of Python's frames."""

_GZIP_MARK = b"\x1f\x8b"
_HEAD_BYTES = 20_000
_VERSION = re.compile(r"\s*OPENQASM\s+([0-9]+)")
_ONLY_IN_VERSION_3 = re.compile(
    r"stdgates\.inc|\$[0-9]|(?:^|[;{}])\s*(?:qubit|bit|input|const|def|for|let)\b"
)
_INPUT = re.compile(r"\binput\s+\w+(?:\s*\[[^;]*\]\s*|\s+)(\w+)\s*;")


def input_name(path: str) -> str:
    """Return what messages call the input `path`."""
    return "standard input" if path == "-" else path


def load(
    path: str | os.PathLike[str], *, bind: Mapping[str, str | float] | None = None
) -> QuantumCircuit:
    """Read a circuit from a file, as the command line does.

    Args:
        path: An OpenQASM 2, OpenQASM 3 or QPY file, plain or gzipped. Its content decides which.
            ``"-"`` is standard input.
        bind: A value for each ``input`` of OpenQASM 3 or parameter of QPY: a number, or text such
            as ``"pi/8"``.

    Returns:
        The circuit. All uses and copies of a gate that OpenQASM defines share one definition.

    Raises:
        PQFError: If the file is missing, malformed or past a limit. The message gives the line.
    """
    return read_circuit(path_text(path), bind)


@collector_paused()
def read_circuit(path: str, bindings: Mapping[str, str | float] | None = None) -> QuantumCircuit:
    """Return what `load` does, for a path that is text."""
    name, values = input_name(path), bound_values({} if bindings is None else bindings)
    head = b""
    try:
        data = _read_bytes(path, name)
        if data.startswith(QPY_MARK):
            return bind_parameters(load_qpy(data, name), values, name)
        head = data[:_HEAD_BYTES]
        source = Source(data, name, Path(path).parent)
        del data
        return _load_qasm(source, name, values)
    except OSError as error:
        cause = error.strerror or error
        raise PQFError(f"Cannot read {error.filename or name}: {cause}.") from error
    except PQFError:
        if head and (refusal := other_format(head, name)):
            raise PQFError(refusal) from None
        raise


def _read_bytes(path: str, name: str) -> bytes:
    if path == "-":
        data = read_bounded(sys.stdin.buffer, name)
    else:
        with open(path, "rb") as stream:
            data = read_bounded(stream, name)
    if not data.startswith(_GZIP_MARK):
        return data
    try:
        return read_bounded(cast(BinaryIO, gzip.open(io.BytesIO(data))), name)
    except (EOFError, OSError, zlib.error) as error:
        raise PQFError(f"{name} is damaged: it does not unzip. Copy or zip it again.") from error


def _load_qasm(source: Source, name: str, values: Mapping[str, float]) -> QuantumCircuit:
    code = source.text
    if not code or code.isspace():
        raise PQFError(f"{name} holds no program. Give OpenQASM 2, OpenQASM 3 or QPY.")
    check_names(values, _INPUT.findall(code) if values else [], name)
    version = _VERSION.match(code)
    is_version_3 = version[1] == "3" if version else _ONLY_IN_VERSION_3.search(code)
    try:
        with _deep_recursion():
            return Program(code, 3 if is_version_3 else 2, values).read()
    except Fault as fault:
        raise PQFError(f"{source.locate(fault.at or 0)}: {fault}") from None


@contextmanager
def _deep_recursion() -> Iterator[None]:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
