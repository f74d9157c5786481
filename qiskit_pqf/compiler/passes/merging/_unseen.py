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

from qiskit_pqf.compiler.analysis._cliffords import PLUS_Z, PULLED
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._tableau import Tableau
from qiskit_pqf.compiler.analysis._zeros import KnownZeros
from qiskit_pqf.compiler.cost._prices import rough_value
from qiskit_pqf.compiler.ir._builder import AXIS_Z, CX, SDG, S, Z
from qiskit_pqf.compiler.ir._program import Block, ControlFlow, Op, Rotation, is_scope
from qiskit_pqf.compiler.passes.merging._draft import Draft, OneQubitRun, follow
from qiskit_pqf.compiler.passes.merging._runs import RunRewriter, about_axes

_MEASURE = Measure()
_DIAGONAL = {id(S), id(SDG), id(Z)}


class Seen(NamedTuple):
    """What is left of a draft.

    Attributes:
        draft: It without its unseen rotations, or None if it has none.
        ends: For the k-th of its scopes, the qubits of its bodies that are as good as measured at
            their end.
    """

    draft: Draft | None
    ends: dict[int, set[int]]


def measures(step: Any) -> bool:
    """Say whether a step is a measurement of Z or a reset."""
    return isinstance(step[0], Measure | Reset) and step[0].name in ("measure", "reset")


def seen(draft: Draft, runs: RunRewriter, measured_after: Collection[int]) -> Seen:
    """Find what is unseen in a gathered draft, after which `measured_after` are measured."""
    after = [Op(_MEASURE, (qubit,)) for qubit in sorted(measured_after)]
    changed = _without_turns_of_zero(draft)
    draft = _turned_to_measurements(changed or draft, after, runs)
    dropped: dict[OneQubitRun, set[int]] = defaultdict(set)
    ends: dict[int, set[int]] = defaultdict(set)
    for owner, index in _unseen([*draft.items, *after], draft.width):
        (dropped[owner] if isinstance(owner, OneQubitRun) else ends[owner]).add(index)
    new = {
        run: OneQubitRun(
            run.qubit, [s for k, s in enumerate(run.rotations) if k not in gone], run.clifford
        )
        for run, gone in dropped.items()
    }
    return Seen(draft.with_runs(new, 0, 0.0) if new or changed else None, ends)


def _without_turns_of_zero(draft: Draft) -> Draft | None:
    """Replace each Z-rotation that follows a reset at once by its phase, if there is any."""
    zeros = KnownZeros()
    new: dict[OneQubitRun, OneQubitRun] = {}
    phase = 0.0
    for item in draft.items:
        if type(item) is not OneQubitRun:
            if zeros and item[0] is not CX and not acts_locally(item):
                zeros = KnownZeros()
            zeros.follow(item[0], item[1])
        elif item.qubit in zeros:
            zeros.discard([item.qubit])
            if item.rotations and (turn := about_axes(item.rotations[:1])[0]).axis == AXIS_Z:
                new[item] = OneQubitRun(item.qubit, item.rotations[1:], item.clifford)
                phase -= rough_value(turn.angle * 0.5) * 4 / math.pi
    return draft.with_runs(new, phase, 0.0) if new else None


def _turned_to_measurements(draft: Draft, after: Sequence[Op], runs: RunRewriter) -> Draft:
    """Let each run that is measured at once end in a rotation about the measured axis."""
    last: dict[int, OneQubitRun] = {}
    new: dict[OneQubitRun, OneQubitRun] = {}
    phase, error = 0.0, 0.0
    for item in (*draft.items, *after):
        if type(item) is OneQubitRun:
            last[item.qubit] = item
            continue
        if measures(item) and (run := last.get(item[1][0])) and len(run.rotations) > 2:
            form = runs.ending_about(run, PULLED[run.clifford][PLUS_Z] >> 1)
            if form is not None:
                new[run] = OneQubitRun(run.qubit, form.rotations, run.clifford)
                phase, error = phase + form.phase, error + form.error
        for qubit in item[1]:
            last.pop(qubit, None)
    return draft.with_runs(new, phase, error) if new else draft


def _unseen(items: list[Any], width: int) -> Iterator[tuple[OneQubitRun | int, int]]:
    """Yield a run and the index of an unseen rotation, or the numbers of a scope and a qubit."""
    tableau, scopes = Tableau(width), 0
    owners: dict[int, tuple[OneQubitRun | int, int]] = {}
    for are_gates, group in groupby(items, lambda item: type(item) is OneQubitRun or item[0] is CX):
        if are_gates:
            for run in follow(tableau, group):
                for index, (direction, _) in enumerate(run.rotations):
                    tableau.close(direction >> 1, run.qubit)
                    owners[tableau.record(direction >> 1, run.qubit)] = (run, index)
            continue
        for step in group:
            if measures(step):
                yield from map(owners.pop, tableau.measure(step.qubits[0]))
            elif _is_branch(step):
                mixed = set().union(*map(_not_diagonal, step.bodies))
                tableau.pass_over(step, [k for k in range(len(step.qubits)) if k not in mixed])
                for index, qubit in enumerate(step.qubits):
                    owners[tableau.record(AXIS_Z, qubit)] = (scopes, index)
            else:
                tableau.pass_over(step)
            scopes += is_scope(step)


def _is_branch(step: Any) -> bool:
    """Say whether a step runs at most one of its bodies, once and to the end."""
    is_choice = type(step) is ControlFlow and isinstance(step.operation, IfElseOp | SwitchCaseOp)
    return is_choice and acts_locally(step)


def _not_diagonal(body: Block) -> set[int]:
    """Return the qubits on which Z may not commute with a body."""
    qubits: set[int] = set()
    for step in body.steps:
        if not isinstance(step, Rotation) and id(step[0]) not in _DIAGONAL:
            qubits.update(step.qubits[1:] if step[0] is CX else step.qubits)
    return qubits
