"""The error of a multiplexed sequence, multiplied out for every address from its gates' names.

The gates leave the other qubits in their basis state j, and the carrier in (z_j, y_j). Resetting it
gives the channel ρ → ZρZ† + YρY†, with Z = diag(z) and Y = diag(y). For the ideal D = diag(d), the
first term is within 2·‖Z − D‖ of DρD† in the diamond norm, and the second has the norm ‖Y‖².
"""

from collections.abc import Sequence

import gmpy2

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._precision import Complex, float_above, precision
from qiskit_pqf.protocols._multiply import rounding_error
from qiskit_pqf.protocols.multiplexing._table import CARRIER, Table, WireGate

_EIGHTHS = {"t": 1, "s": 2, "z": 4, "sdg": 6, "tdg": 7}
"""The phase that each diagonal gate puts on |1⟩, in eighths of a turn."""

_ROUNDED_UP = 60
"""The bound is this many bits' worth too large, so that the kernel rounds it to the same double."""


def sequence_error(table: Table, gates: Sequence[WireGate], phase: int, bits: int) -> float:
    """Return 2·max|z − d| + max|y|², where d is the table's entry times e^(iπ·phase/8)."""
    with precision(bits):
        roots = [Angle.of_pi(-eighths, 2).phasor(bits) for eighths in range(8)]
        factors = {name: roots[eighths] for name, eighths in _EIGHTHS.items()}
        turn = Angle.of_pi(-phase, 4).phasor(bits)
        ideals = [angle.phasor(bits) for angle in table.angles]
        if table.has_target:
            ideals += [ideal.conjugate() for ideal in ideals]
        miss = leak = gmpy2.mpfr(0)
        for state, ideal in enumerate(ideals):
            z, y = _carrier_after(gates, state, factors)
            miss, leak = max(miss, abs(z - ideal * turn)), max(leak, gmpy2.norm(y))
        error = 2 * miss + leak
        return float_above(error + gmpy2.mul_2exp(error, -_ROUNDED_UP) + 4 * rounding_error(bits))


def _carrier_after(
    gates: Sequence[WireGate], state: int, factors: dict[str, Complex]
) -> tuple[Complex, Complex]:
    z, y, root_half = gmpy2.mpc(1), gmpy2.mpc(0), gmpy2.sqrt(0.5)
    for name, wire in gates:
        if wire != CARRIER:
            if wire & state != wire:
                continue
            z, y = (y, z) if name == "cx" else (z * factors[name], y * factors[name])
        elif name == "h":
            z, y = (z + y) * root_half, (z - y) * root_half
        elif name == "x":
            z, y = y, z
        else:
            y *= factors[name]
    return z, y
