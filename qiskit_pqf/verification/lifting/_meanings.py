"""What an operation means: what Qiskit's plain `transpile` makes of it, one step at a time."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpc
from qiskit.circuit import (
    AnnotatedOperation,
    Gate,
    Instruction,
    QuantumCircuit,
    library,
)
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

from qiskit_pqf.circuits._private import (
    built_definition,
    is_directive,
    prepares_inverse,
    standard_name,
)
from qiskit_pqf.verification.core._angles import EIGHTH, QUARTER, TURN, nearest, radians, units
from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._program import Charge
from qiskit_pqf.verification.core._qubit import nearest_pair
from qiskit_pqf.verification.core._work import Stuck, Work
from qiskit_pqf.verification.lifting._arithmetic import arithmetic
from qiskit_pqf.verification.lifting._repeats import Repeated, annotated, evolution, holding
from qiskit_pqf.verification.lifting._runs import TWELFTH, V_ANGLE, Gatherer, spelled

_STANDARD = library.get_standard_gate_name_mapping()
_KEPT = [*_STANDARD, "mcx", "mcphase", "unitary", "diagonal", "multiplexer", "state_preparation"]
_WIDEST_MATRIX = 8
_FINEST_DYADIC = TURN >> 24

_ROUNDING = 4e-16
"""What doubles may cost for each gate of a definition that is multiplied out."""


class Fixed(NamedTuple):
    """The distance of Qiskit's circuit for a matrix or a state from the numbers that were given."""

    error: float

    def distance(self, _: Sequence[int]) -> float:
        """Return it."""
        return self.error


@lru_cache(maxsize=1 << 14)
def _meant(value: float, step: int) -> int:
    """Return the angle that a double means. Within 4 ulps of an exact angle, it is that angle."""
    exact = units(value)
    if abs(value) <= 100:
        for offset, unit in ((0, step), (0, TWELFTH), (V_ANGLE, QUARTER), (-V_ANGLE, QUARTER)):
            rest = nearest(exact - offset, unit)[1]
            if abs(radians(rest)) <= 4 * math.ulp(value):
                return exact - rest
    return exact


