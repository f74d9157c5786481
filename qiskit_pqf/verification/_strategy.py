"""Which ways of deciding are tried, in what order, and how their bounds add up."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from qiskit_pqf.verification.core._angles import EIGHTH, Unknowns
from qiskit_pqf.verification.core._problem import Problem
from qiskit_pqf.verification.core._program import (
    Charge,
    If,
    Loop,
    Measure,
    Product,
    Program,
    Turn,
    Word,
    is_unitary,
    reads,
    union,
    walk,
    wires_of,
    writes,
)
from qiskit_pqf.verification.core._work import Bounds, Stuck, Work
from qiskit_pqf.verification.deciding._dense import by_matrices, by_one_input
from qiskit_pqf.verification.deciding._miter import by_cancelling
from qiskit_pqf.verification.deciding._paths import by_paths
from qiskit_pqf.verification.deciding._tightening import tighten
from qiskit_pqf.verification.lifting._elimination import without_ancillas
from qiskit_pqf.verification.lifting._mixtures import Mixture
from qiskit_pqf.verification.lifting._rounds import Choice, Rounds

Decider = Callable[[Problem, Unknowns, Work], Bounds]

_NAMES: dict[Decider, str] = {
    by_cancelling: "cancelling rotations",
    by_paths: "a path sum",
    by_matrices: "matrices",
    by_one_input: "simulation",
}

_STEPS = 3e7
"""The work of one attempt, besides `_STEPS_EACH` for each operation of the two programs."""

_STEPS_EACH = 300
_ATTEMPTS = 4
"""All attempts together may take the work of this many."""

_FARTHEST = 0.05
_FINEST = 1e-120


@dataclass
class Finding:
    """The best bounds so far, the way that gave the upper one, and what went wrong."""

    lower: float = 0.0
    upper: float = math.inf
    method: str = ""
    reason: str = ""
    has_while: bool = False


def decide(
    problem: Problem, epsilon: float | None, doubt: float, stage: Callable[[str, float], Work]
) -> Finding:
    """Return bounds on the distance. `epsilon`, the error of one rotation, is only a hint."""
    return _Strategy(problem, doubt, stage).run(epsilon)


def _total(program: Program, unknowns: Unknowns) -> float:
    """Return the sum over the dearest way through a program, with one pass of a while loop."""
    total = 0.0
    for op in program:
        if isinstance(op, Charge):
            total += op.error(unknowns)
        elif isinstance(op, If | Loop):
            times = op.condition if isinstance(op.condition, int) else 1
            total += times * max(_total(body, unknowns) for body in op.bodies)
    return total


class _Lifted:
    """The problem with ideal rotations for its gadgets, and then without added qubits."""

    def __init__(self, problem: Problem, near: float, choice: Choice | None, work: Work) -> None:
        self.unknowns, self.work = Unknowns(near), work
        source = Rounds(problem, self.unknowns, work, None).lifted(problem.source)
        compiled = Rounds(problem, self.unknowns, work, choice).lifted(problem.compiled)
        self.problem = problem._replace(source=source, compiled=compiled)
        self.charges = [op for op in walk(compiled) if isinstance(op, Charge)]
        self.failure = ""

    @cached_property
    def bare(self) -> tuple[Problem, Unknowns] | None:
        problem, unknowns = self.problem, self.unknowns.copy()
        added = union(map(wires_of, problem.compiled)) >> problem.width
        if not added and not any(writes(op) & ~problem.own for op in problem.compiled):
            return problem, unknowns
        try:
            ops = without_ancillas(
                problem.compiled, problem.width, problem.wires, problem.own, unknowns, self.work
            )
        except (Stuck, RecursionError) as error:
            self.failure = str(error)
            return None
        return problem._replace(compiled=ops, wires=problem.width), unknowns


class _Strategy:
    def __init__(self, problem: Problem, doubt: float, stage: Callable[[str, float], Work]) -> None:
        self._problem, self._doubt, self._stage = problem, doubt, stage
        self._ops = list(walk([*problem.source, *problem.compiled]))
        self._steps = _STEPS + _STEPS_EACH * len(self._ops)
        self._left = _ATTEMPTS * self._steps
        self._reasons: list[str] = []
        self._found = Finding(has_while=any(isinstance(op, Loop) and reads(op) for op in self._ops))

    def run(self, epsilon: float | None) -> Finding:
        found, tolerance = self._found, self._problem.tolerance
        for _ in self._attempts(epsilon):
            if found.upper <= tolerance or found.lower - self._doubt > tolerance:
                return found
        found.reason = "; ".join(list(dict.fromkeys(filter(None, self._reasons)))[:3])
        return found

    def _attempts(self, epsilon: float | None) -> Iterator[None]:
        problem = self._problem
        if epsilon is None:
            count = sum(isinstance(op, Word | Measure) for op in self._ops)
            epsilon = 4 * problem.tolerance / max(count, 4)
        scales = [max(min(4 * epsilon, _FARTHEST), _FINEST)]
        for scale in (64 * epsilon, problem.tolerance, 400 * problem.tolerance):
            if 8 * scales[-1] <= scale <= _FARTHEST:
                scales.append(scale)
        if (lifted := self._lift(scales[0], None)) is None:
            return
        deciders = [by_cancelling, by_matrices, by_paths, by_one_input]
        angles = (op.angle.value for op in walk(problem.source) if isinstance(op, Turn | Product))
        if not any(angle % EIGHTH for angle in angles) and not any(
            isinstance(op, Word) for op in walk(problem.source)
        ):
            has_added = union(map(wires_of, lifted.problem.compiled)) >> problem.width
            deciders.insert(0 if has_added else 1, deciders.pop(2))
        suspect = self._suspect(lifted)
        for choice, weight in suspect:
            if branch := self._lift(scales[0], choice):
                for decider in (by_cancelling, by_one_input, by_matrices):
                    yield self._try(decider, branch, weight)  # type: ignore[func-returns-value]
        for decider in deciders:
            yield self._try(decider, lifted)  # type: ignore[func-returns-value]
        yield self._as_written()
        for scale in scales[1:]:
            if lifted := self._lift(scale, None):
                yield self._try(by_cancelling, lifted)  # type: ignore[func-returns-value]

    def _as_written(self) -> None:
        """Simulate the gates themselves, which finds what a broken gadget does."""
        work = self._work(_NAMES[by_one_input])
        try:
            bounds = by_one_input(self._problem, Unknowns(0.0), work)
        except Stuck:
            return
        finally:
            self._left -= self._steps - max(work.left, 0)
        lower = bounds.lower - _total(self._problem.source, Unknowns(0.0))
        if lower > self._found.lower:
            self._found.lower, self._found.reason = lower, self._reasons[0] or bounds.reason

    def _lift(self, near: float, choice: Choice | None) -> _Lifted | None:
        work = self._work("lifting")
        try:
            return _Lifted(self._problem, near, choice, work)
        except (Stuck, RecursionError) as error:
            self._reasons.append(f"lifting stopped, as {error}")
            return None
        finally:
            self._left -= self._steps - work.left

    def _work(self, name: str) -> Work:
        self._steps = min(self._steps, self._left)
        return self._stage(name, self._steps)

    def _suspect(self, lifted: _Lifted) -> list[tuple[Choice, float | None]]:
        """Return branches to follow, of a gadget that is no unitary, and with a coin their odds."""
        gadgets = [
            (op.approximation, op.at)
            for op in lifted.charges
            if isinstance(op.approximation, Mixture)
        ]
        mixture, at = max(gadgets, key=lambda pair: pair[0].spread, default=(None, 0))
        if mixture is None or mixture.spread <= 2 * self._problem.tolerance:
            return []
        self._reasons.append(f"the branches of the gadget at compiled instruction {at} disagree")
        found = [
            (Choice(at, k), float(mixture.branches[k][0]) if mixture.has_coin else None)
            for k in mixture.extremes()
        ]
        return [(Choice(at, None), None)] * mixture.has_coin + found

    def _try(self, decider: Decider, lifted: _Lifted, weight: float | None = math.nan) -> None:
        """Run one way of deciding. With a `weight`, or None, the programs are only one branch."""
        work, found = self._work(_NAMES[decider]), self._found
        lifted.work = work
        try:
            bare = None if decider is by_paths else lifted.bare
            if bare is None and decider is by_cancelling:
                self._reasons.append(lifted.failure)
                return
            problem, unknowns = bare or (lifted.problem, lifted.unknowns)
            bounds = decider(problem, unknowns := unknowns.copy(), work)
            both = [*problem.source, *problem.compiled]
            if bounds.upper <= problem.tolerance < bounds.upper + _total(both, unknowns):
                tighten([op for op in walk(both) if isinstance(op, Charge)], unknowns, work)
        except (Stuck, RecursionError) as cause:
            self._reasons.append(f"{_NAMES[decider]} stopped, as {cause}")
            return
        finally:
            self._left -= self._steps - max(work.left, 0)
        charged = _total(both, unknowns)
        lower, reason = bounds.lower - charged, bounds.reason
        is_open = not (problem.zeros or problem.measured) and is_unitary(problem.source)
        if bounds.upper < math.inf and lifted.charges:
            worst = max(lifted.charges, key=lambda op: op.error(unknowns))
            error = worst.error(unknowns)
            if error > self._problem.tolerance:
                reason = (
                    f"the rotation at compiled instruction {worst.at} is {error:.3g} from its ideal"
                )
                if is_open and worst in lifted.problem.compiled and worst.wire < problem.width:
                    lower = max(lower, error * (2 - 1e-9) - charged - bounds.upper)
        self._reasons.append(reason)
        if weight is not None and math.isnan(weight):
            if bounds.upper + charged < found.upper:
                found.upper, found.method = bounds.upper + charged, _NAMES[decider]
        elif weight is not None:
            # The branch's infidelity, times its odds, is a part of the average's.
            is_pure = not problem.measured and is_unitary(problem.source)
            lower = is_pure * weight * max(lower, 0) ** 2 / 2
        if lower > found.lower:
            found.lower = lower
            found.reason = "; ".join(
                list(dict.fromkeys(filter(None, [*self._reasons[:1], reason])))
            )
