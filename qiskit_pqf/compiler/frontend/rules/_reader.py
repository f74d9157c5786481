"""What the rules of lowering share: the reader that they call back, and a gate's parameters."""

from __future__ import annotations

import math
from typing import Any, Protocol, TypeAlias

from qiskit.circuit import Operation, ParameterExpression, QuantumCircuit

from qiskit_pqf.compiler.ir._builder import Builder, Refusal
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.unitaries._sparse import Sparse

Zeros: TypeAlias = frozenset[int]
"""The qubits of an operation that hold |0⟩: just reset, or untouched in a circuit that starts so.

What is inverted, controlled or repeated has none.
"""

NO_ZEROS: Zeros = frozenset()


class Undefined(Refusal):
    """A parameter has no value, or a gate has no definition."""


class Reader(Protocol):
    """What the rules need from whoever reads circuits."""

    sparse: Sparse

    def operation(self, operation: Operation) -> Block:
        """Lower an operation."""

    def as_defined(self, operation: Operation) -> Block:
        """Lower an operation as Qiskit's ``control()`` reads it, which is with no plugins."""

    def under_modifiers(self, operation: Operation) -> Block:
        """Lower an operation as Qiskit reads the base of an annotated inverse or control."""

    def circuit(self, circuit: QuantumCircuit, zeros: Zeros = NO_ZEROS) -> Block:
        """Lower a definition."""

    def computed(self, circuit: QuantumCircuit, zeros: Zeros = NO_ZEROS) -> Block:
        """Lower a definition whose angles Qiskit computed in floats, and count their rounding."""

    def flat(self, block: Block) -> Builder:
        """Return a block as Clifford gates and rotations on its own qubits."""

    def check_size(self, size: float) -> None:
        """Refuse an expansion to `size` steps if that is over the limit."""


def number(value: Any) -> float:
    """Return a parameter of a gate as a finite float."""
    if isinstance(value, ParameterExpression):
        if value.parameters:
            names = ", ".join(sorted(f"'{parameter.name}'" for parameter in value.parameters))
            raise Undefined(
                f"has the unbound parameter {names}. Bind it with assign_parameters() first."
            )
        value = value.numeric()
    if value.imag or not math.isfinite(value.real):
        raise Refusal(f"has the angle {value}, which is not a finite real number. Give it one.")
    return float(value.real)


def with_error(block: Block, error: float) -> Builder:
    """Return `block`, which may be shared and stays as it is, with more error."""
    out = Builder(block.width)
    out.call(block, range(block.width))
    out.error = error
    return out
