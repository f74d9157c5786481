"""Lend workspace qubits to a rewrite of a block, which may use some already.

A rewrite takes new qubit numbers as it likes, and frees each with a gadget. `Scratch.block` then
renumbers old and new together, so the result has as many as are ever busy at once.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from qiskit_pqf.compiler.program._fragment import Node, qubits_of
from qiskit_pqf.compiler.program._steps import Block, Flow, Gadget, Rotation, Step
from qiskit_pqf.compiler.workspace._routines import RELEASE


class _Use(NamedTuple):
    """How many workspace qubits each step keeps busy, and which a flow only uses in passing."""

    busy: list[int]
    passing: dict[int, set[int]]


class Scratch:
    """The workspace of one block while it is rewritten. Positions are those of its old steps.

    Attributes:
        limit: The most workspace qubits that may be busy at once.
        taken: How many the rewrite holds now.
    """

    def __init__(self, block: Block, limit: int, kept: Sequence[int] = ()) -> None:
        """`kept` are the workspace qubits of a body that are busy before it or after it."""
        self._old = block
        self._kept = tuple(kept)
        self._first = block.shell.num_qubits
        self._next = block.width
        self.limit = limit
        self.taken = 0

    @property
    def busy(self) -> list[int]:
        """For each old step, the old workspace qubits that are busy during it."""
        return self._use.busy

    def spare(self, start: int, end: int | None = None) -> int:
        """Return how many more qubits can be held from step `start` to step `end`, inclusive."""
        busy = self.busy[start : 1 + (start if end is None else end)] if self._old.workspace else ()
        return self.limit - self.taken - max(busy, default=len(self._kept))

    def take(self) -> int:
        """Return a qubit in |0⟩."""
        self.taken += 1
        self._next += 1
        return self._next - 1

    def give_back(self, count: int = 1) -> None:
        """Note that the rewrite has freed this many of its qubits, by gadgets of its own."""
        self.taken -= count

    def release(self, qubits: Iterable[int]) -> list[Step]:
        """Give back qubits that hold |0⟩ again, and return the steps that say so."""
        steps: list[Step] = [Gadget(RELEASE, (qubit,)) for qubit in qubits]
        self.give_back(len(steps))
        return steps

    def inside(self, position: int, body: Block, held: int = 0) -> Scratch:
        """Return the workspace of a body of the flow at `position`.

        The body also gets `held` qubits that the rewrite holds, which `flow` names. It knows them
        as ``body.width``, ``body.width + 1`` and so on.
        """
        flow, passing = self._flow(position)
        own = range(body.shell.num_qubits, body.width)
        kept = [index for index in own if flow.qubits[index] not in passing]
        kept += range(body.width, body.width + held)
        wider = replace(body, workspace=body.workspace + held) if held else body
        return Scratch(wider, self.spare(position) + wider.workspace, kept)

    def flow(self, position: int, bodies: Sequence[Block], held: Sequence[int] = ()) -> list[Step]:
        """Return the steps for the flow at `position`, with each body built by `inside`."""
        flow, passing = self._flow(position)
        if not bodies:
            return [flow]
        qubits = [*(qubit for qubit in flow.qubits if qubit not in passing), *held]
        workspace = max(body.workspace for body in bodies)
        lent = [self.take() for _ in range(bodies[0].shell.num_qubits + workspace - len(qubits))]
        even = tuple(replace(body, workspace=workspace) for body in bodies)
        return [flow._replace(qubits=(*qubits, *lent), bodies=even), *self.release(lent)]

    def block(self, steps: Iterable[Any]) -> Block:
        """Return the old block with these steps, and its workspace numbered densely.

        Raises:
            AssertionError: If the steps keep more qubits busy than the limit.
        """
        first = self._first
        place = {qubit: index for index, qubit in enumerate([*range(first), *self._kept])}
        width = len(place)
        # The qubit that has been free for longest delays the circuit least.
        free: deque[int] = deque()
        out: list[Any] = []
        kept, known = self._kept, place.__getitem__
        for step in steps:
            kind, what, qubits = type(step), step[0], step[1]
            if kind is Rotation:
                qubits = (qubits,)
            if not qubits or max(qubits) < first:
                out.append(step)
                continue
            if what is RELEASE and qubits[0] not in place:
                continue
            for qubit in qubits:
                if qubit not in place:
                    place[qubit] = free.popleft() if free else (width := width + 1) - 1
            at = tuple(map(known, qubits))
            if kind is Gadget:
                out.append(Gadget(what, at))
                for index in what.frees:
                    if qubits[index] >= first and qubits[index] not in kept:
                        free.append(place.pop(qubits[index]))
            else:
                out.append(step._make((what, at[0] if kind is Rotation else at, *step[2:])))
        assert width - first <= self.limit, "A rewrite took more workspace than it may."
        return replace(self._old, steps=out, workspace=width - first)

    def _freed(self, step: Node) -> list[int]:
        if not isinstance(step, Gadget):
            return []
        freed = (step.qubits[index] for index in step.routine.frees)
        return [qubit for qubit in freed if qubit >= self._first and qubit not in self._kept]

    def _flow(self, position: int) -> tuple[Flow, set[int]]:
        flow = self._old.steps[position]
        assert isinstance(flow, Flow)
        return flow, self._use.passing.get(position, set())

    @cached_property
    def _use(self) -> _Use:
        """A flow uses a qubit in passing if that is free before it, and is released next."""
        if not self._old.workspace:
            return _Use([0] * len(self._old.steps), {})
        use, busy = _Use([], {}), set(self._kept)
        first_used_by: dict[int, int] = {}
        for position, step in enumerate(self._old.steps):
            where: Any = step[1]
            if where < self._first if type(where) is int else not where or max(where) < self._first:
                use.busy.append(len(busy))
                continue
            for qubit in qubits_of(step):
                if qubit < self._first:
                    continue
                flow = first_used_by.pop(qubit, None)
                if flow is not None and step[0] is RELEASE:
                    use.passing.setdefault(flow, set()).add(qubit)
                if qubit not in busy and isinstance(step, Flow):
                    first_used_by[qubit] = position
                busy.add(qubit)
            use.busy.append(len(busy))
            busy.difference_update(self._freed(step))
        return use
