"""Put off each one-qubit Clifford or T gate until a gate does not commute with it.

What cancels on the way is never written. So a qubit changes its basis only where it must, and the
parity analysis can follow its value.
"""

from __future__ import annotations

from typing import Any

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._cliffords import (
    IDENTITY,
    INVERSE,
    NUMBERS,
    PLUS_Z,
    PULLED,
    THEN,
    WORDS,
    quarter_turns,
)
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._toffolis import eighths_of
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Z, CX, Builder
from qiskit_pqf.compiler.ir._program import Block, Controlled, Rotation

_PLUS_X = 2 * AXIS_X
_EIGHTH_TURNS = {sign: Angle.of_pi(sign, 4) for sign in (1, -1)}

_SHORTEST = {
    (wanted, direction): min(
        (number for number in range(24) if PULLED[number][wanted] == direction),
        key=lambda number: len(WORDS[number]),
    )
    for wanted in (_PLUS_X, PLUS_Z)
    for direction in range(6)
}
"""The Clifford of fewest gates after which `direction` has become `wanted`."""


def delay_one_qubit_gates(block: Block) -> Block:
    """Return an equal block, phase included, with its one-qubit gates as late as they can be."""
    delay = _Delay(block)
    for step in block.steps:
        delay.add(step)
    for qubit in range(block.width):
        delay.flush(qubit)
    delay.out.phase += Angle.of_pi(delay.eighths % 8, 4)
    return delay.out


class _Delay:
    """Each qubit owes at most one turn by π/4, about some direction, and then a Clifford gate."""

    def __init__(self, block: Block) -> None:
        self.out = Builder.like(block)
        self.eighths = 0
        self._turns: dict[int, int] = {}
        self._cliffords = [IDENTITY] * block.width

    def add(self, step: Any) -> None:
        if type(step) is Rotation:
            self._rotate(step)
        elif (number := NUMBERS.get(id(step[0]))) is not None:
            self._owe(step.qubits[0], self._cliffords[step.qubits[0]], number)
        elif step[0] is CX or (type(step) is Controlled and step.angle is None):
            if any(self._cliffords[q] or q in self._turns for q in step.qubits):
                self._flip(step.qubits)
            else:
                self.out.add(step)
        elif type(step) is Controlled:
            for qubit in step.qubits:
                self._align(qubit, PLUS_Z, PLUS_Z)
            self.out.add(step)
        else:
            for qubit in step.qubits if acts_locally(step) else range(self.out.width):
                self.flush(qubit)
            self.out.add(step)

    def flush(self, qubit: int) -> None:
        """Write all that a qubit owes."""
        self._write_turn(qubit)
        self._write(qubit, self._cliffords[qubit])

    def _rotate(self, step: Rotation) -> None:
        qubit, eighths = step.qubit, eighths_of(step.angle)
        if eighths is None:
            self._align(qubit, PLUS_Z, PLUS_Z)
            self.out.add(step)
            return
        if self._turns.get(qubit, -1) >> 1 != self._pulled(qubit, PLUS_Z) >> 1:
            self._write_turn(qubit)
        direction = self._pulled(qubit, PLUS_Z)
        if qubit in self._turns:
            eighths += 1 if self._turns.pop(qubit) == direction else -1
        else:
            sign = 1 if eighths % 4 == 1 else -1
            self._turns[qubit], eighths = direction ^ (sign < 0), eighths - sign
        clifford, phase = quarter_turns(direction, eighths // 2 % 8)
        self.eighths += phase
        self._owe(qubit, clifford, self._cliffords[qubit])

    def _flip(self, qubits: tuple[int, ...]) -> None:
        """A controlled X is a sign on Z of each control and X of the target, so any may be that."""
        axes = dict.fromkeys(qubits, PLUS_Z) | {qubits[-1]: _PLUS_X}
        turned = [qubit for qubit, own in axes.items() if self._pulled(qubit, own) >> 1 != AXIS_Z]
        target = turned[-1] if turned else qubits[-1]
        for qubit, own in axes.items():
            self._align(qubit, own, _PLUS_X if qubit == target else PLUS_Z)
        self.out.controlled_x([*(qubit for qubit in qubits if qubit != target), target])

    def _align(self, qubit: int, own: int, wanted: int) -> None:
        """Write what makes a gate's direction `own` the direction `wanted` of the written qubit."""
        if qubit in self._turns and self._turns[qubit] >> 1 != self._pulled(qubit, own) >> 1:
            self._write_turn(qubit)
        self._write(qubit, _SHORTEST[wanted, self._pulled(qubit, own)])

    def _write_turn(self, qubit: int) -> None:
        if (direction := self._turns.pop(qubit, None)) is not None:
            self._write(qubit, _SHORTEST[PLUS_Z, direction & -2])
            self.out.add(Rotation(_EIGHTH_TURNS[-1 if direction & 1 else 1], qubit))

    def _write(self, qubit: int, clifford: int) -> None:
        """Write a Clifford gate now, and owe its inverse."""
        if clifford == IDENTITY:
            return
        for gate in WORDS[clifford]:
            self.out.gate(gate, qubit)
        self.eighths -= THEN[clifford][INVERSE[clifford]][1]
        self._owe(qubit, INVERSE[clifford], self._cliffords[qubit])
        if qubit in self._turns:
            self._turns[qubit] = PULLED[clifford].index(self._turns[qubit])

    def _owe(self, qubit: int, first: int, second: int) -> None:
        self._cliffords[qubit], phase = THEN[first][second]
        self.eighths += phase

    def _pulled(self, qubit: int, direction: int) -> int:
        return PULLED[self._cliffords[qubit]][direction]
