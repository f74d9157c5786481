"""Find the protocols in a circuit that was compiled before, and the ancillas that they leave clean.

Nothing is taken from metadata or names. A protocol is any run of exact gates on an ancilla known to
hold |0⟩ and one more qubit, whose measurements have the same odds for all data, and which returns
the ancilla to |0⟩. Its steps are brought together, so that the ancilla is free between any others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from qiskit.circuit import Measure, Store

from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.analysis._zeros import KnownZeros, is_reset
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.ir._jumps import LOOPS, jumps_from
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    ControlFlow,
    Odds,
    Rotation,
    Step,
    qubits_of,
)
from qiskit_pqf.compiler.planning.reuse._clues import (
    flips_only,
    is_jump,
    is_passive,
    likely_ancillas,
    reaches_everywhere,
    tested_next,
)
from qiskit_pqf.compiler.planning.reuse._conditions import bit_test, bits_read
from qiskit_pqf.compiler.planning.reuse._paths import ANCILLA, DATA, Foreign, Paths
from qiskit_pqf.compiler.planning.reuse._slots import our_slots


class _Recognised(NamedTuple):
    """A block whose protocols have their odds.

    Attributes:
        block: The block.
        pairs: Each ancilla with a flag that it is measured into.
        clean: The ancillas that hold |0⟩ at the end.
        spoiled: Those that something else changes.
        busy: Those that may not hold |0⟩ at some step that would borrow one.
        exposed: The flags that something else reads or writes.
    """

    block: Block
    pairs: set[tuple[int, int]]
    clean: KnownZeros
    spoiled: set[int]
    busy: set[int]
    exposed: set[int]


def recognise(block: Block, options: Options) -> tuple[Block, tuple[tuple[int, int], ...]]:
    """Return the same circuit with the odds of each protocol, and the ancillas that are idle.

    Those hold |0⟩ wherever one is needed, and each has a flag that only protocols use.
    """
    ancillas = likely_ancillas(block)
    if not ancillas:
        return block, ()
    clean = ancillas if options.qubits_initially_zero else set()
    found = _Scan(block, BASES[options.basis], ancillas, clean).run()
    # An ancilla of unknown state is reset at the start, so nothing else may depend on that state.
    taken = found.busy if options.qubits_initially_zero else found.spoiled
    free = [(a, f) for a, f in found.pairs if a not in taken and f not in found.exposed]
    return found.block, our_slots(free, block.shell, options.qubits_initially_zero)


class _PossibleProtocol:
    """Steps that may turn out to be a protocol.

    Attributes:
        awaited: Its flags whose next use is an ``if`` on them.
        odds: Its odds, if it could end here.
    """

    def __init__(self, ancilla: int, basis: Basis) -> None:
        self.ancilla = ancilla
        self.roles = {ancilla: ANCILLA}
        self.flags: set[int] = set()
        self.awaited: set[int] = set()
        self.steps: list[Step] = []
        self.paths = Paths(basis)
        self.odds: Odds | None = None


class _Scan:
    """One pass over a block, which holds the steps of each attempt back until it ends."""

    def __init__(self, block: Block, basis: Basis, ancillas: set[int], clean: set[int]) -> None:
        self._block, self._basis = block, basis
        self._ancillas, self._clean = ancillas, KnownZeros(clean)
        self._by_qubit: dict[int, _PossibleProtocol] = {}
        self._by_flag: dict[int, _PossibleProtocol] = {}
        self._steps: list[Step] = []
        self._tested_next = tested_next(block)
        self._read_into: dict[int, int] = {}
        self._taken_early: set[int] = set()
        self._found = _Recognised(block, set(), self._clean, set(), set(), set())

    def run(self) -> _Recognised:
        for position, step in enumerate(self._block.steps):
            if position in self._taken_early:
                continue
            qubits, flags = qubits_of(step), getattr(step, "clbits", ())
            for holder in [self._by_qubit[qubit] for qubit in qubits if qubit in self._by_qubit]:
                is_leaving = holder.odds is not None or holder.ancilla not in qubits
                if is_leaving and holder.flags.isdisjoint(flags):
                    self._catch_up(holder, position)
            attempt = self._attempt_for(step, qubits)
            held = [*map(self._by_qubit.get, qubits), *map(self._by_flag.get, flags)]
            if reaches_everywhere(step):
                attempt, held = None, list(self._by_qubit.values())
            for other in dict.fromkeys(held):
                if other is not None and other is not attempt:
                    self._end(other)
            if attempt is None or not self._extend(attempt, position):
                self._pass(step, qubits, flags)
        for attempt in dict.fromkeys(self._by_qubit.values()):
            self._end(attempt)
        return self._found._replace(block=replace(self._block, steps=self._steps))

    def _attempt_for(self, step: Step, qubits: tuple[int, ...]) -> _PossibleProtocol | None:
        """Return the attempt that a step could continue or start."""
        if type(step) is ControlFlow:
            test = bit_test(step, self._block.shell)
            return None if test is None else self._by_flag.get(test.bit)
        # An ancilla is the target of its CNOTs, and so the last of their qubits.
        for qubit in reversed(qubits):
            if qubit in self._by_qubit:
                return self._by_qubit[qubit]
            if qubit in self._clean and not is_passive(step):
                return _PossibleProtocol(qubit, self._basis)
        return None

    def _catch_up(self, attempt: _PossibleProtocol, start: int) -> None:
        """Bring forward a protocol's steps on one qubit, when its other qubit moves on first."""
        passed_qubits: set[int] = set()
        passed_flags: set[int] = set()
        for position in range(start, len(self._block.steps)):
            step = self._block.steps[position]
            is_blocked = attempt.ancilla in passed_qubits and attempt.awaited <= passed_flags
            is_over = self._by_qubit.get(attempt.ancilla) is not attempt
            if is_blocked or is_over or reaches_everywhere(step):
                return
            if position in self._taken_early:
                continue
            qubits, flags = qubits_of(step), getattr(step, "clbits", ())
            is_own = attempt.ancilla in qubits or not attempt.awaited.isdisjoint(flags)
            holders = {*map(self._by_qubit.get, qubits), *map(self._by_flag.get, flags)}
            is_free = passed_qubits.isdisjoint(qubits) and passed_flags.isdisjoint(flags)
            may_move = is_own and is_free and holders <= {attempt, None} and position > start
            if may_move and not qubits[1:] and self._extend(attempt, position):
                self._taken_early.add(position)
            else:
                passed_qubits.update(qubits)
                passed_flags.update(flags)

    def _extend(self, attempt: _PossibleProtocol, position: int) -> bool:
        """Add a step to an attempt; or else end the attempt, and say so."""
        step, awaited = self._block.steps[position], self._tested_next.get(position, ())
        new = [qubit for qubit in qubits_of(step) if qubit not in attempt.roles]
        roles, flags = attempt.roles | dict.fromkeys(new, DATA), getattr(step, "clbits", ())
        try:
            if len(roles) > 2:
                raise Foreign
            attempt.paths.follow(step, self._block.shell, roles)
            attempt.odds = attempt.paths.odds() if flags and attempt.paths.is_clean() else None
        except Foreign:
            self._end(attempt)
            return False
        self._spoil(new)
        self._read_into = {
            q: flag for q, flag in self._read_into.items() if q not in roles and flag not in flags
        }
        attempt.roles = roles
        attempt.steps.append(step)
        attempt.flags.update(flags)
        attempt.awaited = attempt.awaited.difference(flags).union(awaited)
        self._by_qubit.update(dict.fromkeys(roles, attempt))
        self._by_flag.update(dict.fromkeys(flags, attempt))
        if attempt.odds is not None and not attempt.awaited:
            self._end(attempt)
        return True

    def _end(self, attempt: _PossibleProtocol) -> None:
        steps = attempt.steps
        for qubit in attempt.roles:
            if self._by_qubit.get(qubit) is attempt:
                del self._by_qubit[qubit]
        for flag in attempt.flags:
            del self._by_flag[flag]
        places = [place for place, step in enumerate(steps) if type(step) is ControlFlow]
        if attempt.odds is None or not places:
            self._spoil([attempt.ancilla])
            self._found.exposed.update(attempt.flags)
        else:
            self._found.pairs.update((attempt.ancilla, flag) for flag in attempt.flags)
            # The depth must fall on the data too.
            holder = max(reversed(places), key=lambda place: len(qubits_of(steps[place])))
            for place in places:
                flow = steps[place]
                assert type(flow) is ControlFlow
                steps[place] = flow._replace(odds=attempt.odds if place == holder else Odds())
        self._steps += steps

    def _pass(self, step: Step, qubits: tuple[int, ...], flags: tuple[int, ...]) -> None:
        """Go past a step that is in no protocol."""
        cleared = self._cleared_by(step, qubits, flags)
        if type(step) is ControlFlow:
            self._steps.append(self._flow(step))
            self._clean.add(cleared)
            return
        self._steps.append(step)
        if isinstance(step[0], Store):
            self._found.exposed.update(range(self._block.shell.num_clbits))
        elif not is_jump(step):
            self._found.exposed.update(flags)
        if is_reset(step[0]):
            self._clean.add(self._ancillas.intersection(qubits))
        elif not is_passive(step) or (
            isinstance(step[0], Measure) and qubits[0] not in self._clean
        ):
            self._spoil(qubits)
        if self._may_borrow(step):
            self._found.busy.update(self._ancillas.difference(self._clean))

    def _cleared_by(self, step: Step, qubits: Sequence[int], flags: Sequence[int]) -> list[int]:
        """Return the ancilla, if any, that a step flips just if it was last measured as 1."""
        known = self._read_into
        test = bit_test(step, self._block.shell) if type(step) is ControlFlow else None
        cleared = [q for q in qubits if test == (known.get(q), 1) and flips_only(step, q)]
        is_everywhere = reaches_everywhere(step)
        for qubit in [q for q in known if is_everywhere or q in qubits or known[q] in flags]:
            del known[qubit]
        if isinstance(step[0], Measure) and qubits[0] in self._ancillas:
            known[qubits[0]] = flags[0]
        return [] if is_everywhere else cleared

    def _may_borrow(self, step: Step) -> bool:
        if type(step) is Rotation:
            return self._basis.exact_count(step.angle) is None
        if type(step) is ControlFlow:
            return any(self._may_borrow(inner) for body in step.bodies for inner in body.steps)
        return type(step) is Call

    def _flow(self, flow: ControlFlow) -> ControlFlow:
        """Scan the bodies of the user's own statement."""
        self._found.exposed.update(bits_read(flow, self._block.shell))
        ancillas = {k for k, qubit in enumerate(flow.qubits) if qubit in self._ancillas}
        while True:
            clean = {k for k in ancillas if flow.qubits[k] in self._clean}
            scans = [_Scan(body, self._basis, ancillas, clean).run() for body in flow.bodies]
            lost = {k for scan in scans for k in clean.difference(scan.clean)}
            if any(map(jumps_from, flow.operation.blocks)):
                lost.update(k for scan in scans for k in clean & scan.spoiled)
            self._spoil([flow.qubits[k] for k in lost])
            # What one turn of a loop spoils, the next does not find clean.
            if flow.operation.name not in LOOPS or not lost:
                break
        if self._may_borrow(flow):
            self._found.busy.update(self._ancillas.difference(self._clean))
        for scan in scans:
            self._found.pairs.update((flow.qubits[a], flow.clbits[f]) for a, f in scan.pairs)
            self._found.spoiled.update(flow.qubits[k] for k in scan.spoiled)
            self._found.busy.update(flow.qubits[k] for k in scan.busy)
            self._found.exposed.update(flow.clbits[flag] for flag in scan.exposed)
        return flow._replace(bodies=tuple(scan.block for scan in scans))

    def _spoil(self, qubits: list[int] | tuple[int, ...]) -> None:
        self._clean.discard(qubits)
        self._found.spoiled.update(self._ancillas.intersection(qubits))
