"""Multiply out small blocks, with a bound on the rounding, to check numerical decompositions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import sin_cos

from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.ir._builder import CX, SDG, H, Refusal, S, X, Y, Z
from qiskit_pqf.compiler.ir._program import Block, Controlled, Op, Rotation

Matrix: TypeAlias = Any
"""A numpy array."""

WIDE = np.clongdouble
"""Wider than a double on most machines. Every bound below follows its true width."""

UNIT = float(np.finfo(WIDE).eps)

_PHASES = {id(S): 1j, id(SDG): -1j, id(Z): -1}
_ROOT_HALF = np.sqrt(np.longdouble(0.5))


@lru_cache(maxsize=1 << 8)
def unit_complex(angle: Angle) -> Any:
    """Return e^(i·angle) to within 2·UNIT."""
    value = angle.value(96)
    with precision(value.precision):
        parts = [np.longdouble(float(part)) + float(part - float(part)) for part in sin_cos(value)]
    return parts[1] + WIDE(1j) * parts[0]


def apply_steps(steps: Sequence[Any], columns: Matrix) -> Matrix:
    """Return the product of Clifford gates, rotations and controlled gates, times `columns`.

    Each step adds at most 4·UNIT of rounding to a column of length 1.
    """
    state = np.array(columns, dtype=WIDE, order="C")
    count = state.shape[1]
    rows = np.arange(len(state))
    turns: dict[int, Any] = {}
    for step in steps:
        if isinstance(step, Op) and step.operation is CX:
            control, target = step.qubits
            state = state[rows ^ (rows >> control & 1) << target]
            continue
        if isinstance(step, Controlled):
            _apply_controlled(step, state, rows)
            continue
        qubit = step.qubit if isinstance(step, Rotation) else step.qubits[0]
        halves = state.reshape(-1, 2, count << qubit)
        zero, one = halves[:, 0], halves[:, 1]
        if isinstance(step, Rotation):
            if id(step.angle) not in turns:
                turns[id(step.angle)] = unit_complex(step.angle * 0.5)
            zero *= turns[id(step.angle)].conjugate()
            one *= turns[id(step.angle)]
        elif step.operation is H:
            zero[:], one[:] = (zero + one) * _ROOT_HALF, (zero - one) * _ROOT_HALF
        elif step.operation is X:
            zero[:], one[:] = one.copy(), zero.copy()
        elif step.operation is Y:
            zero[:], one[:] = -1j * one, 1j * zero
        else:
            one *= _PHASES[id(step.operation)]
    return state


def _apply_controlled(step: Controlled, state: Matrix, rows: Matrix) -> None:
    mask = sum(1 << qubit for qubit in step.qubits)
    one = rows[rows & mask == mask]
    zero = one ^ 1 << step.qubits[-1]
    if step.angle is None:
        state[zero], state[one] = state[one], state[zero]
    elif step.is_phase:
        state[one] *= unit_complex(step.angle)
    else:
        turn = unit_complex(step.angle * 0.5)
        state[zero] *= turn.conjugate()
        state[one] *= turn


def apply_block(flat: Block, columns: Matrix) -> Matrix:
    """Return a flat block, phase included, times `columns`."""
    return apply_steps(flat.steps, columns) * unit_complex(flat.phase)


def phase_between(found: Matrix, wanted: Matrix) -> Angle:
    """Return the phase that takes one matrix nearest to another, as a multiple of π/8 if it is."""
    turn = float(np.angle(np.sum(found.conj() * wanted)))
    eighths = round(turn * 8 / np.pi)
    return Angle.of_pi(eighths, 8) if abs(eighths * np.pi / 8 - turn) < 1e-15 else exact_angle(turn)


def gap(first: Matrix, second: Matrix, roundings: int) -> float:
    """Return twice a bound on the operator norm of the difference, which bounds a diamond norm.

    Args:
        first: A matrix whose columns have length 1.
        second: Another.
        roundings: How many steps of at most 4·UNIT each went into a column of the two.
    """
    difference = np.asarray(first - second, dtype=complex)
    slack = 4 * UNIT * (roundings + 2) * difference.shape[1] ** 0.5
    return 2.001 * (float(np.linalg.norm(difference, 2)) + slack)


def nearest_isometry(matrix: Matrix) -> Matrix:
    """Return the nearest matrix with orthonormal columns, by Newton–Schulz steps."""
    columns = np.array(matrix, dtype=WIDE)
    identity = np.eye(columns.shape[1])
    for _ in range(8):
        defect = columns.conj().T @ columns - identity
        size = np.abs(defect).max()
        if not size < 1e-3:
            break
        columns -= columns @ defect / 2
        if size < 1e-12:
            return columns
    raise Refusal("has a matrix that is not finite and unitary. Give a unitary matrix.")
