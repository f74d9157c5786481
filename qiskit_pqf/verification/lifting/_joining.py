"""Bring two programs into the form in which they are compared. Each step is an identity."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from qiskit_pqf.verification.core._program import (
    CX,
    H,
    IfElse,
    Loop,
    Measure,
    Op,
    Program,
    Reset,
    Turn,
    live_before,
    liveness,
    reads,
    wires_of,
    writes,
)
from qiskit_pqf.verification.core._work import Work


def joined(program: Program, own: int, added: int, work: Work, *, is_routed: bool) -> list[Op]:
    """Make one ``if`` of those that were split, with the measurements of flags between them.

    ``if (c) A; X`` is ``if (c) {A; X} else X`` for any X.
    """
    lives = liveness(program, 0)
    ops: list[Op | None] = list(program)
    found: list[Op] = []
    last = {op.condition: index for index, op in enumerate(program) if isinstance(op, IfElse)}
    for index in range(len(ops)):
        op = ops[index]
        if isinstance(op, IfElse) and reads(op) & (own | lives[index + 1]):
            op = _grown(op, ops, index, last[op.condition], found, own, added, is_routed, work)
        if isinstance(op, IfElse | Loop):
            bodies = tuple(
                joined(body, own, added, work, is_routed=is_routed) for body in op.bodies
            )
            op = replace(op, bodies=bodies)
        if op is not None:
            found.append(op)
    return found


def _grown(
    block: IfElse,
    ops: list[Op | None],
    start: int,
    last: int,
    before: list[Op],
    own: int,
    added: int,
    is_routed: bool,
    work: Work,
) -> IfElse:
    """Take later operations out of `ops`: into the block, or into `before` if they may."""
    bodies = [list(body) for body in block.bodies]
    is_users = not reads(block) & ~own
    inside, behind = _Footprint(), _Footprint()
    inside.add(block)
    may_join = not writes(block) & reads(block)
    early: list[int] = []
    dressing: list[int] = []
    for index in range(start + 1, len(ops)):
        if (op := ops[index]) is None:
            continue
        work.spend(4)
        is_twin = may_join and isinstance(op, IfElse) and op.condition == block.condition
        is_flag = bool((reads(op) or writes(op) * isinstance(op, Measure)) & ~own)
        if behind.meets(op):
            behind.add(op)
        elif is_twin or (is_users and is_flag and inside.meets(op)):
            needed = [k for k in dressing if wires_of(ops[k]) & wires_of(op)]  # type: ignore[arg-type]
            for side, body in enumerate(bodies):
                body += [ops[k] for k in needed]  # type: ignore[misc]
                body += op.bodies[side] if is_twin else [op]  # type: ignore[union-attr]
            before += [ops[k] for k in early]  # type: ignore[misc]
            for k in (*early, *needed, index):
                ops[k] = None
            early, dressing = [], [k for k in dressing if k not in needed]
            inside.add(op)
        elif not inside.meets(op):
            early.append(index)
        elif is_routed and (isinstance(op, H) or (isinstance(op, Turn) and op.angle.quarters())):
            dressing.append(index)
        else:
            behind.add(op)
        may_join &= index < last and not (writes(op) & reads(block))
        if not (may_join or (is_users and inside.wires & ~behind.wires & added)):
            break
    return replace(block, bodies=tuple(map(tuple, bodies)))


class _Footprint:
    """The wires and bits of some operations."""

    def __init__(self) -> None:
        self.wires = self.read = self.written = 0

    def add(self, op: Op) -> None:
        self.wires |= wires_of(op)
        self.read |= live_before(op, 0)
        self.written |= writes(op)

    def meets(self, op: Op) -> bool:
        clash = writes(op) & (self.read | self.written) or live_before(op, 0) & self.written
        return bool(wires_of(op) & self.wires or clash)


def first_resets(program: Program) -> dict[int, int]:
    """Return the place of each reset that is the first operation on its wire, by the wire."""
    found, touched = {}, 0
    for index, op in enumerate(program):
        mask = wires_of(op)
        if isinstance(op, Reset) and not mask & touched:
            found[mask.bit_length() - 1] = index
        touched |= mask
    return found


def last_measurements(program: Program) -> dict[tuple[int, int], int]:
    """Return the place of each measurement that nothing follows, by its final wire and its bit."""
    end = len(program)
    final: dict[int, int] = {}
    # The swaps that `Gatherer.finish` adds only say where the wires end.
    while end > 2 and isinstance(op := program[end - 1], CX):
        a, b = op.control, op.target
        if list(program[end - 3 : end]) != [op, CX(b, a), op]:
            break
        final[a], final[b] = final.get(b, b), final.get(a, a)
        end -= 3
    found, later = {}, _Footprint()
    for index in reversed(range(end)):
        if isinstance(op := program[index], Measure) and not later.meets(op):
            wire = op.axis[1].bit_length() - 1
            found[final.get(wire, wire), op.bit] = index
        later.add(op)
    return found


def without_common(
    source: Program, compiled: Program, find: Callable[[Program], dict]
) -> tuple[list[Op], list[Op], list]:
    """Take out of both programs what `find` finds in both. Return them, and its keys."""
    places = find(source), find(compiled)
    keys = [key for key in places[0] if key in places[1]]
    gone = [{found[key] for key in keys} for found in places]
    rest = [
        [op for k, op in enumerate(p) if k not in g]
        for p, g in zip((source, compiled), gone, strict=True)
    ]
    return rest[0], rest[1], keys
