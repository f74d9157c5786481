"""What a search is asked for, and what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import gmpy2

from qiskit_pqf.algebra._precision import Complex
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._unitary import Unitary


@dataclass(frozen=True)
class Sector:
    """The z whose argument, less that of `direction`, is from `low` to `high`.

    A round applies diag(z, z*), so Rz(θ) has the direction e^(−iθ/2), and an error of ε allows
    asin(ε/2) on each side. Use a sector, and call a search, under ``precision(bits)``.
    """

    direction: Complex
    low: float
    high: float
    bits: int

    @property
    def centre(self) -> Complex:
        """The unit number in the middle of the sector."""
        return self.direction * gmpy2.exp(gmpy2.mpc(0, (self.low + self.high) / 2))

    @property
    def half_width(self) -> float:
        """The angle from the centre to either side."""
        return (self.high - self.low) / 2

    def turned(self, aim: int) -> Sector:
        """Return the sector for a rotation that is `aim` quarter turns larger."""
        if not aim:
            return self
        turn = (gmpy2.mpc(1, -1) / gmpy2.sqrt(2)) ** aim
        return Sector(self.direction * turn, self.low, self.high, self.bits)


@dataclass(frozen=True)
class Found:
    """The result of a search.

    Attributes:
        unitary: The W of the round, or the fallback itself.
        failure: |y|² over the norm: the probability that the round fails.
        candidates: How many norm equations the search tried.
    """

    unitary: Unitary
    failure: float
    candidates: int

    @property
    def count(self) -> int:
        """The non-Clifford gates of the unitary."""
        return self.unitary.count


RoundSearch: TypeAlias = Callable[[Basis, Sector, float, int], Found]
"""Takes the basis, the sector, the expected cost of a failure, and the effort for factoring."""
