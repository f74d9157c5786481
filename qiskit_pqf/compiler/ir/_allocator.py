"""The one allocator of workspace qubits.

A pass takes qubits as it writes its steps, in order, in a block that may use some already.
`Allocator.pack` then renumbers old and new together, so the result has as many as are ever in use
at once.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    Contract,
    Rotation,
    Scope,
    Step,
    passing_qubits,
    qubits_of,
)

ALLOC = Block(1, name="alloc", contract=Contract("|0⟩ → |0⟩", allocates=(0,)))
"""Does nothing, and says that a workspace qubit comes into use."""

FREE = Block(1, name="free", contract=Contract("|0⟩ → |0⟩", frees=(0,)))
"""Does nothing, and says that a workspace qubit holds |0⟩ again."""


class Allocator:
    """The workspace of one block while it is rewritten. Positions are those of its old steps.

    Attributes:
        limit: The most workspace qubits that may be live at once.
        taken: How many the pass holds now.
        width: The number of qubits that have a name so far.
    """

    def __init__(
        self,
        block: Block,
        limit: int,
        kept: Sequence[int] = (),
        rewritten: dict[Hashable, Block] | None = None,
    ) -> None:
        """`kept` are the workspace qubits of a body that are live before it or after it.

        `rewritten` holds the bodies that are done, which the allocators of one pass share.
        """
        self._old = block
        self._kept = tuple(kept)
        self._free: deque[int] = deque()
        self._rewritten = {} if rewritten is None else rewritten
        self.limit = limit
        self.taken = 0
        self.width = block.width

    @cached_property
    def live(self) -> list[int]:
        """For each old step, the old workspace qubits that are in use during it."""
        if not self._old.workspace:
            return [0] * len(self._old.steps)
        found, live, first = [], set(self._kept), self._old.num_qubits
        for step in self._old.steps:
            qubits, passing = qubits_of(step), passing_qubits(step)
            if step[0] is not ALLOC:
                live.update([q for q in qubits[: len(qubits) - passing] if q >= first])
            found.append(len(live) + passing)
            if live and type(step) is Call and (frees := step.block.contract.frees):
                live.difference_update([qubits[k] for k in frees if qubits[k] not in self._kept])
        return found

    def spare(self, start: int = 0, end: int | None = None) -> int:
        """Return how many more qubits can be held from step `start` to step `end`, inclusive."""
        live = self.live[start : 1 + (start if end is None else end)] if self._old.workspace else ()
        return self.limit - self.taken - max(live, default=len(self._kept))

    def take(self) -> int:
        """Return a qubit in |0⟩: the one that has been free for longest, which delays least."""
        self.taken += 1
        if self._free:
            return self._free.popleft()
        self.width += 1
        return self.width - 1

    def take_many(self, count: int) -> list[int]:
        """Return this many qubits in |0⟩."""
        return [self.take() for _ in range(count)]

    def give_back(self, qubits: Sequence[int]) -> None:
        """Note that the routines just called have freed these qubits."""
        self._free += qubits
        self.taken -= len(qubits)

    def release(self, qubits: Iterable[int]) -> list[Step]:
        """Give back qubits that hold |0⟩ again, and return the steps that say so."""
        self.give_back(qubits := list(qubits))
        return [Call(FREE, (qubit,)) for qubit in qubits]

    def rewrite_bodies(
        self,
        position: int,
        rewrite: Callable[[Block, Allocator], Block],
        held: int = 0,
        key: Hashable = None,
    ) -> list[Block]:
        """Return the bodies of the scope at `position`, each rewritten in what is spare there.

        A body also gets `held` qubits that the pass holds, as ``body.width``, ``body.width + 1``
        and so on. A subroutine is rewritten once for each `key` and each number of qubits.
        """
        bodies = []
        for body in cast(Scope, self._old.steps[position]).bodies:
            kept = list(range(body.num_qubits, body.width - body.passing))
            kept += range(body.width, body.width + held)
            limit = self.spare(position) + body.workspace + held
            if (whole_key := (body, limit, *kept, key)) not in self._rewritten:
                wider = replace(body, workspace=body.workspace + held) if held else body
                inner = Allocator(wider, limit, kept, self._rewritten)
                self._rewritten[whole_key] = rewrite(body, inner)
            bodies.append(self._rewritten[whole_key])
        return bodies

    def scope(self, position: int, bodies: Sequence[Block], held: Sequence[int] = ()) -> list[Step]:
        """Return the steps for the scope at `position`, with bodies from `rewrite_bodies`."""
        scope = cast(Scope, self._old.steps[position])
        if not bodies:
            return [scope]
        qubits = (*scope.qubits[: len(scope.qubits) - passing_qubits(scope)], *held)
        workspace = max(body.workspace for body in bodies)
        more = self.take_many(passing := bodies[0].num_qubits + workspace - len(qubits))
        self.give_back(more)
        even = [
            body
            if (body.workspace, body.passing) == (workspace, passing)
            else replace(body, workspace=workspace, passing=passing)
            for body in bodies
        ]
        return [scope.with_bodies(even)._replace(qubits=(*qubits, *more))]

    def pack(self, steps: Sequence[Any], *, reuses: bool = True) -> Block:
        """Return the old block with these steps, and its workspace numbered densely.

        A qubit whose first step does not allocate it gets a call of `ALLOC`. Unless it `reuses`,
        a freed qubit is taken again only once the limit is reached.

        Raises:
            AssertionError: If the steps keep more qubits live than the limit.
        """
        first, kept = self._old.num_qubits, set(self._kept)
        place = {qubit: index for index, qubit in enumerate([*range(first), *self._kept])}
        width, known = len(place), place.__getitem__
        free: deque[int] = deque()
        out: list[Any] = []
        # A long block repeats a few steps, which then stay one object each.
        shared: dict[Hashable, Step] = {}
        for step in steps:
            kind, what, qubits = type(step), step[0], step[1]
            if kind is Rotation:
                qubits = (qubits,)
            if not qubits or (qubits[-1] < first and max(qubits) < first):
                out.append(step)
                continue
            if what is ALLOC or (what is FREE and qubits[0] not in place):
                continue
            allocates = frees = range(len(qubits) - passing_qubits(step), len(qubits))
            if kind is Call and what.is_routine:
                allocates, frees = what.contract.allocates, what.contract.frees
            for index, qubit in enumerate(qubits):
                if qubit not in place:
                    is_reused = free and (reuses or width - first >= self.limit)
                    place[qubit] = free.popleft() if is_reused else (width := width + 1) - 1
                    if index not in allocates:
                        out.append(Call(ALLOC, (place[qubit],)))
            if (at := tuple(map(known, qubits))) != qubits:
                key = (id(what), at, step[2:]) if kind is Call else (id(step), at)
                if (moved := shared.get(key)) is None:
                    moved = step._make((what, at[0] if kind is Rotation else at, *step[2:]))
                    shared[key] = moved
                step = moved
            out.append(step)
            for index in frees:
                if qubits[index] >= first and qubits[index] not in kept:
                    free.append(place.pop(qubits[index]))
        assert width - first <= self.limit, "A pass took more workspace than it may."
        return replace(
            self._old, steps=out, workspace=width - first, passing=width - first - len(kept)
        )
