"""Apply a program to some input states, on all its branches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from qiskit_pqf.verification.core._angles import LinearAngle, Unknowns, radians
from qiskit_pqf.verification.core._paulis import Pauli, ones
from qiskit_pqf.verification.core._program import (
    CX,
    Charge,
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
    Zero,
    liveness,
)
from qiskit_pqf.verification.core._work import Stuck, Work

States: TypeAlias = dict[int, np.ndarray]
"""For each value of the live bits, an array by Kraus index, basis state and input."""

_MOST_AMPLITUDES = 1 << 23
_KEPT_WHEN_PRUNING = 4
_EMPTY = 1e-10


class Simulator:
    """Runs programs on the listed wires.

    Attributes:
        lost: A bound on the distance that is due to the branches that were left out as empty.
    """

    def __init__(
        self,
        wires: Sequence[int],
        unknowns: Unknowns,
        work: Work,
        nudges: dict[int, np.ndarray],
        may_prune: bool,
    ) -> None:
        """`nudges` has values for some unknowns, one for each input."""
        self.lost = 0.0
        self._place = {wire: place for place, wire in enumerate(wires)}
        self._unknowns, self._work, self._nudges, self._may_prune = (
            unknowns,
            work,
            nudges,
            may_prune,
        )
        self._rows = np.arange(1 << len(wires))

    @staticmethod
    def cost(amplitudes: int) -> float:
        """Return the steps of work for one operation."""
        return 25 + amplitudes / 100

    def run(self, program: Program, states: States, live: int) -> States:
        """Return the states after a program. `live` has the bits that matter then."""
        for op, after in zip(program, liveness(program, live)[1:], strict=True):
            if isinstance(op, Charge):
                continue
            self._work.spend(sum(self.cost(kraus.size) for kraus in states.values()))
            if isinstance(op, IfElse):
                found: list[tuple[int, np.ndarray]] = []
                for side, body in zip((True, False), op.bodies, strict=True):
                    mask, values = op.condition.mask, op.condition.values
                    taken = {b: k for b, k in states.items() if (b & mask in values) == side}
                    found += self.run(body, taken, after).items() if taken else ()
                states = self._merged(found, after)
            elif isinstance(op, Measure | Reset):
                parts = [part for item in states.items() for part in self._measured(op, *item)]
                states = self._merged(parts, after)
            else:
                states = {bits: self._applied(op, kraus) for bits, kraus in states.items()}
        return states

    def _mask(self, wires: int) -> int:
        return sum(1 << self._place[wire] for wire in ones(wires))

    def _pauli(
        self, pauli: Pauli, kraus: np.ndarray, factor: complex | np.ndarray = 1
    ) -> np.ndarray:
        sources = self._rows ^ self._mask(pauli[0])
        signs = 1.0 - 2 * (np.bitwise_count(sources & self._mask(pauli[1])) & 1)
        return (kraus[:, sources] if pauli[0] else kraus) * (
            signs[:, None] * (1j ** pauli[2] * factor)
        )

    def _radians(self, angle: LinearAngle) -> float | np.ndarray:
        angle = self._unknowns.resolved(angle)
        nudges = (float(w) * self._nudges[k] for k, w in angle.terms.items() if k in self._nudges)
        return sum(nudges, radians(angle.value))

    def _applied(self, op: Op, kraus: np.ndarray) -> np.ndarray:
        rows = self._rows
        if isinstance(op, Turn):
            half = self._radians(op.angle) / 2
            return kraus * np.cos(half) + self._pauli(op.axis, kraus, -1j * np.sin(half))
        if isinstance(op, CX):
            return kraus[:, rows ^ (rows >> self._place[op.control] & 1) << self._place[op.target]]
        if isinstance(op, ProductPhase):
            is_hit = (~rows & self._mask(op.mask) == 0)[:, None]
            return kraus * np.exp(1j * self._radians(op.angle) * is_hit)
        if isinstance(op, H | LongRun):
            u, v = (
                (complex(op.u), complex(op.v)) if isinstance(op, LongRun) else [0.5**0.5 * 1j] * 2
            )
            halves = kraus.reshape(-1, 2, kraus.shape[-1] << self._place[op.wire])
            low, high = halves[:, 0], halves[:, 1]
            parts = u * low - v.conjugate() * high, v * low + u.conjugate() * high
            return np.stack(parts, 1).reshape(kraus.shape)
        if isinstance(op, Zero):
            if op.wire in self._place and not self._nudges:
                stray = kraus[:, rows >> self._place[op.wire] & 1 == 1]
                # A round on the wrong state is at most 2 from its ideal, on this amplitude.
                self.lost += 4 * float(np.linalg.norm(stray.reshape(-1, stray.shape[-1]), 2))
            return kraus
        assert isinstance(op, Loop)
        raise Stuck(f"instruction {op.at} is a while loop, which has no matrix")

    def _measured(
        self, op: Measure | Reset, bits: int, kraus: np.ndarray
    ) -> list[tuple[int, np.ndarray]]:
        image = self._pauli(op.axis, kraus)
        zero, one = (kraus + image) / 2, (kraus - image) / 2
        if isinstance(op, Reset):
            return [(bits, zero), (bits, self._pauli(op.flip, one))]
        return [(bits & ~(1 << op.bit), zero), (bits | 1 << op.bit, one)]

    def _merged(self, parts: list[tuple[int, np.ndarray]], live: int) -> States:
        """Gather branches by their live bits, with as few Kraus operators as will do."""
        groups: dict[int, list[np.ndarray]] = {}
        for bits, kraus in parts:
            groups.setdefault(bits & live, []).append(kraus)
        found: list[tuple[float, int, np.ndarray]] = []
        for bits, group in groups.items():
            kraus = np.concatenate(group)
            flat = kraus.reshape(len(kraus), -1)
            self._work.spend(self.cost(kraus.size) * len(kraus))
            if len(kraus) > 1:
                flat = np.linalg.eigh(flat @ flat.conj().T)[1].conj().T @ flat
            for row in flat:
                # Leaving out a Kraus operator K changes a channel by the square of its norm.
                if (size := float(np.linalg.norm(row))) > _EMPTY:
                    found.append((size, bits, row.reshape(kraus.shape[1:])))
                else:
                    self.lost += size**2
        if self._may_prune:
            found = sorted(found, key=lambda item: -item[0])[:_KEPT_WHEN_PRUNING]
        if sum(item[2].size + 1000 for item in found) > _MOST_AMPLITUDES:
            raise Stuck("the measurements have too many branches for matrices")
        keys = dict.fromkeys(bits for _, bits, _ in found)
        return {key: np.array([k for _, bits, k in found if bits == key]) for key in keys}
