"""Exact circuits for X and Rz with many controls.

They borrow idle qubits in whatever state those hold and give them back, so each is right as an
operator, on every input.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.compiler.lowering._multiplexers import add_multiplexed_rotation
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._flatten import flatten
from qiskit_pqf.compiler.program._fragment import AXIS_Z, Call, Controlled, Fragment, H
from qiskit_pqf.compiler.program._steps import Gadget

_MOST_MULTIPLEXED_CONTROLS = 5
_REMEMBERED = 1 << 14


class MultiControl:
    """Expands controlled nodes into the circuit that is cheapest in the basis.

    Attributes:
        most_controls: The most controls of any node so far.
    """

    def __init__(
        self,
        costs: Costs,
        library_x: Callable[[int, int], Fragment | None],
        borrowing_x: Callable[[int], Fragment] | None = None,
    ) -> None:
        """`library_x(controls, spare)` gives Qiskit's circuit for X, if it has one to use.

        `borrowing_x(controls)` gives one that borrows the ancilla of the rotations.
        """
        self._costs = costs
        self._library_x = library_x
        self._borrowing_x = borrowing_x
        self.most_controls = 0
        self._known: dict[tuple[Angle | None, int, int], Fragment] = {}

    def flatten(self, fragment: Fragment, width: int) -> Fragment:
        """Return `fragment` as plain steps; each controlled node may borrow any other qubit."""

        def expand(node: Controlled) -> Call:
            controls = len(node.qubits) - 1
            idle = (qubit for qubit in range(width) if qubit not in node.qubits)
            spare = tuple(islice(idle, controls)) if controls > 2 else ()
            return Call(self._cheapest(node.angle, controls, len(spare)), node.qubits + spare)

        return flatten(fragment, width, expand)

    def _cheapest(self, angle: Angle | None, controls: int, spare: int) -> Fragment:
        key = (angle, controls, spare)
        best = self._known.get(key)
        if best is None:
            self.most_controls = max(self.most_controls, controls)
            has_help = bool(spare or self._borrowing_x)
            ways = self._x(controls, spare) if angle is None else _rz(angle, controls, has_help)
            flat = [self.flatten(way, controls + 1 + spare) for way in ways]
            best = min(flat, key=self._cost) if len(flat) > 1 else flat[0]
            if len(self._known) >= _REMEMBERED:
                self._known.clear()
            self._known[key] = best
        return best

    def _cost(self, flat: Fragment) -> float:
        bodies = [node.routine.body for node in flat.nodes if isinstance(node, Gadget)]
        return self._costs.of_steps(flat.nodes) + sum(body.angles.total() for body in bodies)

    def _x(self, controls: int, spare: int) -> Iterator[Fragment]:
        if controls > 2 and self._borrowing_x is not None:
            yield self._borrowing_x(controls)
            return
        library = self._library_x(controls, spare) if controls > 2 else None
        if library is not None:
            yield library
            return
        # With nothing to borrow, X = H·Rz(π)·H up to a phase, which can then borrow the target.
        out = Fragment()
        out.gate(H, controls)
        if controls == 2:
            _add_multiplexed(out, Angle.of_pi(1), controls)
        else:
            out.controlled_rz(Angle.of_pi(1), range(controls + 1))
        out.gate(H, controls)
        out.controlled_phase(Angle.of_pi(1, 2), range(controls))
        yield out


def _rz(angle: Angle, controls: int, has_help: bool) -> Iterator[Fragment]:
    """Yield circuits for a controlled Rz, all built on X·Rz(θ)·X = Rz(−θ)."""
    if controls <= 2 or has_help:
        yield _alternating(angle, [range(controls)], controls)
    if controls > 2:
        # Each half of the controls borrows the other (Vale et al., arXiv:2302.06377).
        half = controls // 2
        yield _alternating(angle, [range(half), range(half, controls)], controls)
    if 2 <= controls <= _MOST_MULTIPLEXED_CONTROLS:
        out = Fragment()
        _add_multiplexed(out, angle, controls)
        yield out


def _alternating(angle: Angle, groups: Sequence[Sequence[int]], target: int) -> Fragment:
    out = Fragment()
    part = angle * (0.5 / len(groups))
    for group in (*groups, *groups):
        out.rz(part, target)
        out.controlled_x((*group, target))
        part = -part
    return out


def _add_multiplexed(out: Fragment, angle: Angle, controls: int) -> None:
    angles = [ZERO] * ((1 << controls) - 1) + [angle]
    add_multiplexed_rotation(out, AXIS_Z, angles, range(controls), controls)
