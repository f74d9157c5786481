"""Follow a program with `Ancillas`, and return it on the data alone."""

from __future__ import annotations

from dataclasses import replace

from gmpy2 import mpq

from qiskit_pqf.verification.core._angles import HALF, QUARTER, LinearAngle, Unknowns
from qiskit_pqf.verification.core._diagonals import shorten
from qiskit_pqf.verification.core._paulis import (
    IDENTITY,
    Pauli,
    Pullback,
    Span,
    anticommute,
    ones,
    times,
    turned,
)
from qiskit_pqf.verification.core._problem import Problem
from qiskit_pqf.verification.core._program import (
    CX,
    Charge,
    H,
    IfElse,
    Loop,
    Measure,
    Op,
    ProductPhase,
    Program,
    Reset,
    Turn,
    Zero,
    expanded,
    inverse,
    live_before,
    liveness,
    mapped,
    pulled,
    quarter_turns,
    reads,
    union,
    wires_of,
    writes,
)
from qiskit_pqf.verification.core._qubit import X, Y, Z, letter
from qiskit_pqf.verification.core._stack import Entry, strings_of
from qiskit_pqf.verification.core._work import Work
from qiskit_pqf.verification.lifting._ancillas import Ancillas
from qiskit_pqf.verification.lifting._carriers import Address, HeldAnd, carrier_of
from qiskit_pqf.verification.lifting._order import urgent_first


def without_ancillas(problem: Problem, unknowns: Unknowns, work: Work) -> list[Op]:
    """Return a program on the source's wires that does what the compiled one does.

    Raises:
        Stuck: Unless the other wires are shown to return from |0⟩ to |0⟩.
    """
    return _Eliminator(problem.width, problem.wires, problem.own, unknowns, work).run(
        problem.compiled, 0
    )


