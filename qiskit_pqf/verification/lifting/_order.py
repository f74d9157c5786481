"""Put operations that commute in an order in which added qubits are busy for the least time.

A circuit that has been through a DAG lists its gates in any order that its wires allow.
"""

from __future__ import annotations

import math
from collections import defaultdict

from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._program import (
    H,
    IfElse,
    LongRun,
    Measure,
    Op,
    Program,
    Reset,
    Turn,
    live_before,
    reads,
    wires_of,
    writes,
)


def carriers(program: Program, added: int) -> dict[int, list[int]]:
    """Return the places of the rotations that lead up to each reset, with no block between.

    Those are likely to be a carrier's. Nothing but the choice of a method rests on that.
    """
    turns: dict[int, list[int]] = defaultdict(list)
    found = {}
    for index, op in enumerate(program):
        if isinstance(op, LongRun) or (isinstance(op, Turn) and op.angle.quarters() is None):
            turns[wires_of(op)].append(index)
        elif isinstance(op, Reset | IfElse):
            for wire in ones(wires_of(op) & added):
                if (places := turns.pop(1 << wire, [])) and isinstance(op, Reset):
                    found[index] = places
    return found


def urgent_first(program: Program, added: int, own: int) -> list[Op]:
    """Return the same program, in which each carrier and then each AND ends as early as it can."""
    middles = {k: at[len(at) // 2] for k, at in carriers(program, added).items() if len(at) > 1}
    soonest: dict[int, tuple[float, float]] = {}
    keys = []
    for index, op in reversed(list(enumerate(program))):
        places = [*ones(wires_of(op)), *(~bit for bit in ones(live_before(op, 0) | writes(op)))]
        later = [soonest[place] for place in places if place in soonest]
        key = (
            min([middles.get(index, math.inf), *(key[0] for key in later)]),
            min([index if reads(op) & ~own else math.inf, *(key[1] for key in later)]),
        )
        soonest.update(dict.fromkeys(places, key))
        keys.append((*key, index))
    return [program[key[2]] for key in sorted(keys)]


def closing_first(program: Program) -> list[Op]:
    """Return the same program, in which each second Hadamard gate comes as early as it can."""
    last: dict[int, int] = {}
    opened, keys = 0, []
    for index, op in enumerate(program):
        mask = wires_of(op)
        is_early = isinstance(op, H | Turn) and mask & opened and mask in last
        keys.append((last[mask] if is_early else index, index))
        last.update({1 << wire: keys[-1][0] for wire in ones(mask)})
        if isinstance(op, H):
            opened ^= mask
        elif isinstance(op, Measure | Reset):
            opened &= ~mask
    return [program[index] for _, index in sorted(keys)]
