"""Rewrite a stretch of gates on two qubits by its Cartan decomposition, where that is shorter."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from qiskit_pqf.compiler.analysis._cliffords import IDENTITY, MATRICES, product, turn_matrix
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.cost._prices import rough_value
from qiskit_pqf.compiler.ir._builder import CX
from qiskit_pqf.compiler.ir._program import Op
from qiskit_pqf.compiler.library.unitaries._cartan import checked_circuit, weyl_forms
from qiskit_pqf.compiler.library.unitaries._matrices import Matrix, apply_steps, gap
from qiskit_pqf.compiler.passes.merging._draft import Draft, Item, OneQubitRun, gathered, spelled
from qiskit_pqf.compiler.passes.merging._memo import Memo
from qiskit_pqf.compiler.passes.merging._snapping import Snapper

_Pattern = tuple[tuple[Any, ...], ...]
"""Gates on qubits 0 and 1: a CNOT is (control,), and a run is (qubit, clifford, *rotations)."""

_CNOT_ROWS = np.array([[0, 3, 2, 1], [0, 1, 3, 2]])


class TwoQubitBlock:
    """Gates on two qubits, from a CNOT to a CNOT, that no other gate interrupts."""

    __slots__ = ("pattern", "positions", "qubits", "rotations")

    def __init__(self, qubits: tuple[int, ...], positions: list[int]) -> None:
        self.qubits = qubits
        self.positions = positions
        self.rotations = 0
        self.pattern: _Pattern = ()


class _Prospect(NamedTuple):
    """What the Cartan form of a stretch has to offer.

    Attributes:
        saving: The cost of the old rotations, less that of the three coordinates.
        is_symmetric: The coordinates are equal in size, as in XX + YY + ZZ. Any rotation of both
            qubits then passes through, which no one-qubit run can find by itself.
    """

    saving: float
    is_symmetric: bool


class _CartanForm(NamedTuple):
    """A stretch in Cartan form, on qubits 0 and 1."""

    circuit: Draft
    prospect: _Prospect


class PairRewriter:
    """Rewrites the stretches of drafts."""

    def __init__(self, snapper: Snapper) -> None:
        self._snapper = snapper
        self._prospects: Memo[_Pattern, _Prospect] = Memo(self._rough_prospect)
        self._alone: Memo[_Pattern, _CartanForm] = Memo(self._cartan_form)
        self._widened: Memo[_Pattern, _CartanForm] = Memo(self._cartan_form)
        self.memos = (self._alone, self._widened)

    def saves(self, stretch: TwoQubitBlock, least: float) -> bool:
        """Say whether a stretch saves more than `least`. One that saves 0 must be symmetric."""
        rough = self._prospects[stretch.pattern]
        if rough is None or rough.saving <= least:
            return False
        form = self._alone[stretch.pattern]
        return form is not None and form.prospect.saving > least

    def apply(self, draft: Draft, chosen: Sequence[TwoQubitBlock]) -> Draft:
        """Return the draft with stretches, each of which `saves`, in Cartan form.

        A symmetric stretch takes in the rotations before it, and passes on all that it can.
        """
        items = list(draft.items)
        for stretch in chosen:
            for position in stretch.positions:
                items[position] = None
            items[stretch.positions[-1]] = stretch
        out, phase, error = _LastRuns(draft.width), 0.0, 0.0
        for item in filter(None, items):
            if type(item) is not TwoQubitBlock:
                out.add(item)
                continue
            qubits, form = item.qubits, cast(_CartanForm, self._alone[item.pattern])
            leading = out.last_runs(qubits) if form.prospect.is_symmetric else []
            if any(run.rotations for run in leading):
                wider = self._widened[_pattern(leading, qubits) + item.pattern]
                if wider is not None:
                    form = wider
                    out.drop_last_runs(qubits)
            for new in form.circuit.items:
                if type(new) is OneQubitRun:
                    out.add(OneQubitRun(qubits[new.qubit], new.rotations, new.clifford))
                else:
                    out.add(Op(CX, qubits[::-1] if new.qubits[0] else qubits))
            phase, error = (phase + form.circuit.phase) % 8, error + form.circuit.error
        return draft.with_items(list(filter(None, out.items)), phase, error)

    def _rough_prospect(self, pattern: _Pattern) -> _Prospect | None:
        """Judge a stretch in doubles, which is far quicker than finding its form."""
        amounts = [amount for gate in pattern for _, amount in gate[2:]]
        if all(amount.gates is not None for amount in amounts):
            return None
        form = next(weyl_forms(_rough_matrix(pattern)), None)
        return None if form is None else self._prospect(form, sum(each.cost for each in amounts))

    def _prospect(self, form: Any, cost: float) -> _Prospect | None:
        prices, a, b, c = self._snapper.prices, form.a, form.b, abs(form.c)
        saving = round(cost - sum(prices.of_float(2 * value) for value in (a, b, c)), 6)
        is_symmetric = b > prices.noise and a - c <= prices.noise
        is_of_use = saving > 0 or (saving == 0 and is_symmetric)
        return _Prospect(saving, is_symmetric) if is_of_use else None

    def _cartan_form(self, pattern: _Pattern) -> _CartanForm | None:
        items = [
            OneQubitRun(qubit, rest[1:], rest[0]) if rest else Op(CX, (qubit, 1 - qubit))
            for qubit, *rest in pattern
        ]
        old, prices = Draft(2, items), self._snapper.prices
        steps, phase = spelled(items)
        matrix = apply_steps(steps, np.eye(4))
        for form in weyl_forms(matrix):
            if (prospect := self._prospect(form, old.cost)) is None:
                return None
            flat = checked_circuit(form, matrix, prices)
            error = flat.error + gap(matrix, matrix, len(steps))
            if error <= 4 * prices.noise * old.amounts.total():
                new = Draft(2, flat.steps, phase + rough_value(flat.phase) * 4 / math.pi, error)
                return _CartanForm(gathered(new, self._snapper), prospect)
        return None


def _rough_matrix(pattern: _Pattern) -> Matrix:
    """Return the matrix of a pattern in doubles, up to a phase."""
    matrix = np.eye(4, dtype=complex)
    for qubit, *rest in pattern:
        if not rest:
            matrix = matrix.take(_CNOT_ROWS[qubit], axis=0)
            continue
        run: Sequence[complex] = MATRICES[IDENTITY]
        for direction, amount in rest[1:]:
            run = product(run, turn_matrix(direction, amount.value))
        gate = np.array(product(run, MATRICES[rest[0]]), dtype=complex).reshape(2, 2)
        matrix = (gate @ matrix.reshape(-1, 2, 4 << qubit)).reshape(4, 4)
    return matrix


class _LastRuns:
    """A list of items that knows which runs stand last on each wire."""

    def __init__(self, width: int) -> None:
        self.items: list[Any] = []
        self._last: list[tuple[int, ...]] = [()] * width

    def add(self, item: Any) -> None:
        if type(item) is OneQubitRun:
            self._last[item.qubit] += (len(self.items),)
        else:
            is_local = item[0] is CX or acts_locally(item)
            for qubit in item[1] if is_local else range(len(self._last)):
                self._last[qubit] = ()
        self.items.append(item)

    def last_runs(self, qubits: Sequence[int]) -> list[OneQubitRun]:
        return [self.items[position] for qubit in qubits for position in self._last[qubit]]

    def drop_last_runs(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            for position in self._last[qubit]:
                self.items[position] = None
            self._last[qubit] = ()


def stretches(draft: Draft) -> list[TwoQubitBlock]:
    """Return the stretches of a gathered draft that hold two rotations or more."""
    found: list[TwoQubitBlock] = []
    items = draft.items
    # Most CNOTs start no stretch, so a wire holds just the position of one until another follows.
    current: list[Any] = [None] * draft.width
    waiting = [-1] * draft.width
    for position, item in enumerate(items):
        if type(item) is OneQubitRun:
            waiting[item.qubit] = position
        elif item[0] is CX:
            control, target = item[1]
            stretch = current[control]
            if stretch is None or stretch != current[target]:
                stretch = position
            else:
                if type(stretch) is int:
                    stretch = TwoQubitBlock(items[stretch][1], [stretch])
                    found.append(stretch)
                for qubit in stretch.qubits:
                    if waiting[qubit] > stretch.positions[0]:
                        stretch.positions.append(waiting[qubit])
                        stretch.rotations += len(items[waiting[qubit]].rotations)
                        waiting[qubit] = -1
                stretch.positions.append(position)
            current[control] = current[target] = stretch
        else:
            for qubit in item[1] if acts_locally(item) else range(draft.width):
                current[qubit] = None
    found = [stretch for stretch in found if stretch.rotations > 1]
    for stretch in found:
        stretch.pattern = _pattern(map(items.__getitem__, stretch.positions), stretch.qubits)
    return found


def _pattern(items: Iterable[Item], qubits: tuple[int, ...]) -> _Pattern:
    return tuple(
        (qubits.index(item.qubit), item.clifford, *item.rotations)
        if isinstance(item, OneQubitRun)
        else (qubits.index(item.qubits[0]),)
        for item in items
    )
