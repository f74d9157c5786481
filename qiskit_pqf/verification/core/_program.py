"""The operations that the checker works on. A program is a list of them, up to a global phase."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, TypeAlias

from gmpy2 import mpq

from qiskit_pqf.verification.core._angles import QUARTER, LinearAngle, Real, Unknowns
from qiskit_pqf.verification.core._paulis import Pauli, Pullback, ones, sign, string
from qiskit_pqf.verification.core._work import Stuck

_WIDEST_PRODUCT = 9
"""A `ProductPhase` on n wires is 2ⁿ − 1 rotations."""


@dataclass(frozen=True, slots=True)
class H:
    """A Hadamard gate."""

    wire: int


@dataclass(frozen=True, slots=True)
class CX:
    """A CNOT."""

    control: int
    target: int


@dataclass(frozen=True, slots=True)
class Turn:
    """exp(−i·angle/2·axis). Here and below, `at` is the index of the circuit's instruction."""

    axis: Pauli
    angle: LinearAngle
    at: int = field(default=-1, compare=False)


@dataclass(frozen=True, slots=True)
class ProductPhase:
    """The phase exp(i·angle) where all the wires of a mask are 1."""

    mask: int
    angle: LinearAngle
    at: int = field(default=-1, compare=False)


@dataclass(frozen=True, slots=True)
class LongRun:
    """A long run of one-qubit gates, multiplied out to [[u, −v*], [v, u*]]."""

    wire: int
    u: Real
    v: Real
    at: int = field(default=-1, compare=False)


@dataclass(frozen=True, slots=True)
class Measure:
    """A measurement, whose bit is 1 for the eigenvalue −1."""

    axis: Pauli
    bit: int
    at: int = field(default=-1, compare=False)


@dataclass(frozen=True, slots=True)
class Reset:
    """A measurement of `axis` that is forgotten, and `flip` if it gave −1."""

    axis: Pauli
    flip: Pauli
    at: int = field(default=-1, compare=False)


@dataclass(frozen=True, slots=True)
class Zero:
    """A duty for the proof: the wire holds |0⟩ here."""

    wire: int
    at: int = field(default=-1, compare=False)


@dataclass(frozen=True, slots=True)
class Condition:
    """It holds if a register, cut down to the bits of `mask`, is among `values`."""

    mask: int
    values: frozenset[int]


@dataclass(frozen=True, slots=True)
class IfElse:
    """Runs the first body if the condition holds, and otherwise the second."""

    condition: Condition
    bodies: tuple[Program, ...]
    at: int = field(default=-1, compare=False)


@dataclass(frozen=True, slots=True)
class Loop:
    """Runs its one body a number of times, or for as long as a condition holds."""

    condition: Condition | int
    bodies: tuple[Program, ...]
    at: int = field(default=-1, compare=False)


class Approximation(Protocol):
    """Gates that were taken out, and replaced by ideal rotations."""

    def distance(self, angles: Sequence[int]) -> float:
        """Return a bound on their diamond distance from the rotations by these angles."""


@dataclass(frozen=True, slots=True, eq=False)
class Charge:
    """Does nothing. It stands where an approximation stood, so that loops multiply its error.

    `wire` is given if the approximation acted on one wire, and its distance is exact.
    """

    approximation: Approximation
    angles: tuple[LinearAngle, ...]
    at: int = -1
    wire: float = math.inf

    def error(self, unknowns: Unknowns) -> float:
        """Return the distance, for the ideal angles that the proof has settled on."""
        return self.approximation.distance(tuple(map(unknowns.value, self.angles)))


Op: TypeAlias = (
    H | CX | Turn | ProductPhase | LongRun | Measure | Reset | Zero | IfElse | Loop | Charge
)
Program: TypeAlias = Sequence[Op]


def quarter_turns(turns: Iterable[tuple[Pauli, int]]) -> list[Turn]:
    """Return Clifford rotations as operations."""
    return [Turn(axis, LinearAngle(count * QUARTER)) for axis, count in turns]


def wires_of(op: Op) -> int:
    """Return the mask of the wires that an operation touches."""
    if isinstance(op, Turn | Measure):
        return op.axis[0] | op.axis[1]
    if isinstance(op, CX):
        return 1 << op.control | 1 << op.target
    if isinstance(op, H | LongRun | Zero):
        return 1 << op.wire
    if isinstance(op, Reset):
        return op.axis[0] | op.axis[1] | op.flip[0] | op.flip[1]
    if isinstance(op, IfElse | Loop):
        return union(wires_of(inner) for body in op.bodies for inner in body)
    return op.mask if isinstance(op, ProductPhase) else 0


def reads(op: Op) -> int:
    """Return the mask of the bits in an operation's own condition."""
    is_conditional = isinstance(op, IfElse | Loop) and isinstance(op.condition, Condition)
    return op.condition.mask if is_conditional else 0  # type: ignore[union-attr]


def writes(op: Op) -> int:
    """Return the mask of the bits that an operation may write."""
    if isinstance(op, IfElse | Loop):
        return union(writes(inner) for body in op.bodies for inner in body)
    return 1 << op.bit if isinstance(op, Measure) else 0


