"""Decide by cancelling Pauli rotations. It takes any width, but no added qubit."""

from __future__ import annotations

import math

from qiskit_pqf.verification.core._angles import Unknowns, radians
from qiskit_pqf.verification.core._paulis import Pauli, anticommute, ones, sign, string, times
from qiskit_pqf.verification.core._problem import Problem
from qiskit_pqf.verification.core._program import (
    Charge,
    IfElse,
    Loop,
    Measure,
    Op,
    Reset,
    Turn,
    is_unitary,
    live_before,
    mapped,
    on_strings,
    pulled,
    quarter_turns,
    writes,
)
from qiskit_pqf.verification.core._stack import Entry, strings_of
from qiskit_pqf.verification.core._work import Bounds, Stuck, Work
from qiskit_pqf.verification.deciding._loops import aligned
from qiskit_pqf.verification.deciding._seam import Origin, Seam

_MOST_TERMS = 2000


def by_cancelling(problem: Problem, unknowns: Unknowns, work: Work) -> Bounds:
    """Return bounds on the distance."""
    seam = Seam(problem.width, unknowns, work, problem.tolerance)
    source, compiled = aligned(problem.source, problem.compiled, problem.width)
    seam.load(source)
    for wire in ones(problem.zeros):
        seam.known.add(seam.frame.zs[wire], is_fixed=True)
    for op in on_strings(compiled, problem.width):
        if isinstance(op, Turn) and op.angle.quarters() is None:
            seam.feed(op)
        elif isinstance(op, Turn):
            pulled(op, seam.frame)
        elif not isinstance(op, Charge):
            _meet(seam, op, problem)
    for wire in ones(problem.measured):
        seam.known.forget(seam.frame.zs[wire])
        seam.known.add(seam.frame.zs[wire], is_fixed=False)
    seam.settle()
    if not seam.entries and seam.known.is_phase(seam.frame):
        return Bounds(upper=seam.error)
    reason = _parting(seam)
    if problem.zeros or not (is_unitary(source) and is_unitary(compiled)):
        return Bounds(reason=reason)
    if any(entry.event for entry in seam.entries):
        return Bounds(reason=reason)
    lower = _moved(seam, problem.measured)
    if not lower and not problem.measured:
        _close_ring(seam)
        lower = _moved(seam, 0)
    return Bounds(lower - seam.error, math.inf, reason)


def _meet(seam: Seam, op: Op, problem: Problem) -> None:
    """Cancel a measurement, a reset or a block against the source's."""
    if not any(strings_of(op)):
        return
    while True:
        ours = mapped(op, seam.frame.pull)
        strings = list(dict.fromkeys(strings_of(ours)))
        marker = _counterpart(seam, ours)
        if isinstance(ours, IfElse | Loop) and marker:
            _compare_bodies(seam, ours, marker, problem)
            break
        if marker and _reaches(seam, ours, marker):
            break
        if not any(seam.relieve(seam.blockers(pauli)) for pauli in strings[:4]):
            name = {Measure: "measurement", Reset: "reset"}.get(type(op), "block")
            raise Stuck(f"the {name} at compiled instruction {op.at} meets none in the source")  # type: ignore[union-attr]
    seam.remove(marker)
    for pauli in strings:
        seam.known.forget(pauli)
    if isinstance(ours, Measure | Reset):
        seam.known.add(ours.axis, is_fixed=isinstance(ours, Reset))


def _counterpart(seam: Seam, ours: Op) -> Entry | None:
    """Return the source's next event of the same kind, if no use of a bit comes between."""
    read, written = live_before(ours, 0), writes(ours)
    for entry in reversed(seam.entries):
        if entry.event:
            seam.work.spend(3)
            theirs = entry.event.written
            if isinstance(ours, IfElse | Loop):
                own = Entry.of_event(ours, strings_of(ours), 0)
                is_same = type(theirs) is type(ours) and theirs.condition == ours.condition
                if is_same and entry.support & own.support:
                    return entry
            elif isinstance(theirs, type(ours)) and entry.event.pulled.axis == ours.axis:  # type: ignore[union-attr]
                return entry if writes(theirs) == written else None
            if writes(theirs) & (read | written) or live_before(theirs, 0) & written:
                return None
    return None


def _reaches(seam: Seam, ours: Op, marker: Entry) -> bool:
    assert isinstance(ours, Measure | Reset)
    if isinstance(ours, Measure):
        return seam.clears(ours.axis, marker)
    flip = marker.event.pulled.flip
    if times(ours.flip, flip)[:2] not in ((0, 0), ours.axis[:2]):
        return False
    if not seam.clears(ours.axis, marker):
        return False
    # Just before a reset, a rotation about its axis is a phase.
    for entry in list(seam.blockers(flip, marker)):
        is_on_axis = not entry.event and entry.axis[:2] == ours.axis[:2]
        if is_on_axis:
            seam.remove(entry)
    return seam.clears(flip, marker)


