"""Exact synthesis as R_X(±)·R_Z(±)·R_X(±)⋯K, where R_P(±) = exp(∓iπP/8) and K is a Clifford.

The quaternion (w, x, y, z) over Z[√2] stands for w − i(xX + yY + zZ), up to a positive factor. The
Clifford+T unitaries are the elements of one maximal order whose norm is a power of √2, and that
power is the T count. Quaternions are held doubled, so that their coordinates lie in Z[√2].
"""

import math
from typing import NamedTuple, TypeAlias

from qiskit_pqf.algebra._rings import Z_OMEGA, Element, RealInt

_Quaternion: TypeAlias = tuple[RealInt, RealInt, RealInt, RealInt]


class Alternating(NamedTuple):
    """A product of rotations whose axes alternate. The last to act is about X.

    Attributes:
        signs: Bit j is set if the rotation that acts j-th is R(−).
        clifford: The signs of the coordinates of K, which acts first. One or all are not zero.
    """

    signs: int
    clifford: tuple[int, ...]


def alternating_form(u: RealInt, v: RealInt, y: Element, count: int) -> Alternating:
    """Return a unitary of T count `count` whose first column is along ((u + iv)/√2, ωᵏ·y).

    One k from 0 to 3 makes the last rotation an X-rotation. Either sign of a rotation can then be
    taken off, and just one of them leaves the other axis next.
    """
    for _ in range(4):
        (a, b), (c, d) = Z_OMEGA.twice_parts(y)
        rest = u, (-d, -c // 2), (b, a // 2), (-v[0], -v[1])
        if _is_in_order(rest) and _peeled(rest, True, 1):
            break
        y = Z_OMEGA.times_zeta(y)
    signs, about_x = 0, True
    for place in reversed(range(count)):
        plus = _peeled(rest, about_x, 1)
        assert plus is not None
        if _peeled(plus, not about_x, 1) if place else plus.count((0, 0)) != 2:
            rest = plus
        else:
            minus = _peeled(rest, about_x, -1)
            assert minus is not None
            rest, signs = minus, signs | 1 << place
        about_x = not about_x
    values = (a + b * math.sqrt(2) for a, b in rest)
    return Alternating(signs, tuple((value > 0) - (value < 0) for value in values))


def _peeled(q: _Quaternion, about_x: bool, sign: int) -> _Quaternion | None:
    """Return R(sign)†·q, if that has a lower T count.

    R_Z† is along (1 + √2) − sign·k, and R_X† along 1 − sign·(√2 − 1)·i. The two scales differ by a
    unit, which keeps the numbers as small as their conjugates.
    """
    (wa, wb), (xa, xb), (ya, yb), (za, zb) = q
    if about_x:
        parts = (
            *(wa + sign * (2 * xb - xa), wb + sign * (xa - xb)),
            *(xa - sign * (2 * wb - wa), xb - sign * (wa - wb)),
            *(ya + sign * (2 * zb - za), yb + sign * (za - zb)),
            *(za - sign * (2 * yb - ya), zb - sign * (ya - yb)),
        )
    else:
        parts = (
            *(wa + 2 * wb + sign * za, wa + wb + sign * zb),
            *(xa + 2 * xb + sign * ya, xa + xb + sign * yb),
            *(ya + 2 * yb - sign * xa, ya + yb - sign * xb),
            *(za + 2 * zb - sign * wa, za + zb - sign * wb),
        )
    a, b, c, d, e, f, g, h = parts
    if (a | b | c | d | e | f | g | h) & 1:
        return None
    half = (a >> 1, b >> 1), (c >> 1, d >> 1), (e >> 1, f >> 1), (g >> 1, h >> 1)
    return half if _is_in_order(half) else None


def _is_in_order(q: _Quaternion) -> bool:
    """Say whether q/2 is in the span of 1, (1 + i)/√2, (1 + j)/√2 and (1 + i + j + k)/2."""
    (wa, wb), (xa, xb), (ya, yb), (za, zb) = q
    return not ((wa ^ xa) | (wa ^ ya) | (wa ^ za) | (wb ^ xb ^ yb ^ zb)) & 1
