"""The one fold and the one map over a call graph. Each visits a shared block once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from qiskit_pqf.compiler.ir._program import Block, is_scope

_Value = TypeVar("_Value")


def children(block: Block) -> list[Block]:
    """Return the bodies of a block's control flow, and the blocks that it calls."""
    return [*(body for flow in block.flows for body in flow.bodies), *block.callees]


def walk(root: Block) -> Iterator[Block]:
    """Yield a block and every one that it reaches, each once."""
    seen, waiting = {root}, [root]
    while waiting:
        block = waiting.pop()
        yield block
        for child in reversed(children(block)):
            if child not in seen:
                seen.add(child)
                waiting.append(child)


def fold(
    root: Block, combine: Callable[[Block, Mapping[Block, _Value]], _Value]
) -> dict[Block, _Value]:
    """Return a value for every block, children first. `combine` is given those of the children."""
    values: dict[Block, _Value] = {}
    waiting = [(root, False)]
    while waiting:
        block, is_ready = waiting.pop()
        if is_ready:
            values[block] = combine(block, values)
        elif block not in values:
            waiting += [(block, True), *((child, False) for child in reversed(children(block)))]
    return values


def per_shot(root: Block, own: Callable[[Block], Any]) -> Any:
    """Return the most that `own` adds up to in one shot. A ``while`` loop counts one iteration."""

    def combine(block: Block, values: Mapping[Block, Any]) -> Any:
        total = own(block) + sum(times * values[callee] for callee, times in block.callees.items())
        for flow in block.flows:
            total += flow.times * max((values[body] for body in flow.bodies), default=0)
        return total

    return fold(root, combine)[root]


def occurrences(root: Block, *, counts_repeats: bool) -> Counter[Block]:
    """Return how often each block stands in the program, with every call written out.

    With `counts_repeats`, loops are written out too: the result is how often a block would run if
    every branch were taken.
    """
    found = Counter({root: 1})
    for block in reversed(fold(root, lambda *_: None)):
        for (callee, times), sites in block.calls.items():
            found[callee] += found[block] * sites * (times if counts_repeats else 1)
        for flow in block.flows:
            for body in flow.bodies:
                found[body] += found[block] * (flow.times if counts_repeats else 1)
    return found


def open_blocks(root: Block) -> list[Block]:
    """Return the blocks that passes rewrite: the circuit, its bodies and its subroutines."""
    found = [root]
    seen = {root}
    for block in found:
        for body in (body for scope in block.scopes for body in scope.bodies):
            if body not in seen:
                seen.add(body)
                found.append(body)
    return found


def map_blocks(root: Block, rewrite: Callable[[Block], Block]) -> Block:
    """Return the program with each of its `open_blocks` rewritten, the innermost first.

    If `rewrite` returns every block as it is, so does this.
    """

    @cache
    def mapped(block: Block) -> Block:
        if any(mapped(body) is not body for scope in block.scopes for body in scope.bodies):
            steps = [
                step.with_bodies(list(map(mapped, step.bodies))) if is_scope(step) else step
                for step in block.steps
            ]
            block = replace(block, steps=steps)
        return rewrite(block)

    try:
        return mapped(root)
    finally:
        # The function refers to itself, so its cache would wait for the garbage collector.
        mapped.cache_clear()


def repeated_blocks(root: Block) -> set[Block]:
    """Return the blocks that can run more than once in a shot. A routine counts as one."""
    sites = occurrences(root, counts_repeats=False)
    found: set[Block] = set()
    for block in reversed(fold(root, lambda *_: None)):
        if block in found or block.is_routine or sites[block] > 1:
            found.update([block, *children(block)])
        found.update(body for scope in block.scopes if scope.repeats for body in scope.bodies)
    return found
