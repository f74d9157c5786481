"""The order in which rotations are taken, and what is known of their strings without a sign."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import xor
from typing import Any

from qiskit_pqf.compiler.analysis._segments import Segment
from qiskit_pqf.compiler.analysis._tableau import Tableau
from qiskit_pqf.compiler.ir._builder import AXIS_Z
from qiskit_pqf.compiler.ir._program import Rotation

_FINGERPRINT_BITS = 62

SPARSE = -1
"""The layer of a rotation whose own layer holds few products of its strings."""


def by_depth(gates: Sequence[Any], width: int) -> list[int]:
    """Return the places of the gates in an equal order, with each rotation as early as it can be.

    Rotations that can share a batch are then near each other, whatever order they were written in.
    """
    reached, levels = [0] * width, []
    for step in gates:
        at = step[1]
        if type(step) is Rotation:
            levels.append(reached[at] + 1)
            reached[at] += 2
        else:
            first, last = reached[at[0]], reached[at[-1]]
            level = reached[at[0]] = reached[at[-1]] = first if first > last else last
            levels.append(level)
    return sorted(range(len(gates)), key=levels.__getitem__)


def names(segment: Segment) -> list[Any]:
    """Return each rotation's Pauli string at the start, as a mask. Products are XORs."""
    tableau = Tableau(segment.width)
    return [tableau.name(AXIS_Z, qubit) for qubit in tableau.follow(segment.steps)]


def fingerprints(strings: Sequence[Any], width: int) -> list[int]:
    """Return a random linear hash of each name, which fits a machine word.

    A batch is checked against the strings themselves before it is written.
    """
    generator = random.Random(0)
    letters = [generator.getrandbits(_FINGERPRINT_BITS) for _ in range(2 * width)]
    return [reduce(xor, map(letters.__getitem__, _set_bits(name))) for name in strings]


def _set_bits(mask: Any) -> Iterator[int]:
    place = mask.bit_scan1()
    while place is not None:
        yield place
        place = mask.bit_scan1(place + 1)


def dense_layers(written: Sequence[int], keys: Sequence[int], blockers: Sequence[int]) -> list[int]:
    """Return, for each rotation, the number of its layer if that is dense, or else `SPARSE`.

    A layer is a longest run of rotations that commute, in the order `written`. It is dense if it
    has twice as many as are independent. Its batches then cost the same with a few rotations fewer,
    so another layer gains nothing by taking some.
    """
    runs: list[list[int]] = []
    members = blocking = 0
    for index in written:
        if not runs or blockers[index] & members or blocking >> index & 1:
            runs.append([])
            members = blocking = 0
        runs[-1].append(index)
        members |= 1 << index
        blocking |= blockers[index]
    layers = [SPARSE] * len(keys)
    for number, run in enumerate(runs):
        if _has_low_rank([keys[index] for index in run]):
            for index in run:
                layers[index] = number
    return layers


def _has_low_rank(keys: Sequence[int]) -> bool:
    """Say whether at most half of the keys are independent."""
    by_top: dict[int, int] = {}
    for key in keys:
        while (top := key.bit_length()) in by_top:
            key ^= by_top[top]
        if key:
            by_top[top] = key
            if 2 * len(by_top) > len(keys):
                return False
    return True
