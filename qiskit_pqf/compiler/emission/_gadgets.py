"""A small routine as one schedule, so that it is spelled once however often it is used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.costing._planning import Planned
from qiskit_pqf.compiler.program._steps import Block, Fixed, Gadget, Measured, Rotation, Routine
from qiskit_pqf.protocols._schedule import Read, Run, Schedule, Stroke

_MAX_NESTED_WIDTH = 8
"""A wider routine that is made of gadgets is written as those, which then share their gates."""


class Flat(NamedTuple):
    """A routine's schedule, and for each of its flags the qubit that is measured into it."""

    schedule: Schedule
    measured: tuple[int, ...]


def flatten(routine: Routine, planned: Planned) -> Flat | None:
    """Return the routine as a schedule, or None if it is better written step by step."""
    body = routine.body
    if planned.borrowers(body) or (body.routines and body.width > _MAX_NESTED_WIDTH):
        return None
    gates = (step for part in body.walk() for step in part.steps if type(step) is Fixed)
    if any(GATES.get(step.operation.name) is not step.operation for step in gates):
        return None
    return _flat(_items(body, planned, range(body.width)), body.width, routine.name)


def flatten_measured(step: Measured) -> Flat:
    """Return a measurement and its fix-up, on the step's qubits in their order."""
    gates = tuple([(gate.operation.name, gate.qubits) for gate in step.fixup])
    return _flat_measured(gates, len(step.qubits))


@lru_cache(maxsize=1024)
def _flat_measured(gates: tuple[tuple[str, tuple[int, ...]], ...], width: int) -> Flat:
    fixup = tuple(Fixed(GATES[name], qubits) for name, qubits in gates)
    return _flat([Measured(fixup, tuple(range(width)))], width, "fixup")


def _items(body: Block, planned: Planned, wires: Sequence[int]) -> Iterator[Stroke | Measured]:
    plans = iter(planned.plans[body])
    for step in body.steps:
        if isinstance(step, Rotation):
            for run in next(plans).schedule.runs:
                yield from (Stroke(word, (wires[step.qubit],)) for word, _ in run.strokes)
            continue
        qubits = tuple(wires[index] for index in step.qubits)
        if isinstance(step, Gadget):
            yield from _items(step.routine.body, planned, qubits)
        elif isinstance(step, Measured):
            yield step._replace(qubits=qubits)
        else:
            yield Stroke((step.operation.name,), qubits)


def _flat(items: Iterable[Stroke | Measured], width: int, role: str) -> Flat:
    lines: list[Run | Read] = []
    flags: dict[int, int] = {}
    for _, group in groupby(items, type):
        alike = list(group)
        if strokes := tuple(item for item in alike if isinstance(item, Stroke)):
            lines.append(Run(None, strokes, 1.0, role))
        for fixup, qubits in (item for item in alike if isinstance(item, Measured)):
            flag = flags.setdefault(qubits[0], len(flags))
            lines.append(Read(qubits[0], flag))
            strokes = tuple(
                Stroke((gate.operation.name,), tuple(qubits[index] for index in gate.qubits))
                for gate in fixup
            )
            if strokes:
                lines.append(Run(flag, strokes, 0.5, "fixup"))
    return Flat(Schedule(tuple(lines), width, len(flags)), tuple(flags))
