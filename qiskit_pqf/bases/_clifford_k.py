"""Clifford+π/12, over Z[ζ] with ζ = e^(iπ/6). Its gate is K = diag(1, ζ)."""

import math

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._rings import Z_ZETA12
from qiskit_pqf.bases._basis import Basis, Gate, Z

_STEP = Angle.of_pi(1, 6)

CLIFFORD_K = Basis(
    name="clifford+pi/12",
    letter="K",
    ring=Z_ZETA12,
    gates={"k": Gate(Z, _STEP, math.pi / 12), "kdg": Gate(Z, -_STEP, -math.pi / 12)},
    step=_STEP,
    denominator=(2, 0),
    cosine=(0, 1),
    sine=1,
    norm=lambda level: (1 << level, 0),
    count_offset=-1,
    aims=(0, 1),
    twists=3,
    gates_per_bit=0.5,
    round_overhead=2.8,
)
