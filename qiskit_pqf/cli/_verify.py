"""``qiskit-pqf verify``: check a compiled circuit file against its source."""

import json
import re
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.files.reading._files import load
from qiskit_pqf.verification._verify import verify

_STATUSES = {"equivalent": 0, "different": 3, "inconclusive": 4}
_CLAIMS = re.compile(rb"^// pqf: (\{.*\})\s*$", re.MULTILINE)
_HEAD_BYTES = 1 << 20


def run(arguments: Namespace) -> int:
    """Print the verdict, and return its exit status."""
    if arguments.source == arguments.compiled == "-":
        raise PQFError("Only one of the two circuits can come from standard input.")
    source, compiled = load(arguments.source, bind=arguments.bind), load(arguments.compiled)
    compiled.metadata = {"pqf": _claims(arguments.compiled), **compiled.metadata}
    if arguments.tolerance is None and "error" not in compiled.metadata["pqf"]:
        raise PQFError(f"{arguments.compiled} does not state its error. Give --tolerance.")
    zeros = arguments.assumed_zero
    verdict = verify(
        source,
        compiled,
        arguments.tolerance,
        assumed_zero=range(source.num_qubits) if zeros == "all" else zeros,
        progress=sys.stderr.isatty() and not arguments.quiet,
    )
    print(json.dumps(asdict(verdict)) if arguments.json else verdict)
    return _STATUSES[verdict.status]


def check_before_writing(source: QuantumCircuit, compiled: QuantumCircuit, quiet: bool) -> int:
    """Check for ``compile --verify``, and return the exit status. Only 0 allows the writing."""
    verdict = verify(source, compiled, progress=sys.stderr.isatty() and not quiet)
    if not (verdict and quiet):
        print(f"{verdict}{'' if verdict else ' Nothing was written.'}", file=sys.stderr)
    return _STATUSES[verdict.status]


def _claims(path: str) -> dict[str, Any]:
    """Return what the comment at the top of one of our OpenQASM files says of its report."""
    if path == "-" or not Path(path).is_file():
        return {}
    with open(path, "rb") as stream:
        found = _CLAIMS.search(stream.read(_HEAD_BYTES))
    try:
        return dict(json.loads(found[1])) if found else {}
    except (ValueError, RecursionError):
        return {}
