"""Rewrite a stretch of gates on two qubits by its Cartan decomposition, where that is shorter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

import numpy as np

from qiskit_pqf.compiler.lowering._matrices import apply_steps, gap
from qiskit_pqf.compiler.lowering._two_qubit import checked_circuit, weyl_forms
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._flatten import flatten
from qiskit_pqf.compiler.program._fragment import CX, INVERSES, Fragment, qubits_of
from qiskit_pqf.compiler.program._frame import acts_locally
from qiskit_pqf.compiler.program._steps import Fixed, Rotation, Step
from qiskit_pqf.compiler.reduction._wires import Wires


@dataclass(eq=False)
class _Stretch:
    """Gates on two qubits, from a CNOT to a CNOT, that no other gate interrupts."""

    qubits: tuple[int, ...]
    positions: list[int] = field(default_factory=list)


class _Form(NamedTuple):
    """A stretch in Cartan form.

    Attributes:
        circuit: The new circuit, on qubits 0 and 1.
        saving: The cost of the old rotations, less that of the three coordinates.
        is_symmetric: The coordinates are equal in size, as in XX + YY + ZZ. Any rotation of both
            qubits then passes through, which no one-qubit run can find by itself.
    """

    circuit: Fragment
    saving: float
    is_symmetric: bool


class Rewrite(NamedTuple):
    """The Cartan form of the steps at `positions`."""

    positions: list[int]
    qubits: tuple[int, ...]
    form: _Form


def find_rewrites(steps: Sequence[Step], width: int, costs: Costs) -> list[Rewrite]:
    """Return each stretch that costs more than its Cartan coordinates, or has a symmetry."""
    rewrites = []
    known: dict[object, _Form | None] = {}
    for stretch in _stretches(steps, width):
        local = _on_own_qubits([steps[position] for position in stretch.positions], stretch.qubits)
        key = tuple((id(step[0]), step[1]) for step in local)
        if key not in known:
            known[key] = _cartan_form(local, costs)
        if (form := known[key]) is not None:
            rewrites.append(Rewrite(stretch.positions, stretch.qubits, form))
    return rewrites


def apply_rewrites(
    steps: Sequence[Step], width: int, rewrites: Sequence[Rewrite], costs: Costs
) -> Fragment:
    """Return the steps with each of `rewrites` in place of its stretch.

    A symmetric stretch takes in the one-qubit gates before it, and passes on all that it can.
    """
    replaced = {position for rewrite in rewrites for position in rewrite.positions}
    at_end = {rewrite.positions[-1]: rewrite for rewrite in rewrites}
    out, wires = Fragment(), Wires(width)
    for position, step in enumerate(steps):
        if position in at_end:
            positions, qubits, form = at_end[position]
            if form.is_symmetric:
                leading = [*wires.held(qubits[0]), *wires.held(qubits[1])]
                whole = _on_own_qubits([*leading, *(steps[index] for index in positions)], qubits)
                if (wider := _cartan_form(whole, costs)) is not None:
                    form = wider
                    wires.drop(qubits)
            placed = Fragment()
            placed.call(form.circuit, qubits)
            placed = flatten(placed, width)
            out.phase += placed.phase
            out.error += placed.error
            for new in placed.nodes:
                wires.add(cast(Step, new))
        elif position not in replaced:
            wires.add(step)
    for item in wires.finish():
        out.nodes += item if isinstance(item, list) else [item]
    return out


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


def _cartan_form(steps: Sequence[Step], costs: Costs) -> _Form | None:
    angles = [step.angle for step in steps if isinstance(step, Rotation)]
    if len(angles) < 2 or all(map(costs.is_exact, angles)):
        return None
    written = costs.of_steps(steps)
    matrix = apply_steps(steps, np.eye(4))
    for form in weyl_forms(matrix):
        a, b, c = form.a, form.b, abs(form.c)
        saving = written - sum(costs.of_float(2 * value) for value in (a, b, c))
        is_symmetric = b > costs.noise and a - c <= costs.noise
        if saving < 0 or not (saving or is_symmetric):
            return None
        circuit = checked_circuit(form, matrix, costs)
        circuit.error += gap(matrix, matrix, len(steps))
        if circuit.error <= 4 * costs.noise * len(angles):
            return _Form(circuit, saving, is_symmetric)
    return None
