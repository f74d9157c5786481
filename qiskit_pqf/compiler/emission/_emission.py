"""List the pieces of the circuit that a planned block describes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

from qiskit.circuit import Reset

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.costing._spread import is_spread
from qiskit_pqf.compiler.emission._gadgets import flatten, flatten_measured
from qiskit_pqf.compiler.emission._lender import Lender, Slot
from qiskit_pqf.compiler.emission._pieces import Listing, Nested, Piece, Placed
from qiskit_pqf.compiler.emission._pool import Pool, measured_qubits
from qiskit_pqf.compiler.emission._simulator import WHOLE_STATE, widened
from qiskit_pqf.compiler.emission._spreading import spread
from qiskit_pqf.compiler.program._jumps import JUMPS, jumps_out
from qiskit_pqf.compiler.program._steps import Block, Fixed, Flow, Gadget, Rotation

_WIDENED = JUMPS | WHOLE_STATE
_GATE_IDS = frozenset(map(id, GATES.values()))


def emit(planned: Planned, pool: Pool, reset: bool) -> Listing:
    """Return the circuit on the bits of the pool. With `reset`, it first resets the pool."""
    block, shared = planned.block, _Shared(planned)
    resets = [Fixed(Reset(), (qubit,)) for qubit in pool.borrowed] if reset else []
    scope = _Scope(shared, block, pool.slots, pool.flags, pool.qubits, pool.num_clbits)

    def pieces() -> Iterator[Piece]:
        yield from resets
        yield from scope.pieces()

    return Listing(block.shell, shared.phase(block), pieces)


class _Shared:
    """What is worked out once for each block and routine."""

    def __init__(self, planned: Planned) -> None:
        self.planned = planned
        self.flat = cache(partial(flatten, planned=planned))
        self._phases: dict[Block, float] = {}

    def phase(self, block: Block) -> float:
        """Return a block's global phase, with what its rotations and gadgets leave to it."""
        if block not in self._phases:
            phases = [plan.phase for plan in self.planned.plans[block] if not plan.needs_ancilla]
            phases += [times * self.phase(used.body) for used, times in block.routines.items()]
            self._phases[block] = math.fsum([float(block.shell.global_phase), *phases]) % math.tau
        return self._phases[block]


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
        return self._steps(self._block, None, Lender(self._slots))

    def _steps(self, block: Block, wires: Sequence[int] | None, lender: Lender) -> Iterator[Piece]:
        """Yield the pieces of the block itself, or of a routine's body that lies on `wires`."""
        plans, has_choice = iter(self._shared.planned.plans[block]), len(lender.slots) > 1
        for step in block.steps:
            if id(step[0]) in _GATE_IDS and type(step) is Fixed:
                if wires is not None:
                    step = Fixed(step.operation, tuple([wires[index] for index in step.qubits]))
                if has_choice:
                    lender.join(step.qubits)
                yield step
                continue
            if isinstance(step, Rotation):
                qubit = step.qubit if wires is None else wires[step.qubit]
                schedule = next(plans).schedule
                if schedule.num_flags:
                    ((ancilla, flags),) = lender.lend((qubit,), 1)
                    yield Placed(schedule, (qubit, ancilla), flags[: schedule.num_flags])
                else:
                    yield Placed(schedule, (qubit,), ())
                continue
            if wires is not None:
                step = step._replace(qubits=tuple([wires[index] for index in step.qubits]))
            if isinstance(step, Gadget):
                yield from self._gadget(step, lender)
                continue
            if has_choice:
                lender.join(step.qubits)
            if isinstance(step, Fixed):
                yield self._widened(step) if step.operation.name in _WIDENED else step
            elif isinstance(step, Flow):
                yield from self._flow(step, lender)
            else:
                schedule = flatten_measured(step).schedule
                yield Placed(schedule, step.qubits, (self._flags[step.qubits[0]],))

    def _widened(self, step: Fixed) -> Fixed:
        qubits = tuple(dict.fromkeys([*step.qubits, *self._qubits]))
        if step.operation.name in JUMPS:
            # A jump spans the whole body of its loop, and that now includes the added bits.
            jump = type(step.operation)(len(qubits), len(self._clbits), label=step.operation.label)
            return Fixed(jump, qubits, self._clbits)
        added = self._qubits[self._block.shell.num_qubits :]
        return Fixed(widened(step.operation, len(added)), step.qubits + added)

    def _gadget(self, step: Gadget, lender: Lender) -> Iterator[Piece]:
        routine, qubits = step
        if routine.borrows:
            qubits += (lender.lend(qubits, 1)[0].ancilla,)
            # The ancilla is busy until the gadget ends, so nothing in it can borrow.
            lender = Lender([])
        if (flat := self._shared.flat(routine)) is None:
            yield from self._steps(routine.body, qubits, lender)
        elif flat.schedule.lines:
            if len(lender.slots) > 1:
                lender.join(qubits)
            flags = flat.measured and tuple([self._flags[qubits[i]] for i in flat.measured])
            yield Placed(flat.schedule, qubits, flags)

    def _flow(self, step: Flow, lender: Lender) -> Iterator[Piece]:
        planned = self._shared.planned
        measured = sorted({index for body in step.bodies for index in measured_qubits(body)})
        flags = {index: self._flags[step.qubits[index]] for index in measured}
        if jumps_out(step):
            slots, more_qubits, more_clbits = lender.slots, self._qubits, self._clbits
        else:
            demand = sum(map(planned.borrowers, step.bodies))
            slots = lender.lend(step.qubits, min(demand, len(step.qubits)))
            more_qubits = tuple(slot.ancilla for slot in slots)
            more_clbits = (*(flag for slot in slots for flag in slot.flags), *flags.values())
        qubits, clbits = _numbered(step.qubits + more_qubits), _numbered(step.clbits + more_clbits)
        slots = [Slot(qubits[ancilla], tuple(map(clbits.__getitem__, f))) for ancilla, f in slots]
        flags = {index: clbits[flag] for index, flag in flags.items()}
        bodies = []
        for body in step.bodies:
            scope = _Scope(self._shared, body, slots, flags, range(len(qubits)), len(clbits))
            bodies.append(Listing(body.shell, self._shared.phase(body), scope.pieces))
        nested = Nested(step.operation, tuple(qubits), tuple(clbits), tuple(bodies), step.odds)
        if is_spread(step, planned):
            yield from spread(nested)
        else:
            yield nested


def _numbered(bits: Sequence[int]) -> dict[int, int]:
    """Return the place of each distinct bit, in the order that they first come."""
    return {bit: place for place, bit in enumerate(dict.fromkeys(bits))}
