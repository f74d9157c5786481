"""A catalyst: a qubit whose phase an adder passes on to others, and which it leaves unchanged."""

from __future__ import annotations

from qiskit.circuit import Reset

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.ir._builder import H
from qiskit_pqf.compiler.ir._program import Op, Rotation, Step


def prepare_catalyst(angle: Angle, qubit: int) -> list[Step]:
    """Return the steps from |0⟩ to Rz(−angle)|+⟩, the catalyst for rotations by `angle`."""
    return [Op(H, (qubit,)), Rotation(-angle, qubit)]


def reset_catalyst(qubit: int) -> Step:
    """Return the step back to |0⟩. Its outcome leaves a global phase.

    Both outcomes are equally likely. In any other basis one is rare, and that branch would magnify
    the catalyst's error.
    """
    return Op(Reset(), (qubit,))
