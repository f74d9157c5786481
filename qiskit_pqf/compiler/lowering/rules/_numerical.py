"""Gates that are given by floating-point matrices.

Such an input stands for the nearest unitary. A circuit from Qiskit is used only after it has been
multiplied out and compared with that.
"""

from __future__ import annotations

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import UCGate

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.lowering._matrices import (
    Matrix,
    apply_fragment,
    gap,
    nearest_isometry,
    unit_complex,
)
from qiskit_pqf.compiler.lowering._unitary import as_clifford, multiplexer, synthesize_unitary
from qiskit_pqf.compiler.lowering.rules._reader import Reader
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._fragment import Fragment

DOUBLE_ROUNDING = 2.0**-52


class Numerical:
    """Lowers matrices."""

    def __init__(self, costs: Costs, reader: Reader) -> None:
        self._costs = costs
        self._reader = reader

    def unitary(self, matrix: Matrix) -> Fragment:
        """Lower a unitary matrix."""
        matrix = np.asarray(matrix, dtype=complex)
        if len(matrix) > 2:
            unitary = nearest_isometry(matrix)
            clifford = as_clifford(matrix)
            if clifford is not None:
                found = self._checked(clifford.to_circuit(), unitary)
                if found is not None:
                    return found
        return synthesize_unitary(matrix, self._costs)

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
        turn = float(np.angle(np.sum(found.conj() * columns)))
        shift = self._costs.basis.angle(turn)
        eighths = Angle.of_pi(round(turn * 4 / np.pi), 4)
        shift = eighths if abs(float(eighths) - turn) < 1e-15 else shift
        flat.phase += shift
        flat.error = gap(found * unit_complex(shift), columns, flat.size + len(columns))
        rounding = 4 * DOUBLE_ROUNDING * (flat.size + 16)
        return flat if flat.error <= rounding else None
