"""The text that `compile` writes for a circuit, and circuits to try it on."""

import tempfile
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path

from qiskit import QuantumCircuit, qpy

from qiskit_pqf import PQFError
from qiskit_pqf.cli._main import main


def written(circuit, **options):
    """Return the output under flags with the names of the options, or raise its refusal."""
    flags = []
    for name, value in options.items():
        flags += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(StringIO()) as errors:
        source, target = Path(folder, "in.qpy"), Path(folder, "out.qasm")
        with source.open("wb") as stream:
            qpy.dump(circuit, stream)
        if main(["compile", str(source), "-q", "-o", str(target), *flags]):
            assert list(Path(folder).iterdir()) == [source]
            raise PQFError(errors.getvalue())
        return target.read_text()


def straight():
    circuit = QuantumCircuit(3, 3, global_phase=0.25)
    circuit.ry(1.1, 0)
    circuit.h(1)
    circuit.ccx(0, 1, 2)
    circuit.rx(0.6, 1)
    circuit.barrier()
    circuit.measure(range(3), range(3))
    return circuit


def conditional(bit):
    """Return a circuit with rotations and a Toffoli gate under a test of `bit`."""
    circuit = QuantumCircuit(4, 1)
    if bit:
        circuit.x(3)
    circuit.measure(3, 0)
    circuit.reset(3)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.rx(0.7, 0)
        circuit.barrier(0, 1)
        circuit.ccx(0, 1, 2)
    with otherwise:
        circuit.ccx(2, 1, 0)
        circuit.ry(0.4, 1)
    return circuit
