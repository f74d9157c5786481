"""The segments and the scopes of a program that hold members of a family."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._frontier import Frontier
from qiskit_pqf.compiler.analysis._segments import Segment, segments, stages
from qiskit_pqf.compiler.ir._fold import map_blocks
from qiskit_pqf.compiler.ir._program import Block, Scope, Step, is_scope
from qiskit_pqf.compiler.passes.hamming_weight._families import Family, Member


@dataclass(eq=False)
class FamilySegment(Segment):
    """A segment, with the place of each of its rotations in its family, or None."""

    members: list[Member | None]

    @cached_property
    def families(self) -> list[Family]:
        """The families of its rotations."""
        return list({each.family: None for each in dict.fromkeys(self.members) if each})

    def frontier(self) -> Frontier[Family]:
        """Return the rotations that can come first."""
        return Frontier(self.blockers, [each.family if each else None for each in self.members])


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
    parts: list[FamilySegment | NestedSegments]


def segmented(program: Block, members: Mapping[Angle, Member]) -> Segmentation:
    """Return the parts of a program that does the same, with longer segments."""
    done: dict[Block, Segmentation] = {}
    known: dict[int, Member | None] = {}

    def cut(block: Block) -> Block:
        parts: list[FamilySegment | NestedSegments] = []
        steps: list[Step] = []
        has_members = any(angle in members for angle in block.angles)
        for gates, others in stages(block) if has_members else [([], block.steps)]:
            for segment in segments(gates, len(steps), block.width):
                parts.append(_with_members(segment, members, known))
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


def _with_members(
    segment: Segment, members: Mapping[Angle, Member], known: dict[int, Member | None]
) -> FamilySegment:
    # Equal angles are mostly one object, and its identity is far cheaper to hash.
    angles = [segment.steps[place][0] for place in segment.places]
    for identity, angle in dict(zip(map(id, angles), angles, strict=True)).items():
        if identity not in known:
            known[identity] = members.get(angle)
    found = [known[id(angle)] for angle in angles]
    return FamilySegment(segment.start, segment.steps, segment.width, segment.places, found)
