"""Write the calls of a block out in one list."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain

from qiskit.circuit import Operation

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    ControlFlow,
    Controlled,
    Op,
    Rotation,
    Step,
)

Expansion = Callable[[Controlled], Call]

_REMEMBERED_CALLS = 1 << 16


def inline(block: Block, expand: Expansion | None = None) -> Builder:
    """Return an equal block that calls only routines and subroutines.

    It holds the phase and the error of all that was inlined. `expand` replaces each controlled
    gate; without it they are kept. Bodies and subroutines are left as they are.
    """
    return _Inliner(expand, _is_kept).whole(block)


def inline_definitions(block: Block) -> Builder:
    """Do as `inline`, but leave whole the controlled gates and the calls that have a meaning."""
    return definition_inliner()(block)


def definition_inliner() -> Callable[[Block], Builder]:
    """Return `inline_definitions` for many blocks, which places a call that they share once."""
    return _Inliner(None, lambda call: call.block.meaning is not None or _is_kept(call)).whole


def inline_all_but(block: Block, keeps: Callable[[Call], bool]) -> Builder:
    """Do as `inline`, but leave whole the controlled gates and just the calls that it `keeps`."""
    return _Inliner(None, keeps).whole(block)


def _is_kept(call: Call) -> bool:
    return call.block.is_subroutine or call.block.is_routine


class _Inliner:
    """Remembers each placement, so that a repeated gate costs one list copy."""

    def __init__(self, expand: Expansion | None, keeps: Callable[[Call], bool]) -> None:
        self._expand = expand
        self._keeps = keeps
        self._placed: dict[Call, Block] = {}
        self._steps: dict[tuple[int, tuple[int, ...], tuple[int, ...]], Op] = {}

    def whole(self, block: Block) -> Builder:
        """Inline `block` on its own bits. A step that stands many times is looked at once."""
        flat = Builder.like(block)
        identities = list(map(id, block.steps))
        uses = Counter(identities)
        parts: dict[int, Sequence[Step]] = {}
        for identity, step in dict(zip(identities, block.steps, strict=True)).items():
            if (part := self._written_out(step)) is None:
                parts[identity] = (step,)
                continue
            parts[identity] = part.steps
            flat.error += part.error * uses[identity]
            if part.phase is not ZERO:
                flat.phase += part.phase * uses[identity]
        flat.steps = list(chain.from_iterable(map(parts.__getitem__, identities)))
        flat.phase = flat.phase or ZERO
        return flat

    def _written_out(self, step: Step) -> Block | None:
        """Return what replaces a step, on the bits of its block; None if it stays."""
        if type(step) is Controlled and self._expand is not None:
            step = self._expand(step)
        elif type(step) is not Call or self._keeps(step):
            return None
        part = self._placed.get(step)
        if part is None:
            part = self._place(step)
            if len(self._placed) >= _REMEMBERED_CALLS:
                self._placed.clear()
            self._placed[step] = part
        return part

    def _place(self, call: Call) -> Block:
        block, qubits, clbits, times = call
        steps: list[Step] = []
        phase, error, qubit_at = block.phase, block.error, qubits.__getitem__
        for step in block.steps:
            if isinstance(step, Rotation):
                steps.append(Rotation(step.angle, qubits[step.qubit]))
                continue
            at = tuple(map(qubit_at, step.qubits))
            if isinstance(step, Op):
                bits = step.clbits and tuple([clbits[bit] for bit in step.clbits])
                steps.append(self._instruction(step.operation, at, bits))
                continue
            step = step._replace(qubits=at)
            if isinstance(step, Call | ControlFlow) and step.clbits:
                step = step._replace(clbits=tuple([clbits[bit] for bit in step.clbits]))
            if (part := self._written_out(step)) is None:
                steps.append(step)
                continue
            steps += part.steps
            error += part.error
            if part.phase is not ZERO:
                phase += part.phase
        if times != 1:
            steps, phase, error = steps * times, phase * times, error * times
        return Block(0, steps, phase or ZERO, error)

    def _instruction(
        self, operation: Operation, qubits: tuple[int, ...], clbits: tuple[int, ...]
    ) -> Op:
        key = (id(operation), qubits, clbits)
        step = self._steps.get(key)
        if step is None:
            step = self._steps[key] = Op(operation, qubits, clbits)
        return step
