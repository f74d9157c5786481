"""Cut a block into segments of gates, within which rotations may change places."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._tableau import Tableau
from qiskit_pqf.compiler.ir._builder import AXIS_Z, INVERSES
from qiskit_pqf.compiler.ir._fold import map_blocks
from qiskit_pqf.compiler.ir._program import Block, Rotation, Scope, Step, is_scope
from qiskit_pqf.compiler.passes.hamming_weight._families import Family, Member

_LONGEST = 1 << 13
"""Rotations in a segment. Each has a mask of the others, so the bound keeps the work linear."""


@dataclass(eq=False)
class Segment:
    """Clifford gates and rotations that follow each other in a block.

    Attributes:
        start: The position of its first step in the block.
        steps: The steps.
        width: The qubits of the block.
        places: The position in `steps` of each rotation. Rotations are known by their index here.
        members: The place of each in its family, or None.
    """

    start: int
    steps: list[Any]
    width: int
    places: list[int]
    members: list[Member | None]

    @property
    def last(self) -> int:
        """The position of its last step in the block."""
        return self.start + len(self.steps) - 1

    @cached_property
    def families(self) -> list[Family]:
        """The families of its rotations."""
        return list({each.family: None for each in dict.fromkeys(self.members) if each})

    @cached_property
    def blockers(self) -> list[int]:
        """For each rotation, the mask of the earlier ones that it anticommutes with."""
        tableau, found = Tableau(self.width), []
        for qubit in tableau.follow(self.steps):
            found.append(tableau.blockers(qubit))
            tableau.record(AXIS_Z, qubit)
        return found


@dataclass(eq=False)
class NestedSegments:
    """A scope at position `start` of a block, whose bodies hold members of `families`."""

    start: int
    scope: Scope
    bodies: list[Segmentation]
    families: list[Family]

    @property
    def last(self) -> int:
        """The position of its last step in the block, which is its only one."""
        return self.start


@dataclass(eq=False)
class Segmentation:
    """A block, and in order those of its parts that hold members of a family."""

    block: Block
    parts: list[Segment | NestedSegments]


def segmented(program: Block, members: Mapping[Angle, Member]) -> Segmentation:
    """Return the parts of a program that does the same, with longer segments."""
    done: dict[Block, Segmentation] = {}
    known: dict[int, Member | None] = {}

    def cut(block: Block) -> Block:
        parts: list[Segment | NestedSegments] = []
        steps: list[Step] = []
        has_members = any(angle in members for angle in block.angles)
        for gates, others in _stages(block) if has_members else [([], block.steps)]:
            parts += _segments(gates, len(steps), block.width, members, known)
            steps += gates
            for position, step in enumerate(others if block.scopes else (), len(steps)):
                if is_scope(step):
                    bodies = [done[body] for body in step.bodies]
                    inner = (f for body in bodies for part in body.parts for f in part.families)
                    parts.append(NestedSegments(position, step, bodies, list(dict.fromkeys(inner))))
            steps += others
        new = replace(block, steps=steps)
        done[new] = Segmentation(new, [part for part in parts if part.families])
        return new

    return done[map_blocks(program, cut)]


def _stages(block: Block) -> list[tuple[list[Step], list[Step]]]:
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


def _segments(
    gates: list[Any],
    start: int,
    width: int,
    members: Mapping[Angle, Member],
    known: dict[int, Member | None],
) -> Iterator[Segment]:
    places = [place for place, step in enumerate(gates) if type(step) is Rotation]
    # Equal angles are mostly one object, and its identity is far cheaper to hash.
    angles = [gates[place][0] for place in places]
    for identity, angle in dict(zip(map(id, angles), angles, strict=True)).items():
        if identity not in known:
            known[identity] = members.get(angle)
    found = [known[id(angle)] for angle in angles]
    begin = 0
    for first in range(0, len(places), _LONGEST):
        stop = first + _LONGEST
        end = places[stop] if stop < len(places) else len(gates)
        own = [place - begin for place in places[first:stop]]
        yield Segment(start + begin, gates[begin:end], width, own, found[first:stop])
        begin = end
