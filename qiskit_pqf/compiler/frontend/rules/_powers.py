"""A high power of a gate on one or two qubits, as one matrix."""

from __future__ import annotations

from typing import Any

import gmpy2
import numpy as np

from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.frontend.rules._numerical import DOUBLE_ROUNDING, Numerical
from qiskit_pqf.compiler.frontend.rules._reader import Reader
from qiskit_pqf.compiler.ir._builder import CX, INVERSES, Builder, H
from qiskit_pqf.compiler.ir._program import Block, Op, Rotation
from qiskit_pqf.compiler.library.unitaries._matrices import Matrix

_LONGEST = 10_000
_GUARD_BITS = 96
"""With these, the rounding of `_LONGEST` gates is far below that of a double."""


def power_by_matrix(
    block: Block,
    power: int,
    is_controlled: bool,
    reader: Reader,
    numerical: Numerical,
) -> Block | None:
    """Return the power as its matrix, if that is cheaper and merging would not find it.

    Merging finds it for rotations that need approximating, unless a control is added, and for any
    diagonal gate.
    """
    if block.width > 2 or block.size > _LONGEST or abs(power) < 2:
        return None
    flat, prices = reader.flat(block), numerical.prices
    if not all(isinstance(step, Rotation) or id(step[0]) in INVERSES for step in flat.steps):
        return None
    is_exact = all(map(prices.is_exact, flat.angles))
    if flat.angles.total() < 2 - is_exact or not (is_controlled or is_exact):
        return None
    bits = power.bit_length() + _GUARD_BITS
    with precision(bits):
        once = _matrix(flat, bits)
        if all(abs(entry) < DOUBLE_ROUNDING for entry in once[~np.eye(len(once), dtype=bool)]):
            return None
        matrix = np.linalg.matrix_power(once, abs(power)).astype(complex)
    found = numerical.unitary(matrix if power > 0 else matrix.conj().T)
    written = reader.flat(found)
    is_cheaper = prices.of_steps(written.steps) < abs(power) * prices.of_steps(flat.steps)
    if not is_cheaper or all(map(prices.is_exact, written.angles)):
        return None
    out, qubits = Builder(block.width, name=block.name), range(block.width)
    out.call(found, qubits)
    out.error = abs(power) * flat.error + 16 * DOUBLE_ROUNDING
    whole = Builder(block.width)
    whole.call(out, qubits)
    # The breakdown still counts every call.
    whole.call(Block(block.width, name=block.name), qubits, times=abs(power) - 1)
    return whole


def _matrix(flat: Block, bits: int) -> Matrix:
    rows = np.arange(1 << flat.width)
    state = np.eye(len(rows), dtype=int).astype(object) * (flat.phase * -2).phasor(bits)
    for step in flat.steps:
        if isinstance(step, Rotation):
            qubit, half = step.qubit, step.angle.phasor(bits)
            gate: Any = [[half, 0], [0, 1 / half]]
        elif isinstance(step, Op) and step.operation is not CX:
            qubit, gate = step.qubits[0], step.operation.to_matrix().tolist()
            if step.operation is H:
                gate = np.array([[1, 1], [1, -1]], dtype=object) / gmpy2.sqrt(2)
        else:
            state = state[rows ^ (rows >> step.qubits[0] & 1) << step.qubits[1]]
            continue
        halves = state.reshape(-1, 2, len(rows) << qubit)
        state = (np.array(gate, dtype=object) @ halves).reshape(state.shape)
    return state
