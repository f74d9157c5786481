"""List the pieces of the circuit that a planned block describes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache, partial

from qiskit.circuit import Barrier, Clbit, Delay, ForLoopOp, QuantumCircuit, Qubit, Reset

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.backend._ancillas import AncillaQueue, Slot
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece, Placed, Subroutine
from qiskit_pqf.compiler.backend._pool import Pool
from qiskit_pqf.compiler.backend._routines import flatten, flatten_measured
from qiskit_pqf.compiler.backend._simulator import WHOLE_STATE, on_more_qubits
from qiskit_pqf.compiler.backend._spreading import spread
from qiskit_pqf.compiler.cost._prices import rough_value
from qiskit_pqf.compiler.ir._fold import fold
from qiskit_pqf.compiler.ir._jumps import JUMPS, can_be_written_out, jumps_out
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    ControlFlow,
    FeedForward,
    Op,
    Rotation,
    Scope,
    qubits_of,
)
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.planning._spread import is_spread

_WIDENED = JUMPS | WHOLE_STATE
_MOST_PASSES = 1 << 62
"""Qiskit makes a list of a range that a 64-bit integer cannot count."""

_GATE_IDS = frozenset(map(id, GATES.values()))


def emit(planned: Planned, pool: Pool, reset: bool, *, has_loops: bool = True) -> Listing:
    """Return the circuit on the bits of the pool.

    It first resets the pool if asked to, or if the circuit begins by resetting its own qubits.
    Without `has_loops`, a loop that only repeats its body is written out.
    """
    block, shared = planned.block, _Shared(planned, pool, has_loops)
    reset = reset or _resets_first(block)
    resets = [Op(Reset(), (qubit,)) for qubit in pool.borrowed] if reset else []
    scope = _EmissionScope(shared, block, pool.slots, pool.flags, pool.qubits, pool.num_clbits)

    def pieces() -> Iterator[Piece]:
        yield from resets
        yield from scope.pieces()

    return Listing(block.shell, shared.phases[block], pieces)


def _resets_first(block: Block) -> bool:
    """Say whether there is a reset, and no qubit of the circuit is used before it has one."""
    if not any(isinstance(operation, Reset) for operation, _ in block.operations):
        return False
    waiting = set(range(block.num_qubits))
    for step in block.steps:
        if isinstance(step[0], Reset):
            waiting.difference_update(qubits_of(step))
        elif not (isinstance(step[0], Barrier | Delay) or waiting.isdisjoint(qubits_of(step))):
            return False
    return len(waiting) < block.num_qubits


class _Shared:
    """What is worked out once for each block and routine."""

    def __init__(self, planned: Planned, pool: Pool, has_loops: bool) -> None:
        self.planned = planned
        self.has_loops = has_loops
        self.listings: dict[Hashable, Listing] = {}
        self.flat = cache(partial(flatten, planned=planned))
        self.measured = pool.measured
        self.phases = fold(planned.block, self._phase)

    def _phase(self, block: Block, known: Mapping[Block, float]) -> float:
        """Return a block's global phase, with what its rotations and single calls leave to it."""
        phases = [plan.phase for plan in self.planned.plans[block] if not plan.needs_ancilla]
        phases += [n * known[callee] for (callee, times), n in block.calls.items() if times == 1]
        own = float(block.shell.global_phase), rough_value(block.phase)
        return math.fsum([*own, *phases]) % math.tau


