"""An AND into a clean qubit, and its undoing by measurement (Gidney, arXiv:1709.06648)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.ir._builder import CX, INVERSES, H, S, X
from qiskit_pqf.compiler.ir._program import (
    Block,
    Contract,
    FeedForward,
    Op,
    Rotation,
    Step,
)

_T = Angle.of_pi(1, 4)
_T_DAGGER = -_T


def routine(name: str, width: int, steps: Sequence[Step], contract: Contract) -> Block:
    """Return the routine that does `steps` on `width` qubits."""
    return Block(width, list(steps), name=name, contract=contract)


AND = routine(
    "and",
    3,
    [
        # The phases on t, t⊕a, t⊕b and t⊕a⊕b add up to (−1)^(a·b·t)·(−i)^(a·b). The first needs
        # no input, and the others are applied side by side.
        Op(H, (2,)),
        Rotation(_T, 2),
        # One CNOT for both inputs: in no order of the gates is t left entangled with one of them
        # while it waits for the other, which would be expensive to simulate.
        Op(CX, (0, 1)),
        Op(CX, (1, 2)),
        Op(CX, (0, 1)),
        Op(CX, (2, 0)),
        Op(CX, (2, 1)),
        Rotation(_T_DAGGER, 0),
        Rotation(_T_DAGGER, 1),
        Rotation(_T, 2),
        Op(CX, (2, 0)),
        Op(CX, (2, 1)),
        Op(H, (2,)),
        Op(S, (2,)),
    ],
    Contract("|a, b, 0⟩ → |a, b, a·b⟩", allocates=(2,), reads=(0, 1), ands=1),
)
"""It costs 4 T gates, and is exact with its global phase."""

UNAND = routine(
    "unand",
    3,
    [
        Op(H, (2,)),
        FeedForward(
            (
                Op(X, (0,)),
                Op(H, (2,)),
                Op(CX, (1, 2)),
                Op(H, (2,)),
            ),
            (2, 0, 1),
        ),
    ],
    Contract("|a, b, a·b⟩ → |a, b, 0⟩", frees=(2,), reads=(0, 1)),
)
"""It costs one measurement. It is wrong on any other input."""

UNAND_BY_GATES = routine(
    "unand",
    3,
    [
        step._replace(angle=-step.angle)
        if isinstance(step, Rotation)
        else step._replace(operation=INVERSES[id(step.operation)])
        for step in reversed(cast("list[Op | Rotation]", AND.steps))
    ],
    UNAND.contract._replace(ands=1),
)
"""The inverse of `AND`, for a target with no feed-forward. It costs 4 T gates more."""
