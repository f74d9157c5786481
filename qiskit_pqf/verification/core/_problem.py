"""The question that each way of deciding is asked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from qiskit_pqf.verification.core._program import Charge, IfElse, Loop, Op, Program, walk
from qiskit_pqf.verification.core._work import Stuck

_LONGEST_UNROLLED = 2_000_000


class Problem(NamedTuple):
    """Two programs.

    Attributes:
        source: The one on the first `width` wires.
        compiled: The one on all wires. The added ones start in |0⟩, and must end so.
        width: The number of the source's wires.
        wires: The number of all wires.
        own: The mask of the source's bits. The others are flags.
        kept: Those of them whose values matter at the end of the programs.
        zeros: The mask of the source's wires that are taken to start in |0⟩.
        measured: The mask of the wires that both measure at the very end, after the programs.
        tolerance: The distance that is allowed.
    """

    source: Program
    compiled: Program
    width: int
    wires: int
    own: int
    kept: int
    zeros: int
    measured: int
    tolerance: float

    def charges(self) -> dict[Charge, int]:
        """Return the approximations of both programs, and how often each may run."""
        return dict(_charges([*self.source, *self.compiled], 1))


def _charges(program: Program, times: int) -> Iterator[tuple[Charge, int]]:
    for op in program:
        if isinstance(op, Charge):
            yield op, times
        elif isinstance(op, IfElse | Loop):
            passes = op.condition if isinstance(op.condition, int) else 1
            for body in op.bodies:
                yield from _charges(body, times * passes)


def unrolled(program: Program) -> list[Op]:
    """Return the program with each ``for`` loop written out."""
    found: list[Op] = []
    for op in program:
        if isinstance(op, Loop) and isinstance(op.condition, int):
            found += repeated(unrolled(op.bodies[0]), op.condition, op.at)
        elif isinstance(op, IfElse | Loop):
            found.append(replace(op, bodies=tuple(map(unrolled, op.bodies))))
        else:
            found.append(op)
    return found


def repeated(body: Program, count: int, at: int) -> list[Op]:
    """Return a body, so many times over."""
    if count * sum(1 for _ in walk(body)) > _LONGEST_UNROLLED:
        raise Stuck(f"the loop at instruction {at} is too long to write out")
    return list(body) * count if body else []
