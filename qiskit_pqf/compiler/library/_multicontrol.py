"""Exact circuits for X and Rz with many controls.

They borrow idle qubits in whatever state those hold and give them back, so each is right as an
operator, on every input.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.compiler.config.limits._library import MULTICONTROL_MOST_MULTIPLEXED_CONTROLS
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.cost._resources import CONTROL_GATES
from qiskit_pqf.compiler.ir._builder import AXIS_Z, Builder, H, widened
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._program import Block, Call, Controlled
from qiskit_pqf.compiler.library._multiplexers import add_multiplexed_rotation
from qiskit_pqf.compiler.library.logic._meanings import NeedsWorkspace, Unwritten

_REMEMBERED = 1 << 14


class MultiControl:
    """Expands controlled gates into the circuit that is cheapest in the basis.

    Attributes:
        most_controls: The most controls of any step so far.
    """

    def __init__(
        self,
        prices: Prices,
        library_x: Callable[[int, int], Block | None],
        borrowing_x: Callable[[int], Block] | None = None,
    ) -> None:
        """`library_x(controls, spare)` gives Qiskit's circuit for X, if it has one to use.

        `borrowing_x(controls)` gives one that borrows the ancilla of the rotations.
        """
        self._prices = prices
        self._library_x = library_x
        self._borrowing_x = borrowing_x
        self.most_controls = 0
        self._known: dict[tuple[Angle | None, int, int], Block] = {}

    def expand(self, block: Block) -> Builder:
        """Return `block` as plain steps; each controlled gate may borrow any other qubit.

        Raises:
            NeedsWorkspace: If it holds an oracle that needs a workspace.
        """
        for part in (block, *block.callees):
            for operation, _ in part.operations:
                if isinstance(operation, Unwritten):
                    raise NeedsWorkspace(operation.label)

        def circuit(gate: Controlled) -> Call:
            controls = len(gate.qubits) - 1
            if gate.is_phase:
                return Call(_phase_by_halves(gate.angle or ZERO, controls + 1), gate.qubits)
            used = set(gate.qubits)
            idle = (qubit for qubit in range(block.width) if qubit not in used)
            spare = tuple(islice(idle, controls)) if controls > 2 else ()
            return Call(self._cheapest(gate.angle, controls, len(spare)), gate.qubits + spare)

        return inline(block, circuit)

    def _cheapest(self, angle: Angle | None, controls: int, spare: int) -> Block:
        key = (angle, controls, spare)
        best = self._known.get(key)
        if best is None:
            self.most_controls = max(self.most_controls, controls)
            has_help = bool(spare or self._borrowing_x)
            circuits = self._x(controls, spare) if angle is None else _rz(angle, controls, has_help)
            flat = [self.expand(widened(each, controls + 1 + spare)) for each in circuits]
            best = min(flat, key=self._cost) if len(flat) > 1 else flat[0]
            if len(self._known) >= _REMEMBERED:
                self._known.clear()
            self._known[key] = best
        return best

    def _cost(self, flat: Block) -> float:
        bodies = [step.block for step in flat.steps if isinstance(step, Call)]
        return self._prices.of_steps(flat.steps) + sum(body.angles.total() for body in bodies)

    def _x(self, controls: int, spare: int) -> Iterator[Block]:
        if controls > 2 and self._borrowing_x is not None:
            yield self._borrowing_x(controls)
            return
        library = self._library_x(controls, spare) if controls > 2 else None
        if library is not None:
            yield library
            return
        # With nothing to borrow, X = H·Rz(π)·H up to a phase, which can then borrow the target.
        out = Builder(controls + 1)
        out.gate(H, controls)
        if controls == 2:
            _add_multiplexed(out, Angle.of_pi(1), controls)
        else:
            out.controlled_rz(Angle.of_pi(1), range(controls + 1))
        out.gate(H, controls)
        out.controlled_phase(Angle.of_pi(1, 2), range(controls))
        yield out


def expansion_cost(gate: Controlled) -> int:
    """Return about how many T gates the controls of a gate cost, if it gets no clean qubit."""
    controls = len(gate.qubits) - 1
    return CONTROL_GATES * (controls - 1) * (controls if gate.is_phase else 1)


@lru_cache(maxsize=_REMEMBERED)
def _phase_by_halves(angle: Angle, width: int) -> Block:
    """A phase is a controlled Rz on the last qubit, and half the phase on the others."""
    out = Builder(width)
    for count in range(width, 0, -1):
        out.controlled_rz(angle, range(count))
        angle *= 0.5
    out.phase += angle
    return out


def _rz(angle: Angle, controls: int, has_help: bool) -> Iterator[Block]:
    """Yield circuits for a controlled Rz, all built on X·Rz(θ)·X = Rz(−θ)."""
    if controls <= 2 or has_help:
        yield _alternating(angle, [range(controls)], controls)
    if controls > 2:
        # Each half of the controls borrows the other (Vale et al., arXiv:2302.06377).
        half = controls // 2
        yield _alternating(angle, [range(half), range(half, controls)], controls)
    if 2 <= controls <= MULTICONTROL_MOST_MULTIPLEXED_CONTROLS:
        out = Builder(controls + 1)
        _add_multiplexed(out, angle, controls)
        yield out


def _alternating(angle: Angle, groups: Sequence[Sequence[int]], target: int) -> Block:
    out = Builder(target + 1)
    part = angle * (0.5 / len(groups))
    for group in (*groups, *groups):
        out.rz(part, target)
        out.controlled_x((*group, target))
        part = -part
    return out


def _add_multiplexed(out: Builder, angle: Angle, controls: int) -> None:
    angles = [ZERO] * ((1 << controls) - 1) + [angle]
    add_multiplexed_rotation(out, AXIS_Z, angles, range(controls), controls)
