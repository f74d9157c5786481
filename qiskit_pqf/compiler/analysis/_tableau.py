"""Which Pauli string a rotation turns about, and which earlier rotations it commutes with."""

from __future__ import annotations

from collections.abc import Collection
from itertools import chain
from typing import Any

from gmpy2 import mpz, xmpz

from qiskit_pqf.compiler.analysis._cliffords import INVERSE, PULLED
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Y, AXIS_Z
from qiskit_pqf.compiler.ir._program import Call

WINDOW = 1 << 15
"""A rotation can reach back past at least this many others. The bound keeps the work linear."""

_NONE = mpz(0)


def _action(clifford: int) -> tuple[int, int, bool, int, int]:
    """Return how a Clifford moves X^x·Z^z: a, b, e and two selectors.

    It gains the factor i^(a·x + b·z + 2e·x·z). The new x and z are the old x, z or x⊕z, for a
    selector of 1, 2 or 3.
    """
    (x_axis, x_back), (z_axis, z_back) = (
        divmod(PULLED[INVERSE[clifford]][2 * axis], 2) for axis in (AXIS_X, AXIS_Z)
    )
    return (
        2 * x_back + (x_axis == AXIS_Y),
        2 * z_back + (z_axis == AXIS_Y),
        x_axis != AXIS_X and z_axis != AXIS_Z,
        (x_axis != AXIS_Z) + 2 * (z_axis != AXIS_Z),
        (x_axis != AXIS_X) + 2 * (z_axis != AXIS_X),
    )


_ACTIONS = [_action(clifford) for clifford in range(24)]


class Tableau:
    """Pushes Pauli strings forward through the Clifford gates of a block, all at once.

    A string is i^k·X^x·Z^z. Each has one place in every mask: there are masks of x and of z for
    each qubit, and one for each of the two bits of k. So a gate, and a test against all earlier
    rotations, each take a few operations on masks.

    The lowest places hold X and Z of each qubit at the start of the block. Those that an axis does
    not commute with name it, up to a sign. The other places hold the axes of rotations, which are
    known by rows that count up.
    """

    def __init__(self, width: int) -> None:
        self._has_x = [mpz(1) << qubit for qubit in range(width)]
        self._has_z = [mpz(1) << width + qubit for qubit in range(width)]
        self._names = (mpz(1) << 2 * width) - 1
        self._odd = self._negative = self._closed = self._markers = _NONE
        self._first = self._next = 2 * width
        self._base = 0
        self.oldest = 0
        """No row below this one can be reached any more."""

    def cnot(self, control: int, target: int) -> None:
        """Move past a CNOT."""
        self._has_x[target] ^= self._has_x[control]
        self._has_z[control] ^= self._has_z[target]

    def pass_over(self, step: Any, reads: Collection[int] = ()) -> None:
        """Move past a step that is no gate. It commutes with Z on its qubits number `reads`."""
        if not acts_locally(step):
            self.oldest = self._next
            return
        reads = step.block.contract.reads if type(step) is Call else reads
        for index, qubit in enumerate(step.qubits):
            self._closed |= self._has_x[qubit]
            if index not in reads:
                self._closed |= self._has_z[qubit]

    def close(self, axis: int, qubit: int) -> None:
        """Stop every rotation that does not commute with this axis."""
        self._closed |= self._against(axis, qubit)

    def measure(self, qubit: int) -> list[int]:
        """Take Z on `qubit` as a known sign, and return the rows of which no more is left.

        Names and signs mean nothing afterwards.
        """
        self.close(AXIS_Z, qubit)
        first = max(self._first, self.oldest - self._base)
        spent = (self._has_z[qubit] & ~self._closed) >> first << first
        self._has_z[qubit] = _NONE
        for mask in chain(self._has_x, self._has_z):
            if not spent:
                break
            if mask:
                spent &= ~mask
        return [self._base + place for place in xmpz(spent).iter_set()]

    def apply(self, clifford: int, qubit: int) -> None:
        """Move past a one-qubit Clifford."""
        x, z, negative = self._has_x[qubit], self._has_z[qubit], self._negative
        a, b, e, new_x, new_z = _ACTIONS[clifford]
        if a & 1:
            negative ^= self._odd & x
            self._odd ^= x
        if b & 1:
            negative ^= self._odd & z
            self._odd ^= z
        if a & 2:
            negative ^= x
        if b & 2:
            negative ^= z
        self._negative = negative ^ x & z if e else negative
        if new_x != 1:
            self._has_x[qubit] = z if new_x == 2 else x ^ z
        if new_z != 2:
            self._has_z[qubit] = x if new_z == 1 else x ^ z

    def name(self, axis: int, qubit: int) -> Any:
        """Return the name of X, Y or Z on `qubit` now. Names are equal where strings are."""
        if axis == AXIS_Y:
            return self._has_x[qubit] & self._names ^ self._has_z[qubit] & self._names
        return (self._has_x if axis == AXIS_Z else self._has_z)[qubit] & self._names

    def record(self, axis: int, qubit: int) -> int:
        """Note a rotation here and return its row."""
        row = self._next
        if row - self._base - self._first >= 2 * WINDOW:
            self._slide()
        place, self._next = row - self._base, row + 1
        if axis != AXIS_X:
            self._has_z[qubit] = self._has_z[qubit].bit_set(place)
        if axis != AXIS_Z:
            self._has_x[qubit] = self._has_x[qubit].bit_set(place)
        if axis == AXIS_Y:
            self._odd = self._odd.bit_set(place)
        return row

    def mark(self, axis: int, qubit: int) -> int:
        """Return a row for an axis here, which can be reached but blocks nothing."""
        row = self.record(axis, qubit)
        self._markers = self._markers.bit_set(row - self._base)
        return row

    def remove(self, row: int, qubit: int) -> None:
        """Forget a rotation that has been reached on `qubit`, so that it blocks no other."""
        for masks in (self._has_x, self._has_z):
            masks[qubit] = masks[qubit].bit_clear(row - self._base)

    def is_recent(self, row: int) -> bool:
        """Say whether a row is new enough to serve for a sum, which keeps the masks short."""
        return self._next - row <= WINDOW // 16

    def reach(self, axis: int, qubit: int, row: int) -> int | None:
        """Bring the rotation `row`, whose name is that of this axis, forward to here.

        Return 1 if it arrives reversed and 0 if not; or None if something since blocks it.
        """
        if row < self.oldest:
            return None
        place = row - self._base
        against = self._against(axis, qubit)
        if against.bit_length() > place and (
            not self._markers or against >> place & ~(self._markers >> place)
        ):
            return None
        return None if self._closed.bit_test(place) else int(self._negative.bit_test(place))

    def _against(self, axis: int, qubit: int) -> Any:
        """Return the mask of the strings that do not commute with an axis."""
        if axis == AXIS_Y:
            return self._has_x[qubit] ^ self._has_z[qubit]
        return (self._has_x if axis == AXIS_Z else self._has_z)[qubit]

    def _slide(self) -> None:
        def slid(mask: Any) -> Any:
            return mask >> self._first + WINDOW << self._first | mask & self._names

        self._has_x[:] = map(slid, self._has_x)
        self._has_z[:] = map(slid, self._has_z)
        self._odd, self._negative = slid(self._odd), slid(self._negative)
        self._closed, self._markers = slid(self._closed), slid(self._markers)
        self._base += WINDOW
        self.oldest = max(self.oldest, self._base + self._first)
