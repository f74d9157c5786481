"""Decide by a path sum of the compiled program and then the inverse of the source.

It suits reversible logic in any spelling, at any width at which its functions have small decision
diagrams. Measured ancillas need no lifting here: an outcome is one more variable.
"""

from __future__ import annotations

import math
from functools import reduce

from qiskit_pqf.verification.core._angles import (
    EIGHTH,
    HALF,
    NEGLIGIBLE,
    QUARTER,
    TURN,
    LinearAngle,
    Unknowns,
    nearest,
    radians,
)
from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._problem import Problem, unrolled
from qiskit_pqf.verification.core._program import (
    CX,
    Charge,
    H,
    IfElse,
    Measure,
    Op,
    ProductPhase,
    Program,
    Reset,
    Turn,
    Zero,
    inverse,
    is_unitary,
    liveness,
    union,
    walk,
    wires_of,
)
from qiskit_pqf.verification.core._work import Bounds, Stuck, Work
from qiskit_pqf.verification.deciding._diagrams import Diagrams
from qiskit_pqf.verification.deciding._path_sum import PathSum
from qiskit_pqf.verification.deciding._tightening import tighten


def by_paths(problem: Problem, unknowns: Unknowns, work: Work) -> Bounds:
    """Return bounds on the distance."""
    diagrams = Diagrams(work)
    source = unrolled(problem.source)
    order = _order(source, problem.width)
    start = dict.fromkeys(range(problem.wires), 0)
    start |= {w: diagrams.variable(k) for k, w in enumerate(order) if not problem.zeros >> w & 1}
    state = _Follower(diagrams, (1 << problem.width) - 1, unknowns, work)
    state.held.update(start.items())
    state.own = problem.own
    state.run(unrolled(problem.compiled), problem.own)
    state.straighten()
    seen = [state.held[wire] for wire in ones(problem.measured)]
    is_visible = not seen or not state.open_paths()
    state.is_backward = True
    state.run(inverse(source), -1)
    state.straighten()
    if state.open_paths() or len(state.held) > len(start):
        return Bounds(reason="the paths do not cancel")
    may_differ = is_visible and is_unitary(source)
    if wrong := [wire for wire in start if state.held[wire] != start[wire]]:
        changed = diagrams.xor(state.held[wrong[0]], start[wrong[0]])
        point = diagrams.example(changed)
        for variable in range(problem.width):
            changed = diagrams.fixed(changed, variable, point >> variable & 1)
        given = sorted(wire for k, wire in enumerate(order) if point >> k & 1)
        reason = f"they part on the basis state in which the qubits {given} are 1"
        return Bounds(may_differ * 2 * diagrams.density(changed) - state.error, math.inf, reason)
    terms = list(state.terms.items())
    if len(seen) == problem.width and is_visible and not state.paths:
        return Bounds(upper=state.error)
    state.settles(terms, TURN)
    tighten(problem.charges(), unknowns, problem.tolerance, work)
    phase = state.total(terms)
    if state.forgotten:
        reason = "the measurement of an added qubit disturbs the data"
        return Bounds(0.0 if seen else may_differ * state.disturbance(phase), math.inf, reason)
    arc = _arc(diagrams, phase, seen if is_visible else [], 1, radians(unknowns.near))
    distance = 2 * math.sin(min(arc, math.pi) / 2)
    reason = "they give the same basis states, but with other phases"
    return Bounds(
        may_differ * distance * (1 - 1e-12) - state.error,
        distance * (1 + 1e-12) + state.error,
        reason,
    )


def _order(source: Program, width: int) -> list[int]:
    """Return the wires in the order that they first meet in a product, to keep carries small."""
    met: list[int] = []
    partners: dict[int, int] = {}
    for op in source:
        if isinstance(op, CX):
            partners[op.target] = op.control
        elif isinstance(op, ProductPhase):
            met += ones(op.mask)
        elif isinstance(op, Turn) and op.angle.quarters() is None:
            met += (k for wire in ones(wires_of(op)) for k in (wire, partners.get(wire, wire)))
    return list(dict.fromkeys([*met, *range(width)]))


def _arc(diagrams: Diagrams, phase: int, seen: list[int], cell: int, enough: float) -> float:
    """Return the shortest arc that holds the phases of inputs with the same measured values."""
    if not cell:
        return 0.0
    base = diagrams.at(phase, diagrams.example(cell))
    relative = diagrams.both(diagrams.add(phase, diagrams.constant(-base % TURN)), cell)
    values = sorted(diagrams.values(relative))
    arc = TURN - max(b - a for a, b in zip(values, [*values[1:], TURN], strict=True))
    if arc <= NEGLIGIBLE:
        return 0.0
    if not seen or radians(arc) <= enough / 1000:
        return radians(arc)
    parts = (diagrams.both(cell, diagrams.xor(seen[0], bit)) for bit in (0, 1))
    return max(_arc(diagrams, phase, seen[1:], part, enough) for part in parts)


