"""Translate a compiled circuit gate by gate, so that no target changes its count or its error."""

from __future__ import annotations

import math
import warnings
from collections.abc import Collection, Sequence

from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit, Qubit
from qiskit.circuit.controlflow import CONTROL_FLOW_OP_NAMES
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target, TransformationPass

from qiskit_pqf._errors import PQFError
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.circuits._private import extend, instructions_of
from qiskit_pqf.compiler.ir._jumps import JUMPS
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
        if target is None or all(allowed_anywhere(name, target) for name in dag.count_ops()):
            return dag
        circuit = dag_to_circuit(dag, copy_operations=False)
        return circuit_to_dag(Translator(target)(circuit), copy_operations=False)


class TurnCnots(TransformationPass):
    """Turn each CNOT along its edge of a coupling map, where the target allows every gate.

    Given a coupling map, Qiskit's ``GateDirection`` misplaces the qubits in the body of an ``if``.
    """

    def __init__(self, coupling_map: CouplingMap) -> None:
        super().__init__()
        self._target = Target.from_configuration(["cx", "swap", "h"], coupling_map=coupling_map)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the circuit with no CNOT against an edge."""
        circuit = dag_to_circuit(dag, copy_operations=False)
        translator = Translator(self._target, only=("cx", "swap"))
        return circuit_to_dag(translator(circuit), copy_operations=False)


def translates_piecewise(target: Target, basis: Basis) -> bool:
    """Say whether the target lacks a gate that `basis` emits, and treats all its qubits alike."""
    emitted = (name for name in GATES if name in basis.gates or name not in NON_CLIFFORD_GATES)
    is_uniform = all(allowed_anywhere(name, target) for name in target.operation_names)
    return is_uniform and not all(allowed_anywhere(name, target) for name in emitted)


def allowed_anywhere(name: str, target: Target) -> bool:
    """Say whether the target has an operation on all its qubits alike."""
    if name in _ALWAYS_ALLOWED:
        return True
    return name in target.operation_names and target.qargs_for_operation_name(name) is None


class Translator:
    """Translates circuits for one target, finding each recipe once.

    With `only`, every operation of another name is taken to be in the target.
    """

    def __init__(self, target: Target, only: Collection[str] | None = None) -> None:
        self._only = only
        self._target = target
        self._recipes: dict[tuple, Recipe] = {}
        self._native = NativeGates(target)

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Return the circuit in the target's gates, with its qubit k on the target's k."""
        has_warned = self._native.wastes_gates
        result = self._translate(circuit, range(circuit.num_qubits))
        if self._native.wastes_gates and not has_warned:
            warnings.warn(
                "The target's Clifford gates do not make S or CNOT, so non-Clifford gates stand "
                "in, beyond those that the report counts. Add 's' or 'cx' to the target's gates.",
                stacklevel=2,
            )
        return result

    def _translate(self, shell: QuantumCircuit, physical: Sequence[int]) -> QuantumCircuit:
        """Return a new circuit like `shell`, whose qubits lie on the given physical ones."""
        place = dict(zip(shell.qubits, physical, strict=True))
        result = shell.copy_empty_like()
        known: dict[tuple, tuple[list[CircuitInstruction], float]] = {}
        phases = []
        for instruction in instructions_of(shell):
            key = (instruction.name, instruction.qubits, instruction.label)
            if (entry := known.get(key)) is None:
                entry = self._replacement(instruction, place)
                if _is_plain(instruction):
                    known[key] = entry
            extend(result, entry[0])
            phases.append(entry[1])
        result.global_phase += math.fsum(phases)
        return result

    def _replacement(
        self, instruction: CircuitInstruction, place: dict[Qubit, int]
    ) -> tuple[list[CircuitInstruction], float]:
        """Return the instructions to put in place of one, and the global phase to add."""
        name, operation = instruction.name, instruction.operation
        qubits = tuple(place[qubit] for qubit in instruction.qubits)
        is_exempt = name in _ALWAYS_ALLOWED or (self._only is not None and name not in self._only)
        if name in CONTROL_FLOW_OP_NAMES and (is_exempt or name in self._target.operation_names):
            blocks = [self._translate(block, qubits) for block in operation.blocks]
            return [instruction.replace(operation=operation.replace_blocks(blocks))], 0.0
        if is_exempt:
            return [instruction], 0.0
        is_plain = _is_plain(instruction)
        recipe = self._recipes.get((name, qubits)) if is_plain else None
        recipe = recipe or self._native.recipe(operation, qubits)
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
