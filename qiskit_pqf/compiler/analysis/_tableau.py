"""The one tableau: which Pauli string a rotation turns about, and which others it commutes with."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any, TypeAlias

from gmpy2 import mpz, popcount, xmpz

from qiskit_pqf.compiler.analysis._cliffords import NUMBERS, PULLED
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.config.limits._merging import WINDOW
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Y, AXIS_Z, CX
from qiskit_pqf.compiler.ir._program import Call, Rotation

Pauli: TypeAlias = tuple[int, int, int]
"""(x, z, k) is i^k·X^x·Z^z, where x and z are masks of qubits."""


_NONE = mpz(0)

_IMAGES = [
    (*divmod(PULLED[clifford][2 * AXIS_X], 2), *divmod(PULLED[clifford][2 * AXIS_Z], 2))
    for clifford in range(24)
]
"""For each Clifford C, the axis of C†XC and whether it is negated, and the same of C†ZC."""


class Tableau:
    """The inverse tableau of the Clifford gates so far, with a row for each rotation so far.

    X and Z of each qubit have a *column*: a mask of the rows that anticommute with them now. The
    lowest rows are X and then Z of each qubit at the start. So the low bits of a column spell its
    operator pulled back to the start, and are its *name*. A gate, and a test against all earlier
    rotations, each take a few operations on masks.

    Attributes:
        oldest: No row below this one can be reached any more.
    """

    def __init__(self, width: int) -> None:
        self._width = width
        self._x = [mpz(1) << width + qubit for qubit in range(width)]
        self._z = [mpz(1) << qubit for qubit in range(width)]
        # The power of i in each operator that is pulled back.
        self._x_power, self._z_power = [0] * width, [0] * width
        self._names = (mpz(1) << 2 * width) - 1
        self._closed = self._markers = _NONE
        self._first = self._next = 2 * width
        self._base = 0
        self.oldest = 0

    def follow(self, steps: Iterable[Any]) -> Iterator[int]:
        """Move through Clifford gates and rotations. At a rotation, stop and yield its qubit."""
        cnot, apply = self.cnot, self.apply
        for step in steps:
            if step[0] is CX:
                cnot(*step[1])
            elif type(step) is Rotation:
                yield step[1]
            else:
                apply(NUMBERS[id(step[0])], step[1][0])

    def cnot(self, control: int, target: int) -> None:
        """Move past a CNOT."""
        names, width, x, z = self._names, self._width, self._x, self._z
        powers, other = self._x_power, x[target]
        swaps = popcount((other & names) >> width & x[control])
        powers[control] = powers[control] + powers[target] + 2 * swaps & 3
        x[control] ^= other
        powers, other = self._z_power, z[control]
        swaps = popcount((other & names) >> width & z[target])
        powers[target] = powers[target] + powers[control] + 2 * swaps & 3
        z[target] ^= other

    def apply(self, clifford: int, qubit: int) -> None:
        """Move past a one-qubit Clifford."""
        x_axis, x_sign, z_axis, z_sign = _IMAGES[clifford]
        x, z, y, y_power = self._x[qubit], self._z[qubit], _NONE, 0
        if x_axis == AXIS_Y or z_axis == AXIS_Y:
            y, y_power = x ^ z, self.power(AXIS_Y, qubit)
        columns, powers = (x, y, z), (self._x_power[qubit], y_power, self._z_power[qubit])
        self._x[qubit], self._x_power[qubit] = columns[x_axis], powers[x_axis] ^ 2 * x_sign
        self._z[qubit], self._z_power[qubit] = columns[z_axis], powers[z_axis] ^ 2 * z_sign

    def pass_over(self, step: Any, reads: Collection[int] = ()) -> None:
        """Move past a step that is no gate. It commutes with Z on its qubits number `reads`."""
        if not acts_locally(step):
            self.oldest = self._next
            return
        reads = step.block.contract.reads if type(step) is Call else reads
        for index, qubit in enumerate(step.qubits):
            self._closed |= self._z[qubit]
            if index not in reads:
                self._closed |= self._x[qubit]

    def close(self, axis: int, qubit: int) -> None:
        """Stop every rotation that does not commute with this axis."""
        self._closed |= self._column(axis, qubit)

    def measure(self, qubit: int) -> list[int]:
        """Take Z on `qubit` as a known sign, and return the rows of which no more is left.

        Names and powers mean nothing afterwards.
        """
        self.close(AXIS_Z, qubit)
        first = max(self._first, self.oldest - self._base)
        spent = (self._x[qubit] & ~self._closed) >> first << first
        self._x[qubit] = _NONE
        for mask in chain(self._z, self._x):
            if not spent:
                break
            if mask:
                spent &= ~mask
        return [self._base + place for place in xmpz(spent).iter_set()]

    def name(self, axis: int, qubit: int) -> Any:
        """Return the name of X, Y or Z on `qubit` now. Names are equal where strings are."""
        if axis == AXIS_Y:
            return self._x[qubit] & self._names ^ self._z[qubit] & self._names
        return (self._z if axis == AXIS_Z else self._x)[qubit] & self._names

    def power(self, axis: int, qubit: int) -> int:
        """Return the power of i that goes with `name`. Two of one name differ by 0, or by 2."""
        if axis != AXIS_Y:
            return (self._z_power if axis == AXIS_Z else self._x_power)[qubit]
        # Y is i·X·Z.
        swaps: int = popcount((self._z[qubit] & self._names) >> self._width & self._x[qubit])
        return self._x_power[qubit] + self._z_power[qubit] + 1 + 2 * swaps & 3

    def pauli(self, qubit: int) -> Pauli:
        """Return Z on `qubit` now, pulled back to the start."""
        name = int(self._z[qubit] & self._names)
        x = name >> self._width
        return x, name ^ x << self._width, self._z_power[qubit]

    def blockers(self, qubit: int) -> int:
        """Return the mask of the last rotations, in order, that anticommute with Z on `qubit`."""
        return int(self._z[qubit] >> self._first)

    def record(self, axis: int, qubit: int) -> int:
        """Note a rotation here and return its row."""
        row = self._next
        if row - self._base - self._first >= 2 * WINDOW:
            self._slide()
        place, self._next = row - self._base, row + 1
        if axis != AXIS_X:
            self._x[qubit] = self._x[qubit].bit_set(place)
        if axis != AXIS_Z:
            self._z[qubit] = self._z[qubit].bit_set(place)
        return row

    def mark(self, axis: int, qubit: int) -> int:
        """Return a row for an axis here, which can be reached but blocks nothing."""
        row = self.record(axis, qubit)
        self._markers = self._markers.bit_set(row - self._base)
        return row

    def remove(self, row: int, qubit: int) -> None:
        """Forget a rotation that has been reached on `qubit`, so that it blocks no other."""
        for columns in (self._x, self._z):
            columns[qubit] = columns[qubit].bit_clear(row - self._base)

    def is_recent(self, row: int) -> bool:
        """Say whether a row is new enough to serve for a sum, which keeps the masks short."""
        return self._next - row <= WINDOW // 16

    def reaches(self, axis: int, qubit: int, row: int) -> bool:
        """Say whether the rotation in `row`, whose name is that of this axis, can move to here."""
        if row < self.oldest:
            return False
        place, against = row - self._base, self._column(axis, qubit)
        if against.bit_length() > place and (
            not self._markers or against >> place & ~(self._markers >> place)
        ):
            return False
        return not self._closed.bit_test(place)

    def _column(self, axis: int, qubit: int) -> Any:
        if axis == AXIS_Y:
            return self._x[qubit] ^ self._z[qubit]
        return (self._z if axis == AXIS_Z else self._x)[qubit]

    def _slide(self) -> None:
        def slid(mask: Any) -> Any:
            return mask >> self._first + WINDOW << self._first | mask & self._names

        self._x[:] = map(slid, self._x)
        self._z[:] = map(slid, self._z)
        self._closed, self._markers = slid(self._closed), slid(self._markers)
        self._base += WINDOW
        self.oldest = max(self.oldest, self._base + self._first)
