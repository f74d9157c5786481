"""Compile rotations to probabilistic circuits with fallback (PQF).

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qiskit_pqf._errors import PQFError
    from qiskit_pqf.circuits._protocol import Protocol, synthesize_rz
    from qiskit_pqf.compiler.backend._counts import strip_flags
    from qiskit_pqf.compiler.driver._comparison import Comparison, compare
    from qiskit_pqf.compiler.driver._estimate import estimate
    from qiskit_pqf.compiler.report._report import Report
    from qiskit_pqf.files.reading._files import load
    from qiskit_pqf.files.writing._dump import dump
    from qiskit_pqf.transpiler._pass import PQFSynthesis
    from qiskit_pqf.verification._verdict import Verdict
    from qiskit_pqf.verification._verify import verify

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "PQFError",
    "PQFSynthesis",
    "Protocol",
    "Report",
    "Verdict",
    "compare",
    "dump",
    "estimate",
    "load",
    "strip_flags",
    "synthesize_rz",
    "verify",
]

# Qiskit imports this package on every transpile call, so each name loads on first use.
_HOMES = {
    "Comparison": "compiler.driver._comparison",
    "PQFError": "_errors",
    "PQFSynthesis": "transpiler._pass",
    "Protocol": "circuits._protocol",
    "Report": "compiler.report._report",
    "compare": "compiler.driver._comparison",
    "Verdict": "verification._verdict",
    "dump": "files.writing._dump",
    "estimate": "compiler.driver._estimate",
    "load": "files.reading._files",
    "strip_flags": "compiler.backend._counts",
    "synthesize_rz": "circuits._protocol",
    "verify": "verification._verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
