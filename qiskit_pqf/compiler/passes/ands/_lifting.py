"""Find controlled gates that are written out in rotations and CNOTs, as Qiskit's definitions are.

Rotations by ±θ on all 2^k XORs of a target with k controls can add up to Rz(2^k·θ) on one state of
the controls, and to nothing on the others.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any, NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._parities import Parity, wire, wires_of
from qiskit_pqf.compiler.analysis._toffolis import eighths_of
from qiskit_pqf.compiler.config.limits._logic import LIFTING_LEAST_SHARE, LIFTING_MOST_CONTROLS
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import CX, INVERSES, SDG, Builder, S, X, Z
from qiskit_pqf.compiler.ir._program import Block, Controlled, Rotation
from qiskit_pqf.compiler.library.logic._toffolis import with_toffolis


class _Match(NamedTuple):
    """The steps at `positions` are Rz(angle) where each control has its bit, and then CNOTs."""

    positions: Sequence[int]
    target: int
    angle: Angle
    controls: dict[int, bool]


def lift_controls(block: Block, prices: Prices) -> Block:
    """Return the block with controlled gates for what spells them out, unless little does."""
    # T gates go to Toffoli gates first. Finding those moves Clifford gates, which may cut a run.
    lifted = _with_controlled_rotations(block, lambda angle: eighths_of(angle) is None)
    lifted = _with_controlled_rotations(
        with_toffolis(lifted), lambda angle: bool(eighths_of(angle))
    )
    if lifted is block or Controlled in map(type, block.steps):
        return lifted
    whole, left = (prices.of_steps(each.steps) for each in (block, lifted))
    return block if whole - left < LIFTING_LEAST_SHARE * whole else lifted


def _with_controlled_rotations(block: Block, takes: Callable[[Angle], bool]) -> Block:
    angles, steps = set(filter(takes, block.angles)), block.steps
    if not angles:
        return block
    finder = _ControlFinder(steps, block.width, angles)
    matches = list(finder.matches(2, LIFTING_MOST_CONTROLS))
    if not matches:
        return block
    # One control gains only where it completes a larger gate, whose phase it then cancels.
    completing = {frozenset(match.controls) for match in matches}
    matches += finder.matches(1, 1, completing)
    places = {finder.last_cnot(match.positions): match for match in matches}
    out = Builder.like(block)
    for position, step in enumerate(steps):
        if position in places:
            _write(out, places[position], steps)
        elif position not in finder.taken:
            out.steps.append(step)
    return out


def _write(out: Builder, match: _Match, steps: Sequence[Any]) -> None:
    positions, target, angle, controls = match
    zeros = [qubit for qubit, bit in controls.items() if not bit]
    for qubit in zeros:
        out.gate(X, qubit)
    if angle.is_clifford():
        out.controlled_phase(angle, [*controls, target])
        out.controlled_phase(angle * -0.5, list(controls))
    else:
        out.controlled_rz(angle, [*controls, target])
    for qubit in zeros:
        out.gate(X, qubit)
    sources = [steps[position][1][0] for position in positions if steps[position][0] is CX]
    for qubit in controls:
        if sources.count(qubit) % 2:
            out.gate(CX, qubit, target)


class _ControlFinder:
    """Cuts each wire into *runs*, in which it meets only rotations and CNOTs onto it.

    Attributes:
        taken: The positions of the steps that are in a match.
    """

    def __init__(self, steps: Sequence[Any], width: int, angles: Container[Angle]) -> None:
        """A match starts with a rotation by one of `angles`."""
        self._angles = angles
        self._steps = steps
        self._changes: dict[int, list[int]] = defaultdict(list)
        self.taken: set[int] = set()
        runs: list[tuple[int, list[int]]] = []
        current: dict[int, list[int]] = defaultdict(list)
        for position, step in enumerate(steps):
            gate, ended = step[0], step[1]
            if type(step) is Rotation:
                current[ended].append(position)
                continue
            if gate is CX:
                current[ended[1]].append(position)
                self._changes[ended[1]].append(position)
                ended = ended[:1]
            elif not (gate is S or gate is SDG or gate is Z):
                if not (id(gate) in INVERSES or type(step) is Controlled or acts_locally(step)):
                    ended = range(width)
                for qubit in ended:
                    self._changes[qubit].append(position)
            for qubit in ended:
                if len(run := current.pop(qubit, ())) > 2:
                    runs.append((qubit, list(run)))
        self._runs = runs + list(current.items())

    def matches(
        self, fewest: int, most: int, among: set[frozenset[int]] | None = None
    ) -> Iterator[_Match]:
        """Yield and take matches with so many controls, on any qubits or on sets `among` these."""
        steps, taken = self._steps, self.taken
        for target, run in self._runs:
            for start in range(len(run) - (2 << fewest) + 2):
                if run[start] in taken or type(steps[run[start]]) is not Rotation:
                    continue
                if steps[run[start]].angle not in self._angles:
                    continue
                match = self._longest(target, run, start, fewest, most)
                if match and (among is None or frozenset([target, *match.controls]) in among):
                    taken.update(match.positions)
                    yield match

    def last_cnot(self, positions: Sequence[int]) -> int:
        """Return the place of a match, at which all its controls hold their values."""
        return max(position for position in positions if self._steps[position][0] is CX)

    def _longest(
        self, target: int, run: list[int], start: int, fewest: int, most: int
    ) -> _Match | None:
        """Return the match with most controls whose first rotation is ``run[start]``."""
        first, found = self._steps[run[start]], None
        controls: Parity = 0
        negated, parity = {0: False}, 0
        for end in range(start + 1, len(run)):
            step = self._steps[run[end]]
            if run[end] in self.taken:
                break
            if type(step) is not Rotation:
                parity ^= wire(step.qubits[0])
                controls |= parity
                continue
            count = controls.bit_count()
            if count > most or parity in negated:
                break
            is_negated = step.angle is not first.angle and step.angle != first.angle
            if is_negated and step.angle + first.angle:
                break
            negated[parity] = is_negated
            if count >= fewest and len(negated) == 1 << count:
                bits = {qubit: negated[wire(qubit)] for qubit in reversed(wires_of(controls))}
                state = sum(wire(qubit) for qubit, bit in bits.items() if bit)
                if any(sign != (mask & state).bit_count() % 2 for mask, sign in negated.items()):
                    break
                match = _Match(run[start : end + 1], target, first.angle * len(negated), bits)
                if not self._is_steady(match):
                    break
                found = self._widened(match, run, start - 1, end + 1)
        return found

    def _widened(self, match: _Match, run: list[int], before: int, after: int) -> _Match:
        """Take in a CNOT from a control on either side, so that no pair of them is left."""
        for index in (before, after):
            if not 0 <= index < len(run) or run[index] in self.taken:
                continue
            step = self._steps[run[index]]
            if step[0] is CX and step.qubits[0] in match.controls:
                turns_round = index == before and match.controls[step.qubits[0]]
                wider = match._replace(
                    positions=sorted([*match.positions, run[index]]),
                    angle=-match.angle if turns_round else match.angle,
                )
                match = wider if self._is_steady(wider) else match
        return match

    def _is_steady(self, match: _Match) -> bool:
        """Say whether no control changes between its CNOT gates and the place of the match."""
        place = self.last_cnot(match.positions)
        for position in match.positions:
            if self._steps[position][0] is CX:
                changes = self._changes[self._steps[position][1][0]]
                if bisect(changes, position) != bisect(changes, place):
                    return False
        return True
