"""Clifford+V, over Z[i]. The six V gates are (I ∓ 2iP)/√5 for P = X, Y, Z."""

import math

from gmpy2 import mpq

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._rings import Z_I
from qiskit_pqf.bases._basis import Basis, Gate

_STEP = Angle(atans=mpq(2))

CLIFFORD_V = Basis(
    name="clifford+v",
    letter="V",
    ring=Z_I,
    gates={
        f"v{letter}{suffix}": Gate(axis, angle)
        for suffix, angle in (("", _STEP), ("dg", -_STEP))
        for axis, letter in enumerate("xyz")
    },
    step=_STEP,
    denominator=(5, 0),
    cosine=(-3, 0),
    sine=4,
    norm=lambda level: (2 * 5**level, 0),
    count_offset=0,
    aims=(0, 1),
    twists=1,
    gates_per_bit=1 / math.log2(5),
    round_overhead=2.5,
)
