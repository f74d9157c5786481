"""Unitary matrices of any size, by the quantum Shannon decomposition (quant-ph/0406176).

Qiskit's own version rounds small terms away. Here each factorisation is multiplied back, and what
it misses is added to the error.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import gmpy2
import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford

from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import AXIS_Y, AXIS_Z, Builder
from qiskit_pqf.compiler.ir._modifiers import control
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library._multiplexers import (
    add_diagonal,
    add_multiplexed_rotation,
    diagonal,
    multiplexed_rotation,
)
from qiskit_pqf.compiler.library.unitaries._cartan import checked_circuit, weyl_forms
from qiskit_pqf.compiler.library.unitaries._euler import (
    bits_for,
    euler_angles,
    one_qubit_unitary,
    split_matrix,
)
from qiskit_pqf.compiler.library.unitaries._matrices import WIDE, Matrix, gap, nearest_isometry

_ACCURATE = 3e-14
"""A two-qubit circuit this close to its matrix shows rounding only."""


def synthesize_unitary(matrix: Matrix, prices: Prices) -> Block:
    """Return a circuit for the unitary that is nearest to `matrix`."""
    unitary = nearest_isometry(matrix)
    if len(matrix) == 2:
        return one_qubit_unitary(matrix, prices)
    if is_diagonal(matrix):
        return diagonal(np.diag(matrix))
    width = len(matrix).bit_length() - 1
    out = Builder(width)
    rows, columns = np.nonzero(matrix != np.eye(len(matrix)))
    moved = sorted({*rows.tolist(), *columns.tolist()})
    if width > 2 and len(moved) == 2 and (moved[0] ^ moved[1]).bit_count() == 1:
        # Only two neighbouring states move: this is a one-qubit gate with every control.
        target = (moved[0] ^ moved[1]).bit_length() - 1
        controls = [qubit for qubit in range(width) if qubit != target]
        state = sum((moved[0] >> qubit & 1) << bit for bit, qubit in enumerate(controls))
        base = one_qubit_unitary(matrix[np.ix_(moved, moved)], prices)
        out.call(control(base, width - 1, state), [*controls, target])
    else:
        _add_unitary(out, unitary, range(width), prices)
    return out


def is_diagonal(matrix: Matrix) -> bool:
    """Say whether every entry off the diagonal is exactly zero."""
    return not np.any(matrix - np.diag(np.diag(matrix)))


def as_clifford(matrix: Matrix) -> Clifford | None:
    """Return the Clifford operator that `matrix` resembles, to be checked by the caller."""
    sizes = np.abs(matrix[np.abs(matrix) > 1e-9])
    if np.ptp(sizes) > 1e-9:
        return None
    try:
        return Clifford.from_matrix(np.asarray(matrix, dtype=complex))
    except QiskitError:
        return None


def multiplexer(blocks: Sequence[Matrix], controls: Sequence[int], prices: Prices) -> Block:
    """Return the gate that applies blocks[k] to qubit 0 when `controls` hold k."""
    bits, axes = bits_for(prices), (AXIS_Z, AXIS_Y, AXIS_Z)
    out = Builder(1 + max(controls, default=0))
    out.error = 2.0 ** (12 - bits)
    with precision(bits):
        phases, quaternions = zip(*map(split_matrix, blocks), strict=True)
        # With equal outer axes, the angles keep the sign of the quaternion.
        rows = [euler_angles(quaternion, axes, 0, gmpy2) for quaternion in quaternions]
    for axis, column in zip(axes, zip(*rows, strict=True), strict=True):
        out.call(multiplexed_rotation(axis, _angles(column)), (0, *controls))
    add_diagonal(out, phases, controls)
    return out


def _angles(values: Iterable[object]) -> list[Angle]:
    return [exact_angle(value) for value in values]


def _add_unitary(out: Builder, matrix: Matrix, qubits: Sequence[int], prices: Prices) -> None:
    """Append `matrix`, which is unitary up to rounding, and add to the error all that is missed."""
    # Loading it takes as long as all the rest of our start-up.
    from scipy import linalg

    size, half = len(matrix), len(matrix) // 2
    rounded = np.asarray(matrix, dtype=complex)
    if size == 2:
        out.call(one_qubit_unitary(rounded, prices), qubits)
        out.error += gap(nearest_isometry(rounded), matrix, 4)
        return
    if size == 4 and (pair := _two_qubit(matrix, prices)) is not None:
        out.call(pair, qubits)
        return
    for bit in reversed(range(len(qubits))):
        # A qubit that only controls the others needs half of the general circuit.
        order = np.argsort(np.arange(size) >> bit & 1, kind="stable")
        moved = matrix[np.ix_(order, order)]
        if np.abs(moved[:half, half:]).max() < 1e-15:
            zero, one = moved[:half, :half], moved[half:, half:]
            out.error += gap(linalg.block_diag(zero, one), moved, 0)
            _add_pair(out, zero, one, [*qubits[:bit], *qubits[bit + 1 :], qubits[bit]], prices)
            return
    left, thetas, right = linalg.cossin(rounded, p=half, q=half, separate=True)
    cos, sin = (np.diag(part(thetas.astype(np.longdouble))) for part in (np.cos, np.sin))
    middle = np.block([[cos, -sin], [sin, cos]])
    out.error += gap(linalg.block_diag(*left) @ middle @ linalg.block_diag(*right), matrix, size)
    _add_pair(out, right[0], right[1], qubits, prices)
    add_multiplexed_rotation(out, AXIS_Y, _angles(2 * thetas), qubits[:-1], qubits[-1])
    _add_pair(out, left[0], left[1], qubits, prices)


def _add_pair(
    out: Builder, zero: Matrix, one: Matrix, qubits: Sequence[int], prices: Prices
) -> None:
    """Append zero ⊕ one, chosen by the last qubit, as V·(D ⊕ D†)·W."""
    from scipy import linalg

    if np.abs(zero - one).max() < 1e-15:
        out.error += gap(zero, one, 0)
        _add_unitary(out, zero, qubits[:-1], prices)
        return
    squares, v = linalg.schur(np.asarray(zero @ one.conj().T, dtype=complex), output="complex")
    phases = np.angle(np.diag(squares))
    d = np.exp(WIDE(0.5j) * phases)
    w = (v * d.conj()).conj().T @ one
    out.error += max(gap((v * d) @ w, zero, len(v)), gap((v * d.conj()) @ w, one, len(v)))
    _add_unitary(out, w, qubits[:-1], prices)
    add_multiplexed_rotation(out, AXIS_Z, _angles(-phases), qubits[:-1], qubits[-1])
    _add_unitary(out, v, qubits[:-1], prices)


def _two_qubit(matrix: Matrix, prices: Prices) -> Block | None:
    for form in weyl_forms(matrix):
        circuit = checked_circuit(form, matrix, prices)
        if circuit.error <= _ACCURATE:
            return circuit
    return None
