"""The paper's fitted curves for the mean count of a one-round protocol (Sec. IX)."""

import math


def fitted_count(basis: str, epsilon: float) -> float:
    """Return the paper's fit for `basis` at the error `epsilon`."""
    bits, fives = -math.log2(epsilon), -math.log(epsilon, 5)
    return {
        "clifford+t": bits + 4 * math.log2(bits) + 1.187,
        "clifford+pi/12": bits / 2 + 2 * math.log2(bits) + 3.48,
        "clifford+v": fives + 0.95 * math.log(fives, 5) + 7.26,
    }[basis]
