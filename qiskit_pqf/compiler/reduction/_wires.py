"""Gather the one-qubit gates that follow each other on a wire."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit_pqf.compiler.program._fragment import CX, INVERSES
from qiskit_pqf.compiler.program._frame import acts_locally
from qiskit_pqf.compiler.program._steps import Fixed, Flow, Gadget, Measured, Rotation, Step


class Wires:
    """Holds one-qubit gates back until another kind of step needs their wire."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._held: dict[int, list[Step]] = {}
        self._done: list[Fixed | Flow | Gadget | Measured | list[Step]] = []

    def add(self, step: Step) -> None:
        """Take the next step."""
        if isinstance(step, Rotation):
            self._held.setdefault(step.qubit, []).append(step)
        elif step[0] is not CX and id(step[0]) in INVERSES:
            self._held.setdefault(step.qubits[0], []).append(step)
        else:
            ended = step.qubits if step[0] is CX or acts_locally(step) else range(self._width)
            self._done.extend(self._held.pop(qubit) for qubit in ended if qubit in self._held)
            self._done.append(step)

    def held(self, qubit: int) -> list[Step]:
        """Return the one-qubit gates at the end of a wire."""
        return self._held.get(qubit, [])

    def drop(self, qubits: Iterable[int]) -> None:
        """Forget the one-qubit gates at the end of these wires."""
        for qubit in qubits:
            self._held.pop(qubit, None)

    def finish(self) -> list[Fixed | Flow | Gadget | Measured | list[Step]]:
        """Return all that was added, with each run of one-qubit gates as a list."""
        return [*self._done, *self._held.values()]
