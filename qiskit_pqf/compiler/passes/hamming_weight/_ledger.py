"""What the batches of one block add to its global phase and to its error."""

from __future__ import annotations

from collections import Counter

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.compiler.ir._program import Step
from qiskit_pqf.compiler.passes.hamming_weight._families import Family, Member
from qiskit_pqf.compiler.passes.merging._draft import Draft, gathered, spelled
from qiskit_pqf.compiler.passes.merging._snapping import Snapper


class PhaseAndError:
    """The rotations that a block has lost to its trees, and those that it has gained.

    Attributes:
        added: The rotations that became bits: those about a positive axis, and the others.
        left: The family and column of each rotation that a tree has left.
    """

    def __init__(self, snapper: Snapper) -> None:
        self.added: tuple[list[Member], list[Member]] = ([], [])
        self.left: list[tuple[Family, int]] = []
        self._snapper = snapper
        self._eighths = self._error = 0.0

    def shortened(self, steps: list[Step], width: int) -> list[Step]:
        """Return the steps without the Clifford gates that cancel."""
        draft = gathered(Draft(width, steps), self._snapper)
        steps, eighths = spelled(draft.items)
        self._eighths += draft.phase + eighths
        self._error += draft.error
        return steps

    def phase(self) -> Angle:
        """Return the global phase. A tree applies diag(1, e^(iφ)), which is e^(iφ/2)·Rz(φ)."""
        halves, eighths = Counter(self.left), int(self._eighths)
        for sign, members in zip((-1, 1), self.added, strict=True):
            for member, times in Counter(members).items():
                halves[member.family, member.column] -= times
                eighths += sign * times * member.quarter_turns
        turns = (family.angle(column) * times for (family, column), times in halves.items())
        return sum(turns, ZERO) * 0.5 + Angle.of_pi(eighths % 8, 4)

    def error(self) -> float:
        """Return the error of taking angles as equal."""
        added = Counter(self.added[0] + self.added[1])
        return self._error + sum(times * member.error for member, times in added.items())
