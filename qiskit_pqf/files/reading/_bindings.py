"""The values that `load` and ``--bind`` give to a file's inputs and parameters."""

import math
import re
from collections.abc import Collection, Mapping
from numbers import Integral, Real

from qiskit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._angle_text import parse_angle

_TRUTHS = {"true": 1, "false": 0}
_WHOLE = re.compile(r"-?[0-9]{1,300}")
_MOST_LISTED = 5


def bound_values(bindings: Mapping[str, str | float]) -> dict[str, float]:
    """Return each value of `bindings`: a whole number as it is, or else the nearest double."""
    if not isinstance(bindings, Mapping):
        raise PQFError(f"bind must be a dict such as {{'theta': 0.3}}, not {bindings!r}.")
    values = {}
    for name, given in bindings.items():
        try:
            values[name] = _value(given)
            is_finite = math.isfinite(values[name])
        except PQFError as error:
            raise PQFError(f"Cannot bind {name}: {error}") from None
        except OverflowError:
            is_finite = False
        if not is_finite:
            raise PQFError(f"Cannot bind {name}: the value is not a finite float.")
    return values


def _value(given: object) -> float:
    if isinstance(given, Real):
        return int(given) if isinstance(given, Integral) else float(given)
    if not isinstance(given, str):
        raise PQFError(f"{given!r} is not a number, or text such as 'pi/8'.")
    if given in _TRUTHS:
        return _TRUTHS[given]
    return int(given) if _WHOLE.fullmatch(given) else float(parse_angle(given))


def check_names(values: Mapping[str, float], inputs: Collection[str], file: str) -> None:
    """Refuse a value for a name that is not among the `inputs` of `file`."""
    for name in values:
        if name not in inputs:
            known = f"It has {_listed(inputs)}" if inputs else "It has none"
            raise PQFError(f"{file} has no input '{name}' to bind. {known}.")


def bind_parameters(
    circuit: QuantumCircuit, values: Mapping[str, float], file: str
) -> QuantumCircuit:
    """Return `circuit` with `values` for its parameters."""
    check_names(values, [parameter.name for parameter in circuit.parameters], file)
    return circuit.assign_parameters(values) if values else circuit


def _listed(names: Collection[str]) -> str:
    first = ", ".join(f"'{name}'" for name in list(names)[:_MOST_LISTED])
    return first + (f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else "")
