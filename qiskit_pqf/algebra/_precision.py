"""Working precision, set for one thread and one block at a time."""

import math
from typing import Any, TypeAlias

import gmpy2

Real: TypeAlias = Any
"""A ``gmpy2.mpfr``."""

Complex: TypeAlias = Any
"""A ``gmpy2.mpc``."""


def precision(bits: int) -> Any:
    """Return a context manager for arithmetic with `bits` bits, whatever the caller has set."""
    return gmpy2.context(precision=bits)


def working_bits(epsilon: float) -> int:
    """Return the precision that a search and its check need for the error `epsilon`.

    The thinnest region is ε² deep, and its points are sums that cancel to about ε^1.5. The result
    is a multiple of 64, so that nearby errors share their cached constants.
    """
    return 64 * math.ceil((4 * max(0.0, -math.log2(epsilon)) + 96) / 64)


def float_above(value: Real) -> float:
    """Return the least float that is not below `value`."""
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)
