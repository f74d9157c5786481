"""An AND into a clean qubit, and its undoing by measurement (Gidney, arXiv:1709.06648)."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.algebra._angles import Angle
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
        # The phases on t, t⊕a, t⊕a⊕b and t⊕b add up to (−1)^(a·b·t)·(−i)^(a·b).
        Fixed(H, (2,)),
        Rotation(_T, 2),
        Fixed(CX, (0, 2)),
        Rotation(_T_DAGGER, 2),
        Fixed(CX, (1, 2)),
        Rotation(_T, 2),
        Fixed(CX, (0, 2)),
        Rotation(_T_DAGGER, 2),
        Fixed(CX, (1, 2)),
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
