"""A checked protocol for one rotation, with its cost."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass, replace
from functools import cached_property

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._precision import working_bits
from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.protocols._cost import Figures, figures
from qiskit_pqf.protocols._error import protocol_error
from qiskit_pqf.protocols._multiply import rough_product
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round
from qiskit_pqf.protocols._schedule import Schedule, schedule_protocol
from qiskit_pqf.protocols._seam import kernel_error


@dataclass(frozen=True)
class Plan:
    """The tree `root` and then the Cliffords `after` on the data: Rz(angle) to within `error`."""

    root: Node
    after: Word
    angle: Angle
    epsilon: float
    error: float

    @staticmethod
    def checked(root: Node, after: Word, angle: Angle, epsilon: float) -> Plan:
        """Return the plan, with its error computed from its gates.

        Raises:
            PQFError: If that error is over `epsilon`.
        """
        if (error := kernel_error(root, after, angle, epsilon)) is None:
            error = protocol_error(root, after, angle, working_bits(epsilon))
        if not error <= epsilon:
            raise PQFError(
                f"The circuit for the angle {float(angle)!r} has the error {error:.3g}, which is "
                f"over epsilon = {epsilon:.3g}. This is a fault in qiskit-pqf: please report it."
            )
        return Plan(root, after, angle, epsilon, error)

    @cached_property
    def figures(self) -> Figures:
        """What it spends."""
        return figures(self.root, self.schedule)

    @property
    def expected_count(self) -> float:
        """The mean count of non-Clifford gates."""
        return self.figures.expected_count

    @cached_property
    def schedule(self) -> Schedule:
        """The circuit, as a flat list of gates and measurements."""
        return schedule_protocol(self.root, self.after)

    @property
    def size(self) -> int:
        """The number of instructions in the circuit, with those in its blocks."""
        return self.schedule.size

    @property
    def needs_ancilla(self) -> bool:
        """Whether the circuit measures, and so needs an ancilla and a flag bit."""
        return not isinstance(self.root, Finish)

    @cached_property
    def phase(self) -> float:
        """The global phase that makes a unitary circuit Rz(angle) itself; otherwise 0."""
        if not isinstance(self.root, Finish):
            return 0.0
        u, phase = rough_product(self.root.word + self.after)
        is_opposite = (complex(self.angle.phasor(64)) / u).real < 0
        return (math.pi * is_opposite - phase) % math.tau

    def drawn(self, rng: random.Random) -> Plan:
        """Return the plan with its coins drawn. `error` then bounds only the average over draws."""
        root = _draw(self.root, rng)
        return self if root is self.root else replace(self, root=root)


def _draw(node: Node, rng: random.Random) -> Node:
    if isinstance(node, Coin):
        return _draw(node.heads if rng.getrandbits(node.digits) < node.bias else node.tails, rng)
    if isinstance(node, Round) and (rest := _draw(node.on_failure, rng)) is not node.on_failure:
        return replace(node, on_failure=rest)
    return node
