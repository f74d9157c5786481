"""Rewrite a stretch of gates on two qubits by its Cartan decomposition, where that is shorter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qiskit_pqf.transpiler._program import Fixed, Rotation, Step
from qiskit_pqf.transpiler.lowering._costs import Costs
from qiskit_pqf.transpiler.lowering._flatten import flatten
from qiskit_pqf.transpiler.lowering._fragment import CX, INVERSES, Fragment, qubits_of
from qiskit_pqf.transpiler.lowering._matrices import apply_steps, gap
from qiskit_pqf.transpiler.lowering._two_qubit import checked_circuit, weyl_forms
from qiskit_pqf.transpiler.reduction._frame import acts_locally


@dataclass(eq=False)
class _Stretch:
    """Gates on two qubits, from a CNOT to a CNOT, that no other gate interrupts."""

    qubits: tuple[int, ...]
    positions: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Rewrite:
    """A circuit for the steps at `positions`, and what it saves between its outer gates."""

    positions: list[int]
    qubits: tuple[int, ...]
    circuit: Fragment
    saving: float


def find_rewrites(steps: Sequence[Step], width: int, costs: Costs) -> list[Rewrite]:
    """Return each stretch whose rotations cost more than its three Cartan coordinates."""
    rewrites = []
    known: dict[object, tuple[Fragment, float] | None] = {}
    for stretch in _stretches(steps, width):
        local = _on_own_qubits([steps[position] for position in stretch.positions], stretch.qubits)
        key = tuple((id(step[0]), step[1]) for step in local)
        if key not in known:
            known[key] = _resynthesized(local, costs)
        if (found := known[key]) is not None:
            rewrites.append(Rewrite(stretch.positions, stretch.qubits, *found))
    return rewrites


def apply_rewrites(steps: Sequence[Step], width: int, rewrites: Sequence[Rewrite]) -> Fragment:
    """Return the steps with each of `rewrites` in place of its stretch."""
    replaced = {position for rewrite in rewrites for position in rewrite.positions}
    at_end = {rewrite.positions[-1]: rewrite for rewrite in rewrites}
    out = Fragment()
    for position, step in enumerate(steps):
        if position in at_end:
            out.call(at_end[position].circuit, at_end[position].qubits)
        elif position not in replaced:
            out.nodes.append(step)
    return flatten(out, width)


def _stretches(steps: Sequence[Step], width: int) -> list[_Stretch]:
    found: list[_Stretch] = []
    current: list[_Stretch | None] = [None] * width
    waiting: list[list[int]] = [[] for _ in range(width)]
    for position, step in enumerate(steps):
        qubits = qubits_of(step)
        if step[0] is CX:
            stretch = current[qubits[0]]
            if stretch is None or stretch is not current[qubits[1]]:
                stretch = _Stretch(qubits)
                found.append(stretch)
            else:
                stretch.positions += waiting[qubits[0]] + waiting[qubits[1]]
            stretch.positions.append(position)
            for qubit in qubits:
                current[qubit], waiting[qubit] = stretch, []
        elif isinstance(step, Rotation) or id(step[0]) in INVERSES:
            waiting[qubits[0]].append(position)
        else:
            for qubit in qubits if acts_locally(step) else range(width):
                current[qubit], waiting[qubit] = None, []
    return [stretch for stretch in found if len(stretch.positions) > 3]


def _on_own_qubits(steps: Sequence[Any], qubits: tuple[int, ...]) -> list[Step]:
    return [
        Rotation(step.angle, qubits.index(step.qubit))
        if isinstance(step, Rotation)
        else Fixed(step.operation, tuple(map(qubits.index, step.qubits)))
        for step in steps
    ]


def _resynthesized(steps: Sequence[Step], costs: Costs) -> tuple[Fragment, float] | None:
    angles = [step.angle for step in steps if isinstance(step, Rotation)]
    if len(angles) < 2 or all(map(costs.is_exact, angles)):
        return None
    written = costs.of_steps(steps)
    matrix = apply_steps(steps, np.eye(4))
    for form in weyl_forms(matrix):
        saving = written - sum(costs.of_float(2 * value) for value in (form.a, form.b, form.c))
        if saving <= 0:
            return None
        circuit = checked_circuit(form, matrix, costs)
        circuit.error += gap(matrix, matrix, len(steps))
        if circuit.error <= 4 * costs.noise * len(angles):
            return circuit, saving
    return None
