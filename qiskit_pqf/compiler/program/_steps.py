"""A circuit reduced to what we cost and emit: Z-rotations between operations that are free."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from qiskit.circuit import ControlFlowOp, ForLoopOp, Operation, QuantumCircuit

from qiskit_pqf.algebra._angles import Angle


class Fixed(NamedTuple):
    """An operation emitted as it is: a Clifford gate, a measurement, a barrier and the like.

    Bits are indices into the enclosing block's `shell`.
    """

    operation: Operation
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()


class Rotation(NamedTuple):
    """Rz(angle) by an angle that is not Clifford. An exact T, V or K gate is one too."""

    angle: Angle
    qubit: int


class Flow(NamedTuple):
    """The user's own control flow, with one body for each of `operation.blocks`."""

    operation: ControlFlowOp
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]
    bodies: tuple[Block, ...]


Step: TypeAlias = Fixed | Rotation | Flow


@dataclass(frozen=True)
class Block:
    """A straight run of steps: the whole circuit, or one body of control flow.

    Attributes:
        shell: An empty circuit with the block's bits, registers, variables and global phase.
        steps: What the block does, in order.
        error: A bound on the diamond distance that one run of these steps has gained so far, from
            decomposing, snapping and resynthesis. Nested bodies hold their own.
    """

    shell: QuantumCircuit
    steps: list[Step]
    error: float = 0.0


def passes(operation: ControlFlowOp) -> int:
    """Return how many runs of a body the figures count: all of a ``for`` loop's, otherwise one."""
    return len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1
