"""Which ways of deciding are tried, in what order, and how their bounds add up."""

from __future__ import annotations

import gc
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from qiskit_pqf.verification.core._angles import EIGHTH, Unknowns
from qiskit_pqf.verification.core._problem import Problem
from qiskit_pqf.verification.core._program import (
    Charge,
    IfElse,
    LongRun,
    Loop,
    Measure,
    ProductPhase,
    Program,
    Turn,
    is_unitary,
    reads,
    union,
    walk,
    wires_of,
    writes,
)
from qiskit_pqf.verification.core._work import Bounds, OutOfWork, Stuck, Work
from qiskit_pqf.verification.deciding._dense import by_matrices, by_one_input
from qiskit_pqf.verification.deciding._miter import by_cancelling
from qiskit_pqf.verification.deciding._paths import by_paths
from qiskit_pqf.verification.deciding._sparse import by_basis_states
from qiskit_pqf.verification.deciding._tightening import tighten
from qiskit_pqf.verification.lifting._elimination import without_ancillas
from qiskit_pqf.verification.lifting._mixtures import Mixture
from qiskit_pqf.verification.lifting._rounds import ForcedBranch, Rounds

Decider = Callable[[Problem, Unknowns, Work], Bounds]

_NAMES: dict[Decider, str] = {
    by_cancelling: "cancelling rotations",
    by_paths: "a path sum",
    by_matrices: "matrices",
    by_one_input: "simulation",
    by_basis_states: "simulation",
}

_STEPS = (2e6, 3e7)
"""The work of a first and of a second attempt, besides `_STEPS_EACH` for each operation."""

_STEPS_EACH = 400
_ATTEMPTS = 3
"""All attempts together may take the work of so many second ones."""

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


def total_error(program: Program, unknowns: Unknowns) -> float:
    """Return the sum over the dearest way through a program, with one pass of a while loop."""
    total = 0.0
    for op in program:
        if isinstance(op, Charge):
            total += op.error(unknowns)
        elif isinstance(op, IfElse | Loop):
            times = op.condition if isinstance(op.condition, int) else 1
            total += times * max(total_error(body, unknowns) for body in op.bodies)
    return total


class _Form:
    """The problem in some form, which is worked out when it is first needed.

    Attributes:
        odds: None if it is the whole problem. Otherwise it is one branch of a gadget, which can
            only show a difference, and these are its odds: 1 if each branch must keep the bound.
    """

    def __init__(
        self, make: Callable[[Work], tuple[Problem, Unknowns]], odds: float | None = None
    ) -> None:
        self.odds, self._make = odds, make
        self._made: tuple[Problem, Unknowns] | Stuck | None = None

    def get(self, work: Work) -> tuple[Problem, Unknowns]:
        """Return it, with unknowns that the caller may solve."""
        if self._made is None:
            try:
                self._made = self._make(work)
            except OutOfWork:
                raise
            except Stuck as cause:
                self._made = cause
        if isinstance(self._made, Stuck):
            raise self._made
        return self._made[0], self._made[1].copy()

    def bare(self) -> _Form:
        """Return the same without added qubits."""

        def make(work: Work) -> tuple[Problem, Unknowns]:
            problem, unknowns = self.get(work)
            ops = problem.compiled
            if union(map(wires_of, ops)) >> problem.width or union(map(writes, ops)) & ~problem.own:
                ops = without_ancillas(problem, unknowns, work)
            return problem._replace(compiled=ops, wires=problem.width), unknowns

        return _Form(make, self.odds)


def _lifted(
    problem: Problem, near: float, choice: ForcedBranch | None = None, odds: float | None = None
) -> _Form:
    """Return the form with ideal rotations in the place of gadgets."""

    def make(work: Work) -> tuple[Problem, Unknowns]:
        unknowns = Unknowns(near)
        source = Rounds(problem, unknowns, work, None).lifted(problem.source)
        compiled = Rounds(problem, unknowns, work, choice).lifted(problem.compiled)
        return problem._replace(source=source, compiled=compiled), unknowns

    return _Form(make, odds)


class _Try(NamedTuple):
    decider: Decider
    form: _Form


