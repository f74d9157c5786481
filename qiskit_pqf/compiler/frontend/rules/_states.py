"""States and isometries, which say what a gate does to some of its inputs only.

On those inputs we follow the amplitudes. On any other, the gate is Qiskit's definition of it: that
completes the columns in a way that is not continuous, so no other circuit may stand in.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from qiskit.circuit import Gate, Instruction, QuantumCircuit
from qiskit.circuit.library import Isometry, StatePreparation, UCGate

from qiskit_pqf.circuits._private import built_definition, prepares_inverse
from qiskit_pqf.compiler.config.limits._frontend import STATES_LARGEST_CHECK
from qiskit_pqf.compiler.frontend._evidence import CANNOT_BUILD, class_definition
from qiskit_pqf.compiler.frontend.rules._numerical import DOUBLE_ROUNDING, Numerical
from qiskit_pqf.compiler.frontend.rules._reader import Reader, Zeros, with_error
from qiskit_pqf.compiler.ir._builder import widened
from qiskit_pqf.compiler.ir._inliner import inline_definitions
from qiskit_pqf.compiler.ir._modifiers import invert
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library._multiplexers import state_from_zero
from qiskit_pqf.compiler.library.logic._uniformly_controlled import with_runs
from qiskit_pqf.compiler.library.unitaries._matrices import (
    Matrix,
    apply_block,
    gap,
    nearest_isometry,
)

_REMEMBERED = 16


class States:
    """Lowers `StatePreparation` and `Isometry`."""

    def __init__(self, reader: Reader, numerical: Numerical) -> None:
        self._reader = reader
        self._numerical = numerical
        self._by_qiskit = lru_cache(_REMEMBERED)(self._new_by_qiskit)

    def preparation(self, gate: StatePreparation, zeros: Zeros) -> Block | None:
        """Lower the preparation of a state from its amplitudes, or the inverse of that."""
        if len(gate.params) != 1 << gate.num_qubits or isinstance(gate.params[0], str):
            return None
        given = np.array(gate.params, dtype=complex)[:, None]
        return self._lower(gate, given, zeros, prepares_inverse(gate))

    def isometry(self, gate: Isometry, zeros: Zeros) -> Block:
        """Lower an isometry. Its ancillas, which come last, are left alone."""
        return self._lower(gate, gate.iso_data, zeros, False)

    def _lower(self, gate: Instruction, given: Matrix, zeros: Zeros, inverse: bool) -> Block:
        columns = nearest_isometry(given)
        width, inputs = (size.bit_length() - 1 for size in given.shape)
        self._reader.check_size(4 * given.size)
        is_in_domain = not inverse and zeros.issuperset(range(inputs, width))
        # Qiskit builds the definition to invert a gate, and the inverse may be in the circuit.
        has_kin = built_definition(gate) is not None
        if is_in_domain and inputs == 0 and not has_kin:
            return self._from_zero(given, 0.0)
        try:
            if isinstance(gate, StatePreparation):
                # A preparation and its inverse get one circuit, so that they are seen to cancel.
                theirs = self._by_qiskit(tuple(gate.params))
            else:
                theirs = self._with_runs(class_definition(gate))
        except CANNOT_BUILD:
            ours = self._by_amplitudes(given)
            return invert(ours) if inverse else ours
        miss = self._miss(theirs, gate.num_qubits, columns)
        is_accurate = miss <= 4 * DOUBLE_ROUNDING * (theirs.size + 16)
        if is_in_domain and (inputs == 0 or not is_accurate):
            return self._from_zero(given, miss if has_kin else 0.0)
        return with_error(invert(theirs) if inverse else theirs, miss)

    def up_to_diagonal(self, gate: UCGate) -> Block:
        """Lower a multiplexer whose diagonal is whatever Qiskit's circuit makes it."""
        return self._with_runs(class_definition(gate))

    def copied_multiplexer(self, gate: Gate) -> Block | None:
        """Lower what ``inverse()`` or a file leaves of one. The name only says where to look."""
        if not gate.name.startswith("multiplexer") or built_definition(gate) is None:
            return None
        if gate.definition.num_qubits != gate.num_qubits:
            return None
        return with_runs(inline_definitions(self._reader.circuit(gate.definition)))

    def _new_by_qiskit(self, amplitudes: tuple[complex, ...]) -> Block:
        return self._with_runs(StatePreparation(list(amplitudes)).definition)

    def _with_runs(self, definition: QuantumCircuit) -> Block:
        return with_runs(inline_definitions(self._reader.computed(definition)))

    def _from_zero(self, given: Matrix, error: float) -> Block:
        """Return a circuit that is right if the qubits past the gate's inputs hold |0⟩."""
        out = with_error(self._by_amplitudes(given), error)
        out.assumed_zero = frozenset(range(given.shape[1].bit_length() - 1, out.width))
        return out

    def _by_amplitudes(self, given: Matrix) -> Block:
        """Return some unitary whose first columns are nearest to `given`."""
        if given.shape[1] == 1:
            return state_from_zero(given[:, 0])
        columns = nearest_isometry(given)
        rounded = np.asarray(columns, dtype=complex)
        self._reader.check_size(8 * len(given) ** 2)
        completed = np.hstack([rounded, np.linalg.svd(rounded)[0][:, given.shape[1] :]])
        moved = gap(nearest_isometry(completed)[:, : given.shape[1]], columns, len(columns))
        return with_error(self._numerical.unitary(completed), moved)

    def _miss(self, block: Block, width: int, columns: Matrix) -> float:
        """Return how far Qiskit's circuit, which drops small amplitudes, is from `columns`."""
        if columns.shape[1] << width > STATES_LARGEST_CHECK:
            return 0.0
        columns = np.pad(columns, [(0, (1 << width) - len(columns)), (0, 0)])
        flat = self._reader.flat(widened(block, width))
        found = apply_block(flat, np.eye(*columns.shape))
        overlap = np.sum(found.conj() * columns)
        phase = overlap / abs(overlap) if overlap else 1
        return gap(found * phase, columns, flat.size + len(columns))
