"""Look for a difference on a few basis states, at any width at which they stay few.

This only ever shows a difference. Whatever it leaves out can only lower its bound.
"""

from __future__ import annotations

import cmath
import math
import random
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from qiskit_pqf.verification.core._angles import Unknowns, radians
from qiskit_pqf.verification.core._paulis import Pauli
from qiskit_pqf.verification.core._problem import Problem, unrolled
from qiskit_pqf.verification.core._program import (
    CX,
    H,
    IfElse,
    LongRun,
    Loop,
    Measure,
    Op,
    ProductPhase,
    Program,
    Reset,
    Turn,
    is_unitary,
    liveness,
    union,
    writes,
)
from qiskit_pqf.verification.core._work import Bounds, Stuck, Work
from qiskit_pqf.verification.lifting._order import closing_first

State: TypeAlias = dict[int, complex]
Run: TypeAlias = tuple[int, State]
"""The live bits of a branch, and its state at the norm of its amplitude."""

_INPUTS = 6
_KEPT = 2
_MOST_TERMS = 5000
_EMPTY = 1e-14


def by_basis_states(problem: Problem, unknowns: Unknowns, work: Work) -> Bounds:
    """Return a lower bound on the distance of programs that have not been lifted."""
    if not is_unitary(problem.source) or union(map(writes, problem.compiled)) & problem.kept:
        return Bounds()
    rng = random.Random(0)
    start = {rng.getrandbits(problem.width) & ~problem.zeros for _ in range(_INPUTS)}
    state: State = dict.fromkeys(start, len(start) ** -0.5)
    follower = _SparseRuns(unknowns, work)
    ((_, goal),) = follower.run(closing_first(unrolled(problem.source)), [(0, state)], 0)
    found = [
        own for _, own in follower.run(closing_first(unrolled(problem.compiled)), [(0, state)], 0)
    ]
    outcomes: dict[int, list[int]] = defaultdict(list)
    for key in set(goal).union(*found):
        outcomes[key & problem.measured].append(key)
    signs, excess = np.array([1] * len(found) + [-1]), 0.0
    for keys in outcomes.values():
        vectors = np.array([[own.get(key, 0) for own in (*found, goal)] for key in keys], complex)
        r = np.asarray(np.linalg.qr(vectors, mode="r"))
        excess += np.linalg.eigvalsh((r * signs) @ r.conj().T).clip(0).sum()
    return Bounds(2 * float(excess) - 4 * follower.lost)


class _SparseRuns:
    """Follows the likeliest branches. `lost` bounds the amplitude that rounding has cost."""

    def __init__(self, unknowns: Unknowns, work: Work) -> None:
        self.lost = 1e-14
        self._unknowns, self._work = unknowns, work

    def run(self, program: Program, runs: list[Run], live: int) -> list[Run]:
        for op, after in zip(program, liveness(program, live)[1:], strict=True):
            size = sum(len(state) for _, state in runs)
            self._work.spend(8 + size / 2)
            self.lost += 3e-16
            if size > _MOST_TERMS or isinstance(op, Loop):
                raise Stuck("")
            if isinstance(op, IfElse):
                mask, values = op.condition.mask, op.condition.values
                sides = [[r for r in runs if (r[0] & mask in values) == t] for t in (True, False)]
                pairs = [pair for pair in zip(op.bodies, sides, strict=True) if pair[1]]
                runs = self._merged((r for pair in pairs for r in self.run(*pair, after)), after)
            elif isinstance(op, Measure | Reset):
                runs = self._merged((new for run in runs for new in _outcomes(op, *run)), after)
            else:
                runs = [(bits, self._applied(op, state)) for bits, state in runs]
        return runs

    def _applied(self, op: Op, state: State) -> State:
        if isinstance(op, CX):
            return {k ^ (k >> op.control & 1) << op.target: a for k, a in state.items()}
        if isinstance(op, ProductPhase):
            phase = cmath.exp(1j * radians(self._unknowns.value(op.angle)))
            return {k: a if ~k & op.mask else a * phase for k, a in state.items()}
        if isinstance(op, Turn):
            half = radians(self._unknowns.value(op.angle)) / 2
            parts = [((0, 0, 0), complex(math.cos(half))), (op.axis, -1j * math.sin(half))]
        elif isinstance(op, H | LongRun):
            u, v = (
                (complex(op.u), complex(op.v)) if isinstance(op, LongRun) else [0.5**0.5 * 1j] * 2
            )
            bit = 1 << op.wire
            parts = [((0, 0, 0), u.real), ((0, bit, 1), u.imag)]
            parts += [((bit, 0, 1), v.imag), ((bit, bit, 0), v.real)]
        else:
            return state
        found: State = defaultdict(complex)
        for pauli, weight in parts:
            for key, amplitude in _moved(pauli, state).items() if weight else ():
                found[key] += weight * amplitude
        self.lost += math.hypot(*(size for a in found.values() if (size := abs(a)) <= _EMPTY))
        return {key: amplitude for key, amplitude in found.items() if abs(amplitude) > _EMPTY}

    def _merged(self, runs: Iterable[Run], live: int) -> list[Run]:
        found: list[Run] = []
        for bits, state in sorted((r for r in runs if r[1]), key=lambda run: -_norm(run[1])):
            for index, (own, other) in enumerate(found):
                ratio = sum(a * other.get(k, 0).conjugate() for k, a in state.items())
                ratio /= _norm(other) ** 2
                gaps = (abs(state.get(k, 0) - ratio * other.get(k, 0)) for k in {*state, *other})
                if own == bits & live and (gap := math.hypot(*gaps)) < 100 * _EMPTY:
                    scale = math.hypot(1, abs(ratio))
                    found[index] = own, {k: a * scale for k, a in other.items()}
                    self.lost += gap
                    break
            else:
                found.append((bits & live, state))
        return found[: _KEPT << min(live.bit_count(), 3)]


def _norm(state: State) -> float:
    return math.hypot(*map(abs, state.values()))


def _moved(pauli: Pauli, state: State) -> State:
    x, z, power = pauli
    factors = 1j**power, -(1j**power)
    return {key ^ x: a * factors[(key & z).bit_count() & 1] for key, a in state.items()}


def _outcomes(op: Measure | Reset, bits: int, state: State) -> list[Run]:
    zero, one = ({k: a for k, a in state.items() if bool(k & op.axis[1]) == b} for b in (0, 1))
    if isinstance(op, Reset):
        return [(bits, zero), (bits, _moved(op.flip, one))]
    return [(bits & ~(1 << op.bit), zero), (bits | 1 << op.bit, one)]
