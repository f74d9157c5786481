"""List the pieces of the circuit that a planned block describes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

from qiskit.circuit import Clbit, ForLoopOp, QuantumCircuit, Qubit, Reset

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.backend._ancillas import AncillaQueue, Slot
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece, Placed
from qiskit_pqf.compiler.backend._pool import Pool, measured_qubits
from qiskit_pqf.compiler.backend._routines import flatten, flatten_measured
from qiskit_pqf.compiler.backend._simulator import WHOLE_STATE, on_more_qubits
from qiskit_pqf.compiler.backend._spreading import spread
from qiskit_pqf.compiler.cost._prices import rough_value
from qiskit_pqf.compiler.ir._fold import fold
from qiskit_pqf.compiler.ir._jumps import JUMPS, jumps_out
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    ControlFlow,
    FeedForward,
    Op,
    Rotation,
)
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.compiler.planning._spread import is_spread

_WIDENED = JUMPS | WHOLE_STATE
_GATE_IDS = frozenset(map(id, GATES.values()))


def emit(planned: Planned, pool: Pool, reset: bool) -> Listing:
    """Return the circuit on the bits of the pool. With `reset`, it first resets the pool."""
    block, shared = planned.block, _Shared(planned)
    resets = [Op(Reset(), (qubit,)) for qubit in pool.borrowed] if reset else []
    scope = _Scope(shared, block, pool.slots, pool.flags, pool.qubits, pool.num_clbits)

    def pieces() -> Iterator[Piece]:
        yield from resets
        yield from scope.pieces()

    return Listing(block.shell, shared.phases[block], pieces)


class _Shared:
    """What is worked out once for each block and routine."""

    def __init__(self, planned: Planned) -> None:
        self.planned = planned
        self.flat = cache(partial(flatten, planned=planned))
        self.measured = measured_qubits(planned.block)
        self.phases = fold(planned.block, self._phase)

    def _phase(self, block: Block, known: Mapping[Block, float]) -> float:
        """Return a block's global phase, with what its rotations and single calls leave to it."""
        phases = [plan.phase for plan in self.planned.plans[block] if not plan.needs_ancilla]
        phases += [n * known[callee] for (callee, times), n in block.calls.items() if times == 1]
        own = float(block.shell.global_phase), rough_value(block.phase)
        return math.fsum([*own, *phases]) % math.tau


class _Scope:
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
            if isinstance(step, Call) and step.repeats:
                step = _as_loop(step)
            if isinstance(step, Call):
                yield from self._call(step, ancillas)
                continue
            if has_choice:
                ancillas.join(step.qubits)
            if isinstance(step, Op):
                yield self._widened(step) if step.operation.name in _WIDENED else step
            elif isinstance(step, ControlFlow):
                yield from self._flow(step, ancillas)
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

    def _flow(self, step: ControlFlow, ancillas: AncillaQueue) -> Iterator[Piece]:
        planned = self._shared.planned
        measured = sorted({index for body in step.bodies for index in self._shared.measured[body]})
        flags = {index: self._flags[step.qubits[index]] for index in measured}
        if jumps_out(step):
            slots, more_qubits, more_clbits = ancillas.slots, self._qubits, self._clbits
        else:
            demand = sum(map(planned.borrowers, step.bodies))
            slots = ancillas.borrow(step.qubits, min(demand, len(step.qubits)))
            more_qubits = tuple(slot.ancilla for slot in slots)
            more_clbits = (*(flag for slot in slots for flag in slot.flags), *flags.values())
        qubits, clbits = _numbered(step.qubits + more_qubits), _numbered(step.clbits + more_clbits)
        slots = [Slot(qubits[ancilla], tuple(map(clbits.__getitem__, f))) for ancilla, f in slots]
        flags = {index: clbits[flag] for index, flag in flags.items()}
        bodies = []
        for body in step.bodies:
            scope = _Scope(self._shared, body, slots, flags, range(len(qubits)), len(clbits))
            bodies.append(
                Listing(_shell(body, len(step.clbits)), self._shared.phases[body], scope.pieces)
            )
        nested = Nested(step.operation, tuple(qubits), tuple(clbits), tuple(bodies), step.odds)
        if is_spread(step, planned):
            yield from spread(nested)
        else:
            yield nested


def _as_loop(call: Call) -> ControlFlow:
    loop = ForLoopOp(range(call.times), None, _shell(call.block, len(call.clbits)))
    return ControlFlow(loop, call.qubits, call.clbits, call.bodies)


def _shell(body: Block, num_clbits: int) -> QuantumCircuit:
    """Return the user's bits of a body, or else new ones."""
    if body.shell.num_qubits == body.num_qubits:
        return body.shell
    return QuantumCircuit(
        [Qubit() for _ in range(body.num_qubits)], [Clbit() for _ in range(num_clbits)]
    )


def _numbered(bits: Sequence[int]) -> dict[int, int]:
    """Return the place of each distinct bit, in the order that they first come."""
    return {bit: place for place, bit in enumerate(dict.fromkeys(bits))}
