"""Replace each small measured gadget, and each long word, by ideal rotations.

A gadget is whatever happens on an ancilla and one other wire, from the ancilla's |0⟩ until it is
|0⟩ again and the bits that it was measured into are no longer read. It is simulated on all its
branches. Nothing is assumed of its gates.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from qiskit_pqf.verification.core._angles import Unknowns, radians
from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._problem import Problem
from qiskit_pqf.verification.core._program import (
    H,
    IfElse,
    LongRun,
    Loop,
    Measure,
    Op,
    Program,
    Reset,
    Turn,
    Zero,
    live_before,
    liveness,
    reads,
    renamed,
    union,
    walk,
    wires_of,
    writes,
)
from qiskit_pqf.verification.core._work import Work
from qiskit_pqf.verification.lifting._branches import Branches
from qiskit_pqf.verification.lifting._mixtures import Mixture
from qiskit_pqf.verification.lifting._order import carriers

_LOOK_BACK = 120
"""The most operations that may lie between a gadget's start and its first measurement."""

_CLOSE = 0.5
"""An ancilla that is not known to be clean is taken as such only for branches this close."""


class ForcedBranch(NamedTuple):
    """The gadget at an instruction takes one of its branches, or with None stays as it is."""

    at: int
    branch: int | None


class Rounds:
    """Lifts the programs of a problem. No gadget may touch the source's own bits."""

    def __init__(
        self, problem: Problem, unknowns: Unknowns, work: Work, choice: ForcedBranch | None
    ) -> None:
        self.own, self.added = problem.own, -1 << problem.width
        self.unknowns, self.work, self.choice = unknowns, work, choice
        self.near = near = radians(unknowns.near)
        self.start = Branches.at_start()
        self.advance = lru_cache(2048)(lambda state, ops: state.after(ops, work))
        self.mixture = lru_cache(2048)(lambda state: state.mixture(near))
        self._word = lru_cache(2048)(lambda u, v, near: Mixture([(1, (u, v))], False, near))

    def lifted(self, program: Program, live: int = 0) -> list[Op]:
        """Return the program without its gadgets. `live` has the bits that are read after it."""
        lives = liveness(program, live)
        found = _GadgetFinder(self, program, lives).replacements()
        carried = {k for places in carriers(program, self.added).values() for k in places}
        ops: list[Op] = []
        for index, op in enumerate(program):
            if index in found:
                ops += found[index]
            elif isinstance(op, LongRun):
                self.work.spend(200)
                mixture = self._word(op.u, op.v, self.near)
                if index in carried and mixture.rotations > 1:
                    ops += self._word(op.u, op.v, 0.0).ideal(op.wire, None, op.at)
                else:
                    ops += mixture.ideal(op.wire, self.unknowns, op.at)
            elif isinstance(op, IfElse | Loop):
                after = lives[index + 1] | (lives[index] if isinstance(op, Loop) else 0)
                ops.append(replace(op, bodies=tuple(self.lifted(b, after) for b in op.bodies)))
            else:
                ops.append(op)
        return ops


