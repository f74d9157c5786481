"""The values that ``--bind`` gives to a file's inputs and parameters."""

from collections.abc import Mapping

from qiskit import QuantumCircuit

from qiskit_pqf._errors import PQFError


def bind_parameters(
    circuit: QuantumCircuit, bindings: Mapping[str, str], file: str
) -> QuantumCircuit:
    """Return `circuit` with its parameters set to the angles in `bindings`."""
    from qiskit_pqf.algebra._angle_text import parse_angle

    names = [parameter.name for parameter in circuit.parameters]
    for name in bindings:
        if name not in names:
            raise PQFError(f"{file} has no input {name!r} for --bind.")
    values = {name: float(parse_angle(text)) for name, text in bindings.items()}
    return circuit.assign_parameters(values) if values else circuit
