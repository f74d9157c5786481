"""The values that ``--bind`` gives to a file's inputs and parameters."""

import math
from collections.abc import Collection, Mapping

from qiskit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._angle_text import parse_angle

_TRUTHS = {"true": 1.0, "false": 0.0}
_MOST_LISTED = 5


def bound_values(bindings: Mapping[str, str]) -> dict[str, float]:
    """Return the double nearest to each angle in `bindings`."""
    values = {}
    for name, text in bindings.items():
        try:
            values[name] = _TRUTHS[text] if text in _TRUTHS else float(parse_angle(text))
        except PQFError as error:
            raise PQFError(f"--bind {name}: {error}") from None
        except OverflowError:
            values[name] = math.inf
        if math.isinf(values[name]):
            raise PQFError(f"--bind {name}: {text} is too large for a float.")
    return values


def check_names(values: Mapping[str, float], inputs: Collection[str], file: str) -> None:
    """Refuse a value for a name that is not among the `inputs` of `file`."""
    for name in values:
        if name not in inputs:
            known = f"It has {_listed(inputs)}" if inputs else "It has none"
            raise PQFError(f"{file} has no input '{name}' for --bind. {known}.")


def bind_parameters(
    circuit: QuantumCircuit, values: Mapping[str, float], file: str
) -> QuantumCircuit:
    """Return `circuit` with `values` for its parameters."""
    check_names(values, [parameter.name for parameter in circuit.parameters], file)
    return circuit.assign_parameters(values) if values else circuit


def _listed(names: Collection[str]) -> str:
    first = ", ".join(f"'{name}'" for name in list(names)[:_MOST_LISTED])
    return first + (f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else "")