def _compare_bodies(seam: Seam, ours: IfElse | Loop, marker: Entry, problem: Problem) -> None:
    """Check that G and then our body is the source's and then G, for what lies between as G."""
    between: list[Entry] = []
    walls = [marker, Entry.of_event(ours, strings_of(ours), 0)]
    for entry in reversed(seam.entries):
        if entry is marker:
            break
        between.append(entry)
    gap: list[Entry] = []
    # G is what cannot be moved out, on the one side or the other.
    for entry in reversed(between):
        if any(map(entry.clashes, walls + gap)):
            if entry.event:
                raise Stuck(f"the block at compiled instruction {ours.at} comes too early")
            seam.drop(entry) if seam.is_noise(entry) else gap.append(entry)
    _, theirs, frame = marker.event
    turns = [mapped(entry.turn(), frame.push) for entry in gap]
    errors, passes = [], ours.condition if isinstance(ours.condition, int) else 1
    problem = problem._replace(tolerance=problem.tolerance / passes)
    for source, compiled in zip(theirs.bodies, mapped(ours, frame.push).bodies, strict=True):  # type: ignore[union-attr]
        inner = problem._replace(
            source=[*source, *turns], compiled=[*turns, *compiled], zeros=0, measured=0
        )
        found = by_cancelling(inner, seam.unknowns, seam.work)
        if found.upper == math.inf:
            raise Stuck(f"in the block at source instruction {theirs.at}, {found.reason}")
        errors.append(found.upper)
    seam.error += max(errors) * passes


def _parting(seam: Seam) -> str:
    """Say where the programs part: at the first of each that did not cancel."""
    theirs = [e.at for e in seam.entries if e.event or type(e.note) is Origin]
    ours = [e.at for e in seam.entries if not e.event and type(e.note) is not Origin]
    places = [
        f"{name} instruction {min(found)}"
        for name, found in (("source", theirs), ("compiled", ours))
        if found
    ]
    if not places:
        frame = seam.frame
        moved = [
            w
            for w, z in enumerate(frame.zs)
            if (z, frame.xs[w]) != ((0, 1 << w, 0), (1 << w, 0, 0))
        ]
        return f"the rotations cancel, but Clifford gates are left on the qubits {moved[:12]}"
    return f"the rotations stop cancelling at {' and '.join(places)}"


def _close_ring(seam: Seam) -> None:
    """Cancel from the other end too. Conjugation keeps a unitary's distance from the identity."""
    tail = quarter_turns(seam.frame.turns())
    ops = [entry.turn() for entry in seam.entries]
    first = next((k for k, e in enumerate(seam.entries) if type(e.note) is not Origin), len(ops))
    for entry in list(seam.entries):
        seam.remove(entry)
    seam.frame = type(seam.frame)(len(seam.frame.xs))
    for turn in ops[first:] + tail + ops[:first]:
        seam.feed(turn) if turn.angle.quarters() is None else pulled(turn, seam.frame)
    seam.settle()


def _moved(seam: Seam, measured: int) -> float:
    """Return a lower bound on the distance: how far the product moves what can be observed."""
    best = 0.0
    angles = (abs(radians(seam.unknowns.value(entry.angle))) for entry in seam.entries)
    rounding = 1e-14 * sum(min(angle, 1) for angle in angles)
    for wire, (x, z) in enumerate(zip(seam.frame.xs, seam.frame.zs, strict=True)):
        for image, own in ((z, (0, 1 << wire)), (x, (1 << wire, 0)))[: 2 - (measured >> wire & 1)]:
            if (terms := _propagated(seam, image)) is not None:
                terms[own] = terms.get(own, 0.0) - 1
                best = max(best, math.hypot(*terms.values()) - rounding)
    return best


def _propagated(seam: Seam, pauli: Pauli) -> dict[tuple[int, int], float] | None:
    """Return a string as it acts before the rotations, unless that has too many terms."""
    terms = {pauli[:2]: float(sign(pauli))}
    spent = 0
    for entry in reversed(seam.entries):
        if (spent := spent + len(terms)) > 10 * _MOST_TERMS or len(terms) > _MOST_TERMS:
            return None
        moving = [(key, terms[key]) for key in terms if anticommute(key, entry.axis)]  # type: ignore[arg-type]
        if moving:
            angle = radians(seam.unknowns.value(entry.angle))
            terms.update({key: weight * math.cos(angle) for key, weight in moving})
            for key, weight in moving:
                new = times(string(*key), entry.axis, 3)
                terms[new[:2]] = terms.get(new[:2], 0.0) + weight * math.sin(angle) * sign(new)
    return terms
