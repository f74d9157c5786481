"""From an exact unitary to a circuit with the fewest non-Clifford gates, in any basis.

A generator is the basis's rotation about ±X, ±Y or ±Z. Exactly one of them, up to a Clifford,
lowers the denominator of the unitary's Bloch rotation; we peel it off until a Clifford remains.
"""

import math
from functools import cache
from typing import NamedTuple

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.algebra._rings import embedding
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._cliffords import (
    ROTATION_OF,
    SPELLINGS,
    Clifford,
    Vector,
    Word,
    apply,
    compose,
    inverse,
)
from qiskit_pqf.bases._unitary import BlochColumn, Unitary

_REVERSED = {"t": ("tdg", "s"), "tdg": ("t", "sdg")}


class Generator(NamedTuple):
    """The rotation by sign·step about an axis."""

    axis: int
    sign: int


def exact_synthesis(unitary: Unitary) -> Word:
    """Return gates that make `unitary` up to phase, `unitary.count` of them not Clifford."""
    basis = unitary.basis
    generators = descend(basis, unitary.deepest_column)
    pending = _remaining_clifford(unitary, generators)
    word: list[str] = []
    for generator in reversed(generators):
        syllable, owed = _syllable(basis, pending, generator)
        if len(syllable) > 2 and word and word[-1] in _REVERSED:
            # T is S·T†, and owing that S turns the next axis from Y to X: one H alone reaches it.
            word[-1], turn = _REVERSED[word[-1]]
            syllable, owed = _syllable(basis, compose(pending, ROTATION_OF[turn]), generator)
        pending = owed
        word += syllable
    return (*word, *SPELLINGS[pending])


def descend(basis: Basis, column: BlochColumn) -> list[Generator]:
    """Return G₁, G₂, … with W = G₁·G₂⋯(a Clifford).

    The deepest column stays the deepest all the way down, so it alone is followed. With c/p and
    s/p for the generator's cosine and sine, undoing it takes the two entries (u, v) across its
    axis to (cu + sv, cv − su)/p², and the entry w along it to w/p.
    """
    radicand = basis.ring.radicand
    (c0, c1), (p0, p1) = basis.cosine, basis.denominator
    c2, p2, square = c1 * radicand, p1 * radicand, p0 * p0 + radicand * p1 * p1
    entries = list(column.entries)
    generators = []
    for _ in range(column.exponent):
        (a, b), (c, d), (e, f) = entries
        generator = _lowering_generator(
            basis, a % square, b % square, c % square, d % square, e % square, f % square
        )
        generators.append(generator)
        axis, sign = generator
        s = sign * basis.sine
        (u0, u1), (v0, v1), (w0, w1) = entries[axis - 2], entries[axis - 1], entries[axis]
        entries[axis - 2] = (
            (c0 * u0 + c2 * u1 + s * v0) // square,
            (c0 * u1 + c1 * u0 + s * v1) // square,
        )
        entries[axis - 1] = (
            (c0 * v0 + c2 * v1 - s * u0) // square,
            (c0 * v1 + c1 * v0 - s * u1) // square,
        )
        entries[axis] = (p0 * w0 + p2 * w1) // square, (p0 * w1 + p1 * w0) // square
    return generators


@cache
def _lowering_generator(basis: Basis, *residues: int) -> Generator:
    """Return the generator whose step in `descend` divides exactly, given the column mod p²."""
    ring = basis.ring
    square = ring.real_product(basis.denominator, basis.denominator)[0]
    entries = list(zip(residues[::2], residues[1::2], strict=True))
    for axis in range(3):
        u, v, w = entries[axis - 2], entries[axis - 1], entries[axis]
        for sign in (1, -1):
            s = sign * basis.sine
            turned = ring.scale_add(
                basis.cosine, (*u, *v), (s * v[0], s * v[1], -s * u[0], -s * u[1])
            )
            if not any(x % square for x in (*turned, *ring.real_product(w, basis.denominator))):
                return Generator(axis, sign)
    raise PQFError(f"The unitary is not a {basis.name} circuit.")


def _remaining_clifford(unitary: Unitary, generators: list[Generator]) -> Clifford:
    """Undo the generators in doubles, which easily tell the 24 Cliffords apart."""
    basis = unitary.basis
    bits = 64 * (2 + max(map(abs, unitary.z + unitary.y)).bit_length() // 32)
    with precision(bits):
        numbers = embedding(basis.ring, bits)
        top, bottom = numbers.complex(unitary.z), numbers.complex(unitary.y)
        size = abs(top) + abs(bottom)
        z, y = complex(top / size), complex(bottom / size)
    undo = _inverse_matrices(basis)
    for generator in generators:
        a, b, c, d = undo[generator]
        z, y = a * z + b * y, c * z + d * y
    twist = complex(1, 1) ** unitary.aim
    z, y = z * twist, y * twist
    norm = abs(z) ** 2 + abs(y) ** 2
    x_plane = z.conjugate() ** 2 - y * y
    y_plane = 1j * (z.conjugate() ** 2 + y * y)
    z_plane = 2 * z.conjugate() * y
    rows = (
        (x_plane.real, y_plane.real, z_plane.real),
        (x_plane.imag, y_plane.imag, z_plane.imag),
        (-2 * (z * y).real, -2 * (z * y).imag, abs(z) ** 2 - abs(y) ** 2),
    )
    return tuple(tuple(round(entry / norm) for entry in row) for row in rows)


@cache
def _inverse_matrices(basis: Basis) -> dict[Generator, tuple[complex, ...]]:
    half = float(basis.step) / 2
    paulis = (0, 1, 1, 0), (0, -1j, 1j, 0), (1, 0, 0, -1)
    return {
        Generator(axis, sign): tuple(
            math.cos(half) * one + 1j * sign * math.sin(half) * entry
            for one, entry in zip((1, 0, 0, 1), pauli, strict=True)
        )
        for axis, pauli in enumerate(paulis)
        for sign in (1, -1)
    }


@cache
def _syllable(basis: Basis, pending: Clifford, generator: Generator) -> tuple[Word, Clifford]:
    """Return the shortest gates that do `generator`, and the Clifford that is then owed.

    `pending` is a Clifford that is owed before it. Moving it past the generator turns the axis.
    """
    wanted = apply(inverse(pending), _direction(*generator))
    gates = {
        _direction(gate.axis, 1 if gate.angle == basis.step else -1): name
        for name, gate in basis.gates.items()
    }
    clifford = next(clifford for clifford in SPELLINGS if apply(clifford, wanted) in gates)
    word = (*SPELLINGS[clifford], gates[apply(clifford, wanted)])
    return word, compose(pending, inverse(clifford))


def _direction(axis: int, sign: int) -> Vector:
    return tuple(sign * (index == axis) for index in range(3))
