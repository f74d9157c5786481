"""One-qubit unitaries as quaternions, and their cheapest Euler form, at any precision.

The quaternion (w, x, y, z) is the matrix w − i(xX + yY + zZ).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.algebra._precision import float_above, precision
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import AXIS_Z, Builder
from qiskit_pqf.compiler.ir._program import Block

Quaternion: TypeAlias = tuple[Any, Any, Any, Any]


class AxisRotation(NamedTuple):
    """A rotation about X, Y or Z."""

    axis: int
    angle: Angle


class EulerForm(NamedTuple):
    """Up to three turns, first applied first, that are within `error` of a quaternion."""

    turns: list[AxisRotation]
    phase: Angle
    error: float


# Z first: its rotations need no Clifford gates, so it should win a tie.
_AXES = [(i, j, k) for k in (2, 0, 1) for i in (2, 0, 1) for j in (0, 1, 2) if i != j != k]
_FORMS = [sorted(_AXES, key=lambda axes: axes[0] != first) for first in range(3)]


def bits_for(prices: Prices) -> int:
    """Return a precision whose rounding is far below the noise that `prices` ignores."""
    return 48 + math.ceil(-math.log2(max(prices.noise, 1e-118)))


def multiply_rotations(turns: Sequence[AxisRotation], bits: int) -> Quaternion:
    """Return the product of `turns`. Call it inside `precision(bits)`."""
    w, vector = mpfr(1), [mpfr(0)] * 3
    for axis, angle in turns:
        sin, cos = gmpy2.sin_cos(_half(angle, bits))
        j, k = (axis + 1) % 3, (axis + 2) % 3
        along, first, second = vector[axis], vector[j], vector[k]
        w, vector[axis] = cos * w - sin * along, cos * along + sin * w
        vector[j], vector[k] = cos * first - sin * second, cos * second + sin * first
    return w, vector[0], vector[1], vector[2]


def _half(angle: Angle, bits: int) -> Any:
    if angle.atans or abs(angle.radians) > 16 or abs(angle.pis) > 4:
        value = angle.value(bits)
        with precision(value.precision):
            return value / 2
    return (mpfr(angle.radians) + gmpy2.const_pi() * angle.pis) / 2


def euler_angles(
    quaternion: Quaternion, axes: tuple[int, int, int], flat: float, maths: Any = math
) -> tuple[Any, Any, Any]:
    """Return the angles about `axes`, first applied first, up to the quaternion's sign.

    The formulas are those of Bernardes and Viollet, PLoS ONE 17, e0276302. Where the middle angle
    is within `flat` of lining up the outer axes, the last angle takes their whole sum.
    """
    i, j, last = axes
    k = 3 - i - j
    sign = (i - j) * (j - k) * (k - i) // 2
    a, b, c, d = quaternion[0], quaternion[i + 1], quaternion[j + 1], quaternion[k + 1] * sign
    if last != i:
        a, b, c, d = a - c, b + d, c + a, d - b
    near, far = maths.hypot(a, b), maths.hypot(c, d)
    half_sum, half_gap = maths.atan2(b, a), maths.atan2(d, c)
    if far <= flat:
        half_gap, far = half_sum, 0
    elif near <= flat:
        half_sum, near = half_gap, 0
    middle = 2 * maths.atan2(far, near)
    if last == i:
        return half_sum - half_gap, middle, half_sum + half_gap
    return half_sum - half_gap, middle - maths.atan2(1, 0), (half_sum + half_gap) * sign


def cheapest_axes(
    quaternion: Quaternion,
    prices: Prices,
    last_weights: Sequence[float] = (1, 1, 1),
    first_axis: int = AXIS_Z,
) -> tuple[float, tuple[int, int, int]]:
    """Return the likely cost and the axes of the cheapest of the twelve Euler forms.

    The cost of the last rotation is scaled by the entry of `last_weights` for its axis. Among
    equals, a form that starts with `first_axis` wins.
    """
    w, x, y, z = map(float, quaternion)
    flat, cost = max(prices.noise, 1e-15), prices.of_float
    best = (math.inf, _FORMS[first_axis][0])
    for axes in _FORMS[first_axis]:
        first, middle, last = euler_angles((w, x, y, z), axes, flat)
        total = cost(first) + cost(middle) + cost(last) * last_weights[axes[2]]
        if total < best[0]:
            best = (total, axes)
    return best


def euler_form(quaternion: Quaternion, axes: tuple[int, int, int], prices: Prices) -> EulerForm:
    """Return the checked turns about `axes`. Call it inside `precision(bits_for(prices))`."""
    bits = bits_for(prices)
    turns = []
    for axis, value in zip(axes, euler_angles(quaternion, axes, prices.noise, gmpy2), strict=True):
        angle = Angle(mpq(value))
        exact = prices.exact_within(angle, prices.noise)
        if angle := angle if exact is None else exact:
            turns.append(AxisRotation(axis, angle))
    pairs = list(zip(quaternion, multiply_rotations(turns, bits), strict=True))
    sign = 1 if sum(wanted * found for wanted, found in pairs) > 0 else -1
    # The operator norm of a quaternion is its length.
    gap = gmpy2.sqrt(sum((wanted - sign * found) ** 2 for wanted, found in pairs))
    error = 2 * float_above(gap) + 2.0 ** (10 - bits)
    return EulerForm(turns, ZERO if sign > 0 else Angle.of_pi(1), error)


def split_matrix(matrix: Any) -> tuple[Angle, Quaternion]:
    """Return the phase and the quaternion of the unitary nearest to a 2×2 matrix.

    Once the determinant is positive, the nearest unitary is the nearest unit quaternion.
    """
    a, b, c, d = (mpc(complex(entry)) for row in matrix for entry in row)
    phase = gmpy2.phase(a * d - b * c) / 2
    undo = gmpy2.exp(mpc(0, -phase))
    parts = (
        ((a + d) * undo).real,
        -((b + c) * undo).imag,
        ((c - b) * undo).real,
        ((d - a) * undo).imag,
    )
    length = gmpy2.sqrt(sum(part * part for part in parts))
    w, x, y, z = (part / length for part in parts)
    return Angle(mpq(phase)), (w, x, y, z)


def from_quaternion(quaternion: Quaternion, prices: Prices) -> Block:
    """Return the cheapest Euler form. Call it inside `precision(bits_for(prices))`."""
    form = euler_form(quaternion, cheapest_axes(quaternion, prices)[1], prices)
    out = Builder(1)
    out.phase, out.error = form.phase, form.error
    for axis, angle in form.turns:
        out.rotate(axis, angle, 0)
    return out


def one_qubit_unitary(matrix: Any, prices: Prices) -> Block:
    """Return the unitary nearest to a 2×2 matrix."""
    with precision(bits_for(prices)):
        phase, quaternion = split_matrix(matrix)
        out = from_quaternion(quaternion, prices)
    # A control turns the phase into a rotation, which should be exact where it can.
    eighths = Angle.of_pi(round(float(phase.radians) * 8 / math.pi), 8)
    miss = abs(float(eighths - phase))
    if miss <= prices.noise:
        phase = eighths
        out.error += 2.01 * miss
    out.phase += phase
    return out


def rotation_by_vector(vector: Sequence[Angle], prices: Prices) -> Block:
    """Return the rotation about `vector` by its length, which is `RVGate`."""
    bits = bits_for(prices)
    parts = [part.value(bits) for part in vector]
    with precision(max(part.precision for part in parts)):
        length = gmpy2.sqrt(sum(part * part for part in parts))
        if not length:
            return Builder(1)
        sin, cos = gmpy2.sin_cos(length / 2)
        x, y, z = (sin * part / length for part in parts)
    with precision(bits):
        return from_quaternion((cos, x, y, z), prices)
