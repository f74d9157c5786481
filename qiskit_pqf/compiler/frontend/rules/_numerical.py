"""Gates that are given by floating-point matrices.

Such an input stands for the nearest unitary. A circuit from Qiskit is used only after it has been
multiplied out and compared with that.
"""

from __future__ import annotations

import numpy as np
from qiskit.circuit.library import UCGate

from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.config.limits._frontend import MATRIX_WIDEST_COMPARED
from qiskit_pqf.compiler.config.limits._library import SHORT_WORDS_WIDEST
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.frontend.rules._reader import Reader
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.unitaries._matrices import (
    Matrix,
    apply_block,
    gap,
    nearest_isometry,
    phase_between,
    unit_complex,
)
from qiskit_pqf.compiler.library.unitaries._shannon import (
    as_clifford,
    is_diagonal,
    multiplexer,
    synthesize_unitary,
)
from qiskit_pqf.compiler.library.unitaries._short_words import last_turns

DOUBLE_ROUNDING = 2.0**-52


class Numerical:
    """Lowers matrices."""

    def __init__(self, prices: Prices, reader: Reader) -> None:
        self.prices = prices
        self._reader = reader

    def unitary(self, matrix: Matrix) -> Block:
        """Lower a unitary matrix."""
        matrix = np.asarray(matrix, dtype=complex)
        if len(matrix) <= 2:
            return synthesize_unitary(matrix, self.prices)
        unitary, clifford = nearest_isometry(matrix), as_clifford(matrix)
        if clifford is not None:
            found = self._checked(self._reader.circuit(clifford.to_circuit()), unitary)
            if found is not None:
                return found
        sparse, width = self._reader.sparse, len(matrix).bit_length() - 1
        if width > MATRIX_WIDEST_COMPARED and not is_diagonal(matrix):
            return sparse.circuit(unitary) or synthesize_unitary(matrix, self.prices)
        general = synthesize_unitary(matrix, self.prices)
        best = sparse.circuit(unitary, general) or general
        if width <= SHORT_WORDS_WIDEST and self.prices.basis is CLIFFORD_T:
            return self._word(unitary, best, width) or best
        return best

    def _word(self, unitary: Matrix, rival: Block, width: int) -> Block | None:
        """Return the matrix as a short word in the basis, if that is cheaper than `rival`."""
        cost = self.prices.of_steps(self._reader.flat(rival).steps)
        turns = last_turns(unitary) if cost >= self.prices.rotation else None
        if turns is None or self.prices.of_steps(turns.steps) >= cost:
            return None
        rest = apply_block(turns, np.eye(len(unitary))).conj().T @ unitary
        clifford = as_clifford(np.asarray(rest, dtype=complex))
        if clifford is None:
            return None
        word = Builder(width)
        word.call(self._reader.circuit(clifford.to_circuit()), range(width))
        word.call(turns, range(width))
        return self._checked(word, unitary)

    def multiplexer(self, gate: UCGate) -> Block:
        """Lower a uniformly controlled one-qubit gate."""
        simplified, kept = gate.simp_contr
        controls = [gate.num_qubits - index for index in kept][::-1]
        blocks = gate.params
        return multiplexer(
            blocks, controls if simplified else range(1, gate.num_qubits), self.prices
        )

    def _checked(self, block: Block, unitary: Matrix) -> Block | None:
        """Return the block with the right phase, if it is `unitary` but for rounding."""
        flat = self._reader.flat(block)
        found = apply_block(flat, np.eye(len(unitary)))
        shift = phase_between(found, unitary)
        flat.phase += shift
        flat.error = gap(found * unit_complex(shift), unitary, flat.size + len(unitary))
        rounding = 4 * DOUBLE_ROUNDING * (flat.size + 16)
        return flat if flat.error <= rounding else None
