"""The norm equation |y|² = ξ, for ξ in Z[ρ] and y in Z[ζ] (paper, Appendix B)."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache

import flint
import gmpy2

from qiskit_pqf.algebra._factoring import THOROUGH, prime_powers
from qiskit_pqf.algebra._rings import ONE, Element, RealInt, Ring, bullet


def solve_norm_equation(ring: Ring, xi: RealInt, effort: int = THOROUGH) -> Element | None:
    """Return y with |y|² = ξ, or None if there is none or `effort` does not factor ξ.

    The solution is canonical. `_prime_above` fixes its ideal, which leaves a root of unity free,
    and of those multiples it is the greatest as a tuple.
    """
    if xi == (0, 0):
        return (0, 0, 0, 0)
    norm = ring.integer_norm(xi)
    if xi[0] < 0 or norm < 0:
        return None
    primes = _primes_of_solvable_norm(ring, norm, effort)
    if primes is None:
        return None
    y = ONE
    for prime in primes:
        above = _prime_above(ring, prime)
        for factor in (above, bullet(above)):
            size = ring.abs_squared(factor)
            while (quotient := ring.real_quotient(xi, size)) is not None:
                xi, y = quotient, ring.product(y, factor)
    if ring.integer_norm(xi) != 1:
        return None
    multiples = [ring.product(y, _root_of_unit(ring, xi))]
    while len(multiples) < ring.order:
        multiples.append(ring.times_zeta(multiples[-1]))
    return max(multiples)


def _primes_of_solvable_norm(ring: Ring, norm: int, effort: int) -> list[int] | None:
    """Return the primes of `norm`, or None as soon as one rules out a solution."""
    order = ring.order
    rest = norm
    for prime in (2, *ring.inert_primes):
        rest = gmpy2.remove(rest, prime)[0]
    # A prime that is −1 modulo the order needs an even power, and any square is 1.
    if rest % order == order - 1:
        return None
    primes = []
    for prime, exponent in prime_powers(norm, effort):
        if exponent % 2 and (prime % order == order - 1 or prime in ring.inert_primes):
            return None
        primes.append(prime)
        norm //= prime**exponent
    return primes if norm == 1 else None


@lru_cache(maxsize=4096)
def _prime_above(ring: Ring, prime: int) -> Element:
    """Return a prime of Z[ζ] that divides the rational `prime`.

    It generates the ideal (p, g(ζ)), for an irreducible factor g of the minimal polynomial of ζ
    modulo p. These rings are principal, and a generator is a short vector of the ideal's lattice.
    """
    factor = _factor_of_minimal_polynomial(ring.order, prime)
    degree, inertia = ring.degree, len(factor) - 1
    rows = [[0] * j + [prime] for j in range(inertia)]
    rows += [[0] * j + factor for j in range(degree - inertia)]
    reduced = flint.fmpz_mat([row + [0] * (degree - len(row)) for row in rows]).lll()
    short = [ring.from_powers(row) for row in reduced.tolist()]
    candidates = itertools.chain(short, _small_combinations(ring, short))
    return next(z for z in candidates if ring.integer_norm(ring.abs_squared(z)) == prime**inertia)


def _factor_of_minimal_polynomial(order: int, prime: int) -> list[int]:
    """Return the coefficients, from the constant up, of one irreducible factor modulo `prime`."""
    if prime % order == 1:
        roots = (int(gmpy2.powmod(base, prime // order, prime)) for base in itertools.count(2))
        minimal = _minimal_polynomial(order)
        return [-next(root for root in roots if minimal(root) % prime == 0), 1]
    _, factors = flint.fmpz_mod_poly_ctx(prime)(_minimal_polynomial(order)).factor()
    return min([int(c) for c in factor.coeffs()] for factor, _ in factors)


_minimal_polynomial = lru_cache(flint.fmpz_poly.cyclotomic)


def _small_combinations(ring: Ring, vectors: list[Element]) -> Iterator[Element]:
    for bound in itertools.count(1):
        for weights in itertools.product(range(-bound, bound + 1), repeat=len(vectors)):
            z = (0, 0, 0, 0)
            for weight, vector in zip(weights, vectors, strict=True):
                z = ring.scale_add((weight, 0), vector, z)
            yield z


def _root_of_unit(ring: Ring, unit: RealInt) -> Element:
    """Return u with |u|² = `unit`, which is totally positive and so a power of |ring.unit|²."""
    a, b = unit
    if not b:
        return ONE
    c, d = ring.abs_squared(ring.unit)
    # unit + 1/unit = 2a, and the smaller of the two is negligible after rounding.
    exponent = round(math.log(2 * a) / math.log(c + d * math.sqrt(ring.radicand)))
    return ring.power(ring.unit if b > 0 else bullet(ring.unit), exponent)
