"""The one-dimensional grid problem: the x in Z[ρ] with x and x• in given intervals.

See Ross and Selinger, arXiv:1403.2975, Sec. 4, and Appendix D of the paper.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import gmpy2

from qiskit_pqf.algebra._precision import Real
from qiskit_pqf.algebra._rings import Embedding, RealInt


class Interval(NamedTuple):
    """The real numbers from `low` to `high`."""

    low: Real
    high: Real


class _Scaling(NamedTuple):
    """A unit u of Z[ρ] with u and u• positive: their values, and the exact 1/u."""

    value: Real
    bullet: Real
    inverse: RealInt


def expected_points(numbers: Embedding, width: Real, bullet_width: Real) -> Real:
    """Return the mean number of grid points for intervals of these widths."""
    return width * bullet_width / (2 * numbers.rho) if numbers.ring.radicand else width


def grid_points(
    numbers: Embedding, span: Interval, bullet_span: Interval, limit: int
) -> Iterator[RealInt]:
    """Yield the x in `span` with x• in `bullet_span`, which is ignored where ρ = 0.

    If more than about `limit` are expected, only those at the high end of `span` are yielded. The
    work is then of the order of `limit`, however long or short the intervals are.
    """
    low, high = span
    bullet_low, bullet_high = bullet_span
    width, bullet_width = high - low, bullet_high - bullet_low
    if width < 0 or bullet_width < 0:
        return
    expected = expected_points(numbers, width, bullet_width)
    if expected > limit:
        width *= limit / expected
        low = high - width
    if not numbers.ring.radicand:
        yield from ((a, 0) for a in reversed(_integers(low, high)))
        return
    if not expected:
        return

    # A unit stretches one interval and shrinks the other; equal widths make the loops shortest.
    imbalance = gmpy2.get_exp(bullet_width) - gmpy2.get_exp(width)
    up, down, inverse = _balancing_unit(numbers, imbalance)
    low, high, bullet_low, bullet_high = low * up, high * up, bullet_low * down, bullet_high * down
    rho, product = numbers.rho, numbers.ring.real_product
    step = 2 * rho
    for b in _integers((low - bullet_high) / step, (high - bullet_low) / step):
        shift = b * rho
        least, most = max(low - shift, bullet_low + shift), min(high - shift, bullet_high + shift)
        for a in _integers(least, most):
            yield product((a, b), inverse)


def _integers(low: Real, high: Real) -> range:
    return range(int(gmpy2.ceil(low)), int(gmpy2.floor(high)) + 1)


@lru_cache(maxsize=4096)
def _balancing_unit(numbers: Embedding, imbalance: int) -> _Scaling:
    """Return the totally positive unit u with u/u• nearest to 2^imbalance."""
    ring = numbers.ring
    base = ring.abs_squared(ring.unit)
    exponent = round(imbalance / (2 * math.log2(numbers.real(base))))
    a, b = ring.real_power(base, abs(exponent))
    large = numbers.real((a, b))
    if exponent < 0:
        return _Scaling(1 / large, large, (a, b))
    return _Scaling(large, 1 / large, (a, -b))
