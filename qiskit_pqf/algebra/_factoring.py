"""Integer factoring with a bounded effort, counted in the size of the factors and not in time."""

from collections.abc import Iterator

import flint
import gmpy2

QUICK = 0
"""The least effort: small primes, and a rest that is prime or fits a machine word."""

THOROUGH = 26
"""Also look for factors of up to this many bits with elliptic curves."""

_WORD = 1 << 64
_SMALL_PRIMES = gmpy2.primorial(4096)


def prime_powers(n: int, effort: int) -> Iterator[tuple[int, int]]:
    """Yield (prime, exponent) for the factors of n > 0 that `effort` finds, cheapest first.

    It is lazy, so that a caller who is put off by a small prime pays for no large one. The product
    of what is yielded is n only if n was easy to factor.
    """
    rest = gmpy2.mpz(n)
    if rest >= _WORD >> 24:
        for prime, _ in flint.fmpz(int(gmpy2.gcd(rest, _SMALL_PRIMES))).factor():
            rest, exponent = gmpy2.remove(rest, int(prime))
            yield int(prime), exponent
    yield from _split(int(rest), effort)


def _split(n: int, effort: int) -> Iterator[tuple[int, int]]:
    if n < _WORD:
        yield from ((int(prime), int(exponent)) for prime, exponent in flint.fmpz(n).factor())
    elif gmpy2.is_strong_bpsw_prp(n):
        yield n, 1
    elif gmpy2.is_square(n):
        yield from ((prime, 2 * half) for prime, half in _split(int(gmpy2.isqrt(n)), effort))
    elif effort:
        for factor, exponent in flint.fmpz(n).factor_smooth(effort, 0):
            yield from ((prime, exponent * e) for prime, e in _split(int(factor), QUICK))
