"""Two-qubit unitaries by the Cartan (KAK) decomposition, checked against the matrix."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Y, CX, Builder
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.unitaries._euler import cheapest_axes, euler_angles
from qiskit_pqf.compiler.library.unitaries._matrices import (
    Matrix,
    apply_steps,
    gap,
    phase_between,
    unit_complex,
)


def weyl_forms(matrix: Matrix) -> Iterator[Any]:
    """Yield Qiskit's decompositions of `matrix`, none of which may be trusted unchecked.

    The first uses any symmetry to simplify the one-qubit gates, and rounds coordinates by as much
    as 1e-5 to find one. The second rounds nothing.
    """
    for fidelity in (1 - 1e-12, None):
        try:
            yield TwoQubitWeylDecomposition(np.asarray(matrix, dtype=complex), fidelity=fidelity)
        except QiskitError:
            continue


def checked_circuit(form: Any, matrix: Matrix, prices: Prices) -> Block:
    """Return the flat circuit of a Weyl form, with its measured distance from `matrix` as error."""
    xx, yy, zz = (_coordinate(value, prices) for value in (form.a, form.b, form.c))
    out = Builder(2)
    for qubit, local in enumerate((form.K2r, form.K2l)):
        _add_local(out, local, qubit, prices)
    if xx or zz:
        out.gate(CX, 0, 1)
        out.rotate(AXIS_X, xx, 0)
        out.rz(zz, 1)
        out.gate(CX, 0, 1)
    out.rotate_string(yy, [(AXIS_Y, 0), (AXIS_Y, 1)])
    for qubit, local in enumerate((form.K1r, form.K1l)):
        _add_local(out, local, qubit, prices)
    found = apply_steps(out.steps, np.eye(4))
    out.phase = phase_between(found, matrix)
    out.error = gap(found * unit_complex(out.phase), matrix, out.size)
    return out


def _add_local(out: Builder, matrix: Matrix, qubit: int, prices: Prices) -> None:
    """Append a one-qubit gate up to its phase. Doubles do, as the whole is checked afterwards."""
    (a, b), (c, d) = matrix.tolist()
    root = cmath.sqrt(a * d - b * c)
    top, bottom = a / root, c / root
    quaternion = (top.real, -bottom.imag, bottom.real, -top.imag)
    axes = cheapest_axes(quaternion, prices)[1]
    for axis, value in zip(axes, euler_angles(quaternion, axes, prices.noise), strict=True):
        out.rotate(axis, prices.from_float(value), qubit)


def _coordinate(value: float, prices: Prices) -> Angle:
    """Return the angle of exp(i·value·P) as a rotation about P."""
    turn = -2 * float(value)
    exact = prices.exact_within(exact_angle(turn), prices.noise)
    if exact is not None:
        return exact
    # On a grid, coordinates that differ only by rounding become one angle to synthesise.
    grid = 2.0 ** math.floor(math.log2(max(prices.noise / 16, 1e-30)))
    return exact_angle(round(turn / grid) * grid)
