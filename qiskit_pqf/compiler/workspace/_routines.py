"""An AND into a clean qubit, and its undoing by measurement (Gidney, arXiv:1709.06648)."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._fragment import CX, H, S, X
from qiskit_pqf.compiler.program._steps import Block, Fixed, Measured, Rotation, Routine, Step

_T = Angle.of_pi(1, 4)
_T_DAGGER = -_T


def routine(
    name: str,
    width: int,
    steps: Sequence[Step],
    *,
    ands: int = 0,
    frees: tuple[int, ...] = (),
    reads: tuple[int, ...] = (),
) -> Routine:
    """Return the routine that does `steps` on `width` qubits."""
    return Routine(name, Block(QuantumCircuit(width), list(steps)), ands, frees, reads=reads)


AND = routine(
    "and",
    3,
    [
        # The phases on t, t⊕a, t⊕b and t⊕a⊕b add up to (−1)^(a·b·t)·(−i)^(a·b). The first needs
        # no input, and the others are applied side by side.
        Fixed(H, (2,)),
        Rotation(_T, 2),
        # One CNOT for both inputs: in no order of the gates is t left entangled with one of them
        # while it waits for the other, which would be dear to simulate.
        Fixed(CX, (0, 1)),
        Fixed(CX, (1, 2)),
        Fixed(CX, (0, 1)),
        Fixed(CX, (2, 0)),
        Fixed(CX, (2, 1)),
        Rotation(_T_DAGGER, 0),
        Rotation(_T_DAGGER, 1),
        Rotation(_T, 2),
        Fixed(CX, (2, 0)),
        Fixed(CX, (2, 1)),
        Fixed(H, (2,)),
        Fixed(S, (2,)),
    ],
    ands=1,
    reads=(0, 1),
)
"""|a, b, 0⟩ → |a, b, a·b⟩, global phase included."""

UNAND = routine(
    "unand",
    3,
    [
        Fixed(H, (2,)),
        Measured((Fixed(X, (0,)), Fixed(H, (2,)), Fixed(CX, (1, 2)), Fixed(H, (2,))), (2, 0, 1)),
    ],
    frees=(2,),
    reads=(0, 1),
)
"""|a, b, a·b⟩ → |a, b, 0⟩. It is wrong on any other input."""

RELEASE = routine("release", 1, [], frees=(0,))
"""Does nothing, and says that a workspace qubit holds |0⟩ again."""


def and_cost(costs: Costs) -> float:
    """Return the cost of an AND: 4 T gates, or 4 rotations in another basis."""
    return costs.of_steps(AND.body.steps)
