"""The mean count of a random angle, which steers the searches and the choice between circuits."""

import math

from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._options import RotationOptions

_ONE_ROUND_BITS = 1.4
"""A lone round is followed by the dear fallback, so it must fail about 2^1.4 times less often."""


def typical_count(options: RotationOptions) -> float:
    """Return roughly the mean expected count of a random angle."""
    return typical_cost(BASES[options.basis], options.epsilon, options.rounds, options.mixing)


def typical_cost(basis: Basis, epsilon: float, rounds: int, mixing: bool = False) -> float:
    """Return `typical_count` for what is left of a protocol. Mixing halves the bits needed."""
    bits = max(0.0, -math.log2(epsilon)) / (2 if mixing else 1)
    leading = basis.gates_per_bit * bits
    unitary = 3 * leading + min(0.0, leading - 4) / 2 + basis.round_overhead / 2
    if not rounds:
        return max(0.0, unitary)
    overhead = basis.round_overhead + (rounds == 1) * _ONE_ROUND_BITS * basis.gates_per_bit
    return max(0.0, min(unitary, leading + overhead))
