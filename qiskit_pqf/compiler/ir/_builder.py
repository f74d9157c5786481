"""The Clifford gates of the program form, and the few moves that build a block."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache
from itertools import pairwise

from qiskit.circuit import Operation

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.ir._program import Block, Call, Controlled, Op, Rotation, Step

AXIS_X, AXIS_Y, AXIS_Z = range(3)

H, S, SDG, X, Y, Z, CX = (GATES[name] for name in ("h", "s", "sdg", "x", "y", "z", "cx"))

INVERSES: dict[int, Operation] = {
    **{id(gate): gate for gate in (H, X, Y, Z, CX)},
    id(S): SDG,
    id(SDG): S,
}
"""The inverse of each Clifford gate that lowering emits, by the identity of its one instance."""

_KEPT = [each.name for each in fields(Block) if each.init and each.name not in ("steps", "meaning")]
_TO_Z = ((H,), (SDG, H), ())
_QUARTER_TURNS = (None, S, Z, SDG)


class Refusal(Exception):
    """An operation cannot be lowered. The message continues "<gate> on <qubits> …"."""


@lru_cache(maxsize=1 << 16)
def _shared(name: str, qubits: tuple[int, ...]) -> Op:
    return Op(GATES[name], qubits)


class Builder(Block):
    """A block that is still being written. Once it is called or returned, it must not change."""

    @staticmethod
    def like(block: Block) -> Builder:
        """Return a block to write an equal of `block` in: all but its steps and its meaning."""
        kept = {name: getattr(block, name) for name in _KEPT}
        return Builder(**kept)

    def add(self, step: Step) -> None:
        """Append one step as it is."""
        self.steps.append(step)

    def gate(self, gate: Operation, *qubits: int) -> None:
        """Append one of the Clifford gates above."""
        self.add(_shared(gate.name, qubits))

    def call(
        self, other: Block, qubits: Sequence[int], clbits: Sequence[int] = (), times: int = 1
    ) -> None:
        """Append `other`, so many times. What it assumes of its qubits is assumed of these."""
        self.steps.append(Call(other, tuple(qubits), tuple(clbits), times))
        if other.assumed_zero:
            self.assumed_zero |= {qubits[index] for index in other.assumed_zero}

    def rz(self, angle: Angle, qubit: int) -> None:
        """Append Rz(angle), as a Clifford gate if it is one."""
        if not angle.is_clifford():
            self.add(Rotation(angle, qubit))
        elif angle:
            self.phase -= angle * 0.5
            if gate := _QUARTER_TURNS[angle.quarter_turns() % 4]:
                self.gate(gate, qubit)

    def p(self, angle: Angle, qubit: int) -> None:
        """Append diag(1, e^(i·angle))."""
        self.rz(angle, qubit)
        self.phase += angle * 0.5

    def to_z(self, axis: int, qubit: int) -> None:
        """Append the Clifford that turns `axis` into Z."""
        for gate in _TO_Z[axis]:
            self.gate(gate, qubit)

    def from_z(self, axis: int, qubit: int) -> None:
        """Undo `to_z`."""
        for gate in reversed(_TO_Z[axis]):
            self.gate(INVERSES[id(gate)], qubit)

    def rotate(self, axis: int, angle: Angle, qubit: int) -> None:
        """Append a rotation about X, Y or Z."""
        self.rotate_string(angle, [(axis, qubit)])

    def rotate_string(
        self, angle: Angle, paulis: Sequence[tuple[int, int]], controls: Sequence[int] = ()
    ) -> None:
        """Append exp(−i·angle·P/2) for the Pauli string of (axis, qubit) pairs `paulis`."""
        if not angle:
            return
        if not paulis:
            self.controlled_phase(angle * -0.5, controls)
            return
        qubits = [qubit for _, qubit in paulis]
        ladder = list(pairwise(qubits))
        for axis, qubit in paulis:
            self.to_z(axis, qubit)
        for pair in ladder:
            self.gate(CX, *pair)
        self.controlled_rz(angle, (*controls, qubits[-1]))
        for pair in reversed(ladder):
            self.gate(CX, *pair)
        for axis, qubit in reversed(paulis):
            self.from_z(axis, qubit)

    def controlled_x(self, qubits: Sequence[int]) -> None:
        """Append X on the last qubit, controlled on the others."""
        if len(qubits) <= 2:
            self.gate(X if len(qubits) == 1 else CX, *qubits)
        else:
            self.add(Controlled(None, tuple(qubits)))

    def controlled_rz(self, angle: Angle, qubits: Sequence[int]) -> None:
        """Append Rz(angle) on the last qubit, controlled on the others."""
        if len(qubits) == 1:
            self.rz(angle, qubits[0])
        elif angle:
            self.add(Controlled(angle, tuple(qubits)))

    def controlled_phase(self, angle: Angle, qubits: Sequence[int]) -> None:
        """Append the phase e^(i·angle) on the state in which all of `qubits` are 1."""
        if qubits and angle.is_clifford() and angle.pis.denominator == 1:
            if angle.pis % 2 and len(qubits) == 1:
                self.gate(Z, qubits[0])
            elif angle.pis % 2:
                self.gate(H, qubits[-1])
                self.controlled_x(qubits)
                self.gate(H, qubits[-1])
            return
        if len(qubits) > 1:
            self.add(Controlled(angle, tuple(qubits), is_phase=True))
        elif qubits:
            self.p(angle, qubits[0])
        else:
            self.phase += angle


def widened(block: Block, width: int, num_clbits: int = 0) -> Block:
    """Return the block with idle qubits after its own, up to `width`."""
    if block.width >= width:
        return block
    out = Builder(width)
    out.call(block, range(block.width), range(num_clbits))
    return out