class _Eliminator(Ancillas):
    def __init__(self, width: int, wires: int, own: int, unknowns: Unknowns, work: Work) -> None:
        super().__init__(wires, (1 << wires) - (1 << width), unknowns, work)
        self._width, self._own = width, own
        self._charges: list[Op] = []
        self._tables: list[Address] = []

    def run(self, program: Program, live: int) -> list[Op]:
        program = urgent_first(program, self.added, self._own)
        self.work.spend(12 * len(program))
        # A measured qubit, and the gates that it has had since, until its fix-up comes.
        waiting: dict[int, list[Op]] = {}
        for op, after in zip(program, liveness(program, live)[1:], strict=True):
            self.at = getattr(op, "at", self.at)
            met = [
                ops
                for bit, ops in waiting.items()
                if wires_of(op) & wires_of(ops[0]) or writes(op) & bit
            ]
            if (
                isinstance(op, IfElse)
                and reads(op) in waiting
                and not reads(op) & after
                and len(met) < 2
            ):
                measure, *since = waiting.pop(reads(op))
                if (
                    op.condition.values != {reads(op)}
                    or op.bodies[1]
                    or (met and met[0][0] is not measure)
                ):
                    raise self.stuck("a fix-up has an unusual condition")
                self._release((0, wires_of(measure), 0), [*since, *op.bodies[0], *inverse(since)])
                for gate in since:
                    self._step(gate, after)
            elif met and isinstance(op, H | Turn):
                met[0].append(op)
            elif met:
                raise self.stuck("an added qubit is used between its measurement and the fix-up")
            elif isinstance(op, Measure) and writes(op) & ~self._own & after:
                waiting[writes(op)] = [op]
            elif isinstance(op, Measure) and writes(op) & ~self._own:
                self._release(op.axis, [])
            else:
                self._step(op, after)
        if waiting or not all(self._is_zero(wire) for wire in ones(self.added)):
            raise self.stuck("an added qubit is not shown to be |0⟩ at the end")
        return self._result()

    def _step(self, op: Op, live: int) -> None:
        if isinstance(op, Charge):
            self._charges.append(op)
        elif isinstance(op, Zero):
            if not self._is_zero(op.wire):
                raise self.stuck("the ancilla of a round is not shown to be |0⟩")
        elif isinstance(op, Reset) and wires_of(op) & self.added:
            self._release(op.axis, [Turn(op.flip, LinearAngle(HALF))])
        elif isinstance(op, IfElse | Loop):
            self._block(op, live)
        elif isinstance(op, Measure | Reset):
            self._event(op)
        else:
            wire = op.target if isinstance(op, CX) else wires_of(op).bit_length() - 1
            if wire >= self._width:
                self.align(wire)
            if parts := pulled(op, self.frame):
                self.push_all(Entry(p.axis, p.angle, p.at) for p in parts)  # type: ignore[union-attr]

    def _is_zero(self, wire: int) -> bool:
        return self.reduced(self.frame.zs[wire]) == IDENTITY

    def _event(self, op: Op) -> None:
        op = mapped(op, lambda pauli: self.reduced(self.frame.pull(pauli)))
        strings = list(strings_of(op))
        if any(x & self.added for x, _, _ in strings):
            raise self.stuck("the data are entangled with an added qubit")
        self.append(Entry.of_event(op, strings, self.at))

    def _block(self, op: IfElse | Loop, live: int) -> None:
        """Eliminate in each body by itself. A catalyst is unprepared before, and prepared after."""
        if live_before(op, 0) & ~self._own:
            raise self.stuck("a block reads a flag in a way that the checker does not follow")
        prepare: list[Op] = []
        restore: list[Op] = []
        for wire in ones(wires_of(op) & self.added):
            turns = [Turn(letter(Z, wire), angle) for angle in self._take(self.frame.zs[wire])]
            for axis, quarters in ((Y, 0), (Y, 2), (Y, 1), (Y, 3), (X, 1), (X, 3)):
                own = turned(letter(Z, wire), letter(axis, wire), -quarters)
                if self.reduced(self.frame.pull(own)) == IDENTITY:
                    break
            else:
                raise self.stuck("an added qubit enters a block in an unknown state")
            prepare += [*quarter_turns([(letter(axis, wire), quarters)]), *turns]
            restore += turns
        bodies = []
        for body in op.bodies:
            inner = _Eliminator(
                self._width, len(self.frame.xs), self._own, self.unknowns, self.work
            )
            bodies.append(inner.run([*prepare, *body, *inverse(prepare)], live))
        self._event(replace(op, bodies=tuple(bodies)))
        for turn in restore:
            self._step(turn, live)

    def _take(self, axis: Pauli) -> list[LinearAngle]:
        """Take off the rotation about a string, if there is one that reaches the top."""
        own = Entry(self.reduced(axis), LinearAngle(1))
        old = self.latest(own.axis)
        if old is None or next(self.blockers(own.axis, old), None):
            return []
        self.remove(old)
        return [old.angle * own.angle.value]

    def _release(self, axis: Pauli, fix: Program) -> None:
        """Measure a string of the wires and forget the outcome, after the fix-up for a 1."""
        self._take(self.frame.pull(axis))
        seen = self.reduced(self.frame.pull(axis))
        wire = axis[1].bit_length() - 1
        own = _meeting(self.frame.xs[wire], self.frame.zs[wire])
        if not (seen[0] or seen[1]):
            for op in fix if seen[2] else ():
                self._step(op, 0)
        elif held := next((q for q in ones(seen[0]) if q in self.ands), None):
            self.isolate(held, seen, X)
            event = self.ands[held].event
            self._check_fix(held, fix, event)
            self.substitute(held)
            self._let_go(held)
            self.undone(event)
        elif fresh := seen[0] & self.clean:
            qubit = next(ones(fresh & own or fresh))
            if self.aim(qubit, seen) != letter(X, qubit):
                self.absorb(letter(Z, qubit), 2)
            self._check_fix(qubit, fix, None)
            self._let_go(qubit)
        elif (busy := own & self.added & ~self.clean).bit_count() == 1:
            self._carry(busy.bit_length() - 1, seen)
        else:
            raise self.stuck("an added qubit is measured or reset while it holds data")

    def _let_go(self, qubit: int) -> None:
        """Say that a qubit is now |+⟩."""
        self.absorb(letter(Y, qubit), 1)
        self.clean |= 1 << qubit

    def _check_fix(self, qubit: int, fix: Program, held: HeldAnd | None) -> None:
        """Require the fix-up to turn the outcome 1, Z·(−1)^(a·b)·|+⟩, into the outcome 0."""
        turns = [(letter(Z, qubit), 2)]
        if held is not None:
            turns += [(held.a, 1), (held.b, 1), (times(held.a, held.b), -1)]
        for turn in (turn for op in fix for turn in _as_turns(op)):
            if not isinstance(turn, Turn) or (quarters := turn.angle.quarters()) is None:
                raise self.stuck("a fix-up is not a Clifford gate")
            turns.append((self.frame.pull(turn.axis), quarters))
        self.reduced((0, union(axis[1] for axis, _ in turns) & ~(1 << qubit), 0))
        seen = ~self.clean | 1 << qubit
        # X of the qubit is as good as 1, since the outcome 0 leaves |+⟩.
        if not (_is_trivial(turns, seen) or _is_trivial([*turns, (letter(X, qubit), 2)], seen)):
            raise self.stuck("the fix-up of a measured qubit is not the one that it needs")

    def _carry(self, qubit: int, seen: Pauli) -> None:
        """Replace the rotations of a qubit that is reset by the phases that they leave."""
        goal = letter(Z, qubit)
        while seen != goal:
            is_across = anticommute(seen, goal)
            other = letter(X if anticommute(seen, letter(X, qubit)) else Y, qubit)
            seen = self.unabsorb(times(seen, goal, 1) if is_across else other, 1, seen)
        users = list(self.users[qubit])
        cone, _ = self.above(users[0], lambda entry: entry in self.users[qubit])
        first = users[0]
        if len(cone) + 1 != len(users) or any(entry.event for entry in users):
            raise self.stuck("an added qubit is reset while it holds data")
        if any(entry not in self.users[qubit] for entry in self.blockers(first.axis, first)):
            raise self.stuck("an added qubit is reset while it holds data")
        turns = [(entry.axis, self.unknowns.fixed(entry.angle)) for entry in users]
        usable = {q: e.event for q, e in self.ands.items() if self._still_holds(e)}
        carrier = carrier_of(qubit, turns, usable, self.work)
        address = carrier.address
        for bound in address.bound:
            self.ands[bound].event = self.ands[bound].event._replace(address=address)
        angles = tuple(self.unknowns.new(angle, carrier.reach) for angle in carrier.angles)
        self._charges.append(Charge(carrier, angles, self.at))
        for entry in users:
            self.remove(entry)
        self.clean |= 1 << qubit
        self._tables.append(address)
        axes = map(address.free.element, range(1, len(angles) + 1))
        entries = [Entry(axis, angle, self.at) for axis, angle in zip(axes, angles, strict=True)]
        for entry in entries:
            if self.latest(entry.axis) is None:
                entry.angle = self.snapped(entry.axis, entry.angle)
        self.push_all(entries)
        self._tidy()

    def _still_holds(self, entry: Entry) -> bool:
        return not any(next(self.blockers(own, entry), None) for own in entry.event[:2])

    def expansion(self, axis: Pauli, qubit: int) -> list[tuple[Pauli, mpq]]:
        """Within an address, replace all ANDs at once: one at a time, the terms would multiply."""
        address = self.ands[qubit].event.address
        if address is None:
            return super().expansion(axis, qubit)
        inside = (
            q for q in ones(axis[1]) if q in self.ands and self.ands[q].event.address is address
        )
        mask = sum(1 << q for q in inside if q == qubit or self._still_holds(self.ands[q]))
        rest = times(axis, (0, mask, 0))
        found = [(times(rest, pauli), weight) for pauli, weight in address.expansion(mask)]
        if any(anticommute(rest, pauli) for pauli, _ in found):
            raise self.stuck("an AND is undone whose inputs have changed")
        return found

    def undone(self, held: HeldAnd) -> None:
        if held.address is not None:
            self._tidy()

    def _tidy(self) -> None:
        """Shorten each table whose ANDs are all undone."""
        while done := [t for t in self._tables if not any(q in self.ands for q in t.bound)]:
            self._tables.remove(done[0])
            span = done[0].free
            shorten(self, self.exposed(lambda e, s=span: s.mask(e.axis) is not None, span.basis))  # type: ignore[misc]

    def _result(self) -> list[Op]:
        data = Pullback(0)
        data.xs, data.zs = (
            [self.reduced(row) for row in rows[: self._width]]
            for rows in (self.frame.xs, self.frame.zs)
        )
        if self.clean != self.added:
            raise self.stuck("an added qubit is not shown to be |0⟩ at the end")
        ops = [
            entry.event or entry.turn() for entry in self.entries if entry.event or entry.support
        ]
        return [*self._charges, *ops, *quarter_turns(data.turns())]


def _meeting(first: Pauli, second: Pauli) -> int:
    """Return the qubits on which the letters of two strings anticommute."""
    return first[0] & second[1] ^ first[1] & second[0]


def _is_trivial(turns: list[tuple[Pauli, int]], seen: int) -> bool:
    """Say whether quarter turns do nothing while the qubits outside a mask are |0⟩."""
    for probe in Span((x, z & seen, 0) for (x, z, _), _ in turns).probes():
        image = probe
        for axis, quarters in reversed(turns):
            image = turned(image, axis, quarters)
        if (image[0], image[1] & seen, image[2]) != (probe[0], probe[1] & seen, 0):
            return False
    return True


def _as_turns(op: Op) -> list[Op]:
    if isinstance(op, H):
        return [
            Turn(letter(Z, op.wire), LinearAngle(HALF)),
            Turn(letter(Y, op.wire), LinearAngle(QUARTER)),
        ]
    if isinstance(op, CX):
        a, b = letter(Z, op.control), letter(X, op.target)
        return list(quarter_turns([(a, 1), (b, 1), (times(a, b), -1)]))
    return list(expanded(op)) if isinstance(op, ProductPhase) else [op]
