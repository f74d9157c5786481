"""Spell a Clifford, T, V or K gate in the one-qubit gates that a target has.

Floating-point matrices only pick among finitely many exact identities, so nothing is approximated.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count, product
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import Target

from qiskit_pqf.bases._registry import NON_CLIFFORD_GATES
from qiskit_pqf.circuits._gates import GATES

_PAULIS = np.array([GATES[name].to_matrix() for name in "xyz"])
_QUARTER_TURNS = (0.0, math.pi / 2, -math.pi / 2, math.pi)
_KNOWN = get_standard_gate_name_mapping() | GATES

# A Clifford gate costs 1. A named gate keeps the count visible, so it is preferred to a rotation
# by its angle; and it builds a Clifford only where nothing else does.
_ROTATION_COST = 100
_WASTED_GATE_COST = 1000


class NativeWord(NamedTuple):
    """Gates in the order that they run, with their product."""

    cost: int
    gates: tuple[Gate, ...]
    matrix: np.ndarray

    def then(self, other: NativeWord) -> NativeWord:
        """Return this spelling followed by `other`."""
        return NativeWord(
            self.cost + other.cost, self.gates + other.gates, other.matrix @ self.matrix
        )

    @property
    def wastes_gates(self) -> bool:
        """Whether non-Clifford gates stand in for a Clifford one."""
        return self.cost >= _WASTED_GATE_COST


class OneQubitGates:
    """The one-qubit gates of a target on one qubit."""

    def __init__(self, target: Target, qubit: int) -> None:
        self._target, self._qubit = target, qubit
        self._kinds = [
            _KNOWN[name]
            for name in sorted(target.operation_names)
            if isinstance(_KNOWN.get(name), Gate) and _KNOWN[name].num_qubits == 1
        ]
        self._cliffords = _cheapest_cliffords(list(self._clifford_generators()))

    def spell(self, gate: Gate) -> NativeWord | None:
        """Return the cheapest gates that equal `gate` up to phase, or None if there are none."""
        matrix = gate.to_matrix()
        if gate.name not in NON_CLIFFORD_GATES:
            return self._cliffords.get(_clifford_key(matrix))
        spellings = []
        cores = self._non_cliffords(float(NON_CLIFFORD_GATES[gate.name].angle))
        for core, before in product(cores, self._cliffords.values()):
            start = before.then(core)
            after = self._cliffords.get(_clifford_key(matrix @ start.matrix.conj().T))
            if after is not None:
                spellings.append(start.then(after))
        return min(spellings, key=lambda spelling: spelling.cost, default=None)

    def _clifford_generators(self) -> Iterator[NativeWord]:
        for kind in self._kinds:
            for angles in product(_QUARTER_TURNS, repeat=len(kind.params)):
                for gate in self._if_supported(kind, angles):
                    # T·T and K·K·K are S.
                    for power in (1, 2, 3):
                        matrix = np.linalg.matrix_power(gate.to_matrix(), power)
                        if _clifford_key(matrix):
                            cost = 1 if power == 1 else power * _WASTED_GATE_COST
                            yield NativeWord(cost, (gate,) * power, matrix)
                            break

    def _non_cliffords(self, angle: float) -> Iterator[NativeWord]:
        for kind in self._kinds:
            size = len(kind.params)
            if kind.name in NON_CLIFFORD_GATES:
                for gate in self._if_supported(kind, ()):
                    yield NativeWord(1, (gate,), gate.to_matrix())
            for place, turn in product(range(size), (angle, -angle)):
                angles = tuple(turn if index == place else 0.0 for index in range(size))
                for gate in self._if_supported(kind, angles):
                    yield NativeWord(_ROTATION_COST, (gate,), gate.to_matrix())

    def _if_supported(self, kind: Gate, angles: tuple[float, ...]) -> list[Gate]:
        if not supports(self._target, kind.name, (self._qubit,), angles):
            return []
        return [kind.base_class(*angles) if angles else kind]


def supports(
    target: Target, name: str, qubits: tuple[int, ...], angles: Sequence[float] = ()
) -> bool:
    """Say whether the target has the operation on these qubits, with these angles if any."""
    # A target that only lists operations has no qubits, and would turn down any that we name.
    where = qubits if target.num_qubits else None
    return target.instruction_supported(name, where, parameters=list(angles) or None)


def _clifford_key(matrix: np.ndarray) -> tuple[int, ...]:
    """Return the rotation of the Bloch sphere if it permutes the axes, and otherwise ``()``."""
    images = matrix @ _PAULIS @ matrix.conj().T
    rotation = np.einsum("iab,jba->ij", _PAULIS, images).real / 2
    rounded = np.rint(rotation)
    return tuple(rounded.astype(int).flat) if abs(rotation - rounded).max() < 1e-14 else ()


def _cheapest_cliffords(generators: list[NativeWord]) -> dict[tuple[int, ...], NativeWord]:
    """Return the cheapest spelling of each Clifford that the generators reach (Dijkstra)."""
    distinct: dict[tuple[int, ...], NativeWord] = {}
    for generator in sorted(generators, key=lambda spelling: spelling.cost):
        distinct.setdefault(_clifford_key(generator.matrix), generator)
    found: dict[tuple[int, ...], NativeWord] = {}
    order = count()
    queue = [(0, next(order), NativeWord(0, (), np.eye(2, dtype=complex)))]
    while queue:
        spelling = heapq.heappop(queue)[-1]
        if (key := _clifford_key(spelling.matrix)) and key not in found:
            found[key] = spelling
            for longer in map(spelling.then, distinct.values()):
                heapq.heappush(queue, (longer.cost, next(order), longer))
    return found
