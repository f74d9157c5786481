"""Write ``break`` and ``continue`` as plain conditions."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qiskit_pqf.verification.core._program import Condition, IfElse, Loop, Op, Program
from qiskit_pqf.verification.core._work import Stuck

_MOST_PASSES = 40
"""A ``break`` nests each later pass inside the one before it."""


@dataclass(frozen=True)
class LoopExit:
    """A ``break``, or else a ``continue``. It stands in a body only until its loop is read."""

    is_break: bool


def jumps(program: Program) -> set[LoopExit]:
    """Return the jumps that leave a program."""
    inner = (jumps(body) for op in program if isinstance(op, IfElse) for body in op.bodies)
    return {op for op in program if isinstance(op, LoopExit)}.union(*inner)


def loop(condition: Condition | int, body: Program, at: int) -> list[Op]:
    """Return a loop with no jump."""
    found = jumps(body)
    if LoopExit(True) not in found:
        return [Loop(condition, (tuple(_followed(body, [])) if found else body,), at)]
    if isinstance(condition, Condition) or condition > _MOST_PASSES or len(found) > 1:
        raise Stuck(f"the loop at instruction {at} has a break, and cannot be written out")
    later: list[Op] = []
    for _ in range(condition):
        later = _followed(body, later)
    return later


def _followed(program: Program, later: Program) -> list[Op]:
    """Return a program and then `later`, on each way through it that does not jump."""
    for index, op in enumerate(program):
        if isinstance(op, LoopExit):
            return list(program[:index])
        if isinstance(op, IfElse) and jumps([op]):
            rest = _followed(program[index + 1 :], later)
            bodies = tuple(tuple(_followed(body, rest)) for body in op.bodies)
            return [*program[:index], replace(op, bodies=bodies)]
    return [*program, *later]
