"""A circuit from QPY, and the true cause when Qiskit cannot load it."""

import inspect
import io

import qiskit
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Gate, library

from qiskit_pqf._errors import PQFError

QPY_MARK = b"QISKIT"


def load_qpy(data: bytes, name: str) -> QuantumCircuit:
    """Return the one circuit in the file `name`."""
    version = data[len(QPY_MARK) : len(QPY_MARK) + 1]
    if version and version[0] > qpy.QPY_VERSION:
        raise PQFError(
            f"{name} is QPY of version {version[0]}, and the installed Qiskit reads up to "
            f"{qpy.QPY_VERSION}. Update Qiskit, or save it in an earlier version."
        )
    try:
        circuits = qpy.load(io.BytesIO(data))
    except (KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:
        if isinstance(error, TypeError) and (kind := _unloadable_class(data, str(error))):
            raise PQFError(
                f"{name} holds a {kind}, which Qiskit {qiskit.__version__} writes to QPY but "
                "cannot load. Compile or estimate the circuit in Python, where the gate stays "
                "whole. Or save transpile(circuit, basis_gates=['u', 'cx', 'ccx']), which may "
                "cost more T gates."
            ) from error
        # Qiskit raises all kinds, among them Rust panics, which are no `Exception`.
        cause = getattr(error, "message", "it is not a whole QPY file").rstrip(".")
        raise PQFError(f"{name} is damaged: {cause}. Save it again.") from error
    if len(circuits) != 1:
        raise PQFError(f"{name} holds {len(circuits)} circuits. Give a file with one.")
    return circuits[0]


def _unloadable_class(data: bytes, message: str) -> str | None:
    """Return a library gate in the file whose constructor needs more than QPY stores."""
    kinds = {
        name: kind
        for name, kind in vars(library).items()
        if inspect.isclass(kind) and issubclass(kind, Gate) and name.encode() in data
    }
    if (named := message.partition(".")[0]) in kinds:
        return named
    takes = {name: inspect.signature(kind).parameters for name, kind in kinds.items()}
    # One name can be part of another.
    return max((name for name in kinds if "num_state_qubits" in takes[name]), key=len, default=None)
