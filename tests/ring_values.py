"""The value of a ring element, worked out apart from the package's own embedding."""

from tests.oracle import MP


def value(ring, element):
    """Return (a + bρ) + (c + dρ)ζ, for the ring's root of unity ζ and ρ = ζ + ζ*."""
    a, b, c, d = element
    zeta = MP.expjpi(MP.mpf(2) / ring.order)
    return a + b * 2 * zeta.real + (c + d * 2 * zeta.real) * zeta
