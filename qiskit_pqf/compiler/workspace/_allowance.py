"""What a rewrite for the workspace may use."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block


@dataclass(frozen=True)
class Allowance:
    """The qubits that a rewrite may spend, and the prices that it chooses by.

    Attributes:
        qubits: The most workspace qubits of the result, those that the block has already included.
        options: The options of the circuit.
        costs: The price of a rotation, at the error that each has with no workspace.
        reduce: Expands what lowering left whole, with no workspace, and reduces the result.
        has_reset: Whether the target can reset a qubit, as a catalyst needs.
    """

    qubits: int
    options: Options
    costs: Costs
    reduce: Callable[[Block], Block]
    has_reset: bool = True
