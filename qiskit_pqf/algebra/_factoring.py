"""Integer factoring with a bounded effort, counted in the size of the factors and not in time."""

from collections.abc import Iterator

import flint
import gmpy2

QUICK = 0
"""The least effort: small primes, and a rest that is prime or fits a machine word."""

THOROUGH = 26
"""Also factor any rest below 2^104, and search a larger one for factors of this many bits."""

_WORD = 1 << 64
_COMPLETE = 1 << 104
"""Below this the outcome does not depend on the method, so the kernel can use its own."""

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
    elif effort and n < _COMPLETE:
        yield from _split_completely(n, effort)
    elif effort:
        for factor, exponent in flint.fmpz(n).factor_smooth(effort, 0):
            yield from ((prime, exponent * e) for prime, e in _split(int(factor), QUICK))


def _split_completely(n: int, bits: int) -> Iterator[tuple[int, int]]:
    """Look for ever larger factors with elliptic curves, which is quicker than FLINT's sieve."""
    composite = 1
    for factor, exponent in flint.fmpz(n).factor_smooth(bits, 0):
        if gmpy2.is_strong_bpsw_prp(int(factor)):
            yield int(factor), exponent
        else:
            composite *= int(factor) ** exponent
    if composite > 1:
        yield from _split_completely(composite, bits + 10)
