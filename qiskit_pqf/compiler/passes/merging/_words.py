"""Find three rotations that together are a word in the basis, as those of ``u`` for (HT)⁴ are.

The entries of such a word's rotation of the Bloch sphere lie in Z[ρ]/pᵏ, and the Galois conjugates
of a column form a unit vector too. That leaves so few candidates that a float tells them apart.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.algebra._rings import RealInt
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.bases._exact_synthesis import descend
from qiskit_pqf.bases._unitary import BlochColumn, lowest_terms
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Y, AXIS_Z
from qiskit_pqf.compiler.library.unitaries._euler import bits_for, euler_form, multiply_rotations
from qiskit_pqf.compiler.passes.merging._draft import Draft, OneQubitRun, PauliRotation
from qiskit_pqf.compiler.passes.merging._memo import Memo
from qiskit_pqf.compiler.passes.merging._runs import RunForm, about_axes, is_inexact
from qiskit_pqf.compiler.passes.merging._snapping import Snapper

_SIZES = (2.0**44, 2.0**34)
"""Candidates for an entry. They allow for rounding of 4e-15 and of 4e-12, and for 44 and 34 T."""

_UNITS = {0: (1, 0), 2: (1, 1), 3: (2, 1)}
"""The fundamental unit of Z[ρ], by ρ²."""


class WordFinder:
    """Replaces rotations by the exact words that they spell."""

    def __init__(self, snapper: Snapper) -> None:
        self._snapper = snapper
        self._forms: Memo[tuple[PauliRotation, ...], RunForm] = Memo(self._word)
        # Fewer than three rotations make a word only if each does, which takes a run of V gates.
        self._fewest = 1 if snapper.prices.basis.step.atans else 3

    def rewritten(self, draft: Draft) -> Draft | None:
        """Return a gathered draft with its words spelled out, or None if it holds none."""
        new: dict[OneQubitRun, OneQubitRun] = {}
        phase, error = 0.0, 0.0
        for run in draft.runs:
            rotations, start = run.rotations, 0
            if len(rotations) < self._fewest:
                continue
            found: list[PauliRotation] = []
            while start < len(rotations):
                window = tuple(rotations[start : start + 3])
                if len(window) >= self._fewest and (form := self._forms[window]):
                    new[run] = OneQubitRun(run.qubit, found, run.clifford)
                    found += form.rotations
                    start, phase, error = start + 3, phase + form.phase, error + form.error
                else:
                    found.append(window[0])
                    start += 1
        return draft.with_runs(new, phase, error) if new else None

    def _word(self, rotations: tuple[PauliRotation, ...]) -> RunForm | None:
        prices, snap = self._snapper.prices, self._snapper.snap
        if (
            not is_inexact(rotations)
            or (column := _deepest_column(rotations, prices.basis)) is None
        ):
            return None
        if column.exponent >= sum(amount.cost for _, amount in rotations):
            return None
        try:
            generators = descend(prices.basis, column)
        except PQFError:
            return None
        # Those make the inverse of the rotations, and so the word starts by undoing the first.
        step, bits = snap(prices.basis.step).amount, bits_for(prices)
        word = [(2 * axis + (sign > 0), step) for axis, sign in generators]
        undone = [(direction ^ 1, step) for direction, _ in reversed(word)]
        with precision(bits):
            left = multiply_rotations(about_axes([*undone, *rotations]), bits)
            rest = euler_form(left, (AXIS_Z, AXIS_Y, AXIS_Z), prices)
        if not all(angle.is_clifford() for _, angle in rest.turns):
            return None
        word += [(2 * axis, snap(angle).amount) for axis, angle in rest.turns]
        return RunForm(word, 4 if rest.phase else 0, rest.error + len(word) * 2.0 ** (10 - bits))


def _deepest_column(rotations: Sequence[PauliRotation], basis: Basis) -> BlochColumn | None:
    """Return the deepest column of the rotations' inverse, if its columns seem to be exact."""
    columns = []
    for start in (AXIS_X, AXIS_Z):
        vector = [float(axis == start) for axis in range(3)]
        for direction, amount in reversed(rotations):
            axis, cos, sin = direction >> 1, math.cos(amount.value), math.sin(amount.value)
            u, v, sin = vector[axis - 2], vector[axis - 1], -sin if direction & 1 else sin
            vector[axis - 2], vector[axis - 1] = cos * u + sin * v, cos * v - sin * u
        column = next(filter(None, (grid.column(vector) for grid in _grids(basis))), None)
        if column is None:
            return None
        columns.append(column)
    return max(columns)


class _Grid:
    """Rounds unit vectors to entries in Z[ρ]/pᵏ, for the largest k that leaves `size` numbers."""

    def __init__(self, basis: Basis, size: float) -> None:
        ring, unit = basis.ring, _UNITS[basis.ring.radicand]
        self._basis, self._root = basis, math.sqrt(ring.radicand)
        exponent = int(math.log2(size) / math.log2(abs(ring.integer_norm(basis.denominator))))
        self._scale = ring.real_power(basis.denominator, exponent)
        if ring.radicand:
            # This power of the unit shrinks each conjugate to below a half, where it rounds away.
            power = math.ceil(math.log(2 * self._value(self._scale), self._value(unit)))
            self._scale = ring.real_product(self._scale, ring.real_power(unit, power))
        self._factor = self._value(self._scale)
        self._square = ring.real_product(self._scale, self._scale)

    def column(self, vector: Sequence[float]) -> BlochColumn | None:
        """Return the rounded vector, if its length is exactly 1."""
        radicand, entries, rational, surd = self._basis.ring.radicand, [], 0, 0
        for entry in vector:
            half = entry * self._factor / 2
            a, b = (round(half), round(half / self._root)) if radicand else (round(2 * half), 0)
            entries.append((a, b))
            rational, surd = rational + a * a + radicand * b * b, surd + 2 * a * b
        if (rational, surd) != self._square:
            return None
        return lowest_terms(self._basis, tuple(entries), self._scale)

    def _value(self, number: RealInt) -> float:
        return number[0] + number[1] * self._root


@cache
def _grids(basis: Basis) -> list[_Grid]:
    return [_Grid(basis, size) for size in _SIZES]
