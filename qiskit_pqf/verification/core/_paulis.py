"""Pauli strings, their spans, and a Clifford gate as the strings that it pulls back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

Pauli: TypeAlias = tuple[int, int, int]
"""(x, z, k) is iᵏ·Xˣ·Zᶻ, with one bit of x and of z for each qubit."""

IDENTITY: Pauli = (0, 0, 0)


def ones(mask: int) -> Iterator[int]:
    """Yield the places of the bits that are set, from the lowest."""
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def string(x: int, z: int) -> Pauli:
    """Return the product of the letters X, Y and Z, with the sign +."""
    return x, z, (x & z).bit_count() & 3


def sign(pauli: Pauli) -> int:
    """Return +1 or −1, for a string that is Hermitian."""
    return -1 if (pauli[2] - (pauli[0] & pauli[1]).bit_count()) & 2 else 1


def times(a: Pauli, b: Pauli, power: int = 0) -> Pauli:
    """Return i^power·a·b."""
    return a[0] ^ b[0], a[1] ^ b[1], (a[2] + b[2] + 2 * (a[1] & b[0]).bit_count() + power) & 3


def anticommute(a: Pauli, b: Pauli) -> int:
    """Return 1 if they do, and otherwise 0."""
    return (a[0] & b[1] ^ a[1] & b[0]).bit_count() & 1


def turned(pauli: Pauli, axis: Pauli, quarters: int) -> Pauli:
    """Return R†·pauli·R, where R = exp(−i·quarters·π/4·axis)."""
    quarters &= 3
    if not quarters or not anticommute(pauli, axis):
        return pauli
    if quarters == 2:
        return pauli[0], pauli[1], pauli[2] ^ 2
    return times(pauli, axis, -quarters)


def product(paulis: Iterable[Pauli]) -> Pauli:
    """Return the product, from left to right."""
    total = IDENTITY
    for pauli in paulis:
        total = times(total, pauli)
    return total


class Span:
    """The products of some strings.

    Attributes:
        basis: Those of the strings that were independent of the ones before them.
    """

    def __init__(self, paulis: Iterable[Pauli] = ()) -> None:
        self.basis: list[Pauli] = []
        self._rows: list[tuple[int, int, int, int, int]] = []
        for pauli in paulis:
            self.add(pauli)

    def __len__(self) -> int:
        return len(self.basis)

    def _reduced(self, pauli: Pauli) -> tuple[int, int, int]:
        x, z, mask = pauli[0], pauli[1], 0
        for pivot_x, pivot_z, row_x, row_z, row_mask in self._rows:
            if x & pivot_x or z & pivot_z:
                x, z, mask = x ^ row_x, z ^ row_z, mask ^ row_mask
        return x, z, mask

    def add(self, pauli: Pauli) -> bool:
        """Take in a string, and say whether it was new."""
        x, z, mask = self._reduced(pauli)
        if x or z:
            self._rows.append((x & -x, 0 if x else z & -z, x, z, mask | 1 << len(self.basis)))
            self.basis.append(pauli)
        return bool(x or z)

    def mask(self, pauli: Pauli) -> int | None:
        """Return which of the basis multiply to the string, up to a phase; None if none do."""
        x, z, mask = self._reduced(pauli)
        return None if x or z else mask

    def element(self, mask: int) -> Pauli:
        """Return the product of those of the basis that `mask` picks."""
        return product(self.basis[index] for index in ones(mask))

    def probes(self) -> list[Pauli]:
        """Return one-qubit strings, of which each product but 1 anticommutes with at least one."""
        return [(pivot_z, pivot_x, 0) for pivot_x, pivot_z, *_ in self._rows]


class Pullback:
    """A Clifford gate C, as the strings C†·X·C and C†·Z·C of each wire (a stabilizer tableau)."""

    def __init__(self, width: int) -> None:
        self.xs: list[Pauli] = [(1 << wire, 0, 0) for wire in range(width)]
        self.zs: list[Pauli] = [(0, 1 << wire, 0) for wire in range(width)]

    def copy(self) -> Pullback:
        """Return the same gate."""
        other = Pullback(0)
        other.xs, other.zs = list(self.xs), list(self.zs)
        return other

    def pull(self, pauli: Pauli) -> Pauli:
        """Return C†·pauli·C."""
        total = (0, 0, pauli[2])
        for wire in ones(pauli[0]):
            total = times(total, self.xs[wire])
        for wire in ones(pauli[1]):
            total = times(total, self.zs[wire])
        return total

    def push(self, pauli: Pauli) -> Pauli:
        """Return C·pauli·C†."""
        x = sum(anticommute(pauli, row) << wire for wire, row in enumerate(self.zs))
        z = sum(anticommute(pauli, row) << wire for wire, row in enumerate(self.xs))
        return x, z, (pauli[2] - self.pull((x, z, 0))[2]) & 3

    def h(self, wire: int) -> None:
        """Follow C by a Hadamard gate."""
        self.xs[wire], self.zs[wire] = self.zs[wire], self.xs[wire]

    def cx(self, control: int, target: int) -> None:
        """Follow C by a CNOT."""
        self.xs[control] = times(self.xs[control], self.xs[target])
        self.zs[target] = times(self.zs[control], self.zs[target])

    def follow(self, axis: Pauli, quarters: int) -> None:
        """Follow C by quarter turns about a string of the wires."""
        pulled = self.pull(axis)
        for wire in ones(axis[1]):
            self.xs[wire] = turned(self.xs[wire], pulled, quarters)
        for wire in ones(axis[0]):
            self.zs[wire] = turned(self.zs[wire], pulled, quarters)

    def precede(self, axis: Pauli, quarters: int) -> None:
        """Put quarter turns about a string before C."""
        x, z, _ = axis
        for rows in (self.xs, self.zs):
            for wire, row in enumerate(rows):
                if (row[0] & z ^ row[1] & x).bit_count() & 1:
                    rows[wire] = turned(row, axis, quarters)

    def turns(self) -> list[tuple[Pauli, int]]:
        """Return axes and numbers of quarter turns that make up C, in the order that they run."""
        rest, found = self.copy(), []
        for wire in range(len(self.xs)):
            x, z = (1 << wire, 0, 0), (0, 1 << wire, 0)
            for rows, goal, other in ((rest.zs, z, x), (rest.xs, x, z)):
                while (row := rows[wire]) != goal:
                    axis, quarters = _step_towards(row, goal, other, goal is x)
                    rest.precede(axis, quarters)
                    found.append((axis, -quarters & 3))
        return found


def _step_towards(row: Pauli, goal: Pauli, other: Pauli, keeps_other: bool) -> tuple[Pauli, int]:
    """Return a turn that takes `row` to `goal`, or to a string that anticommutes with it."""
    if row[:2] == goal[:2]:
        return other, 2
    if anticommute(row, goal):
        return times(row, goal, 1), 1
    if keeps_other or anticommute(row, other):
        return other, 1
    x, z = row[0] & -row[0], row[1] & -row[1]
    return times(other, (0, x, 0) if x else (z, 0, 0)), 1
