"""Give the loops of two programs the same shape, so that each pair of bodies is compared once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qiskit_pqf.verification.core._paulis import Pullback, anticommute
from qiskit_pqf.verification.core._problem import repeated
from qiskit_pqf.verification.core._program import Charge, Loop, Op, Program, Turn, pulled
from qiskit_pqf.verification.core._stack import strings_of

_SHORTEST = 8
"""A loop of fewer passes is written out."""

_LONGEST = 200
"""A loop of more passes is searched for rotations that can be taken out of it."""

_PEELED = 4
"""The most passes of a compiled loop that may stand before and after it."""


def aligned(source: Program, compiled: Program, width: int) -> tuple[list[Op], list[Op]]:
    """Pair each compiled loop with one of the source, and write the others out.

    One pass of a compiled loop may do several of the source's, and some may be peeled off.
    """
    source, compiled = _hoisted(source, width), _hoisted(compiled, width)
    shapes: dict[int, tuple[int, int]] = {}
    waiting = list(_counted(source))
    for index, count in _counted(compiled):
        for place, (other, own) in enumerate(waiting):
            joined = own // count
            if count >= _SHORTEST and joined and own - joined * count <= _PEELED * joined:
                shapes[other], shapes[~index] = (joined, count), (1, count)
                del waiting[place]
                break
    return _shaped(source, shapes), _shaped(compiled, {~k: shape for k, shape in shapes.items()})


def _counted(program: Program) -> Iterator[tuple[int, int]]:
    for index, op in enumerate(program):
        if isinstance(op, Loop) and isinstance(op.condition, int):
            yield index, op.condition


def _shaped(program: Program, shapes: dict[int, tuple[int, int]]) -> list[Op]:
    """Return the program with each loop as so many passes joined, so many times."""
    found: list[Op] = []
    counts = dict(_counted(program))
    for index, op in enumerate(program):
        if not isinstance(op, Loop) or index not in counts:
            found.append(op)
            continue
        joined, kept = shapes.get(index, (0, 0))
        if peeled := counts[index] - joined * kept:
            found += repeated(_shaped(op.bodies[0], {}), peeled, op.at)
        if kept:
            found.append(Loop(kept, (repeated(op.bodies[0], joined, op.at),), op.at))
    return found


def _hoisted(program: Program, width: int) -> list[Op]:
    """Take out of each long loop the rotations that commute with its whole body."""
    found: list[Op] = []
    for op in program:
        if not (isinstance(op, Loop) and isinstance(op.condition, int) and op.condition > _LONGEST):
            found.append(op)
            continue
        frame, body = Pullback(width), _hoisted(op.bodies[0], width)
        parts = [pulled(inner, frame) for inner in body]
        strings = {pauli for part in parts for inner in part for pauli in strings_of(inner)}
        kept, is_empty = [], not frame.turns()
        for inner, part in zip(body, parts, strict=True):
            turn = part[0] if part and isinstance(inner, Turn) else None
            is_fixed = isinstance(turn, Turn) and frame.pull(turn.axis) == turn.axis
            if (
                isinstance(turn, Turn)
                and is_fixed
                and not any(anticommute(turn.axis, s) for s in strings)
            ):
                found.append(replace(turn, angle=turn.angle * op.condition))
            else:
                kept.append(inner)
                is_empty &= not part or isinstance(inner, Charge)
        found += [] if is_empty else [replace(op, bodies=(kept,))]
    return found
