"""Two-qubit unitaries by the Cartan (KAK) decomposition, checked against the matrix."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.compiler.lowering._euler import one_qubit_unitary
from qiskit_pqf.compiler.lowering._matrices import Matrix, apply_fragment, gap
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._flatten import flatten
from qiskit_pqf.compiler.program._fragment import AXIS_X, AXIS_Y, CX, Fragment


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


def checked_circuit(form: Any, matrix: Matrix, costs: Costs) -> Fragment:
    """Return the flat circuit of a Weyl form, with its measured distance from `matrix` as error."""
    xx, yy, zz = (_coordinate(value, costs) for value in (form.a, form.b, form.c))
    out = Fragment()
    out.phase = exact_angle(float(form.global_phase))
    for qubit, local in enumerate((form.K2r, form.K2l)):
        out.call(one_qubit_unitary(local, costs), [qubit])
    if xx or zz:
        out.gate(CX, 0, 1)
        out.rotate(AXIS_X, xx, 0)
        out.rz(zz, 1)
        out.gate(CX, 0, 1)
    out.rotate_string(yy, [(AXIS_Y, 0), (AXIS_Y, 1)])
    for qubit, local in enumerate((form.K1r, form.K1l)):
        out.call(one_qubit_unitary(local, costs), [qubit])
    flat = flatten(out, 2)
    flat.error = gap(apply_fragment(flat, np.eye(4)), matrix, flat.size)
    return flat


def _coordinate(value: float, costs: Costs) -> Angle:
    """Return the angle of exp(i·value·P) as a rotation about P."""
    turn = -2 * float(value)
    exact = costs.exact_within(exact_angle(turn), costs.noise)
    if exact is not None:
        return exact
    # On a grid, coordinates that differ only by rounding become one angle to synthesise.
    grid = 2.0 ** math.floor(math.log2(max(costs.noise / 16, 1e-30)))
    return exact_angle(round(turn / grid) * grid)
