"""The Pauli strings that rotations turn about, and Clifford gates that put them on wires."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import starmap
from typing import Any, NamedTuple

from qiskit_pqf.compiler.analysis._tableau import Pauli, Tableau
from qiskit_pqf.compiler.ir._builder import CX, SDG, H, S
from qiskit_pqf.compiler.ir._program import Op, Rotation


def pauli_product(first: Pauli, second: Pauli) -> Pauli:
    """Return first·second."""
    x, z, k = first
    other_x, other_z, other_k = second
    return x ^ other_x, z ^ other_z, (k + other_k + 2 * (z & other_x).bit_count()) & 3


def is_negative(string: Pauli) -> bool:
    """Say whether a string is minus the product of its letters X, Y and Z."""
    return bool((string[2] - (string[0] & string[1]).bit_count()) & 2)


class Axes:
    """The axes of the rotations after step `start`, pulled back to there as they are asked for.

    Attributes:
        start: The position that they are pulled back to.
        reached: The position up to which they are known.
        found: Those that are known, by position.
    """

    def __init__(self, steps: Sequence[Any], start: int, width: int) -> None:
        self.start = self.reached = start
        self.found: dict[int, Pauli] = {}
        self._steps = steps
        self._width = width
        self._tableau = Tableau(width)

    def at(self, place: int) -> Pauli:
        """Return the axis of the rotation at a position."""
        if place >= self.reached:
            self._advance(place + 1)
        return self.found[place]

    def independent(
        self, rotations: list[int], places: Sequence[int], most: int
    ) -> tuple[list[int], list[int]]:
        """Return the first `most` rotations with independent axes, and those passed over."""
        self.at(places[max(rotations[:most])])
        found, width = self.found, self._width
        taken: list[int] = []
        passed: list[int] = []
        by_top: dict[int, int] = {}
        for index in rotations:
            x, z, _ = found.get(places[index]) or self.at(places[index])
            rest = x << width | z
            while (top := rest.bit_length()) in by_top:
                rest ^= by_top[top]
            if rest:
                by_top[top] = rest
                taken.append(index)
                if len(taken) == most:
                    break
            else:
                passed.append(index)
        return taken, passed

    def _advance(self, end: int) -> None:
        tableau, steps = self._tableau, self._steps[self.reached : end]
        places = [at for at, step in enumerate(steps, self.reached) if type(step) is Rotation]
        self.found.update(zip(places, map(tableau.pauli, tableau.follow(steps)), strict=True))
        self.reached = end


class Move(NamedTuple):
    """Gates that turn a product of letters into Z on one qubit, and their inverse."""

    gates: list[Op]
    inverse: list[Op]


@lru_cache(maxsize=1 << 12)
def move_to(x: int, z: int, pivot: int) -> Move:
    """Return the move of a string to `pivot`: one of its qubits, or for a copy another in |0⟩.

    It leaves alone any string that commutes with this one and has no letter on `pivot`.
    """
    before, after = _to_z(x, z, pivot)
    gathering = []
    others = (x | z) & ~(1 << pivot)
    while others:
        others ^= 1 << (qubit := others.bit_length() - 1)
        there, back = _to_z(x, z, qubit)
        gathering += [*there, Op(CX, (qubit, pivot)), *back]
    # Each part of the gathering is its own inverse, and they commute.
    return Move([*before, *gathering], [*gathering, *after])


def on_wires(strings: Sequence[Pauli]) -> tuple[list[Move], list[int], list[bool]]:
    """Put independent commuting strings on wires of their own.

    Return the moves in order, each string's qubit, and whether it has become −Z there.
    """
    # A string with a qubit that no earlier one has moves there, and so before those others.
    qubits, signs = [], []
    made: list[tuple[int, int, int]] = []
    used = 0
    for x, z, k in strings:
        fresh = (x | z) & ~used
        qubits.append(pivot := fresh.bit_length() - 1)
        signs.append((k - (x & z).bit_count()) & 2 > 0)
        if fresh:
            used |= fresh
            made.append((x, z, pivot))
    made.reverse()
    if len(made) < len(strings):
        taken = sum([1 << pivot for _, _, pivot in made])
        for index in [index for index, qubit in enumerate(qubits) if qubit < 0]:
            x, z, _ = string = after_moves(strings[index], made)
            made.append((x, z, pivot := ((x | z) & ~taken).bit_length() - 1))
            taken |= 1 << pivot
            qubits[index], signs[index] = pivot, is_negative(string)
    return list(starmap(move_to, made)), qubits, signs


def after_moves(string: Pauli, moves: Sequence[tuple[int, int, int]]) -> Pauli:
    """Return a string after the moves of others that it commutes with."""
    for x, z, pivot in moves:
        bit = 1 << pivot
        if not (string[0] | string[1]) & bit:
            continue
        # The move takes its own string to Z on the pivot. Unless a string has the same letter
        # there, or none, it anticommutes with the other letters, and the CNOTs clear its X.
        own_x, own_z, k = string
        if x & bit:
            if z & bit:
                k -= bool(own_x & bit)
                own_z ^= own_x & bit
            k += 2 * bool(own_x & own_z & bit)
            swapped = (own_x ^ own_z) & bit
            own_x, own_z = own_x ^ swapped, own_z ^ swapped
        string = (own_x & ~bit, own_z, (k + 2 * bool(own_x & own_z & bit)) & 3)
        if own_z & bit:
            string = pauli_product((x & ~bit, z & ~bit, (x & z & ~bit).bit_count()), string)
    return string


def _to_z(x: int, z: int, qubit: int) -> tuple[Sequence[Op], Sequence[Op]]:
    """Return the gates that turn the letter on a qubit into Z, and those that turn it back."""
    if not x >> qubit & 1:
        return (), ()
    hadamard = Op(H, (qubit,))
    if not z >> qubit & 1:
        return (hadamard,), (hadamard,)
    return (Op(SDG, (qubit,)), hadamard), (hadamard, Op(S, (qubit,)))
