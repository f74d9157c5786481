"""Tell equal operations by a key, so that a repeated gate is worked out once."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Number
from typing import Any

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    Gate,
    Instruction,
    Operation,
    library,
)
from qiskit.circuit.annotated_operation import Modifier
from qiskit.quantum_info import SparseObservable, SparsePauliOp

from qiskit_pqf.circuits._private import built_definition, text_source
from qiskit_pqf.compiler.frontend.rules._evolution import PLAIN_FORMULAS, has_plain_formula

LIBRARY: tuple[type[Instruction], ...] = tuple(
    kind
    for kind in vars(library).values()
    if isinstance(kind, type) and issubclass(kind, Instruction)
)
"""The classes of Qiskit's own gates."""

_LIBRARY = frozenset(LIBRARY)


def class_of(operation: Operation) -> type:
    """Return the class that the user named. A singleton has a class of its own below that."""
    return getattr(operation, "base_class", type(operation))


def identity(value: Any) -> Hashable:
    """Return a key that two operations share only if they do the same, and copies mostly do.

    It may hold the ``id`` of a part, so keep the operation for as long as the key.
    """
    if isinstance(value, Number | str | None):
        return value
    if isinstance(value, list | tuple | set):
        return tuple(map(identity, value))
    if isinstance(value, np.ndarray) and value.dtype != object:
        return (value.shape, value.dtype, value.tobytes())
    if isinstance(value, SparsePauliOp):
        return identity((value.paulis.x, value.paulis.z, value.paulis.phase, value.coeffs))
    if isinstance(value, SparseObservable):
        return identity((value.num_qubits, value.to_sparse_list()))
    if type(value) in PLAIN_FORMULAS or isinstance(value, Modifier):
        return _by_attributes(value)
    # A formula such as qDRIFT draws another circuit for each use.
    is_drawn = isinstance(value, library.PauliEvolutionGate) and not has_plain_formula(value)
    if getattr(value, "mutable", True) and built_definition(value) is None and not is_drawn:
        if isinstance(value, Gate) and (source := text_source(value)) is not None:
            return (object, id(source), value.name, *value.params)
        if class_of(value) in _LIBRARY or type(value) is AnnotatedOperation:
            return _by_attributes(value)
    if type(value) in (Gate, Instruction) and (definition := built_definition(value)) is not None:
        # Qiskit's copies of a gate may share its definition.
        return (object, id(definition), value.name, value.num_qubits, identity(value.params))
    return (object, id(value))


def _by_attributes(value: Any) -> Hashable:
    return (class_of(value), *vars(value), *map(identity, vars(value).values()))
