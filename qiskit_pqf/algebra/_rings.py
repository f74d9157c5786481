"""The cyclotomic integers Z[ζ] of order 4, 8 and 12, and their real subrings Z[ρ], ρ = ζ + ζ*.

Numbers are tuples of ints, because the searches make them by the thousand.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import SupportsInt, TypeAlias

import gmpy2

from qiskit_pqf.algebra._precision import Complex, Real, precision

RealInt: TypeAlias = tuple[int, int]
"""(a, b) is a + bρ. Where ρ = 0, b is 0."""

Element: TypeAlias = tuple[int, int, int, int]
"""(a, b, c, d) is (a + bρ) + (c + dρ)ζ."""

ONE: Element = (1, 0, 0, 0)
ZETA: Element = (0, 0, 1, 0)


@dataclass(frozen=True, eq=False)
class Ring:
    """Z[ζ] for ζ = exp(2πi/order), where ζ² = ρζ − 1.

    A bullet is the Galois conjugate, ζ → −ζ and so ρ → −ρ. It matters in degree 4 only.

    Attributes:
        order: The order of ζ.
        radicand: ρ².
        twice_sine: 2·Im ζ.
        unit: A unit of Z[ζ] that, with ζ, generates them all.
        inert_primes: The primes dividing `order` that divide a norm to an even power only.
    """

    order: int
    radicand: int
    twice_sine: RealInt
    unit: Element
    inert_primes: tuple[int, ...] = ()

    @property
    def degree(self) -> int:
        """The rank of Z[ζ] as a lattice."""
        return 4 if self.radicand else 2

    def times_rho(self, x: RealInt) -> RealInt:
        """Return ρx."""
        return (self.radicand * x[1], x[0]) if self.radicand else (0, 0)

    def real_product(self, x: RealInt, y: RealInt) -> RealInt:
        """Return xy."""
        a, b = x
        c, d = y
        return a * c + self.radicand * b * d, a * d + b * c

    def real_power(self, x: RealInt, exponent: int) -> RealInt:
        """Return x to a power that is not negative."""
        return self.power((*x, 0, 0), exponent)[:2]

    def real_quotient(self, x: RealInt, y: RealInt) -> RealInt | None:
        """Return x/y if y divides x."""
        c, d = y
        a, b = self.real_product(x, (c, -d))
        size = c * c - self.radicand * d * d
        return None if a % size or b % size else (a // size, b // size)

    def integer_norm(self, x: RealInt) -> int:
        """Return the product of the Galois conjugates of x."""
        a, b = x
        return a * a - self.radicand * b * b if self.radicand else a

    def complete_basis(self, z: Element) -> tuple[Element, Element]:
        """Return w₁ = z/g for a real g, and w₂, such that Z[ζ] = Z[ρ]·w₁ + Z[ρ]·w₂.

        This is the extended Euclidean algorithm on the two coordinates of z over Z[ρ].
        """
        radicand = self.radicand
        a, b, c, d = z
        first, second = ONE, ZETA
        # Throughout, z = (a + bρ)·first + (c + dρ)·second.
        while c or d:
            size = c * c - radicand * d * d
            m = (2 * (a * c - radicand * b * d) + size) // (2 * size)
            n = (2 * (b * c - a * d) + size) // (2 * size)
            a, b, c, d = c, d, a - m * c - radicand * n * d, b - m * d - n * c
            first, second = self.scale_add((m, n), first, second), first
        return first, second

    def scale_add(self, x: RealInt, z: Element, w: Element = (0, 0, 0, 0)) -> Element:
        """Return xz + w."""
        m, n = x
        a, b, c, d = z
        k = n * self.radicand
        return (
            m * a + k * b + w[0],
            m * b + n * a + w[1],
            m * c + k * d + w[2],
            m * d + n * c + w[3],
        )

    def times_zeta(self, z: Element) -> Element:
        """Return ζz."""
        a, b, c, d = z
        return (-c, -d, a + self.radicand * d, b + c) if self.radicand else (-c, 0, a, 0)

    def product(self, z: Element, w: Element) -> Element:
        """Return zw."""
        return self.scale_add(z[:2], w, self.scale_add(z[2:], self.times_zeta(w)))

    def power(self, z: Element, exponent: int) -> Element:
        """Return z to a power that is not negative."""
        result = ONE
        for digit in f"{exponent:b}":
            result = self.product(result, result)
            if digit == "1":
                result = self.product(result, z)
        return result

    def from_powers(self, coefficients: Sequence[SupportsInt]) -> Element:
        """Return c₀ + c₁ζ + c₂ζ² + …, given as many coefficients as the degree."""
        z = (0, 0, 0, 0)
        for coefficient, power in zip(coefficients, self.powers_of_zeta, strict=True):
            z = self.scale_add((int(coefficient), 0), power, z)
        return z

    @cached_property
    def powers_of_zeta(self) -> tuple[Element, ...]:
        """1, ζ, ζ², …: a basis of the ring over the integers."""
        return tuple(self.power(ZETA, j) for j in range(self.degree))

    def conjugate(self, z: Element) -> Element:
        """Return the complex conjugate z*."""
        a, b, c, d = z
        e, f = self.times_rho((c, d))
        return a + e, b + f, -c, -d

    def abs_squared(self, z: Element) -> RealInt:
        """Return |z|²."""
        a, b, c, d = z
        radicand = self.radicand
        if not radicand:
            return a * a + c * c, 0
        return (
            a * a + c * c + radicand * (b * b + d * d + a * d + b * c),
            2 * (a * b + c * d) + a * c + radicand * b * d,
        )

    def twice_parts(self, z: Element) -> tuple[RealInt, RealInt]:
        """Return 2·Re z and 2·Im z, which lie in Z[ρ]."""
        e, f = self.times_rho(z[2:])
        return (2 * z[0] + e, 2 * z[1] + f), self.real_product(self.twice_sine, z[2:])


def bullet(z: Element) -> Element:
    """Return the Galois conjugate z•."""
    return z[0], -z[1], -z[2], z[3]


@dataclass(frozen=True, eq=False)
class Embedding:
    """The values of a ring's numbers. Call its methods under the precision it was made for."""

    ring: Ring
    rho: Real
    zeta: Complex

    def real(self, x: RealInt) -> Real:
        """Return the value of x."""
        return x[0] + x[1] * self.rho

    def real_bullet(self, x: RealInt) -> Real:
        """Return the value of x•."""
        return x[0] - x[1] * self.rho

    def complex(self, z: Element) -> Complex:
        """Return the value of z."""
        return z[0] + z[1] * self.rho + (z[2] + z[3] * self.rho) * self.zeta


@lru_cache(maxsize=128)
def embedding(ring: Ring, bits: int) -> Embedding:
    """Return the ring's embedding in the complex numbers, good to `bits` bits."""
    with precision(bits):
        rho = gmpy2.sqrt(ring.radicand)
        return Embedding(ring, rho, gmpy2.mpc(rho / 2, gmpy2.sqrt(4 - ring.radicand) / 2))


Z_I = Ring(order=4, radicand=0, twice_sine=(2, 0), unit=ONE)
Z_OMEGA = Ring(order=8, radicand=2, twice_sine=(0, 1), unit=(1, 1, 0, 0))
Z_ZETA12 = Ring(
    order=12,
    radicand=3,
    twice_sine=(1, 0),
    unit=(1, 0, 1, 0),
    inert_primes=(2, 3),
)
