"""The result of a check."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true only if the circuits are equivalent.

    Attributes:
        status: ``"equivalent"``, ``"different"`` or ``"inconclusive"``.
        error: The upper bound on the diamond distance that the checker derived. It is 2, the most
            that two circuits can differ by, if it derived none.
        reason: What was shown and assumed, where the circuits part, or what stopped the check.
    """

    status: Literal["equivalent", "different", "inconclusive"]
    error: float
    reason: str

    def __bool__(self) -> bool:
        return self.status == "equivalent"

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"
