"""Our own rules for the classes of Qiskit's library, and where each may be used."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation, ControlledGate, Gate, Operation, library
from qiskit.circuit.exceptions import CircuitError
from qiskit.synthesis import synth_permutation_basic

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES
from qiskit_pqf.circuits._gates import NamedRotationGate
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.frontend._arithmetic import (
    adder,
    comparator,
    copied_arithmetic,
    multiplier,
    weighted_sum,
)
from qiskit_pqf.compiler.frontend._evidence import class_definition, is_unaltered, same_circuit
from qiskit_pqf.compiler.frontend._identity import class_of
from qiskit_pqf.compiler.frontend._plugins import Plugins
from qiskit_pqf.compiler.frontend.rules._derived import Derived
from qiskit_pqf.compiler.frontend.rules._evolution import (
    has_plain_formula,
    one_step,
    term,
    warn_of_long_step,
)
from qiskit_pqf.compiler.frontend.rules._numerical import DOUBLE_ROUNDING, Numerical
from qiskit_pqf.compiler.frontend.rules._oracles import Oracles
from qiskit_pqf.compiler.frontend.rules._reader import Reader, Zeros, number, with_error
from qiskit_pqf.compiler.frontend.rules._standard import RULES, STANDARD, fourier_transform
from qiskit_pqf.compiler.frontend.rules._states import States
from qiskit_pqf.compiler.ir._builder import Builder, Refusal
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library._multiplexers import diagonal, multiplexed_rotation
from qiskit_pqf.compiler.library.unitaries._euler import rotation_by_vector

_REMEMBERED = 1 << 14

_PLUGIN_NAMES: dict[type, str] = {
    library.C3XGate: "mcx",
    library.C4XGate: "mcx",
    library.FullAdderGate: "FullAdder",
    library.HalfAdderGate: "HalfAdder",
    library.IntegerComparatorGate: "IntComp",
    library.MCMTGate: "mcmt",
    library.MCXGate: "mcx",
    library.ModularAdderGate: "ModularAdder",
    library.MultiplierGate: "Multiplier",
    library.PauliEvolutionGate: "PauliEvolution",
    library.PermutationGate: "permutation",
    library.QFTGate: "qft",
    library.WeightedSumGate: "WeightedSum",
}
"""Under this name Qiskit hands an instance to a plugin, which never reads its definition."""

_NATIVE_NAMES: dict[type, str] = {
    AnnotatedOperation: "annotated",
    library.PauliProductMeasurement: "pauli_product_measurement",
    library.PauliProductRotationGate: "pauli_product_rotation",
    library.UnitaryGate: "unitary",
}
"""Under this name Qiskit knows an instance by its parameters alone, whatever the plugins."""


class Rules:
    """The rules for the operations that we know better than their definitions."""

    def __init__(self, prices: Prices, reader: Reader, plugins: Plugins) -> None:
        self._reader = reader
        self._plugins = plugins
        self._has_warned = False
        self._numerical = Numerical(prices, reader)
        self._float_angle = lru_cache(_REMEMBERED)(prices.basis.angle)
        self._term = lru_cache(_REMEMBERED)(lambda label, value: term(label, self.angle(value)))
        self.standard = lru_cache(_REMEMBERED)(self._standard)
        self._class_with_rule = lru_cache(_REMEMBERED)(self._nearest_class)
        derived, states = Derived(reader, self._numerical), States(reader, self._numerical)
        self._states, self._oracles = states, Oracles()
        self._with_zeros: dict[type, Callable[[Any, Zeros], Block | None]] = {
            library.Isometry: states.isometry,
            library.StatePreparation: states.preparation,
        }
        self._by_class: dict[type, Callable[[Any], Block | None]] = {
            AnnotatedOperation: derived.annotated,
            ControlledGate: derived.controlled,
            library.BitFlipOracleGate: self._oracles.lower,
            library.C3XGate: derived.by_class,
            library.C4XGate: derived.by_class,
            library.DiagonalGate: self._diagonal,
            library.FullAdderGate: adder,
            library.HalfAdderGate: adder,
            library.HamiltonianGate: self._hamiltonian,
            library.IntegerComparatorGate: comparator,
            library.MCMTGate: derived.multi_target,
            library.MCPhaseGate: derived.by_class,
            library.MCU1Gate: derived.by_class,
            library.MCXGate: derived.by_class,
            library.MCXGrayCode: derived.by_class,
            library.MCXRecursive: derived.by_class,
            library.ModularAdderGate: adder,
            library.MultiplierGate: self._multiplier,
            library.PauliEvolutionGate: self._evolution,
            library.PauliProductMeasurement: lambda own: reader.circuit(class_definition(own)),
            library.PauliProductRotationGate: self._pauli_rotation,
            library.PermutationGate: self._permutation,
            library.PhaseOracleGate: self._oracles.lower,
            library.QFTGate: self._fourier,
            library.RVGate: lambda gate: rotation_by_vector(self._angles(gate.params), prices),
            library.UCGate: self._multiplexer,
            library.UCPauliRotGate: self._multiplexed_rotation,
            library.UniformSuperpositionGate: self._superposition,
            library.UnitaryGate: lambda gate: self._matrix(gate.params[0]),
            library.WeightedSumGate: weighted_sum,
            **dict.fromkeys(NamedRotationGate.__subclasses__(), self._named),
        }

    def angle(self, value: Any) -> Angle:
        """Return a parameter as an exact angle."""
        return self._float_angle(number(value))

    def lower(self, operation: Operation, zeros: Zeros) -> Block | None:
        """Lower an operation by the rule of its class, or return None if there is none for it."""
        if type(operation) is Gate:
            return (
                copied_arithmetic(operation)
                or self._inverse_multiplexed_rotation(operation)
                or self._oracles.inverse(operation)
                or self._states.copied_multiplexer(operation)
            )
        kind = self._class_with_rule(class_of(operation))
        if kind is None or not self._applies(kind, operation):
            return None
        if kind in self._with_zeros:
            return self._with_zeros[kind](operation, zeros)
        return self._by_class[kind](operation)

    def ignores_zeros(self, operation: Operation) -> bool:
        """Say whether the operation's class is lowered in the same way on any input."""
        return self._class_with_rule(class_of(operation)) in self._by_class

    def by_matrix(self, gate: Gate) -> Block | None:
        """Lower a gate from its matrix, if it has one."""
        if not hasattr(gate, "__array__") and type(gate).to_matrix is Gate.to_matrix:
            return None
        self._reader.check_size(8 * 4**gate.num_qubits)
        try:
            return self._matrix(gate.to_matrix())
        except CircuitError:
            return None

    def _nearest_class(self, own: type) -> type | None:
        known = (kind for kind in own.__mro__ if kind in self._by_class or kind in self._with_zeros)
        return next(known, None)

    def _applies(self, kind: type, operation: Operation) -> bool:
        """Say whether Qiskit takes the operation for what `kind` says. Its name is never enough."""
        name = operation.name
        return (
            # That rule looks at the definition itself.
            kind is ControlledGate
            or name == _NATIVE_NAMES.get(kind)
            or (name == _PLUGIN_NAMES.get(kind) and self._plugins.takes(name))
            or is_unaltered(operation, kind)
        )

    def _angles(self, values: Sequence[Any]) -> list[Angle]:
        return [self.angle(value) for value in values]

    def _standard(self, name: str, *values: Any) -> Block:
        if name not in RULES:
            return self._reader.circuit(STANDARD[name].definition)
        out = Builder(STANDARD[name].num_qubits)
        RULES[name](out, *self._angles(values))
        return out

    def _named(self, gate: NamedRotationGate) -> Block:
        known = NON_CLIFFORD_GATES[gate.gate_name]
        out = Builder(1)
        out.rotate(known.axis, known.angle, 0)
        if known.phase:
            out.phase += known.angle * 0.5
        return out

    def _matrix(self, matrix: Any) -> Block:
        self._reader.check_size(8 * len(matrix) ** 2)
        return self._numerical.unitary(matrix)

    def _multiplier(self, gate: library.MultiplierGate) -> Block:
        self._reader.check_size(8 * gate.num_state_qubits * gate.num_result_qubits)
        return multiplier(gate)

    def _permutation(self, gate: library.PermutationGate) -> Block:
        return self._reader.circuit(synth_permutation_basic(gate.pattern))

    def _pauli_rotation(self, gate: library.PauliProductRotationGate) -> Block:
        return self._term(gate.pauli().to_label()[::-1], number(gate.params[0]))

    def _superposition(self, gate: library.UniformSuperpositionGate) -> Block | None:
        """QPY may give the number of states back as a float, which the definition cannot take."""
        states = number(gate.params[0])
        if not (states.is_integer() and 1 < states <= 2**gate.num_qubits):
            return None
        whole = library.UniformSuperpositionGate(int(gate.params[0]), gate.num_qubits)
        return self._reader.computed(whole.definition)

    def _evolution(self, gate: library.PauliEvolutionGate) -> Block | None:
        number(gate.time)
        if not has_plain_formula(gate):
            return None
        formula = gate.synthesis
        parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
        self._reader.check_size(5 ** max(0, formula.order // 2 - 1) * sum(map(len, parts)))
        terms = [(label, qubits, number(value)) for label, qubits, value in one_step(gate)]
        self._has_warned = self._has_warned or warn_of_long_step(terms)
        step, out = Builder(gate.num_qubits), Builder(gate.num_qubits)
        for label, qubits, value in terms:
            step.call(self._term(label, value), qubits)
        out.call(step, range(gate.num_qubits), times=int(formula.reps))
        return out

    def _fourier(self, gate: library.QFTGate) -> Block:
        self._reader.check_size(3 * gate.num_qubits**2)
        return fourier_transform(gate.num_qubits)

    def _hamiltonian(self, gate: library.HamiltonianGate) -> Block | None:
        reach = abs(number(gate.params[1])) * float(np.linalg.norm(gate.params[0], 1))
        lowered, width = self.by_matrix(gate), gate.num_qubits
        rounding = (1 + reach) * (8 << width) * DOUBLE_ROUNDING
        return None if lowered is None else with_error(lowered, rounding)

    def _diagonal(self, gate: library.DiagonalGate) -> Block:
        if not np.all(np.isfinite(gate.params)):
            raise Refusal("has an entry that is not finite. Give numbers of size 1.")
        return diagonal(gate.params)

    def _multiplexer(self, gate: library.UCGate) -> Block:
        lower = self._states.up_to_diagonal if gate.up_to_diagonal else self._numerical.multiplexer
        return lower(gate)

    def _multiplexed_rotation(self, gate: library.UCPauliRotGate) -> Block:
        return multiplexed_rotation("XYZ".index(gate.rot_axes), self._angles(gate.params))

    def _inverse_multiplexed_rotation(self, gate: Gate) -> Block | None:
        """``inverse()`` leaves a plain gate with the same angles, and the definition inverted."""
        axis = {"ucrx_dg": "X", "ucry_dg": "Y", "ucrz_dg": "Z"}.get(gate.name)
        if axis is None or 2 * len(gate.params) != 1 << gate.num_qubits:
            return None
        if not all(isinstance(value, int | float) for value in gate.params):
            return None
        original = library.UCPauliRotGate(list(gate.params), axis)
        if not same_circuit(gate.definition, original.definition.inverse()):
            return None
        return multiplexed_rotation("XYZ".index(axis), [-a for a in self._angles(gate.params)])
