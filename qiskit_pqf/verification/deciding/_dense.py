"""Decide by matrices, in doubles. It takes any program, but only on a few qubits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from qiskit_pqf.verification.core._angles import Unknowns, radians
from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._problem import Problem, unrolled
from qiskit_pqf.verification.core._program import Program, Turn, Zero, union, walk, wires_of
from qiskit_pqf.verification.core._work import Bounds, OutOfWork, Stuck, Work
from qiskit_pqf.verification.deciding._simulator import Simulator, States
from qiskit_pqf.verification.deciding._tightening import Equations, tighten

_LARGEST = 1 << 22
"""The most amplitudes of one branch."""

_ROUNDING = 3e-16
_NUDGE = 1e-6
_TRIALS = 4


def by_matrices(problem: Problem, unknowns: Unknowns, work: Work) -> Bounds:
    """Return bounds on the distance, from all inputs."""
    pair = _BothPrograms(problem, unknowns, work)
    pair.afford(len(pair.inputs))
    pair.fit()
    theirs, ours, slack = pair.run(np.eye(len(pair.inputs)))
    gram = 0
    for a, b in pair.blocks(theirs, ours):
        flat_a, flat_b = (side.reshape(*side.shape[:2], -1) for side in (a, b))
        left, _, right = np.linalg.svd(flat_a @ flat_b.conj().transpose(0, 2, 1))
        gap = (flat_a - left @ right @ flat_b).reshape(-1, a.shape[-1])
        gram = gram + gap.conj().T @ gap
    values, vectors = np.linalg.eigh(gram)
    # Two channels are within twice the distance of any two of their Stinespring isometries.
    upper = 2 * math.sqrt(max(values[-1], 0)) + slack
    lower = 0.0
    for _ in range(_TRIALS if upper > problem.tolerance / 2 else 0):
        mixed = vectors[:, -1:] + pair.random(1)
        mixed /= np.linalg.norm(mixed)
        seen = ({bits: k @ mixed for bits, k in side.items()} for side in (theirs, ours))
        lower = max(lower, pair.trace_distance(*seen) - slack)
    return Bounds(lower, upper, pair.reason(ours) if lower > problem.tolerance else "")


def by_one_input(problem: Problem, unknowns: Unknowns, work: Work) -> Bounds:
    """Return a lower bound on the distance, from one random input and its likeliest branches."""
    pair = _BothPrograms(problem, unknowns, work)
    pair.afford(1)
    theirs, ours, slack = pair.run(pair.random(1), may_prune=True)
    lower = pair.trace_distance(theirs, ours) - slack
    return Bounds(lower, math.inf, pair.reason(ours) if lower > problem.tolerance else "")


class _BothPrograms:
    """Both programs, on the wires that they touch. Those of the source come first."""

    def __init__(self, problem: Problem, unknowns: Unknowns, work: Work) -> None:
        self._problem, self._unknowns, self._work = problem, unknowns, work
        self._programs = [unrolled(problem.source), unrolled(problem.compiled)]
        ops = [op for program in self._programs for op in walk(program)]
        touched = union(wires_of(op) for op in ops if not isinstance(op, Zero))
        self._wires, self._steps = list(ones(touched)), len(ops)
        self._data = [wire for wire in self._wires if wire < problem.width]
        if 1 << len(self._wires) > _LARGEST:
            raise Stuck(f"{len(self._wires)} qubits are too many for matrices")
        zeros = sum((problem.zeros >> wire & 1) << k for k, wire in enumerate(self._data))
        self.inputs = np.flatnonzero(np.arange(1 << len(self._data)) & zeros == 0)
        self._rng = np.random.default_rng(0)

    def afford(self, columns: int) -> None:
        """Refuse at once what would run out of work or memory."""
        size = columns << len(self._wires)
        if size > _LARGEST or 2 * Simulator.cost(size) * self._steps > self._work.left:
            kind = Stuck if size > _LARGEST else OutOfWork
            raise kind(f"{len(self._wires)} qubits are too many for matrices")

    def random(self, columns: int) -> np.ndarray:
        """Return random inputs."""
        found = self._rng.normal(size=(len(self.inputs), columns, 2)) @ [1, 1j]
        return found / np.linalg.norm(found, axis=0)

    def _one(
        self, side: int, inputs: np.ndarray, nudges: dict[int, np.ndarray], may_prune: bool = False
    ) -> tuple[States, float]:
        wires = self._wires if side else self._data
        simulator = Simulator(wires, self._unknowns, self._work, nudges, may_prune)
        start = np.zeros((1, 1 << len(wires), inputs.shape[1]), complex)
        start[0, self.inputs] = inputs
        return simulator.run(self._programs[side], {0: start}, self._problem.kept), simulator.lost

    def run(self, inputs: np.ndarray, may_prune: bool = False) -> tuple[States, States, float]:
        """Return the Kraus operators of each on some inputs, and a bound on what they miss."""
        theirs, lost = self._one(0, inputs, {})
        ours, more = self._one(1, inputs, {}, may_prune)
        return theirs, ours, lost + more + _ROUNDING * (self._steps + 30)

    def blocks(self, theirs: States, ours: States) -> Iterator[list[np.ndarray]]:
        """Yield, for each value of the bits, two arrays by outcome, Kraus index, row and input."""
        count = len(self._wires)
        measured = [count - k for k, w in enumerate(self._wires) if self._problem.measured >> w & 1]
        others = [axis for axis in range(1, count + 1) if axis not in measured]
        for bits in sorted({*theirs, *ours}):
            sides = [side.get(bits) for side in (theirs, ours)]
            rank = max(len(side) for side in sides if side is not None)
            columns = next(side for side in sides if side is not None).shape[-1]
            found = []
            for side in sides:
                full = np.zeros((rank, 1 << count, columns), complex)
                if side is not None:
                    full[: len(side), : side.shape[1]] = side
                full = full.reshape(rank, *[2] * count, columns)
                full = full.transpose(*measured, 0, *others, count + 1)
                found.append(full.reshape(1 << len(measured), rank, -1, columns))
            yield found

    def trace_distance(self, theirs: States, ours: States) -> float:
        """Return twice the positive part of our state less theirs. Pruning ours only lowers it."""
        total = 0.0
        for a, b in self.blocks(theirs, ours):
            vectors = np.concatenate([b, a], 1)[..., 0].transpose(0, 2, 1)
            r = np.asarray(np.linalg.qr(vectors, mode="r"))
            signs = np.repeat([1, -1], a.shape[1])
            total += np.linalg.eigvalsh((r * signs) @ r.conj().transpose(0, 2, 1)).clip(0).sum()
        return 2 * float(total)

    def reason(self, ours: States) -> str:
        """Say what differs."""
        stray = sum(np.linalg.norm(k[:, 1 << len(self._data) :]) ** 2 for k in ours.values())
        return "an added qubit does not end in |0⟩" if stray > 1e-6 else ""

    def fit(self) -> None:
        """Fix the free unknowns, from a linear model on a few random inputs and outputs."""
        unknowns = self._unknowns
        free, scale = _free(self._programs, unknowns), radians(unknowns.near)
        probes = -(-len(free) // len(self.inputs)) + 2
        size = probes * (len(free) + 1) << len(self._wires)
        if free and size <= _LARGEST:
            self.afford(size >> len(self._wires))
            steps = np.vstack([np.zeros(len(free)), _NUDGE * np.eye(len(free))])
            miss = self._misses(dict(zip(free, steps.repeat(probes, 0).T, strict=True)), probes)
            left, sizes, rows = np.linalg.svd((miss[:, 1:] - miss[:, :1]) / _NUDGE, False)
            goal = -(left.T @ miss[:, 0]) / np.maximum(sizes, 1e-300) / scale
            # A direction that would take the angles far is one that the model hardly sees.
            is_seen = (sizes > 1e-4 * sizes[0]) & (np.abs(goal) < 2)
            equations = Equations(free, rows[is_seen], goal[is_seen])
            tighten(
                self._problem.charges(),
                unknowns,
                self._problem.tolerance / 1.02,
                self._work,
                equations,
            )
        for unknown in _free(self._programs, unknowns):
            unknowns.set(unknown, 0)

    def _misses(self, nudges: dict[int, np.ndarray], probes: int) -> np.ndarray:
        """Return a column of differences for no nudge, and one for the nudge of each unknown."""
        count, misses = len(nudges) + 1, []
        inputs = np.tile(self.random(probes), count)
        for a, b in self.blocks(*(self._one(side, inputs, nudges)[0] for side in (0, 1))):
            # ρ·φ does not depend on the choice of Kraus operators.
            bra = np.tile(self._rng.normal(size=(len(a), 1, a.shape[2], probes)), count)
            a, b = ((k * (k.conj() * bra).sum(2, keepdims=True)).sum(1) for k in (a, b))
            misses.append((a - b).reshape(-1, count, probes).transpose(0, 2, 1))
        miss = np.concatenate(misses).reshape(-1, count)
        return np.concatenate([miss.real, miss.imag])


def _free(programs: Sequence[Program], unknowns: Unknowns) -> list[int]:
    turns = (op for program in programs for op in walk(program) if isinstance(op, Turn))
    return sorted({unknown for turn in turns for unknown in unknowns.resolved(turn.angle).terms})
