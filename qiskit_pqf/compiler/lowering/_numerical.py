"""Gates that are given by floating-point matrices or amplitudes.

Such an input stands for the nearest unitary, isometry or unit vector. A circuit from Qiskit is used
only after it has been multiplied out and compared with that.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import Isometry, StatePreparation, UCGate
from qiskit.exceptions import QiskitError
from scipy import linalg

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.lowering._matrices import (
    Matrix,
    apply_fragment,
    gap,
    nearest_isometry,
    unit_complex,
)
from qiskit_pqf.compiler.lowering._modifiers import invert
from qiskit_pqf.compiler.lowering._multiplexers import state_from_zero
from qiskit_pqf.compiler.lowering._unitary import as_clifford, multiplexer, synthesize_unitary
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._fragment import Fragment

DOUBLE_ROUNDING = 2.0**-52

_WIDEST_CLIFFORD = 6
_WIDEST_CHECK = 12
"""Checking a state on n qubits takes about 4ⁿ operations."""


class Numerical:
    """Lowers matrices, states and isometries."""

    def __init__(self, costs: Costs, flat: Callable[[QuantumCircuit], Fragment]) -> None:
        """`flat` lowers a circuit to plain steps."""
        self._costs = costs
        self._flat = flat

    def unitary(self, matrix: Matrix) -> Fragment:
        """Lower a unitary matrix."""
        matrix = np.asarray(matrix, dtype=complex)
        if 2 < len(matrix) <= 1 << _WIDEST_CLIFFORD:
            unitary = nearest_isometry(matrix)
            clifford = as_clifford(matrix)
            if clifford is not None:
                found = self._checked(clifford.to_circuit(), unitary)
                if found is not None:
                    return found
        return synthesize_unitary(matrix, self._costs)

    def state(self, gate: StatePreparation) -> Fragment:
        """Lower the preparation of a state, or its inverse.

        The gate's action on other inputs than |0…0⟩ is Qiskit's, unless Qiskit misses the state.
        """
        column = nearest_isometry(np.array(gate.params, dtype=complex)[:, None])
        found = None
        if gate.num_qubits <= _WIDEST_CHECK:
            found = self._checked_definition(StatePreparation(gate.params), column)
        found = found or state_from_zero(gate.params)
        return invert(found, gate.num_qubits) if gate.name.endswith("_dg") else found

    def initial_state(self, amplitudes: list[complex]) -> Fragment:
        """Lower the preparation of a state on qubits that have just been reset."""
        nearest_isometry(np.array(amplitudes, dtype=complex)[:, None])
        return state_from_zero(amplitudes)

    def isometry(self, gate: Isometry) -> Fragment:
        """Lower an isometry. Its ancillas, which come last, are left alone."""
        columns = nearest_isometry(gate.params[0])
        found = self._checked_definition(Isometry(np.asarray(columns, complex), 0, 0), columns)
        if found is not None:
            return found
        if columns.shape[1] == 1:
            return state_from_zero(gate.params[0][:, 0])
        rounded = np.asarray(columns, dtype=complex)
        completed = np.hstack([rounded, linalg.null_space(rounded.conj().T)])
        out = synthesize_unitary(completed, self._costs)
        out.error += gap(nearest_isometry(completed)[:, : columns.shape[1]], columns, len(columns))
        return out

    def multiplexer(self, gate: UCGate) -> Fragment:
        """Lower a uniformly controlled one-qubit gate."""
        simplified, kept = gate.simp_contr
        controls = [gate.num_qubits - index for index in kept][::-1]
        blocks = gate.params
        return multiplexer(
            blocks, controls if simplified else range(1, gate.num_qubits), self._costs
        )

    def _checked_definition(self, gate: Any, columns: Matrix) -> Fragment | None:
        try:
            return self._checked(gate.definition, columns)
        except (QiskitError, ValueError):
            return None

    def _checked(self, circuit: QuantumCircuit, columns: Matrix) -> Fragment | None:
        """Return the lowered circuit if its first columns are `columns`, but for rounding."""
        flat = self._flat(circuit)
        found = apply_fragment(flat, np.eye(*columns.shape))
        turn = float(np.angle(np.sum(found.conj() * columns)))
        shift = self._costs.basis.angle(turn)
        eighths = Angle.of_pi(round(turn * 4 / np.pi), 4)
        shift = eighths if abs(float(eighths) - turn) < 1e-15 else shift
        flat.phase += shift
        flat.error = gap(found * unit_complex(shift), columns, flat.size + len(columns))
        rounding = 4 * DOUBLE_ROUNDING * (flat.size + 16)
        return flat if flat.error <= rounding else None
