"""A catalyst: a qubit whose phase an adder passes on to others, and which it leaves unchanged."""

from __future__ import annotations

from qiskit.circuit import Reset

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._fragment import SDG, H, S
from qiskit_pqf.compiler.program._steps import Fixed, Rotation, Step


def prepare_catalyst(angle: Angle, qubit: int) -> list[Step]:
    """Return the steps from |0⟩ to Rz(−angle)|+⟩, the catalyst for rotations by `angle`."""
    return [Fixed(H, (qubit,)), Rotation(-angle, qubit)]


def reset_catalyst(angle: Angle, qubit: int) -> list[Step]:
    """Return the steps back to |0⟩, for an angle between −π and π.

    The two gates make both amplitudes positive, so that neither outcome of the reset leaves a
    global phase.
    """
    gates = (H, SDG if float(angle) > 0 else S, Reset())
    return [Fixed(gate, (qubit,)) for gate in gates]
