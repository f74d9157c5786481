"""Clifford+T, over Z[ω] with ω = e^(iπ/4)."""

import math

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._rings import Z_OMEGA, RealInt
from qiskit_pqf.bases._basis import Basis, Gate, Z

_STEP = Angle.of_pi(1, 4)


def _norm(level: int) -> RealInt:
    """Return (2 + √2)^level, less the square of a unit, which would only unbalance z and z•."""
    power = 1 << level // 2
    return (2 * power, power) if level % 2 else (power, 0)


CLIFFORD_T = Basis(
    name="clifford+t",
    letter="T",
    ring=Z_OMEGA,
    gates={"t": Gate(Z, _STEP, math.pi / 8), "tdg": Gate(Z, -_STEP, -math.pi / 8)},
    step=_STEP,
    denominator=(0, 1),
    cosine=(1, 0),
    sine=1,
    norm=_norm,
    count_offset=-2,
    aims=(0,),
    twists=2,
    gates_per_bit=1.0,
    round_overhead=4.4,
)