def live_before(op: Op, live: int) -> int:
    """Return the bits whose values matter before an operation, given those that do after it."""
    if isinstance(op, Measure):
        return live & ~(1 << op.bit)
    if not isinstance(op, IfElse | Loop):
        return live
    found = reads(op) | (live if isinstance(op, Loop) else 0)
    return found | union(liveness(body, live)[0] for body in op.bodies)


def liveness(program: Program, live: int) -> list[int]:
    """Return the bits that matter before each operation, and lastly `live` itself."""
    found = [live]
    for op in reversed(program):
        found.append(live := live_before(op, live))
    return found[::-1]


def union(masks: Iterable[int]) -> int:
    """Return the OR of masks."""
    total = 0
    for mask in masks:
        total |= mask
    return total


def walk(program: Program) -> Iterator[Op]:
    """Yield every operation, those in bodies too."""
    for op in program:
        yield op
        if isinstance(op, IfElse | Loop):
            for body in op.bodies:
                yield from walk(body)


def is_unitary(program: Program) -> bool:
    """Say whether a program has no measurement, reset or condition."""
    return not any(isinstance(op, Measure | Reset) or reads(op) for op in walk(program))


def mapped(op: Op, change: Callable[[Pauli], Pauli]) -> Op:
    """Return an operation on strings, with `change` applied to each. It must have no gates."""
    if isinstance(op, Reset):
        return Reset(change(op.axis), change(op.flip), op.at)
    if isinstance(op, IfElse | Loop):
        bodies = tuple([mapped(inner, change) for inner in body] for body in op.bodies)
        return replace(op, bodies=bodies)
    if not isinstance(op, Turn | Measure | Charge):
        raise Stuck("a gadget was left as it is")
    return op if isinstance(op, Charge) else replace(op, axis=change(op.axis))


def positive(turn: Turn) -> Turn:
    """Return the same rotation, about a string with the sign +."""
    return turn if sign(turn.axis) > 0 else Turn(string(*turn.axis[:2]), -turn.angle, turn.at)


def expanded(op: ProductPhase) -> list[Turn]:
    """Return the phase as rotations, by ∏(1 − Z)/2."""
    wires = list(ones(op.mask))
    if len(wires) > _WIDEST_PRODUCT:
        raise Stuck(f"instruction {op.at} has too many controls to be written as rotations")
    masks = [0]
    for wire in wires:
        masks += [mask | 1 << wire for mask in masks]
    odd = op.angle * mpq(2, len(masks))
    return [Turn((0, m, 0), odd if m.bit_count() & 1 else -odd, op.at) for m in masks[1:]]


def on_strings(program: Program, width: int) -> list[Op]:
    """Return the program with its Clifford gates moved to the end, as quarter turns."""
    frame = Pullback(width)
    found: list[Op] = []
    for op in program:
        found += pulled(op, frame)
    return found + quarter_turns(frame.turns())


def pulled(op: Op, frame: Pullback) -> list[Op]:
    """Let the frame take a Clifford gate. Return anything else as it acts before the frame."""
    if isinstance(op, H):
        frame.h(op.wire)
    elif isinstance(op, CX):
        frame.cx(op.control, op.target)
    elif isinstance(op, Turn):
        if (quarters := op.angle.quarters()) is None:
            return [Turn(frame.pull(op.axis), op.angle, op.at)]
        frame.follow(op.axis, quarters)
    elif isinstance(op, ProductPhase):
        return [part for turn in expanded(op) for part in pulled(turn, frame)]
    elif isinstance(op, IfElse | Loop):
        bodies = tuple(on_strings(body, len(frame.xs)) for body in op.bodies)
        return [mapped(replace(op, bodies=bodies), frame.pull)]
    else:
        return [mapped(op, frame.pull)]
    return []


def inverse(program: Program) -> list[Op]:
    """Return the inverse. What is not unitary stays as it is, in the reversed order."""
    found: list[Op] = []
    for op in reversed(program):
        if isinstance(op, Turn | ProductPhase):
            op = replace(op, angle=-op.angle)
        elif isinstance(op, LongRun):
            op = replace(op, u=op.u.conjugate(), v=-op.v)
        elif isinstance(op, IfElse | Loop):
            op = replace(op, bodies=tuple(map(inverse, op.bodies)))
        found.append(op)
    return found


def renamed(op: Op, names: Mapping[int, int]) -> Op:
    """Return an operation on other wires, without its place in the circuit."""

    def moved(mask: int) -> int:
        return sum(1 << names[wire] for wire in ones(mask))

    if isinstance(op, CX):
        return CX(names[op.control], names[op.target])
    if isinstance(op, H):
        return H(names[op.wire])
    if isinstance(op, LongRun):
        return LongRun(names[op.wire], op.u, op.v)
    if isinstance(op, IfElse | Loop):
        return type(op)(op.condition, tuple(tuple(renamed(o, names) for o in b) for b in op.bodies))  # type: ignore[arg-type]
    if isinstance(op, Turn):
        return Turn((moved(op.axis[0]), moved(op.axis[1]), op.axis[2]), op.angle)
    if isinstance(op, Measure):
        return Measure((0, moved(op.axis[1]), 0), op.bit)
    if isinstance(op, Reset):
        return Reset((0, moved(op.axis[1]), 0), (moved(op.flip[0]), 0, 0))
    return ProductPhase(moved(op.mask), op.angle) if isinstance(op, ProductPhase) else op