class _EmissionScope:
    """The circuit or one body, with the bits that it has gained."""

    def __init__(
        self,
        shared: _Shared,
        block: Block,
        slots: Sequence[Slot],
        flags: Mapping[int, int],
        qubits: Sequence[int],
        num_clbits: int,
    ) -> None:
        self._shared = shared
        self._block = block
        self._slots = slots
        self._flags = {**flags, **{slot.ancilla: slot.flags[0] for slot in slots if slot.flags}}
        self._qubits = tuple(qubits)
        self._clbits = tuple(range(num_clbits))

    def pieces(self) -> Iterator[Piece]:
        """Yield the pieces of the block."""
        return self._steps(self._block, None, AncillaQueue(self._slots))

    def _steps(
        self, block: Block, wires: Sequence[int] | None, ancillas: AncillaQueue
    ) -> Iterator[Piece]:
        """Yield the pieces of the block itself, or of a routine's body that lies on `wires`."""
        plans, has_choice = iter(self._shared.planned.plans[block]), len(ancillas.slots) > 1
        for step in block.steps:
            if id(step[0]) in _GATE_IDS and type(step) is Op:
                if wires is not None:
                    step = Op(step.operation, tuple([wires[index] for index in step.qubits]))
                if has_choice:
                    ancillas.join(step.qubits)
                yield step
                continue
            if isinstance(step, Rotation):
                qubit = step.qubit if wires is None else wires[step.qubit]
                schedule = next(plans).schedule
                if schedule.num_flags:
                    ((ancilla, flags),) = ancillas.borrow((qubit,), 1)
                    yield Placed(schedule, (qubit, ancilla), flags[: schedule.num_flags])
                else:
                    yield Placed(schedule, (qubit,), ())
                continue
            if wires is not None:
                step = step._replace(qubits=tuple([wires[index] for index in step.qubits]))
            if isinstance(step, Call) and not (step.repeats or step.block.is_subroutine):
                yield from self._call(step, ancillas)
                continue
            if has_choice:
                ancillas.join(step.qubits)
            if isinstance(step, Op):
                yield self._widened(step) if step.operation.name in _WIDENED else step
            elif isinstance(step, ControlFlow | Call):
                yield from self._nested(step, ancillas)
            else:
                assert isinstance(step, FeedForward)
                schedule = flatten_measured(step).schedule
                yield Placed(schedule, step.qubits, (self._flags[step.qubits[0]],))

    def _widened(self, step: Op) -> Op:
        qubits = tuple(dict.fromkeys([*step.qubits, *self._qubits]))
        if step.operation.name in JUMPS:
            # A jump spans the whole body of its loop, and that now includes the added bits.
            jump = type(step.operation)(len(qubits), len(self._clbits), label=step.operation.label)
            return Op(jump, qubits, self._clbits)
        added = self._qubits[self._block.num_qubits :]
        return Op(on_more_qubits(step.operation, len(added)), step.qubits + added)

    def _call(self, step: Call, ancillas: AncillaQueue) -> Iterator[Piece]:
        routine, qubits = step.block, step.qubits
        if routine.contract.borrows:
            qubits += (ancillas.borrow(qubits, 1)[0].ancilla,)
            # The ancilla is busy until the routine ends, so nothing in it can borrow.
            ancillas = AncillaQueue([])
        if (flat := self._shared.flat(routine)) is None:
            yield from self._steps(routine, qubits, ancillas)
        elif flat.schedule.lines:
            if len(ancillas.slots) > 1:
                ancillas.join(qubits)
            flags = flat.measured and tuple([self._flags[qubits[i]] for i in flat.measured])
            yield Placed(flat.schedule, qubits, flags)

    def _nested(self, step: Scope, ancillas: AncillaQueue) -> Iterator[Piece]:
        planned = self._shared.planned
        measured = sorted({index for body in step.bodies for index in self._shared.measured[body]})
        flags = {index: self._flags[step.qubits[index]] for index in measured}
        if isinstance(step, ControlFlow) and jumps_out(step):
            slots, more_qubits, more_clbits = ancillas.slots, self._qubits, self._clbits
        else:
            demand = sum(map(planned.borrowers, step.bodies))
            slots = ancillas.borrow(step.qubits, min(demand, len(step.qubits)))
            more_qubits = tuple(slot.ancilla for slot in slots)
            more_clbits = (*(flag for slot in slots for flag in slot.flags), *flags.values())
        qubits, clbits = _numbered(step.qubits + more_qubits), _numbered(step.clbits + more_clbits)
        slots = [Slot(qubits[ancilla], tuple(map(clbits.__getitem__, f))) for ancilla, f in slots]
        flags = {index: clbits[flag] for index, flag in flags.items()}
        # The phase of a single call is in that of its caller.
        has_phase = isinstance(step, ControlFlow) or step.repeats
        shared, bodies = self._shared, []
        for body in step.bodies:
            key = (body, has_phase, len(qubits), len(clbits), *slots, *flags.items())
            if key not in shared.listings:
                scope = _EmissionScope(shared, body, slots, flags, range(len(qubits)), len(clbits))
                shell, phase = _shell(body, len(step.clbits)), shared.phases[body] * has_phase
                shared.listings[key] = Listing(shell, phase, scope.pieces)
            bodies.append(shared.listings[key])
        nested = Nested(step[0], tuple(qubits), tuple(clbits), tuple(bodies))
        if isinstance(step, Call) and step.repeats and shared.has_loops:
            yield from _loops(nested, step.times)
        elif isinstance(step, Call):
            call = Subroutine(step.block.name, step.times, is_shareable=not step.clbits)
            yield nested._replace(operation=call)
        elif not shared.has_loops and can_be_written_out(step.operation):
            yield nested._replace(operation=Subroutine("", step.times))
        elif is_spread(step, planned):
            yield from spread(nested)
        else:
            yield nested._replace(odds=step.odds)


def _loops(nested: Nested, times: int) -> Iterator[Nested]:
    """Yield loops that run a body so many times, nested if one range cannot hold the number."""
    (body,) = nested.bodies
    full, rest = divmod(times, _MOST_PASSES) if times > _MOST_PASSES else (0, times)
    if rest:
        yield nested._replace(operation=ForLoopOp(range(rest), None, body.shell))
    if full:
        qubits, clbits = (tuple(range(len(bits))) for bits in (nested.qubits, nested.clbits))
        inner = list(_loops(nested._replace(qubits=qubits, clbits=clbits), _MOST_PASSES))
        yield from _loops(nested._replace(bodies=(Listing(body.shell, 0.0, inner.__iter__),)), full)


def _shell(body: Block, num_clbits: int) -> QuantumCircuit:
    """Return the user's bits of a body, or else new ones."""
    if (body.shell.num_qubits, body.shell.num_clbits) == (body.num_qubits, num_clbits):
        return body.shell
    return QuantumCircuit(
        [Qubit() for _ in range(body.num_qubits)], [Clbit() for _ in range(num_clbits)]
    )


def _numbered(bits: Sequence[int]) -> dict[int, int]:
    """Return the place of each distinct bit, in the order that they first come."""
    return {bit: place for place, bit in enumerate(dict.fromkeys(bits))}
