"""Rewrite a stretch of gates on two qubits by its Cartan decomposition, where that is shorter."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qiskit_pqf.compiler.lowering._matrices import apply_steps, gap
from qiskit_pqf.compiler.lowering._two_qubit import checked_circuit, weyl_forms
from qiskit_pqf.compiler.program._costs import rough_value
from qiskit_pqf.compiler.program._fragment import CX
from qiskit_pqf.compiler.program._frame import acts_locally
from qiskit_pqf.compiler.program._steps import Fixed
from qiskit_pqf.compiler.reduction._draft import Draft, Item, Run, gathered, spelled
from qiskit_pqf.compiler.reduction._memo import Memo
from qiskit_pqf.compiler.reduction._snapping import Snapper

_Pattern = tuple[tuple[Any, ...], ...]
"""Gates on qubits 0 and 1: a CNOT is (control,), and a run is (qubit, clifford, *spins)."""


class _Stretch:
    """Gates on two qubits, from a CNOT to a CNOT, that no other gate interrupts."""

    __slots__ = ("positions", "qubits", "rotations")

    def __init__(self, qubits: tuple[int, ...], positions: list[int]) -> None:
        self.qubits = qubits
        self.positions = positions
        self.rotations = 0


class _Form(NamedTuple):
    """A stretch in Cartan form.

    Attributes:
        circuit: The new circuit, on qubits 0 and 1.
        saving: The cost of the old rotations, less that of the three coordinates.
        is_symmetric: The coordinates are equal in size, as in XX + YY + ZZ. Any rotation of both
            qubits then passes through, which no one-qubit run can find by itself.
    """

    circuit: Draft
    saving: float
    is_symmetric: bool


class Rewrite(NamedTuple):
    """The Cartan form of a stretch."""

    stretch: _Stretch
    pattern: _Pattern
    form: _Form


class PairRewriter:
    """Rewrites the stretches of the drafts of one block."""

    def __init__(self, snapper: Snapper, limit: float) -> None:
        """`limit` bounds the new forms."""
        self._snapper = snapper
        self._alone: Memo[_Pattern, _Form] = Memo(self._cartan_form, limit)
        self._widened: Memo[_Pattern, _Form] = Memo(self._cartan_form, limit)

    def find(self, draft: Draft) -> list[Rewrite]:
        """Return each stretch that costs more than its Cartan coordinates, or has a symmetry."""
        rewrites = []
        for stretch in _stretches(draft):
            pattern = _pattern(map(draft.items.__getitem__, stretch.positions), stretch.qubits)
            if (form := self._alone[pattern]) is not None:
                rewrites.append(Rewrite(stretch, pattern, form))
        return rewrites

    def apply(self, draft: Draft, rewrites: Sequence[Rewrite]) -> Draft:
        """Return the draft with each of `rewrites` in place of its stretch.

        A symmetric stretch takes in the one-qubit gates before it, and passes on all that it can.
        """
        items = list(draft.items)
        for rewrite in rewrites:
            for position in rewrite.stretch.positions:
                items[position] = None
            items[rewrite.stretch.positions[-1]] = rewrite
        out, phase, error = _Wires(draft.width), 0.0, 0.0
        for item in filter(None, items):
            if type(item) is not Rewrite:
                out.add(item)
                continue
            qubits, form = item.stretch.qubits, item.form
            leading = _pattern(out.last_runs(qubits), qubits) if form.is_symmetric else ()
            if leading and (wider := self._widened[leading + item.pattern]) is not None:
                form = wider
                out.drop_last_runs(qubits)
            for new in form.circuit.items:
                if type(new) is Run:
                    out.add(Run(qubits[new.qubit], new.spins, new.clifford))
                else:
                    out.add(Fixed(CX, qubits[::-1] if new.qubits[0] else qubits))
            phase, error = (phase + form.circuit.phase) % 8, error + form.circuit.error
        return draft.with_items(list(filter(None, out.items)), phase, error)

    def _cartan_form(self, pattern: _Pattern) -> _Form | None:
        items = [
            Run(qubit, rest[1:], rest[0]) if rest else Fixed(CX, (qubit, 1 - qubit))
            for qubit, *rest in pattern
        ]
        old, costs = Draft(2, items), self._snapper.costs
        if not old.inexact:
            return None
        steps, phase = spelled(items)
        matrix = apply_steps(steps, np.eye(4))
        for form in weyl_forms(matrix):
            a, b, c = form.a, form.b, abs(form.c)
            saving = round(old.cost - sum(costs.of_float(2 * value) for value in (a, b, c)), 6)
            is_symmetric = b > costs.noise and a - c <= costs.noise
            if saving < 0 or not (saving or is_symmetric):
                return None
            flat = checked_circuit(form, matrix, costs)
            error = flat.error + gap(matrix, matrix, len(steps))
            if error <= 4 * costs.noise * old.amounts.total():
                new = Draft(2, flat.nodes, phase + rough_value(flat.phase) * 4 / math.pi, error)
                return _Form(gathered(new, self._snapper), saving, is_symmetric)
        return None


class _Wires:
    """A list of items that knows which runs stand last on each wire."""

    def __init__(self, width: int) -> None:
        self.items: list[Any] = []
        self._last: list[tuple[int, ...]] = [()] * width

    def add(self, item: Any) -> None:
        if type(item) is Run:
            self._last[item.qubit] += (len(self.items),)
        else:
            is_local = item[0] is CX or acts_locally(item)
            for qubit in item[1] if is_local else range(len(self._last)):
                self._last[qubit] = ()
        self.items.append(item)

    def last_runs(self, qubits: Sequence[int]) -> list[Run]:
        return [self.items[position] for qubit in qubits for position in self._last[qubit]]

    def drop_last_runs(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            for position in self._last[qubit]:
                self.items[position] = None
            self._last[qubit] = ()


def _stretches(draft: Draft) -> list[_Stretch]:
    """Return the stretches of a gathered draft that hold two rotations or more."""
    found: list[_Stretch] = []
    items = draft.items
    # Most CNOTs start no stretch, so a wire holds just the position of one until another follows.
    current: list[Any] = [None] * draft.width
    waiting = [-1] * draft.width
    for position, item in enumerate(items):
        if type(item) is Run:
            waiting[item.qubit] = position
        elif item[0] is CX:
            control, target = item[1]
            stretch = current[control]
            if stretch is None or stretch != current[target]:
                stretch = position
            else:
                if type(stretch) is int:
                    stretch = _Stretch(items[stretch][1], [stretch])
                    found.append(stretch)
                for qubit in stretch.qubits:
                    if waiting[qubit] > stretch.positions[0]:
                        stretch.positions.append(waiting[qubit])
                        stretch.rotations += len(items[waiting[qubit]].spins)
                        waiting[qubit] = -1
                stretch.positions.append(position)
            current[control] = current[target] = stretch
        else:
            for qubit in item[1] if acts_locally(item) else range(draft.width):
                current[qubit] = None
    return [stretch for stretch in found if stretch.rotations > 1]


def _pattern(items: Iterable[Item], qubits: tuple[int, ...]) -> _Pattern:
    return tuple(
        (qubits.index(item.qubit), item.clifford, *item.spins)
        if isinstance(item, Run)
        else (qubits.index(item.qubits[0]),)
        for item in items
    )
