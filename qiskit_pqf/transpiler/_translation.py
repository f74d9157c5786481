"""Translate a compiled circuit gate by gate, so that no target changes its count or its error."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence

from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit, Qubit
from qiskit.circuit.controlflow import CONTROL_FLOW_OP_NAMES
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass

from qiskit_pqf._errors import PQFError
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.program._jumps import JUMPS
from qiskit_pqf.transpiler._native import NativeGates, Recipe

_ALWAYS_ALLOWED = JUMPS | {"barrier", "store"}
"""Targets do not list these as a rule; a jump goes with its loop."""


class TranslateExactly(TransformationPass):
    """Rewrite Clifford, T, V and K gates that the target lacks in gates that it has."""

    def __init__(self, target: Target | None) -> None:
        super().__init__()
        self._target = target

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the circuit in the target's gates, which is `dag` itself if it has no others.

        Raises:
            PQFError: If the target's gates cannot do some operation exactly.
        """
        target = self._target
        if target is None or all(_allowed_anywhere(name, target) for name in dag.count_ops()):
            return dag
        circuit = dag_to_circuit(dag, copy_operations=False)
        return circuit_to_dag(translated(circuit, circuit._data, target), copy_operations=False)


def translated(
    shell: QuantumCircuit, instructions: Iterable[CircuitInstruction], target: Target
) -> QuantumCircuit:
    """Return a circuit like `shell` that does `instructions`, with qubit k on the target's k."""
    translator = _Translator(target)
    circuit = translator.translate(shell, instructions, range(shell.num_qubits))
    if translator.native.wastes_gates:
        warnings.warn(
            "The target's Clifford gates do not make S, so non-Clifford gates stand in for it, "
            "beyond those that the report counts. Add 's' to the target's gates.",
            stacklevel=2,
        )
    return circuit


def lacks_emitted_gates(target: Target, basis: Basis) -> bool:
    """Say whether the protocols of `basis` use a gate that the target does not have everywhere."""
    emitted = (name for name in GATES if name in basis.gates or name not in NON_CLIFFORD_GATES)
    return not all(_allowed_anywhere(name, target) for name in emitted)


def _allowed_anywhere(name: str, target: Target) -> bool:
    if name in _ALWAYS_ALLOWED:
        return True
    return name in target.operation_names and target.qargs_for_operation_name(name) is None


class _Translator:
    """Translates the blocks of one circuit, finding each recipe once."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._recipes: dict[tuple, Recipe] = {}
        self.native = NativeGates(target)

    def translate(
        self,
        shell: QuantumCircuit,
        instructions: Iterable[CircuitInstruction],
        physical: Sequence[int],
    ) -> QuantumCircuit:
        """Return a new circuit like `shell`, whose qubits lie on the given physical ones."""
        place = dict(zip(shell.qubits, physical, strict=True))
        result = shell.copy_empty_like()
        extend = result._data.extend
        known: dict[tuple, tuple[list[CircuitInstruction], float]] = {}
        phases = []
        for instruction in instructions:
            key = (instruction.name, instruction.qubits, instruction.label)
            if (entry := known.get(key)) is None:
                entry = self._replacement(instruction, place)
                if _is_plain(instruction):
                    known[key] = entry
            extend(entry[0])
            phases.append(entry[1])
        result.global_phase += math.fsum(phases)
        return result

    def _replacement(
        self, instruction: CircuitInstruction, place: dict[Qubit, int]
    ) -> tuple[list[CircuitInstruction], float]:
        """Return the instructions to put in place of one, and the global phase to add."""
        name, operation = instruction.name, instruction.operation
        qubits = tuple(place[qubit] for qubit in instruction.qubits)
        if name in _ALWAYS_ALLOWED:
            return [instruction], 0.0
        if name in CONTROL_FLOW_OP_NAMES and name in self._target.operation_names:
            blocks = [self.translate(block, block._data, qubits) for block in operation.blocks]
            return [instruction.replace(operation=operation.replace_blocks(blocks))], 0.0
        is_plain = _is_plain(instruction)
        recipe = self._recipes.get((name, qubits)) if is_plain else None
        recipe = recipe or self.native.recipe(operation, qubits)
        if recipe is None:
            raise PQFError(
                f"The target has no {name!r} on qubits {list(qubits)}, and its operations "
                f"({', '.join(sorted(self._target.operation_names))}) cannot do it exactly. "
                "Add it to the target, or choose a basis whose gates the target has."
            )
        if is_plain:
            self._recipes[name, qubits] = recipe
        bits = dict(zip(qubits, instruction.qubits, strict=True))
        return [
            CircuitInstruction(native, [bits[qubit] for qubit in where], instruction.clbits)
            for native, where in recipe.steps
        ], recipe.phase


def _is_plain(instruction: CircuitInstruction) -> bool:
    """Say whether this is a gate that its name describes in full."""
    if instruction.clbits or instruction.label is not None:
        return False
    return isinstance(instruction.operation, Gate) and not instruction.params