class Checker:
    """Tries each way with little work, and then with much those that ran out."""

    def __init__(self, problem: Problem, doubt: float, stage: Callable[[str, float], Work]) -> None:
        self._problem, self._doubt, self._stage = problem, doubt, stage
        self._ops = list(walk([*problem.source, *problem.compiled]))
        self._budgets = [steps + _STEPS_EACH * len(self._ops) for steps in _STEPS]
        self._left = _ATTEMPTS * self._budgets[-1]
        self._notes: list[str] = []
        self._stops: list[str] = []
        self._found = Finding(has_while=any(isinstance(op, Loop) and reads(op) for op in self._ops))

    def run(self, epsilon: float | None) -> Finding:
        """Return bounds on the distance. `epsilon`, the error of one rotation, is only a hint."""
        found, tolerance = self._found, self._problem.tolerance
        attempts: Iterator[_Try] | list[_Try] = self._attempts(self._scales(epsilon))
        for budget in self._budgets:
            again, self._stops = [], self._stops[:3]
            for attempt in attempts:
                try:
                    with self._work(_NAMES[attempt.decider], budget) as work:
                        self._try(attempt, work)
                except OutOfWork as cause:
                    again.append(attempt)
                    self._stops.append(f"{_NAMES[attempt.decider]} stopped, as {cause}")
                except (Stuck, RecursionError) as cause:
                    self._notes.append(str(cause))
                if found.upper <= tolerance or found.lower - self._doubt > tolerance:
                    return found
            attempts = again
        found.reason = "; ".join(list(dict.fromkeys(filter(None, self._notes + self._stops)))[:2])
        return found

    @contextmanager
    def _work(self, name: str, budget: float) -> Iterator[Work]:
        work = self._stage(name, steps := min(budget, self._left))
        try:
            yield work
        finally:
            self._left -= steps - max(work.left, 0)
            if steps - work.left > _STEPS[0]:
                gc.collect()

    def _scales(self, epsilon: float | None) -> list[float]:
        """Return how far a gadget may be from its ideal: as expected, and then further."""
        tolerance = self._problem.tolerance
        if epsilon is None:
            count = sum(isinstance(op, LongRun | Measure) for op in self._ops)
            epsilon = 4 * tolerance / max(count, 4)
        scales = [max(min(4 * epsilon, _FARTHEST), _FINEST)]
        for scale in (64 * epsilon, tolerance, 400 * tolerance):
            if 8 * scales[-1] <= scale <= _FARTHEST:
                scales.append(scale)
        return scales

    def _attempts(self, scales: Sequence[float]) -> Iterator[_Try]:
        problem = self._problem
        lifted = _lifted(problem, scales[0])
        yield from self._branches(lifted, scales[0])
        bare = lifted.bare()
        ways = [(by_cancelling, bare), (by_matrices, bare), (by_paths, lifted)]
        if all(map(_is_logic, walk(problem.source))):
            ways.insert(problem.wires == problem.width, ways.pop())
        written = _Form(lambda _: (problem, Unknowns(0.0)))
        ways.insert(1, (by_basis_states, written))
        yield from (_Try(*way) for way in ways)
        yield _Try(by_one_input, bare)
        if self._found.upper == math.inf:
            yield _Try(by_matrices, lifted)
        yield _Try(by_one_input, written)
        for scale in scales[1:]:
            yield _Try(by_cancelling, _lifted(problem, scale).bare())

    def _branches(self, lifted: _Form, near: float) -> Iterator[_Try]:
        """Follow the branches that disagree most, if some gadget is far from any unitary."""
        try:
            with self._work("lifting", math.inf) as work:
                charges = lifted.get(work)[0].charges()
        except Stuck:
            return
        gadgets = [(c.approximation, c.at) for c in charges if isinstance(c.approximation, Mixture)]
        mixture, at = max(gadgets, key=lambda pair: pair[0].spread, default=(None, 0))
        if mixture is None or mixture.spread <= 2 * self._problem.tolerance:
            return
        self._notes.append(f"the branches of the gadget at compiled instruction {at} disagree")
        for index in mixture.extremes():
            odds = float(mixture.branches[index][0]) if mixture.has_coin else 1.0
            form = _lifted(self._problem, near, ForcedBranch(at, index), odds)
            bare = form.bare()
            yield from (_Try(by_cancelling, bare), _Try(by_one_input, bare))
            yield from (_Try(by_matrices, bare), _Try(by_paths, form))

    def _try(self, attempt: _Try, work: Work) -> None:
        found, odds = self._found, attempt.form.odds
        problem, unknowns = attempt.form.get(work)
        lower, upper, reason = attempt.decider(problem, unknowns, work)
        both, charges = [*problem.source, *problem.compiled], problem.charges()
        if upper <= problem.tolerance < upper + total_error(both, unknowns):
            tighten(charges, unknowns, problem.tolerance - upper, work)
        charged = total_error(both, unknowns)
        lower -= charged
        is_pure = not problem.measured and is_unitary(problem.source)
        worst = max(charges, key=lambda op: op.error(unknowns), default=None)
        if worst and upper < math.inf and (error := worst.error(unknowns)) > problem.tolerance:
            reason = (
                f"the rotation at compiled instruction {worst.at} is {error:.3g} from its ideal"
            )
            # Between unitaries, on every input, one gadget's distance shows in full.
            if is_pure and not problem.zeros and worst.wire < problem.width:
                lower = max(lower, error * (2 - 1e-9) - charged - upper)
        self._notes.append(reason)
        if odds is None and upper + charged < found.upper:
            found.upper, found.method = upper + charged, _NAMES[attempt.decider]
        elif odds is not None and odds < 1:
            # The branch's infidelity, times its odds, is a part of the average's.
            lower = is_pure * odds * max(lower, 0) ** 2 / 2
        if lower > found.lower:
            found.lower = lower
            found.reason = "; ".join(dict.fromkeys(filter(None, [self._notes[0], reason])))


def _is_logic(op: object) -> bool:
    is_exact = not isinstance(op, Turn | ProductPhase) or not op.angle.value % EIGHTH
    return is_exact and not isinstance(op, LongRun)