class Meanings:
    """Opens operations. It keeps what it found for each, since one object may have many uses.

    Attributes:
        floats: How many angles Qiskit may have computed in doubles.
    """

    def __init__(self, hls_config: HLSConfig | None, work: Work) -> None:
        self.floats = 0
        self._config, self._work = copy.deepcopy(hls_config) or HLSConfig(), work
        self._chosen = set(self._config.methods)
        # Qiskit's default method for a multiplier can lose a carry, against the gate's definition.
        self._config.methods.setdefault("Multiplier", [])
        self._known: dict[int, tuple[Any, QuantumCircuit | Repeated, float]] = {}
        self._synthesis: HighLevelSynthesis | None = None
        self._step: int | None = None
        self._given: set[float] = set()

    def angle(self, parameter: Any) -> int:
        """Return the angle that a gate's parameter means."""
        try:
            value = float(parameter)
        except (TypeError, RuntimeError) as error:
            raise Stuck(f"the parameter {parameter} is not bound") from error
        if not math.isfinite(value):
            raise Stuck(f"a gate has the angle {value}")
        angle = _meant(value, self._step or EIGHTH)
        is_exact = not angle % _FINEST_DYADIC or abs(math.frexp(value)[0]) in self._given
        self.floats += self._step is not None and not is_exact
        return angle

    def write(
        self,
        operation: Any,
        wires: Sequence[int],
        writer: Gatherer,
        write: Callable[[QuantumCircuit | Repeated, Gatherer], None],
    ) -> None:
        """Write an operation, or pass to `write` the circuit that it stands for."""
        name = operation.name
        if name in ("barrier", "delay") or (is_directive(operation) and name.startswith("save_")):
            return
        if self._is_plain_control(operation):
            flipped = [wires[k] for k in ones(~operation.ctrl_state & (1 << len(wires) - 1) - 1)]
            for wire in flipped:
                writer.gate("x", wire)
            spelled(
                "cp" if operation.params else "mcx", operation.params, wires, writer, self.angle
            )
            for wire in flipped:
                writer.gate("x", wire)
        elif len(wires) == 1 and _is_matrix(operation):
            self.floats += 1
            writer.matrix(nearest_pair(*map(mpc, operation.to_matrix().ravel().tolist())), wires[0])
        else:
            if id(operation) not in self._known:
                self._known[id(operation)] = (operation, *self._opened(operation, writer.at))
            _, part, error = self._known[id(operation)]
            if error:
                writer.block(Charge(Fixed(error), (), writer.at))
            outer = self._step
            if outer is None and type(operation) not in (Gate, Instruction):
                # With no angle of the user's, Qiskit's floats stand for fractions of π.
                self._step = EIGHTH if getattr(operation, "params", True) else _FINEST_DYADIC
                given = (p for p in getattr(operation, "params", ()) if isinstance(p, float))
                self._given = {abs(math.frexp(value)[0]) for value in given}
            write(part, writer)
            self._step = outer

    def _is_plain_control(self, gate: Any) -> bool:
        if type(gate) is library.MCXGate:
            return gate.name.split("_o")[0] == "mcx"
        if type(gate) is not library.MCPhaseGate or gate.name.split("_o")[0] != "mcphase":
            return False
        built = built_definition(gate)
        return built is None or built == type(gate)(*gate.params, gate.num_ctrl_qubits).definition

    def _opened(self, operation: Any, at: int) -> tuple[QuantumCircuit | Repeated, float]:
        self._work.spend(100)
        try:
            circuit = self._circuit(operation)
        except (KeyboardInterrupt, Stuck):
            raise
        except BaseException as error:  # A panic in Qiskit's Rust is no Exception.
            raise Stuck(
                f"Qiskit cannot open {operation.name}, instruction {at}: {error}"
            ) from error
        if circuit is None:
            raise Stuck(f"instruction {at} is {operation.name}, which has no definition or matrix")
        return circuit, 0.0 if isinstance(circuit, Repeated) else self._looseness(
            operation, circuit
        )

    def _circuit(self, operation: Any) -> QuantumCircuit | Repeated | None:
        is_own = type(operation) in (Gate, Instruction) or operation.name in _KEPT
        standard = _STANDARD.get(operation.name)
        if standard is not None and standard_name(operation) == operation.name:
            fresh = standard.base_class(*operation.params)
            return holding(fresh) if fresh.definition is None else fresh.definition
        if (spelling := arithmetic(operation)) is not None:
            return spelling
        if (
            isinstance(operation, AnnotatedOperation)
            and (layer := annotated(operation)) is not None
        ):
            return layer
        if "PauliEvolution" not in self._chosen and (steps := evolution(operation)):
            return steps
        if not is_own:
            self._work.spend(2000)
            self._synthesis = self._synthesis or HighLevelSynthesis(
                self._config,
                equivalence_library=SessionEquivalenceLibrary,
                basis_gates=_KEPT,
                qubits_initially_zero=False,
            )
            circuit = self._synthesis(holding(operation))
            if len(circuit.data) != 1 or circuit.data[0].name != operation.name:
                return circuit
        if getattr(operation, "definition", None) is not None:
            return operation.definition
        if _is_matrix(operation):
            return holding(library.UnitaryGate(operation.to_matrix()))
        if isinstance(standard, Gate) and standard.num_qubits == operation.num_qubits:
            return holding(standard.base_class(*operation.params))
        return None

    def _looseness(self, operation: Any, circuit: QuantumCircuit) -> float:
        """Return how far a circuit that Qiskit found in doubles is from the numbers given."""
        if operation.num_qubits > _WIDEST_MATRIX or (goal := _numbers(operation)) is None:
            return 0.0
        self.floats += 1
        self._work.spend(8**operation.num_qubits)
        found = Operator(circuit).data
        if isinstance(operation, library.StatePreparation) and prepares_inverse(operation):
            found = found.conj().T
        found = found[:, : goal.shape[1]]
        left, _, right = np.linalg.svd(goal, full_matrices=False)
        goal = left @ right
        overlap = np.vdot(goal, found)
        gap = np.linalg.norm(found - goal * overlap / (abs(overlap) or 1), 2)
        # A gate whose definition was replaced means that definition.
        return 2 * float(gap) + _ROUNDING * len(goal) if gap < 1e-2 else 0.0


def _numbers(operation: Any) -> np.ndarray | None:
    """Return the first columns of the matrix, for a gate that is given by them."""
    kind, given = type(operation), getattr(operation, "params", [])
    if kind is library.UnitaryGate:
        return np.asarray(given[0])
    if kind is library.DiagonalGate:
        return np.diag(given)
    if kind is library.StatePreparation and len(given) == 1 << operation.num_qubits:
        return None if isinstance(given[0], str) else np.array(given, complex)[:, None]
    return None


def _is_matrix(operation: Any) -> bool:
    if type(operation) is library.UnitaryGate:
        return bool(operation.name == "unitary" or built_definition(operation) is None)
    return hasattr(operation, "__array__") and getattr(operation, "definition", 0) is None