class _GadgetFinder:
    """Finds the gadgets of one program, by following its wires."""

    def __init__(self, rounds: Rounds, program: Program, lives: list[int]) -> None:
        self._rounds, self._program, self._lives = rounds, program, lives
        self._masks = list(map(wires_of, program))
        self._on_wire: dict[int, list[int]] = defaultdict(list)
        self._on_bit: dict[int, list[int]] = defaultdict(list)
        self._found: dict[int, list[Op]] = {}
        for index, op in enumerate(program):
            for wire in ones(self._masks[index]):
                self._on_wire[wire].append(index)
            for bit in ones(live_before(op, 0) | writes(op)):
                self._on_bit[bit].append(index)
        rounds.work.spend(3 * len(program))

    def replacements(self) -> dict[int, list[Op]]:
        """Return what stands in the place of each operation of a gadget."""
        for index, op in enumerate(self._program):
            is_flag = isinstance(op, Measure) and not self._rounds.own >> op.bit & 1
            if is_flag and index not in self._found:
                ancilla = self._masks[index].bit_length() - 1
                for start, is_clean in self._starts(ancilla, index):
                    if self._lift(ancilla, start, index, is_clean):
                        break
        return self._found

    def _starts(self, ancilla: int, first: int) -> Iterator[tuple[int, bool]]:
        """Yield where the gadget may begin, and whether the ancilla should be clean there."""
        chain = self._on_wire[ancilla]
        end = place = bisect_left(chain, first)
        wires = 1 << ancilla
        while end - place < _LOOK_BACK:
            before = chain[place - 1]
            op = self._program[before]
            if not place or before in self._found or isinstance(op, Reset | IfElse | Loop):
                yield chain[place], not place or before in self._found or isinstance(op, Reset)
                break
            wires |= self._masks[before]
            if wires.bit_count() > 2 or isinstance(op, Measure):
                break
            place -= 1
        yield from ((start, False) for start in chain[place:end])

    def _lift(self, ancilla: int, start: int, first: int, is_clean: bool) -> bool:
        rounds, members = self._rounds, []
        state: Branches | None = rounds.start
        for segment, data in self._segments(ancilla, start, first):
            members += segment
            names = {ancilla: 0, data: 1}
            state = rounds.advance(state, tuple(renamed(self._program[i], names) for i in segment))
            if state is None:
                return False
            if state.is_closed():
                mixture = rounds.mixture(state)
                if mixture is None or not (is_clean or mixture.spread < _CLOSE):
                    return False
                at = self._program[first].at  # type: ignore[union-attr]
                if (choice := rounds.choice) and choice.at == at and mixture.spread > rounds.near:
                    if choice.branch is None:
                        self._found.update({index: [self._program[index]] for index in members})
                        return True
                    mixture = mixture.branch(choice.branch % len(mixture.branches))
                self._found.update({index: [] for index in members})
                self._found[start] = [Zero(ancilla, at)]
                if data >= 0:
                    last = max(index for index in members if self._masks[index] >> data & 1)
                    self._found[last] += mixture.ideal(data, rounds.unknowns, at)
                return True
        return False

    def _segments(self, ancilla: int, index: int, first: int) -> Iterator[tuple[list[int], int]]:
        """Yield the operations up to each point where no flag is live, and the data wire or −1."""
        data, last_on_data, last_on_ancilla = -1, -1, index
        readers: dict[int, int] = {}
        segment: list[int] = []
        while index not in self._found:
            op, others = self._program[index], self._masks[index] & ~(1 << ancilla)
            self._rounds.work.spend(10)
            if others:
                if others.bit_count() > 1 or (data >= 0 and others != 1 << data):
                    return
                data = others.bit_length() - 1
                if (between := self._gates_between(data, last_on_data, index)) is None:
                    return
                segment, last_on_data = segment + between, index
            used = union(reads(inner) | writes(inner) for inner in walk([op]))
            if used & self._rounds.own or any(
                readers.get(b) != index for b in ones(live_before(op, 0))
            ):
                return
            segment.append(index)
            for bit in ones(used):
                if self._lives[index + 1] >> bit & 1:
                    if (reader := _after(self._on_bit[bit], index)) is None or not live_before(
                        self._program[reader], 0
                    ) >> bit & 1:
                        return
                    readers[bit] = reader
                else:
                    readers.pop(bit, None)
            if not readers and index >= first:
                yield segment, data
                segment = []
            last_on_ancilla = index if self._masks[index] >> ancilla & 1 else last_on_ancilla
            later = [*readers.values(), _after(self._on_wire[ancilla], last_on_ancilla)]
            # A last fix of the data may be listed after the ancilla has gone on to other work.
            ready = [k for k in readers.values() if self._is_ready(k, ancilla, last_on_data)]
            if (index := min((k for k in ready or later if k is not None), default=-1)) < 0:
                return

    def _is_ready(self, index: int, ancilla: int, last_on_data: int) -> bool:
        """Say whether a block waits for nothing more of the ancilla."""
        op, mask = self._program[index], self._masks[index]
        if mask >> ancilla & 1 or writes(op) or live_before(op, 0).bit_count() > 1:
            return False
        wire = mask.bit_length() - 1
        if last_on_data >= 0:
            return self._gates_between(wire, last_on_data, index) is not None
        chain = self._on_wire[wire]
        before = chain[bisect_left(chain, index) - 1] if chain and chain[0] < index else None
        return (
            before is None or before in self._found or not isinstance(self._program[before], IfElse)
        )

    def _gates_between(self, wire: int, start: int, end: int) -> list[int] | None:
        """Return what a wire has between two places, if that is one-qubit gates."""
        chain = self._on_wire[wire]
        between = (
            chain[bisect_left(chain, start) + 1 : bisect_left(chain, end)] if start >= 0 else []
        )
        is_plain = all(
            isinstance(self._program[k], H | Turn | LongRun) and k not in self._found
            for k in between
        )
        return between if is_plain and start < end else None


def _after(chain: list[int], index: int) -> int | None:
    place = bisect_left(chain, index + 1)
    return chain[place] if place < len(chain) else None
