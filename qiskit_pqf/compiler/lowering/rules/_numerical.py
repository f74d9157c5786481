"""Gates that are given by floating-point matrices.

Such an input stands for the nearest unitary. A circuit from Qiskit is used only after it has been
multiplied out and compared with that.
"""

from __future__ import annotations

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import UCGate

from qiskit_pqf.compiler.lowering._matrices import (
    Matrix,
    apply_fragment,
    gap,
    nearest_isometry,
    phase_between,
    unit_complex,
)
from qiskit_pqf.compiler.lowering._unitary import (
    as_clifford,
    is_diagonal,
    multiplexer,
    synthesize_unitary,
)
from qiskit_pqf.compiler.lowering.rules._reader import Reader
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._fragment import Fragment

DOUBLE_ROUNDING = 2.0**-52

_WIDEST_COMPARED = 4
"""A wider sparse matrix is not also decomposed in the general way, which is slow and dear."""


class Numerical:
    """Lowers matrices."""

    def __init__(self, costs: Costs, reader: Reader) -> None:
        self._costs = costs
        self._reader = reader

    def unitary(self, matrix: Matrix) -> Fragment:
        """Lower a unitary matrix."""
        matrix = np.asarray(matrix, dtype=complex)
        if len(matrix) <= 2:
            return synthesize_unitary(matrix, self._costs)
        unitary, clifford = nearest_isometry(matrix), as_clifford(matrix)
        if clifford is not None and (found := self._checked(clifford.to_circuit(), unitary)):
            return found
        sparse, width = self._reader.sparse, len(matrix).bit_length() - 1
        if width > _WIDEST_COMPARED and not is_diagonal(matrix):
            return sparse.circuit(unitary) or synthesize_unitary(matrix, self._costs)
        general = synthesize_unitary(matrix, self._costs)
        return sparse.circuit(unitary, general) or general

    def multiplexer(self, gate: UCGate) -> Fragment:
        """Lower a uniformly controlled one-qubit gate."""
        simplified, kept = gate.simp_contr
        controls = [gate.num_qubits - index for index in kept][::-1]
        blocks = gate.params
        return multiplexer(
            blocks, controls if simplified else range(1, gate.num_qubits), self._costs
        )

    def _checked(self, circuit: QuantumCircuit, columns: Matrix) -> Fragment | None:
        """Return the lowered circuit if its first columns are `columns`, but for rounding."""
        flat = self._reader.flat(self._reader.circuit(circuit), circuit.num_qubits)
        found = apply_fragment(flat, np.eye(*columns.shape))
        shift = phase_between(found, columns)
        flat.phase += shift
        flat.error = gap(found * unit_complex(shift), columns, flat.size + len(columns))
        rounding = 4 * DOUBLE_ROUNDING * (flat.size + 16)
        return flat if flat.error <= rounding else None
