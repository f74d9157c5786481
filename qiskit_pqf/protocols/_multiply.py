"""Words multiplied out numerically from their gates' names, with nothing taken from the rings."""

import math
from functools import lru_cache
from typing import NamedTuple

import gmpy2

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.algebra._precision import Complex, Real, precision
from qiskit_pqf.bases._basis import Gate, X, Y, Z
from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES

_HALF_TURN = Angle.of_pi(1)
_CHUNK = 10

ROTATIONS: dict[str, Gate] = {
    "s": Gate(Z, QUARTER_TURN, math.pi / 4),
    "sdg": Gate(Z, -QUARTER_TURN, -math.pi / 4),
    "x": Gate(X, _HALF_TURN, math.pi / 2),
    "y": Gate(Y, _HALF_TURN, math.pi / 2),
    "z": Gate(Z, _HALF_TURN, math.pi / 2),
    **NON_CLIFFORD_GATES,
}
"""Every gate of a word except H."""


class Matrix(NamedTuple):
    """[[u, −v*], [v, u*]], of determinant 1."""

    u: Complex
    v: Complex


def rounding_error(bits: int) -> Real:
    """Return a bound on the error of an entry of a product of up to 2^15 gates."""
    return gmpy2.mul_2exp(gmpy2.mpfr(1), 20 - bits)


@lru_cache(maxsize=256)
def multiply(word: Word, bits: int) -> Matrix:
    """Return the product of the gates, each scaled to determinant 1."""
    with precision(bits):
        return _product([_chunk(word[i : i + _CHUNK], bits) for i in range(0, len(word), _CHUNK)])


def rough_product(word: Word) -> tuple[complex, float]:
    """Return `multiply(word).u` in doubles, and the phase of the gates themselves beside it."""
    u, v, phases = 1 + 0j, 0j, []
    for start in range(0, len(word), _CHUNK):
        a, b, phase = _rough_chunk(word[start : start + _CHUNK])
        u, v = a * u - b.conjugate() * v, b * u + a.conjugate() * v
        phases.append(phase)
    return u, math.fsum(phases)


@lru_cache(maxsize=16384)
def _rough_chunk(word: Word) -> tuple[complex, complex, float]:
    with precision(64):
        u, v = _chunk(word, 64)
    phase = math.fsum(math.pi / 2 if name == "h" else ROTATIONS[name].phase for name in word)
    return complex(u), complex(v), phase


@lru_cache(maxsize=16384)
def _chunk(word: Word, bits: int) -> Matrix:
    if len(word) > 1:
        half = len(word) // 2
        return _product([_chunk(word[:half], bits), _chunk(word[half:], bits)])
    if word == ("h",):
        entry = gmpy2.mpc(0, -1 / gmpy2.sqrt(2))
        return Matrix(entry, entry)
    gate = ROTATIONS[word[0]]
    phasor = gate.angle.phasor(bits)
    if gate.axis == Z:
        return Matrix(phasor, gmpy2.mpc(0))
    return Matrix(gmpy2.mpc(phasor.real), phasor.imag * (1j if gate.axis == X else gmpy2.mpc(-1)))


def _product(factors: list[Matrix]) -> Matrix:
    u, v = factors[0] if factors else (gmpy2.mpc(1), gmpy2.mpc(0))
    for a, b in factors[1:]:
        u, v = a * u - b.conjugate() * v, b * u + a.conjugate() * v
    return Matrix(u, v)
