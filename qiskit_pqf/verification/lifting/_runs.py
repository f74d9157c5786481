"""Write gates as operations. A long exact run of one-qubit gates becomes one `LongRun`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import gmpy2

from qiskit_pqf.verification.core._angles import EIGHTH, HALF, QUARTER, TURN, LinearAngle, units
from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._program import (
    CX,
    H,
    LongRun,
    Measure,
    Op,
    ProductPhase,
    Reset,
    Turn,
    wires_of,
)
from qiskit_pqf.verification.core._qubit import UNIT, Pair, X, Y, Z, letter, rotations, then

Token: TypeAlias = str | tuple[int, int]
"""A name in `FIXED`, or an axis and an angle."""

FIXED: dict[str, tuple[tuple[int, int], ...]] = {
    "id": (),
    "h": ((Z, HALF), (Y, QUARTER)),
    "x": ((X, HALF),),
    "y": ((Y, HALF),),
    "z": ((Z, HALF),),
    "s": ((Z, QUARTER),),
    "sdg": ((Z, -QUARTER),),
    "sx": ((X, QUARTER),),
    "sxdg": ((X, -QUARTER),),
    "t": ((Z, EIGHTH),),
    "tdg": ((Z, -EIGHTH),),
}
"""Gates as rotations, up to a phase."""

with gmpy2.context(precision=640):
    V_ANGLE = units(2 * gmpy2.atan(2))
TWELFTH = TURN // 12

_LONGEST_RUN = 6
"""A run with more T, V or K gates than this is taken to approximate something."""

_CHUNK = 8


def _is_exact(angle: int) -> bool:
    return any(abs((angle + k * V_ANGLE + 8) % (TWELFTH >> 1)) < 256 for k in (0, 1, -1))


@lru_cache(maxsize=1 << 16)
def _chunk(tokens: tuple[Token, ...], _: int) -> tuple[Pair, int]:
    turns = [turn for t in tokens for turn in (FIXED[t] if isinstance(t, str) else (t,))]
    others = [angle for _, angle in turns if angle % QUARTER]
    return rotations(turns), len(others) if all(map(_is_exact, others)) else -(1 << 40)


@lru_cache(maxsize=1 << 12)
def _word(tokens: tuple[Token, ...], bits: int) -> Pair | None:
    total, count = UNIT, 0
    for start in range(0, len(tokens), _CHUNK):
        pair, more = _chunk(tokens[start : start + _CHUNK], bits)
        total, count = then(total, pair), count + more
    return total if count > _LONGEST_RUN else None


@lru_cache(maxsize=1 << 12)
def _angle(value: int) -> LinearAngle:
    return LinearAngle(value)


class Gatherer:
    """Gathers a program. A swap only renames two wires.

    Attributes:
        at: The index of the instruction that is being read.
        names: The program's wire for each of the circuit's.
    """

    def __init__(self, names: Sequence[int], at: int = -1) -> None:
        self.at = at
        self.names = list(names)
        self._first_names = names
        self.ops: list[Op] = []
        self._runs: dict[int, list[Token]] = {}
        self._starts: dict[int, int] = {}

    def inner(self) -> Gatherer:
        """Return the writer of a body."""
        return Gatherer(self.names, self.at)

    def gate(self, token: Token, wire: int) -> None:
        """Add a one-qubit gate."""
        wire = self.names[wire]
        if wire in self._runs:
            self._runs[wire].append(token)
        else:
            self._runs[wire], self._starts[wire] = [token], self.at

    def cx(self, control: int, target: int) -> None:
        """Add a CNOT."""
        self.block(CX(self.names[control], self.names[target]))

    def swap(self, first: int, second: int) -> None:
        """Add a swap."""
        self.names[first], self.names[second] = self.names[second], self.names[first]

    def phase(self, wires: Sequence[int], angle: int) -> None:
        """Add a phase where all the wires are 1."""
        self.block(
            ProductPhase(sum(1 << self.names[wire] for wire in wires), LinearAngle(angle), self.at)
        )

    def matrix(self, pair: Pair, wire: int) -> None:
        """Add any unitary of one qubit."""
        self.block(LongRun(self.names[wire], *pair, self.at))

    def measure(self, wire: int, bit: int | None) -> None:
        """Add a measurement, or with no bit a reset."""
        z, x = letter(Z, self.names[wire]), letter(X, self.names[wire])
        self.block(Reset(z, x, self.at) if bit is None else Measure(z, bit, self.at))

    def block(self, op: Op) -> None:
        """Add an operation that is on the program's wires already."""
        for wire in ones(wires_of(op)):
            self._flush(wire)
        self.ops.append(op)

    def finish(self, names: Sequence[int | None] | None = None) -> list[Op]:
        """Return the program, with swaps that bring the wires to `names`, or to their first."""
        for wire in list(self._runs):
            self._flush(wire)
        for place, goal in enumerate(self._first_names if names is None else names):
            if goal is not None and (wire := self.names[place]) != goal:
                self.ops += [CX(wire, goal), CX(goal, wire), CX(wire, goal)]
                self.swap(place, self.names.index(goal))
        return self.ops

    def _flush(self, wire: int) -> None:
        if (tokens := self._runs.pop(wire, None)) is None:
            return
        at, bits = self._starts[wire], gmpy2.get_context().precision
        if len(tokens) > _LONGEST_RUN and (pair := _word(tuple(tokens), bits)):
            self.ops.append(LongRun(wire, *pair, at))
            return
        for token in tokens:
            if token == "h":
                self.ops.append(H(wire))
                continue
            for axis, angle in FIXED[token] if isinstance(token, str) else (token,):
                if angle:
                    self.ops.append(Turn(letter(axis, wire), _angle(angle), at))


def spelled(
    name: str,
    parameters: Sequence[Any],
    wires: Sequence[int],
    writer: Gatherer,
    angle: Callable[[Any], int],
) -> bool:
    """Write a standard gate, and return True, if it is one of those that are not opened."""
    if name == "cx":
        writer.cx(*wires)
    elif name == "swap":
        writer.swap(*wires)
    elif name in ("cz", "ccz", "cp", "cu1"):
        writer.phase(wires, angle(parameters[0]) if parameters else HALF)
    elif name in ("ccx", "mcx"):
        writer.gate("h", wires[-1])
        writer.phase(wires, HALF)
        writer.gate("h", wires[-1])
    elif name in ("rx", "ry", "rz", "p", "u1"):
        writer.gate(({"rx": X, "ry": Y}.get(name, Z), angle(parameters[0])), wires[0])
    elif name in ("u", "u3", "u2", "r"):
        angles = [QUARTER] * (name == "u2") + list(map(angle, parameters))
        if name == "r":
            angles = [angles[0], angles[1] - QUARTER, QUARTER - angles[1]]
        for token in ((Z, angles[2]), (Y, angles[0]), (Z, angles[1])):
            writer.gate(token, wires[0])
    else:
        return name == "global_phase"
    return True
