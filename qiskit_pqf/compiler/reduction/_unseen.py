"""Drop the rotations that only later measurements of their own axes see.

A rotation about a product of measured axes multiplies each outcome by a phase. That changes no
probability and no state that a measurement leaves. A reset is a measurement whose bit is lost.
A Z-rotation of a qubit that has just been reset is a phase too.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from qiskit.circuit import IfElseOp, Measure, Reset, SwitchCaseOp

from qiskit_pqf.compiler.program._costs import rough_value
from qiskit_pqf.compiler.program._fragment import AXIS_Z, CX, SDG, S, Z
from qiskit_pqf.compiler.program._locality import acts_locally
from qiskit_pqf.compiler.program._steps import Block, Fixed, Flow, Rotation
from qiskit_pqf.compiler.reduction._cliffords import PLUS_Z, PULLED
from qiskit_pqf.compiler.reduction._draft import Draft, Run
from qiskit_pqf.compiler.reduction._frame import Frame
from qiskit_pqf.compiler.reduction._runs import RunRewriter, as_turns

_MEASURE = Measure()
_DIAGONAL = {id(S), id(SDG), id(Z)}


class Seen(NamedTuple):
    """What is left of a draft.

    Attributes:
        draft: It without its unseen rotations, or None if it has none.
        ends: For the k-th of its flows, the qubits of its bodies that are as good as measured at
            their end.
    """

    draft: Draft | None
    ends: dict[int, set[int]]


def measures(step: Any) -> bool:
    """Say whether a step is a measurement of Z or a reset."""
    return isinstance(step[0], Measure | Reset) and step[0].name in ("measure", "reset")


def seen(draft: Draft, runs: RunRewriter, measured_after: Collection[int]) -> Seen:
    """Find what is unseen in a gathered draft, after which `measured_after` are measured."""
    after = [Fixed(_MEASURE, (qubit,)) for qubit in sorted(measured_after)]
    changed = _without_turns_of_zero(draft)
    draft = _turned_to_measurements(changed or draft, after, runs)
    dropped: dict[Run, set[int]] = defaultdict(set)
    ends: dict[int, set[int]] = defaultdict(set)
    for owner, index in _unseen([*draft.items, *after], draft.width):
        (dropped[owner] if isinstance(owner, Run) else ends[owner]).add(index)
    new = {
        run: Run(run.qubit, [s for k, s in enumerate(run.spins) if k not in gone], run.clifford)
        for run, gone in dropped.items()
    }
    return Seen(draft.with_runs(new, 0, 0.0) if new or changed else None, ends)


def _without_turns_of_zero(draft: Draft) -> Draft | None:
    """Replace each Z-rotation that follows a reset at once by its phase, if there is any."""
    zeros: set[int] = set()
    new: dict[Run, Run] = {}
    phase = 0.0
    for item in draft.items:
        if type(item) is not Run:
            if measures(item) and isinstance(item[0], Reset):
                zeros.update(item.qubits)
            elif zeros:
                is_local = item[0] is CX or acts_locally(item)
                zeros.difference_update(item[1] if is_local else tuple(zeros))
        elif item.qubit in zeros:
            zeros.remove(item.qubit)
            if item.spins and (turn := as_turns(item.spins[:1])[0]).axis == AXIS_Z:
                new[item] = Run(item.qubit, item.spins[1:], item.clifford)
                phase -= rough_value(turn.angle * 0.5) * 4 / math.pi
    return draft.with_runs(new, phase, 0.0) if new else None


def _turned_to_measurements(draft: Draft, after: Sequence[Fixed], runs: RunRewriter) -> Draft:
    """Let each run that is measured at once end in a rotation about the measured axis."""
    last: dict[int, Run] = {}
    new: dict[Run, Run] = {}
    phase, error = 0.0, 0.0
    for item in (*draft.items, *after):
        if type(item) is Run:
            last[item.qubit] = item
            continue
        if measures(item) and (run := last.get(item[1][0])) and len(run.spins) > 2:
            form = runs.ending_about(run, PULLED[run.clifford][PLUS_Z] >> 1)
            if form is not None:
                new[run] = Run(run.qubit, form.spins, run.clifford)
                phase, error = phase + form.phase, error + form.error
        for qubit in item[1]:
            last.pop(qubit, None)
    return draft.with_runs(new, phase, error) if new else draft


def _unseen(items: list[Any], width: int) -> Iterator[tuple[Run | int, int]]:
    """Yield a run and the index of an unseen spin, or the number of a flow and of its qubit."""
    frame, flows = Frame(width), 0
    owners: dict[int, tuple[Run | int, int]] = {}
    for are_gates, group in groupby(items, lambda item: type(item) is Run or item[0] is CX):
        if are_gates:
            for run in frame.follow(group):
                for index, (direction, _) in enumerate(run.spins):
                    frame.close(direction >> 1, run.qubit)
                    owners[frame.record(direction >> 1, run.qubit)] = (run, index)
            continue
        for step in group:
            if measures(step):
                yield from map(owners.pop, frame.measure(step.qubits[0]))
            elif _is_branch(step):
                mixed = set().union(*map(_not_diagonal, step.bodies))
                frame.pass_over(step, [k for k in range(len(step.qubits)) if k not in mixed])
                for index, qubit in enumerate(step.qubits):
                    owners[frame.record(AXIS_Z, qubit)] = (flows, index)
            else:
                frame.pass_over(step)
            flows += type(step) is Flow


def _is_branch(step: Any) -> bool:
    """Say whether a step runs at most one of its bodies, once and to the end."""
    is_choice = type(step) is Flow and isinstance(step.operation, IfElseOp | SwitchCaseOp)
    return is_choice and acts_locally(step)


def _not_diagonal(body: Block) -> set[int]:
    """Return the qubits on which Z may not commute with a body."""
    qubits: set[int] = set()
    for step in body.steps:
        if not isinstance(step, Rotation) and id(step[0]) not in _DIAGONAL:
            qubits.update(step.qubits[1:] if step[0] is CX else step.qubits)
    return qubits
