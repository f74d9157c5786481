"""Merge across the edge of a loop, so that a pass costs what it would if it were written out.

A body P·Q is *rotated*: (P·Q)^n = P·(Q·P)^(n−1)·Q, and the old edge merges inside Q·P. The body has
been merged already, so the new edge loses nothing. Where that is not enough, as for a rotation that
commutes with the whole body, the body is squared. A power that stays short so ends as no loop.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._fold import per_shot
from qiskit_pqf.compiler.ir._loops import Part, is_loop, joined, long_loops, loop_body, with_parts
from qiskit_pqf.compiler.ir._program import Block, is_scope

_NEGLIGIBLE = 0.005
"""The share of a pass's cost that its edge may lose."""

_LONGEST_SQUARED = 32_768
"""Steps in a body. Each squaring is merged anew, and is emitted."""


class _Rotated(NamedTuple):
    first: Block
    body: Block
    last: Block


def rotate_loops(program: Block, prices: Prices, reduce: Callable[[Block], Block]) -> Block:
    """Return a merged program with its loops rotated. `reduce` merges one block's own steps."""
    sites = long_loops(program)
    if not sites:
        return program
    return _Rotator(prices, reduce, sites).block(program, Allocator(program, program.workspace))


class _Rotator:
    """Works on each body once, however many loops run it."""

    def __init__(
        self, prices: Prices, reduce: Callable[[Block], Block], sites: Counter[Block]
    ) -> None:
        self._prices, self._reduce, self._sites = prices, reduce, sites
        self._joined = cache(lambda first, second: reduce(joined([first, second])))
        self._rotated = cache(self._new_rotated)
        self._cost = cache(self._new_cost)
        self._body = cache(loop_body)

    def block(self, block: Block, allocator: Allocator) -> Block:
        """Rewrite the loops of a block, the innermost first."""
        bodies: dict[int, list[Block]] = {}
        parts: dict[int, list[Part]] = {}
        for position, step in enumerate(block.steps if block.scopes else ()):
            if not is_scope(step):
                continue
            if (found := allocator.rewrite_bodies(position, self.block)) != list(step.bodies):
                bodies[position] = found
            if is_loop(step) and step.bodies[0] in self._sites:
                body = self._body(found[0])
                if (split := self._parts(body, step.times)) != [Part(body, step.times)]:
                    parts[position] = split
        if not (bodies or parts):
            return block
        out = with_parts(block, allocator, bodies, parts, self._sites)
        return self._reduce(out) if parts else out

    def _parts(self, body: Block, times: int) -> list[Part]:
        """Return what runs in place of a loop."""
        cost, rest = self._cost, list[Block]()
        while times > 1 and self._may_gain(body):
            twice = self._joined(body, body)
            edge = 2 * cost(body) - cost(twice)
            if edge <= _NEGLIGIBLE * cost(body):
                break
            is_long = len(twice.steps) > _LONGEST_SQUARED
            rotated = self._rotated(body)
            if rotated is not None and (saved := cost(body) - cost(rotated.body)) > 0:
                first, turned, last = rotated
                if is_long or edge - saved <= _NEGLIGIBLE * cost(turned):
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
        return self._prices.of_steps(body.steps) > _NEGLIGIBLE * self._cost(body)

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
