"""What oracles and tables have in common: a circuit for each number of clean qubits."""

from __future__ import annotations

from abc import ABC, abstractmethod

from qiskit.circuit import Instruction

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._program import Block


class Logic(ABC):
    """A meaning whose circuit stays open, so that its controls can share ANDs with other gates."""

    @abstractmethod
    def written(self, clean: int, prices: Prices) -> Block | None:
        """Return a circuit on its qubits and then up to `clean` more; None if they do not help.

        Raises:
            NeedsWorkspace: If it has no circuit of a size that can be compiled.
        """


class NeedsWorkspace(PQFError):
    """A circuit would be too large to compile in the clean qubits that it was given."""


class Unwritten(Instruction):
    """Stands for a circuit that is too large to write with no workspace. Its label says why."""

    def __init__(self, width: int, reason: str) -> None:
        super().__init__("unwritten", width, 0, [], label=reason)
