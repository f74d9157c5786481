"""Exact one-qubit unitaries, and their count read from the Bloch sphere."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from qiskit_pqf.algebra._rings import Element, RealInt
from qiskit_pqf.bases._basis import Basis


class BlochColumn(NamedTuple):
    """A unit vector entries/p^exponent in lowest terms, for the basis's denominator p."""

    exponent: int
    entries: tuple[RealInt, ...]


@dataclass(frozen=True)
class Unitary:
    """[[z, −y*], [y, z*]] / √(|z|² + |y|²), after `aim` S† gates."""

    basis: Basis
    z: Element
    y: Element
    aim: int = 0

    @property
    def count(self) -> int:
        """The fewest non-Clifford gates that make this unitary.

        Each gate of a shortest circuit puts one more p into the denominator of the rotation of the
        Bloch sphere (Giles and Selinger, arXiv:1312.6584; Forest et al., arXiv:1501.04944).
        """
        return self.deepest_column.exponent

    @cached_property
    def deepest_column(self) -> BlochColumn:
        """The column of the Bloch rotation with the largest denominator."""
        ring, z, y = self.basis.ring, self.z, self.y
        (a, b), (c, d) = ring.abs_squared(z), ring.abs_squared(y)
        squares = ring.product(z, z), ring.product(y, y)
        # The images of the X and Z axes, times twice the norm. That of Y is their cross product,
        # and is never the only deepest one.
        x_real, x_imaginary = ring.twice_parts(
            ring.scale_add((-1, 0), squares[1], ring.conjugate(squares[0]))
        )
        x_height = ring.twice_parts(ring.scale_add((-2, 0), ring.product(z, y)))[0]
        z_plane = ring.twice_parts(ring.scale_add((2, 0), ring.product(ring.conjugate(z), y)))
        columns = (x_real, x_imaginary, x_height), (*z_plane, (2 * (a - c), 2 * (b - d)))
        scale = (2 * (a + c), 2 * (b + d))
        return max(
            (lowest_terms(self.basis, column, scale) for column in columns),
            key=lambda column: column.exponent,
        )


def cheapest_twist(basis: Basis, z: Element, y: Element, aim: int = 0, least: int = 0) -> Unitary:
    """Return the cheapest unitary with y times a root of unity, or the first that costs `least`."""
    twists = [Unitary(basis, z, y, aim)]
    while len(twists) < basis.twists and twists[-1].count > least:
        twists.append(Unitary(basis, z, basis.ring.times_zeta(twists[-1].y), aim))
    return min(twists, key=lambda unitary: unitary.count)


def lowest_terms(basis: Basis, column: tuple[RealInt, ...], scale: RealInt) -> BlochColumn:
    """Return the unit vector column/scale in lowest terms."""
    ring = basis.ring
    exponent, multiplier, divisor = _as_power(basis, scale)
    entries = [
        (a // divisor, b // divisor) for a, b in (ring.real_product(x, multiplier) for x in column)
    ]
    while exponent:
        quotients = []
        for entry in entries:
            if (quotient := ring.real_quotient(entry, basis.denominator)) is None:
                return BlochColumn(exponent, tuple(entries))
            quotients.append(quotient)
        entries, exponent = quotients, exponent - 1
    return BlochColumn(0, tuple(entries))


@lru_cache(maxsize=1024)
def _as_power(basis: Basis, scale: RealInt) -> tuple[int, RealInt, int]:
    """Return k, m and n with 1/scale = (m/n)/p^k, where n has no more p's than m has."""
    ring = basis.ring
    exponent, rest = 0, scale
    while (quotient := ring.real_quotient(rest, basis.denominator)) is not None:
        exponent, rest = exponent + 1, quotient
    a, b = rest
    return exponent, (a, -b), a * a - ring.radicand * b * b
