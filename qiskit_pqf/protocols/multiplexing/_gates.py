"""From an alternating product for each address to one list of gates.

The carrier runs H·T·H·T⋯H, with the signs of address 0. A CNOT before a T gate flips its sign, and
is left in place, so it flips every second sign from there on. The flips that a wire needs before
two T gates in a row are one controlled Y, which leaves a third of a CNOT for each wire and T gate.

A function of the address is held as an integer, whose bit a is its value at a.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from operator import xor
from typing import NamedTuple

from qiskit_pqf.bases._alternating import Alternating
from qiskit_pqf.protocols.multiplexing._table import (
    CARRIER,
    Table,
    WireGate,
    algebraic_normal_form,
)

_H, _S, _SDG, _T, _TDG, _X, _Z = ((n, CARRIER) for n in ("h", "s", "sdg", "t", "tdg", "x", "z"))
_QUARTER_TURNS = (None, "s", "z", "sdg")


class _Start(NamedTuple):
    """The Clifford i^turns·X^x·Z^z·c^cycles, where c = e^(−iπ/4)·H·S† cycles the three axes."""

    turns: int
    x: int
    z: int
    cycles: int


class _Frame:
    """The Pauli operator i^(odd + 2·negative)·X^x·Z^z that the flips have left, by address."""

    def __init__(self) -> None:
        self.x = self.z = self.odd = self.negative = 0

    def flip_x(self, where: int) -> None:
        self.x ^= where

    def flip_z(self, where: int) -> None:
        self.negative ^= where & self.x
        self.z ^= where

    def flip_y(self, where: int, negated: bool) -> None:
        """Apply Y = iXZ, or −Y."""
        self.flip_z(where)
        self.x ^= where
        self.negative ^= where & (~self.odd if negated else self.odd)
        self.odd ^= where

    def hadamard(self) -> None:
        self.negative ^= self.x & self.z
        self.x, self.z = self.z, self.x

    def turns(self, address: int) -> int:
        return (self.odd >> address & 1) + 2 * (self.negative >> address & 1)


def sequence_gates(
    table: Table, count: int, products: Sequence[Alternating]
) -> tuple[tuple[WireGate, ...], int]:
    """Return the gates that apply each address's product, and their phase in units of π/8."""
    starts = [_split(product.clifford) for product in products]
    # The Pauli part of each start moves to the end, where it counts as two more signs.
    every_second = int("01" * count, 2) & (1 << count) - 1
    about_x = every_second << (1 - count % 2) & (1 << count) - 1
    about_z = about_x ^ (1 << count) - 1
    signs = [
        product.signs ^ about_x * start.z ^ about_z * start.x | (start.x + 2 * start.z) << count
        for product, start in zip(products, starts, strict=True)
    ]
    base, cycles = signs[0], starts[0].cycles
    x_flips, y_flips = _flips(algebraic_normal_form(signs), count)
    values, cnots = _wires(len(signs))

    gates, frame = [_SDG, _H] * cycles, _Frame()
    if count % 2 == 0:
        _add_hadamard(gates)

    def flip(wires: list[int]) -> int:
        gates.extend([cnots[wire] for wire in wires])
        return reduce(xor, [values[wire] for wire in wires], 0)

    for place in range(count + 1):
        if y_flips[place]:
            # S·CNOT·S† is a controlled Y, and the first of them joins the T gate before it.
            negated = bool(place and gates[-1] is _TDG)
            if place:
                gates.pop()
            gates.append(_SDG if not place else _T if negated else _TDG)
            frame.flip_y(flip(y_flips[place]), negated)
            gates.append(_SDG if negated else _S)
        if place == count:
            frame.flip_x(flip(x_flips[count + 1]))
        _add_hadamard(gates)
        frame.hadamard()
        if x_flips[place]:
            frame.flip_x(flip(x_flips[place]))
        if place < count:
            gates.append(_TDG if base >> place & 1 else _T)
    for gate, apply, place in ((_Z, frame.flip_z, count + 1), (_X, frame.flip_x, count)):
        if base >> place & 1:
            gates.append(gate)
            apply(values[0])

    lacking = _integer_normal_form([s.turns - frame.turns(a) for a, s in enumerate(starts)])
    names = (_QUARTER_TURNS[turns % 4] for turns in lacking)
    gates += [(name, wire) for wire, name in enumerate(names) if wire and name]
    # With the carrier in |1⟩ a unitary of determinant 1 gives z* in place of z.
    around = [("cx", table.target)] * table.has_target
    minus = (base & (1 << count) - 1).bit_count()
    return (*around, *gates, *around), (count - 2 * minus + 2 * cycles - 4 * lacking[0]) % 16


def _add_hadamard(gates: list[WireGate]) -> None:
    if gates and gates[-1] is _H:
        gates.pop()
    else:
        gates.append(_H)


def _flips(terms: list[int], count: int) -> tuple[list[list[int]], list[list[int]]]:
    """Return, for each sign, the wires that flip it, and those that flip it and the next."""
    x_flips: list[list[int]] = [[] for _ in range(count + 2)]
    y_flips: list[list[int]] = [[] for _ in range(count + 2)]
    for wire, term in enumerate(terms[1:], 1):
        changes = f"{(term ^ term << 2) & (4 << count) - 1:b}"[::-1].replace("11", "y0")
        for place, change in enumerate(changes):
            if change != "0":
                (x_flips if change == "1" else y_flips)[place].append(wire)
    return x_flips, y_flips


@cache
def _wires(size: int) -> tuple[list[int], list[WireGate]]:
    """Return each monomial as a function of the address, and the CNOT from it."""
    values = [sum(1 << a for a in range(size) if a & wire == wire) for wire in range(size)]
    return values, [("cx", wire) for wire in range(size)]


def _integer_normal_form(values: list[int]) -> list[int]:
    """Return the coefficient of each monomial of the address, over the integers."""
    for bit in (1 << place for place in range(len(values).bit_length() - 1)):
        for index in range(len(values)):
            if index & bit:
                values[index] -= values[index ^ bit]
    return values


@cache
def _split(clifford: tuple[int, ...]) -> _Start:
    """Take factors c = (1 + i + j + k)/2 off a quaternion, until a Pauli operator is left."""
    w, x, y, z = clifford
    cycles = 0
    while w and x:
        w, x, y, z = w + x + y + z, x - w - y + z, y - w - z + x, z - w - x + y
        cycles += 1
    # The units i, j and k are −iX, XZ and −iZ.
    turns = 3 * bool(x or z) + 2 * (w + x + y + z < 0)
    return _Start(turns, int(bool(x or y)), int(bool(y or z)), cycles)
