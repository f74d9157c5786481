"""Evidence that an operation is what its class says.

A subclass can define itself in any way, and so can an instance: ``reverse_ops`` leaves the class
and the parameters as they were. So we build the definition again, and compare.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit.circuit import (
    CircuitInstruction,
    ControlledGate,
    Gate,
    Instruction,
    Operation,
    ParameterVector,
    QuantumCircuit,
    library,
)
from qiskit.exceptions import QiskitError

from qiskit_pqf.circuits._private import built_definition, instructions_of
from qiskit_pqf.compiler.frontend._identity import LIBRARY, class_of, identity

CANNOT_BUILD = (QiskitError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
"""What Qiskit raises when a gate's definition cannot be built."""

_HARMLESS = frozenset({"inverse", "control", "power", "_abc_impl"})
_ROUNDING = 2e-15
"""How far two ways to compute one angle may differ, relative to 1 + its size."""


def twin(operation: Instruction) -> Instruction:
    """Return a shallow copy, which is cheap and gives no warning for a deprecated class."""
    copy: Instruction = object.__new__(class_of(operation))
    vars(copy).update(vars(operation))
    return copy


def class_definition(operation: Instruction) -> QuantumCircuit | None:
    """Return what the class builds from the operation's parameters. The operation is unchanged."""
    copy = twin(operation)
    copy.definition = None
    return copy.definition


def is_unaltered(operation: Operation, kind: type) -> bool:
    """Say whether an instance of `kind` has the definition that `kind` itself gives it."""
    if _overrides(class_of(operation), kind):
        return False
    built = built_definition(operation)
    if built is None or not operation.mutable:
        return True
    try:
        return same_circuit(built, class_definition(operation))
    except CANNOT_BUILD:
        return False


@lru_cache(maxsize=1024)
def _overrides(subclass: type, kind: type) -> bool:
    return any(
        name == "__array__" or (hasattr(kind, name) and name not in _HARMLESS and name[:2] != "__")
        for ancestor in subclass.__mro__
        if ancestor not in kind.__mro__
        for name in vars(ancestor)
    )


def is_control_of(gate: ControlledGate, base: Gate, count: int) -> bool:
    """Say whether the gate's definition is the one that Qiskit gives `base` under controls."""
    try:
        ways = _controlled_forms(base, count, gate.definition)
        return any(same_circuit(gate.definition, way) for way in ways)
    except CANNOT_BUILD:
        return False


def _controlled_forms(base: Gate, count: int, hint: QuantumCircuit) -> Iterator[QuantumCircuit]:
    """Yield definitions with the controls added in one step or two, before or after binding."""
    last = len(hint.qregs[0]) if hint.qregs else count
    steps = [count - last, last] if 0 < last < count else [count]
    yield _controlled(base.copy(), steps)
    if base.params and built_definition(base) is None:
        symbols, unbound = ParameterVector("angle", len(base.params)), base.copy()
        unbound.params = list(symbols)
        values = dict(zip(symbols, base.params, strict=True))
        yield _controlled(unbound, steps).assign_parameters(values, strict=False)


def _controlled(gate: Gate, steps: list[int]) -> QuantumCircuit:
    """A class's own ``control`` may ignore the definition, and a user's may return anything."""
    for count in steps:
        owner = next(kind for kind in type(gate).__mro__ if "control" in vars(kind))
        if owner not in LIBRARY or not is_unaltered(gate, owner):
            owner = Gate
        gate = owner.control(gate, count, annotated=False)
    return gate.definition


def same_circuit(first: QuantumCircuit | None, second: QuantumCircuit | None) -> bool:
    """Say whether two circuits hold the same gates. Qiskit's ``==`` overlooks 1e-10."""
    if first is None or second is None or first is second:
        return first is second
    if (first.num_qubits, len(first.data)) != (second.num_qubits, len(second.data)):
        return False
    if first.num_clbits or second.num_clbits:
        return False
    image = dict(zip(first.qubits, second.qubits, strict=True)).__getitem__
    try:
        return _close(first.global_phase, second.global_phase) and all(
            tuple(map(image, one.qubits)) == other.qubits and _same_instruction(one, other)
            for one, other in zip(instructions_of(first), instructions_of(second), strict=True)
        )
    except CANNOT_BUILD:
        return False


def _same_instruction(one: CircuitInstruction, other: CircuitInstruction) -> bool:
    if one.is_standard_gate() and other.is_standard_gate():
        return one.name == other.name and all(map(_close, one.params, other.params))
    first, second = one.operation, other.operation
    if identity(first) == identity(second):
        return True
    if class_of(first) is not class_of(second) or not isinstance(first, Instruction):
        return False
    if isinstance(first, LIBRARY) and first.name != second.name:
        return False
    if isinstance(first, library.UnitaryGate) and first.name == "unitary":
        return _close(first.params[0], second.params[0])
    return first.definition is not None and same_circuit(first.definition, second.definition)


def _close(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray):
        return first.shape == second.shape and bool(np.all(abs(first - second) <= _ROUNDING))
    return first == second or abs(float(first - second)) <= _ROUNDING * (1 + abs(float(first)))
