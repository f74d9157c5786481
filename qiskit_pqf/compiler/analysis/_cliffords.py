"""The 24 one-qubit Cliffords by number, each standing for the matrix of its shortest spelling.

A direction is twice an axis, plus one if it points backwards. Phases are in eighths of a turn.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import cache, reduce

from qiskit_pqf.bases._cliffords import SPELLINGS, compose
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.ir._builder import AXIS_Z

IDENTITY = 0
PLUS_Z = 2 * AXIS_Z

_ROTATIONS = list(SPELLINGS)
_NUMBERS = {rotation: number for number, rotation in enumerate(_ROTATIONS)}

WORDS = [tuple(GATES[name] for name in word) for word in SPELLINGS.values()]
"""The gates of each Clifford, in the order in which they act."""

NUMBERS = {id(word[0]): number for number, word in enumerate(WORDS) if len(word) == 1}
"""The number of each gate, by the identity of its one instance."""

_Matrix = Sequence[complex]


def product(earlier: _Matrix, later: _Matrix) -> _Matrix:
    """Multiply two 2×2 matrices, each given row by row."""
    (a, b, c, d), (e, f, g, h) = later, earlier
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def turn_matrix(direction: int, angle: float) -> _Matrix:
    """Return the matrix of a rotation."""
    cos, sin = math.cos(angle / 2), math.sin(-angle / 2 if direction & 1 else angle / 2)
    about_x, about_y = (cos, -1j * sin, -1j * sin, cos), (cos, -sin, sin, cos)
    return (about_x, about_y, (cos - 1j * sin, 0, 0, cos + 1j * sin))[direction >> 1]


_ONE: _Matrix = (1, 0, 0, 1)

MATRICES = [
    reduce(product, (gate.to_matrix().ravel().tolist() for gate in word), _ONE) for word in WORDS
]


def _then(earlier: int, later: int) -> tuple[int, int]:
    number = _NUMBERS[compose(_ROTATIONS[later], _ROTATIONS[earlier])]
    found, spelled = product(MATRICES[earlier], MATRICES[later]), MATRICES[number]
    overlap = found[0] * spelled[0].conjugate() + found[1] * spelled[1].conjugate()
    return number, round(cmath.phase(overlap) * 4 / math.pi)


THEN = [[_then(earlier, later) for later in range(24)] for earlier in range(24)]
"""THEN[a][b] is (c, k) if a and then b make e^(ikπ/4) times c."""

INVERSE = [[number for number, _ in row].index(IDENTITY) for row in THEN]

PULLED = [
    [
        next(2 * axis + (entry * sign < 0) for axis, entry in enumerate(row) if entry)
        for row in rotation
        for sign in (1, -1)
    ]
    for rotation in _ROTATIONS
]
"""A turn about d after the Clifford c is a turn about PULLED[c][d] before it."""

_TO_Z = [[c for c in range(24) if PULLED[c][PLUS_Z] == direction] for direction in range(6)]


def multiply(numbers: Iterable[int]) -> tuple[int, int]:
    """Return the product of Cliffords, first applied first, and its phase."""
    total, phase = IDENTITY, 0
    for number in numbers:
        total, eighths = THEN[total][number]
        phase += eighths
    return total, phase


@cache
def quarter_turns(direction: int, count: int) -> tuple[int, int]:
    """Return the Clifford and the phase of the rotation by count·π/2 about a direction."""
    there = _TO_Z[direction][0]
    back = INVERSE[there]
    number, phase = multiply([there, *[NUMBERS[id(GATES["s"])]] * count, back])
    return number, phase - THEN[there][back][1] - count


def between_turns(directions: Sequence[int], last: int) -> list[int]:
    """Return the Cliffords of fewest gates that make Z-rotations act as turns about `directions`.

    One goes before each rotation and one after them all. Their product is `last`, up to a phase.
    """
    # Each entry is a tableau, the gates spent to reach it, and the Cliffords so far as a chain.
    ways: list[tuple[int, int, tuple]] = [(IDENTITY, 0, ())]
    for frames in (*(_TO_Z[direction] for direction in directions), [last]):
        reached = []
        for tableau in frames:
            best = None
            for before, gates, chain in ways:
                step = THEN[INVERSE[before]][tableau][0]
                if best is None or gates + len(WORDS[step]) < best[1]:
                    best = (tableau, gates + len(WORDS[step]), (chain, step))
            assert best is not None
            reached.append(best)
        ways = reached
    found, chain = [], ways[0][2]
    while chain:
        chain, step = chain
        found.append(step)
    return found[::-1]
