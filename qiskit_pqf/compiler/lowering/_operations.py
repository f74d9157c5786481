"""Choose the rule for each operation. Gates are known by their class, never by their name."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
    Operation,
    ParameterExpression,
    QuantumCircuit,
    Reset,
    library,
)
from qiskit.circuit.exceptions import CircuitError
from qiskit.quantum_info import Operator

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES
from qiskit_pqf.circuits._gates import NamedRotationGate
from qiskit_pqf.circuits._private import standard_name
from qiskit_pqf.compiler.lowering._arithmetic import comparator, multiplier, weighted_sum
from qiskit_pqf.compiler.lowering._euler import rotation_by_vector
from qiskit_pqf.compiler.lowering._evolution import has_plain_formula, term
from qiskit_pqf.compiler.lowering._modifiers import control, invert, on_control_state
from qiskit_pqf.compiler.lowering._multiplexers import add_multiplexed_rotation, diagonal
from qiskit_pqf.compiler.lowering._numerical import DOUBLE_ROUNDING, Numerical
from qiskit_pqf.compiler.lowering._standard import RULES, fourier_transform
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._fragment import Fragment, Refusal
from qiskit_pqf.compiler.program._steps import Fixed

_STANDARD = library.get_standard_gate_name_mapping()
_REMEMBERED = 1 << 14


class Undefined(Refusal):
    """A parameter has no value, or a gate has no definition."""


class Reader(Protocol):
    """What the rules need from whoever reads circuits."""

    def operation(self, operation: Operation) -> Fragment:
        """Lower an operation."""

    def circuit(self, circuit: QuantumCircuit) -> Fragment:
        """Lower a definition."""

    def flat(self, circuit: QuantumCircuit) -> Fragment:
        """Lower a definition to plain steps."""

    def check_size(self, size: float) -> None:
        """Refuse an expansion to `size` steps if that is over the limit."""


def home(operation: Operation) -> str:
    """Return the module that defines an operation's class. A singleton's own class has none."""
    return getattr(operation, "base_class", type(operation)).__module__ or ""


def number(value: Any) -> float:
    """Return a parameter of a gate as a finite float."""
    if isinstance(value, ParameterExpression):
        if value.parameters:
            names = ", ".join(sorted(f"'{parameter.name}'" for parameter in value.parameters))
            raise Undefined(
                f"has the unbound parameter {names}. Bind it with assign_parameters() first."
            )
        value = value.numeric()
    if value.imag or not math.isfinite(value.real):
        raise Refusal(f"has the angle {value}, which is not a finite real number. Give it one.")
    return float(value.real)


class Rules:
    """The rules for the operations that we know better than their definitions."""

    def __init__(self, costs: Costs, reader: Reader) -> None:
        self._costs = costs
        self._reader = reader
        self._numerical = Numerical(costs, reader.flat)
        self._float_angle = lru_cache(_REMEMBERED)(costs.basis.angle)
        self._term = lru_cache(_REMEMBERED)(lambda label, value: term(label, self.angle(value)))
        self.standard = lru_cache(_REMEMBERED)(self._standard)
        self._by_class: dict[type, Callable[[Any], Fragment | None]] = {
            AnnotatedOperation: self._annotated,
            ControlledGate: self._controlled,
            NamedRotationGate: self._named,
            library.DiagonalGate: self._diagonal,
            library.HamiltonianGate: self._hamiltonian,
            library.Initialize: self._initialize,
            library.IntegerComparatorGate: comparator,
            library.Isometry: self._numerical.isometry,
            library.MCMTGate: self._multi_target,
            library.MultiplierGate: multiplier,
            library.WeightedSumGate: weighted_sum,
            library.PauliEvolutionGate: self._evolution,
            library.QFTGate: self._fourier,
            library.RVGate: lambda gate: rotation_by_vector(self._angles(gate.params), costs),
            library.StatePreparation: self._state,
            library.UCGate: self._multiplexer,
            library.UCPauliRotGate: self._multiplexed_rotation,
            library.UnitaryGate: self.by_matrix,
        }

    def angle(self, value: Any) -> Angle:
        """Return a parameter as an exact angle."""
        return self._float_angle(number(value))

    def lower(self, operation: Operation) -> Fragment | None:
        """Lower an operation by its own rule, or return None if it has none."""
        # A user's subclass may define itself in any way.
        if not home(operation).startswith(("qiskit.", "qiskit_pqf.")):
            return None
        if (standard := standard_name(operation)) is not None:
            if len(operation.params) != len(_STANDARD[standard].params):
                return None
            closed = self.standard(standard, *map(number, operation.params))
            count = getattr(operation, "num_ctrl_qubits", 0)
            state = getattr(operation, "ctrl_state", 0)
            return on_control_state(closed, operation.num_qubits, count, state)
        kinds = type(operation).__mro__
        rule = next((self._by_class[kind] for kind in kinds if kind in self._by_class), None)
        return None if rule is None else rule(operation)

    def by_matrix(self, gate: Gate) -> Fragment | None:
        """Lower a gate from its matrix, if it has one."""
        if not hasattr(gate, "__array__") and type(gate).to_matrix is Gate.to_matrix:
            return None
        self._reader.check_size(8 * 4**gate.num_qubits)
        try:
            return self._numerical.unitary(gate.to_matrix())
        except CircuitError:
            return None

    def _angles(self, values: Sequence[Any]) -> list[Angle]:
        return [self.angle(value) for value in values]

    def _standard(self, name: str, *values: Any) -> Fragment:
        if name not in RULES:
            return self._reader.circuit(_STANDARD[name].definition)
        out = Fragment()
        RULES[name](out, *self._angles(values))
        return out

    def _named(self, gate: NamedRotationGate) -> Fragment:
        known = NON_CLIFFORD_GATES[gate.gate_name]
        out = Fragment()
        out.rotate(known.axis, known.angle, 0)
        if known.phase:
            out.phase += known.angle * 0.5
        return out

    def _controlled(self, gate: ControlledGate) -> Fragment | None:
        base, count = gate.base_gate, gate.num_ctrl_qubits
        # Qiskit's base gate leaves out ancillas and further targets.
        if base is None or base.num_qubits + count != gate.num_qubits:
            return None
        if isinstance(base, library.UGate) and len(base.params) == 4:
            # A further control on CU puts its fourth angle, a phase, on the base gate.
            phased = self.standard("cu", *map(number, base.params))
            whole = self._control(phased, 2, count - 1, -1)
            return on_control_state(whole, gate.num_qubits, count, gate.ctrl_state)
        # One built by hand, and not by control(), may be defined as something else.
        usual = rf"(c|cc|c\d+|c-){re.escape(base.name)}(_o\d+)?"
        is_by_hand = type(gate) is ControlledGate and not re.fullmatch(usual, gate.name)
        if is_by_hand and gate.definition is not None:
            return None
        try:
            lowered = self._reader.operation(base)
        except Undefined:
            # assign_parameters binds the controlled definition, and not that of the base gate.
            return None
        return self._control(lowered, base.num_qubits, count, gate.ctrl_state)

    def _control(self, fragment: Fragment, width: int, count: int, state: int) -> Fragment:
        self._reader.check_size(fragment.size * count)
        return control(fragment, width, count, state)

    def _multi_target(self, gate: library.MCMTGate) -> Fragment:
        targets = Fragment()
        for qubit in range(gate.num_target_qubits):
            targets.call(self._reader.operation(gate.base_gate), [qubit])
        return self._control(targets, gate.num_target_qubits, gate.num_ctrl_qubits, gate.ctrl_state)

    def _annotated(self, operation: AnnotatedOperation) -> Fragment:
        out, width = self._reader.operation(operation.base_op), operation.base_op.num_qubits
        for index, modifier in enumerate(operation.modifiers):
            if isinstance(modifier, InverseModifier):
                out = invert(out, width)
            elif isinstance(modifier, ControlModifier):
                out = self._control(out, width, modifier.num_ctrl_qubits, modifier.ctrl_state)
                width += modifier.num_ctrl_qubits
            elif (power := number(modifier.power)).is_integer():
                self._reader.check_size((out.size + 1) * abs(power))
                once, out = invert(out, width) if power < 0 else out, Fragment()
                for _ in range(int(abs(power))):
                    out.call(once, range(width))
            else:
                self._reader.check_size(8 * 4**width)
                so_far = AnnotatedOperation(operation.base_op, operation.modifiers[: index + 1])
                rounding = (out.size + (8 << width)) * (1 + abs(power)) * 4 * DOUBLE_ROUNDING
                out = self._numerical.unitary(Operator(so_far).data)
                out.error += rounding
        return out

    def _evolution(self, gate: library.PauliEvolutionGate) -> Fragment | None:
        number(gate.time)
        if not has_plain_formula(gate):
            return None
        formula = gate.synthesis
        parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
        sweeps = formula.reps * 5 ** max(0, formula.order // 2 - 1)
        self._reader.check_size(sweeps * sum(map(len, parts)))
        terms = formula.expand(gate)
        # Every repetition is the same list of terms.
        step, out = Fragment(), Fragment()
        for label, qubits, value in terms[: len(terms) // formula.reps]:
            step.call(self._term(label, number(value)), qubits)
        for _ in range(formula.reps):
            out.call(step, range(gate.num_qubits))
        return out

    def _fourier(self, gate: library.QFTGate) -> Fragment:
        self._reader.check_size(3 * gate.num_qubits**2)
        return fourier_transform(gate.num_qubits)

    def _hamiltonian(self, gate: library.HamiltonianGate) -> Fragment | None:
        reach = abs(number(gate.params[1])) * float(np.linalg.norm(gate.params[0], 1))
        out = self.by_matrix(gate)
        if out is not None:
            out.error += (1 + reach) * (8 << gate.num_qubits) * DOUBLE_ROUNDING
        return out

    def _diagonal(self, gate: library.DiagonalGate) -> Fragment:
        if not np.all(np.isfinite(gate.params)):
            raise Refusal("has an entry that is not finite. Give numbers of size 1.")
        return diagonal(gate.params)

    def _multiplexer(self, gate: library.UCGate) -> Fragment | None:
        return None if gate.up_to_diagonal else self._numerical.multiplexer(gate)

    def _multiplexed_rotation(self, gate: library.UCPauliRotGate) -> Fragment:
        out, axis = Fragment(), "XYZ".index(gate.rot_axes)
        add_multiplexed_rotation(out, axis, self._angles(gate.params), range(1, gate.num_qubits), 0)
        return out

    def _state(self, gate: library.StatePreparation) -> Fragment | None:
        return self._numerical.state(gate) if _has_amplitudes(gate) else None

    def _initialize(self, gate: library.Initialize) -> Fragment | None:
        if not _has_amplitudes(gate):
            return None
        out = Fragment()
        for qubit in range(gate.num_qubits):
            out.add(Fixed(Reset(), (qubit,)))
        out.call(self._numerical.initial_state(gate.params), range(gate.num_qubits))
        return out


def _has_amplitudes(gate: Any) -> bool:
    """Say whether a state is given by amplitudes, and not by a label or an integer."""
    return len(gate.params) == 1 << gate.num_qubits and not isinstance(gate.params[0], str)
