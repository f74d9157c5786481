"""Runs of one-qubit gates and CNOTs on one target, as in each level of Qiskit's isometries.

Such a run applies its own element of SU(2) for each value of the controls. So it is at most three
tables of Euler angles. Those are more rotations than the run has, but the ones in a table commute.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import Any

import gmpy2
import numpy as np

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle, exact_angle
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import AXIS_Y, AXIS_Z, CX, SDG, Builder, H, S, X, Y, Z
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._modifiers import control, invert
from qiskit_pqf.compiler.ir._program import Block, Rotation, Step, qubits_of
from qiskit_pqf.compiler.library._multiplexers import multiplexed_rotation
from qiskit_pqf.compiler.library.logic._meanings import Logic
from qiskit_pqf.compiler.library.unitaries._euler import euler_angles
from qiskit_pqf.compiler.library.unitaries._matrices import UNIT, WIDE, unit_complex

_BITS = 128
_AXES = (AXIS_Z, AXIS_Y, AXIS_Z)

_ROOT_HALF = np.sqrt(np.longdouble(0.5))
_SPECIAL = {
    id(H): (-1j * _ROOT_HALF, -1j * _ROOT_HALF, 2),
    id(X): (0, -1j, 2),
    id(Y): (0, 1, 2),
    id(Z): (-1j, 0, 2),
    id(S): (_ROOT_HALF - 1j * _ROOT_HALF, 0, 1),
    id(SDG): (_ROOT_HALF + 1j * _ROOT_HALF, 0, -1),
}
"""Each gate as the first column of an element of SU(2), and a phase in units of π/4."""


@dataclass(frozen=True)
class UniformlyControlled(Logic):
    """Does `run`, or its inverse, where `controls` further qubits, which come first, are 1.

    The run's target is its qubit 0, and each of its other qubits is the control of some CNOT.
    """

    run: Block
    is_inverse: bool = False
    controls: int = 0

    def inverse(self) -> UniformlyControlled:
        """Return the operation that undoes this one."""
        return replace(self, is_inverse=not self.is_inverse)

    def under_controls(self, count: int) -> Block:
        """Return the circuit under `count` further controls."""
        meaning = replace(self, controls=self.controls + count)
        return replace(meaning._modified(self.run), meaning=meaning)

    def written(self, clean: int, prices: Prices) -> Block:
        """Return it as tables of angles. They take no qubit until they are multiplexed."""
        return self._modified(_as_tables(self.run, prices.noise))

    def _modified(self, block: Block) -> Block:
        block = invert(block) if self.is_inverse else block
        return control(block, self.controls, (1 << self.controls) - 1) if self.controls else block


def with_runs(flat: Block) -> Block:
    """Return a block, which calls no definition, with a meaning for each run in it."""
    out = Builder.like(flat)
    for target, group in groupby(flat.steps, _target):
        steps: list[Any] = list(group)
        uses = Counter(step.qubits[0] for step in steps if step[0] is CX)
        # A shorter run has too few angles for its tables to be full.
        if target is None or len(uses) < 2 or 1 << len(uses) > len(steps):
            out.steps += steps
            continue
        qubits = [target, *sorted(uses, key=uses.__getitem__)]
        local = Builder(len(qubits))
        local.call(Block(flat.width, steps), [_place(qubits, q) for q in range(flat.width)])
        run = inline(local)
        out.call(replace(run, meaning=UniformlyControlled(run)), qubits)
    return out


def _target(step: Step) -> int | None:
    is_plain = type(step) is Rotation or step[0] is CX or id(step[0]) in _SPECIAL
    return qubits_of(step)[-1] if is_plain else None


def _place(qubits: Sequence[int], qubit: int) -> int:
    return qubits.index(qubit) if qubit in qubits else 0


@lru_cache(maxsize=64)
def _as_tables(run: Block, noise: float) -> Block:
    out = Builder(run.width, error=2.001 * 4 * UNIT * (2 * len(run.steps) + 8))
    top, bottom = (np.ravel(part) for part in _product(run.steps))
    with precision(_BITS):
        rows = [_euler(a, b, noise) for a, b in zip(top, bottom, strict=True)]
    # Where the outer axes nearly line up, the small turn between them is dropped.
    out.error += 4 * noise
    for axis, column in zip(_AXES, zip(*rows, strict=True), strict=True):
        out.call(multiplexed_rotation(axis, column), range(run.width))
    for qubit, count in Counter(qubits_of(step)[0] for step in run.steps if step[0] is CX).items():
        out.p(QUARTER_TURN * count, qubit)
    out.phase += Angle.of_pi(sum(_SPECIAL.get(id(step[0]), (0,))[-1] for step in run.steps), 4)
    return out


def _product(steps: Sequence[Any]) -> tuple[Any, Any]:
    """Return the first column of the product in SU(2), with an axis for each control that it has.

    A CNOT counts as −i·X, and so leaves an S gate on its control. The last axis is the lowest bit.
    """
    if len(steps) > 1:
        a, b = _product(steps[: len(steps) // 2])
        c, d = _product(steps[len(steps) // 2 :])
        return c * a - d.conjugate() * b, d * a + c.conjugate() * b
    (step,) = steps
    if type(step) is Rotation:
        return unit_complex(step.angle * -0.5), WIDE(0)
    if step[0] is not CX:
        return WIDE(_SPECIAL[id(step[0])][0]), WIDE(_SPECIAL[id(step[0])][1])
    top, bottom = np.array([[1, 0], [0, -1j]], dtype=WIDE)
    shape = (2,) + (1,) * (step.qubits[0] - 1)
    return top.reshape(shape), bottom.reshape(shape)


def _euler(top: Any, bottom: Any, noise: float) -> list[Angle]:
    """Return angles about Z, Y and Z. The last is within ±π/2, so a table of none stays one."""
    parts = (top.real, -bottom.imag, bottom.real, -top.imag)
    w, x, y, z = (gmpy2.mpfr(float(part)) + float(part - float(part)) for part in parts)
    first, middle, last = map(exact_angle, euler_angles((w, x, y, z), _AXES, noise, gmpy2))
    halves = round(float(last) / np.pi)
    shift = QUARTER_TURN * (2 * halves)
    return [first + shift, -middle if halves % 2 else middle, last - shift]
