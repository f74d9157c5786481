"""A small routine as one schedule, so that it is spelled once however often it is used."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.config.limits._output import ROUTINES_MAX_NESTED_WIDTH
from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._program import Block, Call, FeedForward, Op, Rotation, Step, qubits_of
from qiskit_pqf.compiler.planning._planning import Planned
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._schedule import Read, Run, Schedule, Stroke


class Flat(NamedTuple):
    """A routine's schedule, and for each of its flags the qubit that is measured into it."""

    schedule: Schedule
    measured: tuple[int, ...]


def is_flat(routine: Block, planned: Planned) -> bool:
    """Say whether a routine is written as one schedule, and not step by step."""
    if not routine.is_routine or planned.borrowers(routine):
        return False
    if any(times > 1 for part in walk(routine) for _, times in part.calls):
        return False
    if routine.callees and routine.width > ROUTINES_MAX_NESTED_WIDTH:
        return False
    gates = (gate for part in walk(routine) for gate, _ in part.operations)
    return all(GATES.get(gate.name) is gate for gate in gates)


def flatten(routine: Block, planned: Planned) -> Flat | None:
    """Return the routine as a schedule, if it `is_flat`."""
    if not is_flat(routine, planned):
        return None
    return _flat(_items(routine, planned, range(routine.width)), routine.width, routine.name)


def flatten_measured(step: FeedForward) -> Flat:
    """Return a measurement and its fix-up, on the step's qubits in their order."""
    gates = tuple([(gate.operation.name, gate.qubits) for gate in step.fixup])
    return _flat_measured(gates, len(step.qubits))


@lru_cache(maxsize=1024)
def _flat_measured(gates: tuple[tuple[str, tuple[int, ...]], ...], width: int) -> Flat:
    fixup = tuple(Op(GATES[name], qubits) for name, qubits in gates)
    return _flat([FeedForward(fixup, tuple(range(width)))], width, "fixup")


def _items(body: Block, planned: Planned, wires: Sequence[int]) -> list[Stroke | FeedForward]:
    plans = iter(planned.plans[body])
    # A long routine repeats a few gates.
    known: dict[tuple[int, int], list[Stroke | FeedForward]] = {}
    items: list[Stroke | FeedForward] = []
    for step in body.steps:
        plan = next(plans) if type(step) is Rotation else None
        if (own := known.get(key := (id(step), id(plan)))) is None:
            own = known[key] = _step_items(step, plan, planned, wires)
        items += own
    return items


def _step_items(
    step: Step, plan: Plan | None, planned: Planned, wires: Sequence[int]
) -> list[Stroke | FeedForward]:
    qubits = tuple(wires[index] for index in qubits_of(step))
    if plan is not None:
        return [Stroke(word, qubits) for run in plan.schedule.runs for word, _ in run.strokes]
    if isinstance(step, Call):
        return _items(step.block, planned, qubits)
    if isinstance(step, FeedForward):
        return [step._replace(qubits=qubits)]
    assert isinstance(step, Op)
    return [Stroke((step.operation.name,), qubits)]


def _flat(items: Iterable[Stroke | FeedForward], width: int, role: str) -> Flat:
    lines: list[Run | Read] = []
    flags: dict[int, int] = {}
    for _, group in groupby(items, type):
        alike = list(group)
        if strokes := tuple(item for item in alike if isinstance(item, Stroke)):
            lines.append(Run(None, strokes, 1.0, role))
        for fixup, qubits in (item for item in alike if isinstance(item, FeedForward)):
            flag = flags.setdefault(qubits[0], len(flags))
            lines.append(Read(qubits[0], flag))
            strokes = tuple(
                Stroke((gate.operation.name,), tuple(qubits[index] for index in gate.qubits))
                for gate in fixup
            )
            if strokes:
                lines.append(Run(flag, strokes, 0.5, "fixup"))
    return Flat(Schedule(tuple(lines), width, len(flags)), tuple(flags))
