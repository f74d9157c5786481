"""Which Pauli string a rotation turns about, and which earlier rotations it commutes with."""

from __future__ import annotations

from typing import TypeAlias

from gmpy2 import mpz
from qiskit.circuit import Barrier, Delay, Measure, Reset, Store

from qiskit_pqf.compiler.program._fragment import AXIS_X, AXIS_Z, CX, SDG, H, S, X, Y, Z
from qiskit_pqf.compiler.program._jumps import jumps_out
from qiskit_pqf.compiler.program._steps import Fixed, Flow, Gadget, Measured, Step

Pauli: TypeAlias = tuple[int, int, int]
"""(x, z, k) is i^k·X^x·Z^z, where x and z are masks of qubits."""

WINDOW = 1 << 15
"""A rotation can reach back past about this many others. The bound keeps the work linear."""

_LOCAL = (Barrier, Delay, Measure, Reset, Store)
_NONE = mpz(0)
_ONE = mpz(1)


def _times(first: Pauli, second: Pauli, turns: int = 0) -> Pauli:
    """Return i^turns·first·second."""
    x, z, k = first
    other_x, other_z, other_k = second
    return x ^ other_x, z ^ other_z, (k + other_k + turns + 2 * (z & other_x).bit_count()) & 3


def _negated(pauli: Pauli) -> Pauli:
    return pauli[0], pauli[1], pauli[2] ^ 2


class Frame:
    """Follows the Clifford gates of a block, in two pictures at once.

    Pulled back to the start of the block, X and Z on each qubit are Pauli strings, which name the
    axis of a rotation. Pushed forward to the present, the axes of earlier rotations are kept as
    one bit mask for each qubit, with a bit for each rotation. So a gate, and a test against all
    earlier rotations, each take a few operations on masks.

    Rotations are known by tickets, which count up from 0.
    """

    def __init__(self, width: int) -> None:
        self._x: list[Pauli] = [(1 << qubit, 0, 0) for qubit in range(width)]
        self._z: list[Pauli] = [(0, 1 << qubit, 0) for qubit in range(width)]
        self._has_x = [_NONE] * width
        self._has_z = [_NONE] * width
        self._blocking = _NONE
        self._closed = _NONE
        self._next = 0
        self._base = 0
        self.oldest = 0
        """No ticket below this one can be reached any more."""

    def axis(self, axis: int, qubit: int) -> Pauli:
        """Return X, Y or Z on `qubit` now, as a Pauli string at the start of the block."""
        if axis == AXIS_Z:
            return self._z[qubit]
        return self._x[qubit] if axis == AXIS_X else _times(self._x[qubit], self._z[qubit], 1)

    def record(self, axis: int, qubit: int, *, blocking: bool = True) -> int:
        """Note a rotation here and return its ticket. One that is not blocking is only a marker."""
        if self._next - self._base >= 2 * WINDOW:
            self._slide()
        bit = _ONE << (self._next - self._base)
        if axis != AXIS_X:
            self._has_z[qubit] |= bit
        if axis != AXIS_Z:
            self._has_x[qubit] |= bit
        if blocking:
            self._blocking |= bit
        self._next += 1
        return self._next - 1

    def remove(self, ticket: int) -> None:
        """Forget a rotation that can be reached, so that it blocks no other."""
        self._blocking = self._blocking.bit_clear(ticket - self._base)

    def is_recent(self, ticket: int) -> bool:
        """Say whether a ticket is new enough to serve for a sum, which keeps the masks short."""
        return self._next - ticket <= WINDOW // 16

    def reaches(self, axis: int, qubit: int, ticket: int) -> bool:
        """Say whether the rotation `ticket`, about this same axis, commutes with all since."""
        place = ticket - self._base
        if ticket < self.oldest or self._closed.bit_test(place):
            return False
        if axis == AXIS_Z:
            against = self._has_x[qubit]
        else:
            against = self._has_z[qubit] ^ (_NONE if axis == AXIS_X else self._has_x[qubit])
        return bool((against & self._blocking).bit_length() <= place)

    def apply(self, step: Fixed | Flow | Gadget | Measured) -> None:
        """Move past any step but a rotation."""
        gate, qubits = step[0], step[1]
        x, z, has_x, has_z = self._x, self._z, self._has_x, self._has_z
        if gate is CX:
            control, target = qubits
            x[control] = _times(x[control], x[target])
            z[target] = _times(z[control], z[target])
            has_x[target] ^= has_x[control]
            has_z[control] ^= has_z[target]
        elif gate is H:
            qubit = qubits[0]
            x[qubit], z[qubit] = z[qubit], x[qubit]
            has_x[qubit], has_z[qubit] = has_z[qubit], has_x[qubit]
        elif gate is S or gate is SDG:
            qubit = qubits[0]
            x[qubit] = _times(x[qubit], z[qubit], 3 if gate is S else 1)
            has_z[qubit] ^= has_x[qubit]
        elif gate is X or gate is Y or gate is Z:
            qubit = qubits[0]
            if gate is not X:
                x[qubit] = _negated(x[qubit])
            if gate is not Z:
                z[qubit] = _negated(z[qubit])
        elif acts_locally(step):
            for qubit in qubits:
                self._closed |= has_x[qubit] | has_z[qubit]
        else:
            self.oldest = self._next

    def _slide(self) -> None:
        self._has_x = [mask >> WINDOW for mask in self._has_x]
        self._has_z = [mask >> WINDOW for mask in self._has_z]
        self._blocking >>= WINDOW
        self._closed >>= WINDOW
        self._base += WINDOW
        self.oldest = max(self.oldest, self._base)


def acts_locally(step: Step) -> bool:
    """Say whether a step that is no gate leaves rotations on other qubits free to pass it.

    A jump skips what follows on every qubit, and a simulator's directive may look at them all.
    """
    if isinstance(step, Flow):
        return not jumps_out(step)
    return isinstance(step, Gadget | Measured) or isinstance(step[0], _LOCAL)