class _Follower(PathSum):
    """Applies operations. A flag is held as ("bit", index), and the user's outcomes with a number.

    The inverse of the source undoes each of the user's measurements, as if it were a CNOT.
    """

    own = 0
    is_backward = False
    error = 0.0

    def open_paths(self) -> int:
        """Return the path variables that are not themselves outcomes."""
        outcomes = (v for v in ones(self.paths) if self.diagrams.variable(v) in self.forgotten)
        return self.paths & ~union(1 << variable for variable in outcomes)

    def run(self, program: Program, live: int) -> None:
        for op, after in zip(program, liveness(program, live)[1:], strict=True):
            self.work.spend(8)
            self._apply(op, after)
            if isinstance(op, Measure | Reset | IfElse):
                for key in [k for k in self.held if isinstance(k, tuple) and k[0] == "bit"]:
                    if not after >> key[1] & 1:
                        self._changed |= self.diagrams.support[self.held.pop(key)]
                self.reduce()
            self.diagrams.pay()

    def _apply(self, op: Op, live: int) -> None:
        held, diagrams = self.held, self.diagrams
        wire = wires_of(op).bit_length() - 1
        if isinstance(op, CX):
            self._changed |= diagrams.support[held[op.target]]
            held[op.target] = diagrams.xor(held[op.target], held[op.control])
        elif isinstance(op, H):
            self.hadamard(wire)
        elif isinstance(op, Turn):
            self._turn(op, wire)
        elif isinstance(op, ProductPhase):
            self._phase(reduce(diagrams.both, [held[w] for w in ones(op.mask)]), op.angle)
        elif isinstance(op, IfElse):
            self._branch(op, live)
        elif isinstance(op, Measure):
            self._measure(op, wire)
        elif isinstance(op, Reset) and not self.is_backward:
            self.forget(held[wire])
            held[wire] = 0
        elif isinstance(op, Zero):
            if held[wire]:
                self.straighten()
            if held[wire]:
                raise Stuck(f"at compiled instruction {op.at}, a round's ancilla may not be |0⟩")
        elif not isinstance(op, Charge):
            raise Stuck(f"a path sum cannot undo instruction {op.at}")

    def _turn(self, op: Turn, wire: int) -> None:
        x, z, _ = op.axis
        if x and op.angle.quarters() == 2:
            self.add(self.held[wire] * bool(z), op.angle)
            self.held[wire] = self.diagrams.xor(self.held[wire], 1)
            return
        if x:
            self.add(self.held[wire] * bool(z), LinearAngle(-QUARTER))
            self.hadamard(wire)
        self._phase(self.held[wire], op.angle)
        if x:
            self.hadamard(wire)
            self.add(self.held[wire] * bool(z), LinearAngle(QUARTER))

    def _phase(self, f: int, angle: LinearAngle) -> None:
        """Apply a gate. If its term then nearly vanishes, the gate is changed so that it does."""
        angle = (
            self.unknowns.snapped(angle, EIGHTH) if nearest(angle.value, EIGHTH)[0] & 1 else angle
        )
        total = self.terms.get(f := self.add(f, angle))
        if total is not None and not total.terms and angle.quarters() is None:
            rest = nearest(total.value)[1]
            if NEGLIGIBLE < abs(rest) <= self.unknowns.near >> 10:
                self.error += abs(radians(rest))
                self.add(f, LinearAngle(-rest))

    def _records(self, bit: int) -> int:
        return next(k for k in range(len(self.held) + 1) if ("own", bit, k) not in self.held)

    def _measure(self, op: Measure, wire: int) -> None:
        if not self.own >> op.bit & 1:
            self.forget(self.held[wire])
            self.held["bit", op.bit] = self.held[wire]
        elif not self.is_backward:
            self.held["own", op.bit, self._records(op.bit)] = self.held[wire]
        elif self.held.pop(("own", op.bit, self._records(op.bit) - 1), None) != self.held[wire]:
            raise Stuck(f"the measurement at source instruction {op.at} meets none that is equal")

    def _bit(self, bit: int) -> int:
        key = ("own", bit, self._records(bit) - 1) if self.own >> bit & 1 else ("bit", bit)
        return self.held.get(key, 0)

    def _branch(self, op: IfElse, live: int) -> None:
        """Run each body as a sum of its own, in which all its variables must be summed out."""
        diagrams, condition = self.diagrams, 0
        for value in op.condition.values:
            bits = (diagrams.xor(self._bit(k), ~value >> k & 1) for k in ones(op.condition.mask))
            condition = diagrams.xor(condition, reduce(diagrams.both, bits, 1))
        results = []
        for body, where in zip(op.bodies, (condition, diagrams.xor(condition, 1)), strict=True):
            inner = _Follower(diagrams, self.taken | self.paths, self.unknowns, self.work)
            inner.own, inner.is_backward, inner.held = self.own, self.is_backward, dict(self.held)
            inner.run(body if where else (), live)
            inner.straighten()
            is_measured = any(isinstance(o, Measure) and self.own >> o.bit & 1 for o in walk(body))
            if inner.paths or inner.forgotten or is_measured:
                raise Stuck(f"the block at instruction {op.at} does not permute basis states")
            for f, angle in inner.terms.items():
                self.add(diagrams.both(f, where), angle)
            self.error += inner.error
            results.append(inner.held)
        for key in results[0] | results[1]:
            new = diagrams.choose(condition, results[0].get(key, 0), results[1].get(key, 0))
            if new != self.held.get(key):
                self._changed |= diagrams.support[self.held.get(key, 0)]
                self.held[key] = new

    def disturbance(self, phase: int) -> float:
        """Return a lower bound on the distance, if all that is wrong is in forgotten outcomes.

        Two inputs lose their coherence if an outcome tells them apart, or gives them other phases.
        """
        diagrams = self.diagrams
        if not self.paths:
            return float(any(diagrams.support[f] for f in self.forgotten)) - self.error
        best = 0.0
        for variable in ones(self.paths):
            low, high = (diagrams.fixed(phase, variable, bit) for bit in (0, 1))
            slope = diagrams.add(high, diagrams.mapped(low, lambda value: -value % TURN))
            for other in ones(self.paths):
                slope = diagrams.fixed(slope, other, 0)
            first, *others = diagrams.values(slope)
            gaps = [min(abs(nearest(other - first, TURN)[1]), HALF) for other in others]
            best = max(best, 2 * math.sin(radians(max(gaps, default=0)) / 4) ** 2)
        return best / 2 ** self.paths.bit_count() - self.error
