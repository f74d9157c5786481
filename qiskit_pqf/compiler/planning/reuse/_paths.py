"""Follow an ancilla and one data qubit down every path of a protocol, to learn its odds.

The data's state is unknown, so a path holds a 4 × 2 matrix, from the data to both qubits. A
measurement is understood only if its odds are the same for every state of the data. What it leaves
on the data is then a unitary, which no later odds depend on, and is forgotten.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from qiskit.circuit import Measure, QuantumCircuit

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.config.limits._planning import PATHS_MAX_PATHS
from qiskit_pqf.compiler.cost._prices import rough_value
from qiskit_pqf.compiler.ir._builder import INVERSES
from qiskit_pqf.compiler.ir._program import Block, ControlFlow, Odds, Op, Rotation, Step
from qiskit_pqf.compiler.planning.reuse._conditions import bit_test

ANCILLA, DATA = range(2)

_ROUNDING = 1e-10
"""Above the rounding of a product of thousands of gates."""


_HOLDING = (np.eye(4, dtype=complex)[:, :2], np.eye(4, dtype=complex)[:, 2:])
"""The ancilla, which is the high bit of a row, in |0⟩ and in |1⟩."""


class Foreign(Exception):
    """A step is no part of a protocol."""


@dataclass(slots=True)
class _Path:
    """One way through the steps so far.

    Attributes:
        state: What has happened to the two qubits since the last measurement.
        bits: The outcome that each flag holds.
        count: The non-Clifford gates run inside ``if`` statements.
        has_failed: Whether a round has failed.
        is_turned: Whether a rotation has reached the data since the last measurement.
        is_rough: Whether one has reached the ancilla. Until then, an amplitude that is
            nearly zero is exactly so.
    """

    state: np.ndarray
    bits: dict[int, int]
    chance: float = 1.0
    count: int = 0
    worst_measurements: int = 0
    has_failed: bool = False
    is_turned: bool = False
    is_rough: bool = False


class Paths:
    """All the paths through some steps, from an ancilla in |0⟩."""

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._paths = [_Path(_HOLDING[0], {})]
        self._chances: dict[Block, float] = {}
        self._measurements = 0.0
        self._outer_measurements = 0

    def follow(self, step: Step, shell: QuantumCircuit, roles: dict[int, int]) -> None:
        """Go past one step of the block `shell`; `roles` says which qubit is which.

        Raises:
            Foreign: If the step cannot be followed. The paths are then of no further use.
        """
        self._paths = self._step(step, shell, roles, range(shell.num_clbits), self._paths, False)
        if len(self._paths) > PATHS_MAX_PATHS:
            raise Foreign

    def is_clean(self) -> bool:
        """Say whether the ancilla is exactly in |0⟩ on every path."""
        return all(not path.is_rough and not _weight(path, 1) for path in self._paths)

    def odds(self) -> Odds:
        """Return what the ``if`` statements so far spend."""
        counts: Counter[int] = Counter()
        for path in self._paths:
            counts[path.count] += path.chance  # type: ignore[assignment]
        return Odds(
            tuple(sorted(counts.items())),
            tuple(self._chances.items()),
            max(path.count for path in self._paths if not path.has_failed),
            self._measurements,
            max(path.worst_measurements for path in self._paths),
            self._outer_measurements,
        )

    def _step(
        self,
        step: Step,
        shell: QuantumCircuit,
        roles: dict[int, int],
        flags: Sequence[int],
        paths: list[_Path],
        is_inside: bool,
    ) -> list[_Path]:
        if type(step) is Rotation:
            role, count = roles[step.qubit], self._basis.exact_count(step.angle)
            if count is None:
                raise Foreign
            matrix = _rotation(step.angle, role)
            for path in paths:
                path.state = matrix.dot(path.state)
                path.count += count * is_inside
                path.is_turned |= role == DATA
                path.is_rough |= role == ANCILLA
            return paths
        if type(step) is ControlFlow:
            return self._branch(step, shell, roles, flags, paths)
        if type(step) is not Op:
            raise Foreign
        where = tuple(map(roles.__getitem__, step.qubits))
        if id(step.operation) in INVERSES:
            matrix = _clifford(step.operation.name, where)
            for path in paths:
                path.state = matrix.dot(path.state)
                path.is_rough |= path.is_turned and len(where) > 1
            return paths
        if isinstance(step.operation, Measure) and where == (ANCILLA,):
            self._measurements += math.fsum(path.chance for path in paths)
            self._outer_measurements += not is_inside
            return _measured(paths, flags[step.clbits[0]])
        raise Foreign

    def _branch(
        self,
        flow: ControlFlow,
        shell: QuantumCircuit,
        roles: dict[int, int],
        flags: Sequence[int],
        paths: list[_Path],
    ) -> list[_Path]:
        test = bit_test(flow, shell)
        if test is None or any(flags[test.bit] not in path.bits for path in paths):
            raise Foreign
        sides: tuple[list[_Path], list[_Path]] = ([], [])
        for path in paths:
            sides[path.bits[flags[test.bit]] != test.value].append(path)
        inner_roles = dict(enumerate(map(roles.__getitem__, flow.qubits)))
        inner_flags = [flags[bit] for bit in flow.clbits]
        after = [] if flow.bodies[1:] else sides[1]
        for body, side in zip(flow.bodies, sides, strict=False):
            chance = math.fsum(path.chance for path in side)
            self._chances[body] = self._chances.get(body, 0.0) + chance
            for step in body.steps:
                side = self._step(step, body.shell, inner_roles, inner_flags, side, True)
            after += side
        return after


def _measured(paths: list[_Path], flag: int) -> list[_Path]:
    """Split each path by the ancilla's outcome, and join those that then have the same future."""
    joined: dict[tuple, _Path] = {}
    for path in paths:
        for outcome in (0, 1):
            weight = _weight(path, outcome)
            if not weight and not path.is_rough:
                continue
            bits = path.bits | {flag: outcome}
            has_failed = path.has_failed or (path.is_rough and outcome == 1)
            key = (tuple(sorted(bits.items())), path.count, has_failed)
            if key not in joined:
                fresh = _Path(_HOLDING[outcome], bits, 0.0, path.count)
                joined[key] = replace(fresh, has_failed=has_failed)
            same = joined[key]
            same.chance += path.chance * weight
            same.worst_measurements = max(same.worst_measurements, path.worst_measurements + 1)
    return list(joined.values())


def _weight(path: _Path, outcome: int) -> float:
    """Return the probability of an outcome.

    Raises:
        Foreign: If it depends on the data.
    """
    part = path.state[2 * outcome : 2 * outcome + 2]
    (first, overlap), (_, second) = part.conj().T.dot(part).tolist()
    if abs(overlap) + abs(first - second) > _ROUNDING:
        raise Foreign
    weight = (first + second).real / 2
    return weight if path.is_rough else round(2 * weight) / 2


def _on(matrix: np.ndarray, role: int) -> np.ndarray:
    return np.kron(matrix, np.eye(2)) if role == ANCILLA else np.kron(np.eye(2), matrix)


@lru_cache(maxsize=256)
def _rotation(angle: Angle, role: int) -> np.ndarray:
    return _on(np.diag([1, np.exp(1j * rough_value(angle))]), role)


@lru_cache(maxsize=32)
def _clifford(name: str, roles: tuple[int, ...]) -> np.ndarray:
    if len(roles) == 1:
        return _on(GATES[name].to_matrix(), roles[0])
    return np.eye(4, dtype=complex)[[0, 3, 2, 1] if roles[0] == DATA else [0, 1, 3, 2]]
