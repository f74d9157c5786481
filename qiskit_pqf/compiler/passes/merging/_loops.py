"""Merge across the edge of a loop, so that a pass costs what it would if it were written out.

A body P·Q is *rotated*: (P·Q)^n = P·(Q·P)^(n−1)·Q, and the old edge merges inside Q·P. The body has
been merged already, so the new edge loses nothing. Where that is not enough, as for a rotation that
commutes with the whole body, the body is squared. A power that stays short so ends as no loop.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.config.limits._programs import (
    LOOP_ROTATION_LONGEST_SQUARED,
    LOOP_ROTATION_NEGLIGIBLE,
    LOOP_ROTATION_ON_TWO_QUBITS,
)
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import INVERSES
from qiskit_pqf.compiler.ir._fold import per_shot
from qiskit_pqf.compiler.ir._loops import Part, joined, rewrite_loops
from qiskit_pqf.compiler.ir._program import Block, Rotation, qubits_of


class _Rotated(NamedTuple):
    first: Block
    body: Block
    last: Block


def rotate_loops(program: Block, prices: Prices, reduce: Callable[[Block], Block]) -> Block:
    """Return a merged program with its loops rotated. `reduce` merges one block's own steps."""
    return rewrite_loops(program, _Rotator(prices, reduce).parts, reduce)


class _Rotator:
    """Works on each body once, however many loops run it."""

    def __init__(self, prices: Prices, reduce: Callable[[Block], Block]) -> None:
        self._prices = prices
        self._joined = cache(lambda first, second: reduce(joined([first, second])))
        self._rotated = cache(self._new_rotated)
        self._cost = cache(self._new_cost)

    def parts(self, body: Block, times: int, _runs: int) -> list[Part]:
        """Return what runs in place of a loop."""
        cost, rest = self._cost, list[Block]()
        while times > 1 and self._may_gain(body):
            twice = self._joined(body, body)
            edge = 2 * cost(body) - cost(twice)
            if edge <= LOOP_ROTATION_NEGLIGIBLE * cost(body) and not self._may_collapse(body):
                break
            is_long = len(twice.steps) > LOOP_ROTATION_LONGEST_SQUARED
            rotated = self._rotated(body)
            if rotated is not None and (saved := cost(body) - cost(rotated.body)) > 0:
                first, turned, last = rotated
                is_steady = edge - saved <= LOOP_ROTATION_NEGLIGIBLE * cost(turned)
                if is_long or (is_steady and not self._may_collapse(body)):
                    last = self._joined(last, rest[0]) if rest else last
                    return [Part(first), Part(turned, times - 1), Part(last)]
            if is_long:
                break
            if times % 2:
                rest = [self._joined(body, rest[0]) if rest else body]
            body, times = twice, times // 2
        return [Part(body, times), *map(Part, rest)]

    def _may_gain(self, body: Block) -> bool:
        """A body with only exact gates and ``if`` statements may be one that we compiled."""
        if body.flows and all(map(self._prices.is_exact, body.angles)):
            return False
        return self._prices.of_steps(body.steps) > LOOP_ROTATION_NEGLIGIBLE * self._cost(body)

    def _may_collapse(self, body: Block) -> bool:
        """Any number of gates on two qubits are a few rotations, once there are enough to gain."""
        inexact = sum(n for angle, n in body.angles.items() if not self._prices.is_exact(angle))
        if not 0 < inexact <= LOOP_ROTATION_ON_TWO_QUBITS:
            return False
        are_gates = all(type(step) is Rotation or id(step[0]) in INVERSES for step in body.steps)
        return are_gates and len({q for step in body.steps for q in qubits_of(step)}) <= 2

    def _new_rotated(self, body: Block) -> _Rotated | None:
        """Cut a body as near to its middle as no workspace qubit is in use."""
        live, middle = Allocator(body, body.workspace).live, len(body.steps) // 2
        cuts = (position for position in range(1, len(live)) if not live[position])
        if (cut := min(cuts, key=lambda position: abs(position - middle), default=None)) is None:
            return None
        half = {source: runs / 2 for source, runs in body.sources.items()}
        first = replace(body, steps=body.steps[:cut], sources=half)
        last = replace(first, steps=body.steps[cut:], phase=ZERO, error=0.0)
        return _Rotated(first, self._joined(last, first), last)

    def _new_cost(self, body: Block) -> float:
        of = self._prices.of
        return float(per_shot(body, lambda part: sum(of(a) * n for a, n in part.angles.items())))
