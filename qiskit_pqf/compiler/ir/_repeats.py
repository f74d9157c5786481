"""Find what repeats: a run of calls that is written many times, and a repeat of a repeat."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from qiskit_pqf.algebra._angles import ZERO, Angle, exact_angle
from qiskit_pqf.compiler.config.limits._programs import REPEATS_PERIODS_TRIED
from qiskit_pqf.compiler.ir._jumps import only_repeats
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow, Step, step_size


class Repeat(NamedTuple):
    """A call, and the phase and the error of the definitions that it was taken out of."""

    call: Call
    phase: Angle = ZERO
    error: float = 0.0


def is_definition(block: Block) -> bool:
    """Say whether a callee may be opened before the passes see it."""
    return block.meaning is None and not block.is_routine


def innermost(call: Call) -> Repeat:
    """Return a repeat of a repeat as one repeat, through definitions that hold nothing else.

    It stops at a named gate unless another name or a repeat is inside, for the breakdown's sake.
    """
    found = deeper = Repeat(call)
    while is_definition(block := deeper.call.block) and len(block.steps) == 1:
        inner, (_, qubits, clbits, times) = block.steps[0], deeper.call
        if type(inner) is not Call:
            break
        is_free = found is deeper and not block.name
        # A call that is only asked about has no bits.
        qubits = qubits and tuple([qubits[index] for index in inner.qubits])
        clbits = clbits and tuple([clbits[index] for index in inner.clbits])
        deeper = Repeat(
            Call(inner.block, qubits, clbits, times * inner.times),
            deeper.phase + block.phase * times,
            deeper.error + block.error * times,
        )
        found = deeper if is_free or inner.repeats or inner.block.name else found
    return found


def as_repeat(step: Step) -> Step:
    """Return a ``for`` loop of gates as a repeat, which can share its body with others."""
    if type(step) is not ControlFlow or not step.repeats or not only_repeats(step.operation):
        return step
    if step.clbits or (body := step.bodies[0]).flows:
        return step
    phase = body.phase + exact_angle(float(body.shell.global_phase))
    return Call(Block(body.width, body.steps, phase, body.error), step.qubits, (), step.times)


def rolled(steps: Sequence[Step], width: int, is_long: Callable[[int], bool]) -> list[Step]:
    """Return the steps with a repeat for each long periodic stretch that holds a named call."""
    numbers: dict[Hashable, int] = {}
    keys = (id(s) if type(s) is ControlFlow else (id(s[0]), *s[1:]) for s in steps)
    word = [numbers.setdefault(key, len(numbers)) for key in keys]
    following, last = [0] * len(word), dict[int, int]()
    for position in reversed(range(len(word))):
        following[position], last[word[position]] = last.get(word[position], 0), position
    out: list[Step] = []
    done = start = 0
    while start < len(word):
        is_named = isinstance(step := steps[start], Call) and step.block.name
        found = _periods(word, following, start) if is_named else ()
        period, times = max(found, key=lambda each: each[0] * (each[1] - 1), default=(1, 1))
        body = list(steps[start : start + period])
        if times > 1 and is_long(times * sum(map(step_size, body))):
            bits = range(1 + max((k for s in body for k in getattr(s, "clbits", ())), default=-1))
            out += [*steps[done:start], Call(Block(width, body), (*range(width),), (*bits,), times)]
            done = start = start + period * times
        else:
            start += max(1, period * (times - 2))
    return [*out, *steps[done:]]


def _periods(word: list[int], following: list[int], start: int) -> Iterator[tuple[int, int]]:
    """Yield each period from `start` to a later place of the same letter, and how often it fits."""
    place = start
    for _ in range(REPEATS_PERIODS_TRIED):
        if not (place := following[place]) or (period := place - start) > len(word) - place:
            return
        # A few letters are compared first, since a slice takes time in its length.
        if all(word[start + k] == word[place + k] for k in (period // 3, period // 2, period - 1)):
            first, end = word[start:place], place
            while word[end : end + period] == first:
                end += period
            yield period, (end - start) // period
