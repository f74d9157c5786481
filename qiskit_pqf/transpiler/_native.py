"""Find, for one gate on given qubits, the target's gates that equal it exactly."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate, Operation, QuantumCircuit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.exceptions import CircuitError
from qiskit.transpiler import Target
from qiskit.transpiler.passes import BasisTranslator

from qiskit_pqf.transpiler._native_1q import OneQubitGates, supports

_ENTANGLERS = ("cx", "cz", "ecr", "rzz", "rxx", "ryy", "rzx", "cp", "iswap")
"""The gates from which Qiskit knows how to make a CNOT, in order of preference."""

_LOCAL_GATES = ("h", "s", "sdg", "sx", "sxdg", "x", "y", "z", "rx", "ry", "rz", "p", "u")
_SYMMETRIC = ("cz", "swap", "iswap")


class Recipe(NamedTuple):
    """Operations on physical qubits, and the global phase that makes their product exact."""

    steps: list[tuple[Operation, tuple[int, ...]]]
    phase: float = 0.0


class NativeGates:
    """A target's gates.

    Attributes:
        wastes_gates: Whether a recipe so far has built a Clifford gate from non-Clifford ones.
    """

    def __init__(self, target: Target) -> None:
        self._target = target
        self._one_qubit: dict[object, OneQubitGates] = {}
        self.wastes_gates = False

    def recipe(self, operation: Operation, qubits: tuple[int, ...]) -> Recipe | None:
        """Return native operations that equal `operation`, or None if we know of none."""
        if self._supports(operation, qubits):
            return Recipe([(operation, qubits)])
        if not isinstance(operation, Gate) or operation.is_parameterized():
            return None
        if len(qubits) == 1:
            return self._one_qubit_recipe(operation, qubits[0])
        if operation.name in _SYMMETRIC and self._supports(operation, qubits[::-1]):
            return Recipe([(operation, qubits[::-1])])
        if operation.name == "cx":
            return next(filter(None, self._cnot_recipes(qubits)), None)
        definition = operation.definition
        return None if definition is None else self._circuit_recipe(definition, qubits)

    def _supports(self, operation: Operation, qubits: tuple[int, ...]) -> bool:
        angles = operation.params if isinstance(operation, Gate) else ()
        return supports(self._target, operation.name, qubits, angles)

    def _one_qubit_recipe(self, gate: Gate, qubit: int) -> Recipe | None:
        target = self._target
        names = frozenset(
            name for name in target.operation_names if supports(target, name, (qubit,))
        )
        if names not in self._one_qubit:
            self._one_qubit[names] = OneQubitGates(target, qubit)
        try:
            spelling = self._one_qubit[names].spell(gate)
        except CircuitError:
            return None
        if spelling is None:
            return None
        self.wastes_gates |= spelling.wastes_gates
        phase = cmath.phase(np.vdot(spelling.matrix, gate.to_matrix()))
        return Recipe([(native, (qubit,)) for native in spelling.gates], phase)

    def _cnot_recipes(self, qubits: tuple[int, ...]) -> Iterator[Recipe | None]:
        for name in _ENTANGLERS:
            for reverse in (False, True) if name in self._target.operation_names else ():
                circuit = _cnot_from(name, reverse)
                pairs = (step for step in _placed(circuit, qubits) if len(step[1]) == 2)
                if all(self._supports(*step) for step in pairs):
                    yield self._circuit_recipe(circuit, qubits)

    def _circuit_recipe(self, circuit: QuantumCircuit, qubits: tuple[int, ...]) -> Recipe | None:
        steps, phase = [], float(circuit.global_phase)
        for step in _placed(circuit, qubits):
            if (part := self.recipe(*step)) is None:
                return None
            steps += part.steps
            phase += part.phase
        return Recipe(steps, phase)


def _placed(
    circuit: QuantumCircuit, qubits: tuple[int, ...]
) -> Iterator[tuple[Operation, tuple[int, ...]]]:
    physical = dict(zip(circuit.qubits, qubits, strict=True))
    for instruction in circuit.data:
        yield instruction.operation, tuple(physical[qubit] for qubit in instruction.qubits)


@cache
def _cnot_from(entangler: str, reverse: bool) -> QuantumCircuit:
    """Return CNOT(0, 1) as one-qubit Cliffords around the entangler, one way round or the other."""
    circuit = QuantumCircuit(2)
    if reverse:
        circuit.h([0, 1])
        circuit.cx(1, 0)
        circuit.h([0, 1])
    else:
        circuit.cx(0, 1)
    return BasisTranslator(SessionEquivalenceLibrary, [entangler, *_LOCAL_GATES])(circuit)
