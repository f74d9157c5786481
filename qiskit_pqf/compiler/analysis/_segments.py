"""Cut a block into segments of gates, within which rotations may change places."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._tableau import Tableau
from qiskit_pqf.compiler.config.limits._rotations import SEGMENTS_LONGEST
from qiskit_pqf.compiler.ir._builder import AXIS_Z, INVERSES
from qiskit_pqf.compiler.ir._program import Block, Rotation, Step


@dataclass(eq=False)
class Segment:
    """Clifford gates and rotations that follow each other in a block.

    Attributes:
        start: The position of its first step in the block.
        steps: The steps.
        width: The qubits of the block.
        places: The position in `steps` of each rotation. Rotations are known by their index here.
    """

    start: int
    steps: list[Any]
    width: int
    places: list[int]

    @property
    def last(self) -> int:
        """The position of its last step in the block."""
        return self.start + len(self.steps) - 1

    @cached_property
    def blockers(self) -> list[int]:
        """For each rotation, the mask of the earlier ones that it anticommutes with."""
        tableau, found = Tableau(self.width), []
        for qubit in tableau.follow(self.steps):
            found.append(tableau.blockers(qubit))
            tableau.record(AXIS_Z, qubit)
        return found


def segments(gates: list[Any], start: int, width: int) -> Iterator[Segment]:
    """Yield the segments of a run of gates, whose first has the position `start`."""
    places = [place for place, step in enumerate(gates) if type(step) is Rotation]
    begin = 0
    for first in range(0, len(places), SEGMENTS_LONGEST):
        stop = first + SEGMENTS_LONGEST
        end = places[stop] if stop < len(places) else len(gates)
        own = [place - begin for place in places[first:stop]]
        yield Segment(start + begin, gates[begin:end], width, own)
        begin = end


def stages(block: Block) -> list[tuple[list[Step], list[Step]]]:
    """Sort the steps into runs of gates, each followed by steps that are no gates.

    A gate moves ahead of measurements and the like on other qubits, so that these do not cut a
    layer. They keep their order, as they may share classical bits.
    """
    steps: list[Any] = block.steps
    if all(type(step) is Rotation or id(step[0]) in INVERSES for step in steps):
        return [(steps, [])]
    # Runs of gates have the even levels, and the steps between them the odd ones.
    levels: dict[int, list[Step]] = defaultdict(list)
    reached, latest = [0] * block.width, 1
    for step in steps:
        at = step[1]
        if type(step) is Rotation:
            level = reached[at] = reached[at] + 1 & ~1
        elif id(step[0]) in INVERSES:
            first, last = reached[at[0]], reached[at[-1]]
            level = reached[at[0]] = reached[at[-1]] = (first if first > last else last) + 1 & ~1
        else:
            at = at if acts_locally(step) else range(block.width)
            level = latest = max([latest, *map(reached.__getitem__, at)]) | 1
            for qubit in at:
                reached[qubit] = level
        levels[level].append(step)
    return [(levels[level], levels[level + 1]) for level in range(0, max(levels) + 1, 2)]
