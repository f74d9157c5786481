"""Take a loop apart: a repeat, or a ``for`` loop of the user's that only repeats its body."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, cast

from qiskit.circuit import ForLoopOp, Store

from qiskit_pqf.algebra._angles import ZERO, exact_angle
from qiskit_pqf.compiler.config.limits._programs import LOOP_FEWEST_RUNS, LOOP_MOST_INLINED
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._fold import occurrences, open_blocks
from qiskit_pqf.compiler.ir._inliner import inline_all_but
from qiskit_pqf.compiler.ir._jumps import only_repeats
from qiskit_pqf.compiler.ir._program import Block, Call, Scope, is_scope


class Part(NamedTuple):
    """A block on the bits of a loop's body, and how often it runs."""

    block: Block
    times: int = 1


def rewrite_loops(
    program: Block,
    split: Callable[[Block, int, int], list[Part]],
    finish: Callable[[Block], Block] = lambda block: block,
) -> Block:
    """Return the program with each long loop replaced, the innermost first.

    Args:
        program: It is returned itself if no loop changes.
        split: Given a body, its passes and its runs in a shot, returns what replaces the loop.
        finish: Gives the last form of a block in which a loop was replaced.
    """
    loops = [scope for block in open_blocks(program) for scope in block.scopes if _is_loop(scope)]
    if not loops:
        return program
    runs = occurrences(program, counts_repeats=True)
    long = (
        each for each in loops if type(each) is Call or runs[each.bodies[0]] >= LOOP_FEWEST_RUNS
    )
    sites = Counter(loop.bodies[0] for loop in long)
    as_subroutine = cache(_loop_body)

    def rewrite(block: Block, allocator: Allocator) -> Block:
        bodies: dict[int, list[Block]] = {}
        parts: dict[int, list[Part]] = {}
        for position, step in enumerate(block.steps if block.scopes else ()):
            if not is_scope(step):
                continue
            if (found := allocator.rewrite_bodies(position, rewrite)) != list(step.bodies):
                bodies[position] = found
            if _is_loop(step) and step.bodies[0] in sites:
                whole = Part(as_subroutine(found[0]), step.times)
                if (new := split(*whole, runs[step.bodies[0]])) != [whole]:
                    parts[position] = new
        if not (bodies or parts):
            return block
        out = _with_parts(block, allocator, bodies, parts, sites)
        return finish(out) if parts else out

    return rewrite(program, Allocator(program, program.workspace))


def _is_loop(scope: Scope) -> bool:
    """Say whether a step runs a body several times, whole and alike."""
    return scope.times > 1 and (isinstance(scope, Call) or only_repeats(scope.operation))


def _loop_body(body: Block) -> Block:
    """Return a loop's body as a subroutine, with all its global phase in `Block.phase`."""
    if body.is_subroutine:
        return body
    shell = body.shell.copy_empty_like()
    shell.global_phase = 0
    phase = body.phase + exact_angle(float(body.shell.global_phase))
    return replace(body, phase=phase, shell=shell, is_subroutine=True)


def joined(blocks: Sequence[Block]) -> Block:
    """Return parts of one body, run one after another."""
    sources = Counter[Block]()
    for block in blocks:
        sources.update(block.sources)
    return replace(
        blocks[0],
        steps=[step for block in blocks for step in block.steps],
        phase=sum((block.phase for block in blocks), ZERO),
        error=sum(block.error for block in blocks) * (1 + 1e-15 * len(blocks)),
        sources=sources,
    )


def _with_parts(
    block: Block,
    allocator: Allocator,
    bodies: Mapping[int, Sequence[Block]],
    parts: Mapping[int, Sequence[Part]],
    sites: Mapping[Block, int],
) -> Block:
    """Return a block with other `bodies` at some positions, and `parts` in place of some loops.

    `sites` says how many loops of the program have each body.
    """
    out, sources, inlined = Builder.like(block), Counter(block.sources), set[Block]()
    for position, step in enumerate(block.steps):
        if position not in parts:
            is_new = position in bodies
            out.steps += allocator.scope(position, bodies[position]) if is_new else [step]
            continue
        for part, times in parts[position]:
            loop = cast(Scope, allocator.scope(position, [part])[0])
            copies = sites[cast(Scope, step).bodies[0]]
            if times == 1 and copies * len(part.steps) <= LOOP_MOST_INLINED and _names_no_bit(part):
                # The same block may still be a body elsewhere.
                inlined.add(part := replace(part))
                sources.update(part.sources)
            if times > 1 and not isinstance(loop, Call):
                shorter = ForLoopOp(range(times), None, part.shell, label=loop.operation.label)
                out.add(loop._replace(operation=shorter))
            else:
                out.add(Call(part, loop.qubits, loop.clbits, times))
    flat = inline_all_but(out, lambda call: call.block not in inlined)
    packed = allocator.pack(flat.steps)
    return replace(packed, phase=flat.phase, error=flat.error, sources=sources)


def _names_no_bit(part: Block) -> bool:
    """A condition or a store names the bits of its own body, and means nothing outside it."""
    return not part.flows and not any(isinstance(each, Store) for each, _ in part.operations)
