"""Find, for one gate on given qubits, the target's gates that equal it exactly."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate, Operation, QuantumCircuit
from qiskit.circuit.exceptions import CircuitError
from qiskit.transpiler import Target

from qiskit_pqf.transpiler._native_1q import OneQubitGates, supports
from qiskit_pqf.transpiler._native_cnot import cnot_circuits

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
            return self._cnot_recipe(qubits)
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

    def _cnot_recipe(self, qubits: tuple[int, ...]) -> Recipe | None:
        def is_native(gate: Gate, where: tuple[int, ...]) -> bool:
            return self._supports(gate, tuple(qubits[index] for index in where))

        for circuit, is_wasteful in cnot_circuits(self._target, is_native):
            if (recipe := self._circuit_recipe(circuit, qubits)) is not None:
                self.wastes_gates |= is_wasteful
                return recipe
        return None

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
