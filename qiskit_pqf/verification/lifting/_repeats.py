"""Powers, inverses, controls and product formulas, opened so that a repetition stays a loop."""

from __future__ import annotations

import copy
from typing import Any, NamedTuple

from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    PowerModifier,
    QuantumCircuit,
    library,
)
from qiskit.quantum_info import Operator
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_pqf.verification.core._work import Stuck

_WIDEST_ROOT = 8


class Repeated(NamedTuple):
    """A circuit, and how often it runs. A negative number stands for its inverse."""

    body: QuantumCircuit
    times: int


def holding(operation: Any) -> QuantumCircuit:
    """Return a circuit of one operation."""
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits, copy=False)
    return circuit


def evolution(gate: Any) -> Repeated | None:
    """Return one step of a product formula, and the number of steps; None for any other gate."""
    is_evolution = type(gate) is library.PauliEvolutionGate and gate.name == "PauliEvolution"
    if not is_evolution or type(gate.synthesis) not in (LieTrotter, SuzukiTrotter):
        return None
    formula, steps = copy.copy(gate.synthesis), gate.synthesis.reps
    formula.reps = 1
    step = library.PauliEvolutionGate(gate.operator, gate.time / steps, synthesis=formula)
    return Repeated(formula.synthesize(step), steps)


def annotated(operation: AnnotatedOperation) -> QuantumCircuit | Repeated | None:
    """Open one layer, with the modifiers applied in order, as `Operator` does.

    Returns:
        None if what is left is a controlled gate of Qiskit's library.
    """
    base: Any = operation
    modifiers: list[Any] = []
    while isinstance(base, AnnotatedOperation):
        base, modifiers = base.base_op, [*base.modifiers, *modifiers]
    roots = [k for k, m in enumerate(modifiers) if isinstance(m, PowerModifier) and m.power % 1]
    if roots:
        inner = AnnotatedOperation(base, modifiers[: roots[-1] + 1])
        if inner.num_qubits > _WIDEST_ROOT:
            raise Stuck(f"a gate under a fractional power has more than {_WIDEST_ROOT} qubits")
        matrix = library.UnitaryGate(Operator(inner), check_input=False)
        return holding(AnnotatedOperation(matrix, modifiers[roots[-1] + 1 :]))
    controls = [modifier for modifier in modifiers if isinstance(modifier, ControlModifier)]
    if len(controls) < len(modifiers) or not controls:
        times = 1
        for modifier in (m for m in modifiers if not isinstance(m, ControlModifier)):
            times *= -1 if isinstance(modifier, InverseModifier) else int(modifier.power)
        return Repeated(holding(AnnotatedOperation(base, controls) if controls else base), times)
    if type(base) is Gate and base.definition is not None:
        return _controlled(base.definition, controls)
    steps = evolution(base)
    return steps and Repeated(_controlled(steps.body, controls), steps.times)


def _controlled(definition: QuantumCircuit, controls: list[ControlModifier]) -> QuantumCircuit:
    added = sum(modifier.num_ctrl_qubits for modifier in controls)
    circuit = QuantumCircuit(added + definition.num_qubits)
    if phase := definition.global_phase:
        circuit.append(AnnotatedOperation(library.GlobalPhaseGate(phase), controls), range(added))
    for item in definition.data:
        if item.name != "barrier":
            own = [added + definition.find_bit(qubit).index for qubit in item.qubits]
            circuit.append(
                AnnotatedOperation(item.operation, controls), [*range(added), *own], copy=False
            )
    return circuit
