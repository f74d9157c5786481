"""Matrices that move few states, or permute them with phases, as gates with controls.

Each circuit is found in doubles, and used only after it has been multiplied out and compared.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np

from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.compiler.config.limits._library import (
    SPARSE_MOST_WORK,
    SPARSE_NEGLIGIBLE,
    SPARSE_NOISES,
)
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import AXIS_Y, INVERSES, Builder, X
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._modifiers import invert, on_control_state
from qiskit_pqf.compiler.ir._program import Block, Controlled, Rotation
from qiskit_pqf.compiler.library._multiplexers import add_diagonal
from qiskit_pqf.compiler.library.unitaries._matrices import (
    Matrix,
    apply_block,
    apply_steps,
    gap,
    phase_between,
    unit_complex,
)

_WIDTHS = range(3, 8)


class Sparse:
    """Finds circuits for sparse matrices, and for the small definitions that make one.

    Attributes:
        has_recognised: Whether a definition has been replaced.
    """

    def __init__(
        self, prices: Prices, flat: Callable[[Block], Builder], *, recognises: bool
    ) -> None:
        """`flat` expands controlled gates. Without `recognises`, definitions stay as they are."""
        self._prices = prices
        self._flat = flat
        self._widths = _WIDTHS if recognises else ()
        self.has_recognised = False

    def circuit(self, unitary: Matrix, rival: Block | None = None) -> Block | None:
        """Return the cheapest circuit for a sparse unitary, unless `rival` is as cheap."""
        width, rough = len(unitary).bit_length() - 1, np.asarray(unitary, dtype=complex)
        ways = [*self._two_level(rough, width)] or [*self._monomial(rough, width)]
        if not ways:
            return None
        out = min([rival, *ways] if rival else ways, key=lambda way: self._cost(way))
        if out is rival:
            return None
        flat = inline(out)
        found = apply_block(flat, np.eye(len(unitary)))
        shift = phase_between(found, unitary)
        out.phase += shift
        out.error = gap(found * unit_complex(shift), unitary, flat.size + width)
        return out if out.error <= SPARSE_NOISES * self._prices.noise else None

    def recognised(self, definition: Block) -> Block:
        """Return a cheaper circuit for the matrix of a small definition, or else the definition."""
        width = definition.width
        if width not in self._widths or definition.size << 2 * width > SPARSE_MOST_WORK:
            return definition
        flat = inline(definition)
        if not all(
            isinstance(n, Rotation | Controlled) or id(n[0]) in INVERSES for n in flat.steps
        ):
            return definition
        if not self._has_inexact(flat) or not _looks_sparse(flat, width):
            return definition
        matrix = apply_block(flat, np.eye(1 << width))
        if (out := self.circuit(matrix)) is None:
            return definition
        # An X with many controls gains from the idle qubits and the ancilla, which `_cost` lacks.
        is_doubtful = self._has_inexact(inline(out))
        if is_doubtful and self._cost(out) >= self._cost(flat):
            return definition
        out.error += flat.error + gap(matrix, matrix, flat.size)
        out.assumed_zero = definition.assumed_zero
        self.has_recognised = True
        return out

    def _cost(self, block: Block) -> float:
        """Return the count of a block that has no qubit to borrow."""
        return self._prices.of_steps(self._flat(block).steps)

    def _has_inexact(self, flat: Block) -> bool:
        """Say whether there is an inexact rotation. One under controls is done in halves."""
        return any(
            not self._prices.is_exact(step.angle * 0.5 ** _halvings(step))
            for step in flat.steps
            if isinstance(step, Rotation | Controlled) and step.angle is not None
        )

    def _two_level(self, matrix: Matrix, width: int) -> Iterator[Block]:
        """Yield circuits for a matrix that, but for a phase, moves at most two states."""
        # One of any three states stays.
        for phase in np.diag(matrix)[:3]:
            differs = np.abs(matrix - phase * np.eye(len(matrix))) > SPARSE_NEGLIGIBLE
            moved = np.flatnonzero(differs.any(axis=0)).tolist()
            if 0 < len(moved) <= 2:
                break
        else:
            return
        first, second = moved if len(moved) == 2 else (moved[0], moved[0] ^ 1)
        # CNOTs from the target make the two states neighbours.
        target, *others = (qubit for qubit in range(width) if (first ^ second) >> qubit & 1)
        pair = [second, first] if first >> target & 1 else [first, second]
        controls = [qubit for qubit in range(width) if qubit != target]
        state = sum((pair[0] >> qubit & 1) << bit for bit, qubit in enumerate(controls))
        for gate in self._controlled(matrix[np.ix_(pair, pair)] / phase, width):
            out = Builder(width)
            for qubit in others:
                out.controlled_x((target, qubit))
            out.call(on_control_state(gate, width - 1, state), (*controls, target))
            for qubit in others:
                out.controlled_x((target, qubit))
            yield out

    def _controlled(self, block: Matrix, width: int) -> Iterator[Block]:
        """Yield circuits for a one-qubit gate on the last qubit, with all others as controls."""
        (a, b), (c, d) = block.tolist()
        mean, target = cmath.phase(a * d - b * c) / 2, width - 1
        top, bottom = (entry * cmath.exp(-1j * mean) for entry in (a, c))
        axis = np.array([-bottom.imag, bottom.real, -top.imag])
        half = math.atan2(np.linalg.norm(axis), top.real)
        for is_phase, sign in product((True, False), (1, -1)):
            x, y, z = sign * axis
            out, tilt, sideways = Builder(width), Builder(1), math.hypot(x, y)
            if sideways > SPARSE_NEGLIGIBLE:
                tilt.rotate(AXIS_Y, self._angle(math.atan2(sideways, z)), 0)
                tilt.rz(self._angle(math.atan2(y, x)), 0)
            elif z < 0:
                tilt.gate(X, 0)
            out.call(invert(tilt), [target])
            if is_phase:
                out.controlled_phase(self._angle(2 * sign * half), range(width))
                out.controlled_phase(self._angle(mean - sign * half), range(target))
            else:
                out.controlled_rz(self._angle(sign * half) * 2, range(width))
                out.controlled_phase(self._angle(mean), range(target))
            out.call(tilt, [target])
            yield out

    def _monomial(self, matrix: Matrix, width: int) -> Iterator[Block]:
        """Yield circuits for a permutation of the states, followed by a phase on each."""
        if np.count_nonzero(np.abs(matrix) > SPARSE_NEGLIGIBLE) != len(matrix):
            return
        moves = _permutation(np.abs(matrix).argmax(axis=0).tolist(), width)
        entries = matrix.sum(axis=1)
        phases = np.angle(entries / entries[0])
        by_table = Builder(width)
        by_table.call(moves, range(width))
        add_diagonal(by_table, [self._angle(phase) for phase in phases], range(width))
        yield by_table
        # The phase as a polynomial in the bits, with one controlled gate for each term.
        for bit in range(width):
            halves = phases.reshape(-1, 2, 1 << bit)
            halves[:, 1] -= halves[:, 0]
        terms = {mask: angle for mask, value in enumerate(phases) if (angle := self._angle(value))}
        if sum(angle != Angle.of_pi(1) for angle in terms.values()) <= 2 * width:
            by_terms = Builder(width)
            by_terms.call(moves, range(width))
            for mask, angle in terms.items():
                by_terms.controlled_phase(angle, _bits(mask))
            yield by_terms

    def _angle(self, value: float) -> Angle:
        """Return a computed angle in (−π, π], as a multiple of π/4 if it is within the noise."""
        value = math.remainder(value, math.tau)
        eighths = round(value * 4 / math.pi)
        if abs(value - eighths * math.pi / 4) > self._prices.noise:
            return exact_angle(value)
        return Angle.of_pi(4 if eighths == -4 else eighths, 4)


def _halvings(step: Rotation | Controlled) -> int:
    if isinstance(step, Rotation):
        return 0
    return len(step.qubits) - 1 if step.is_phase else 1


def _looks_sparse(flat: Block, width: int) -> bool:
    """Say whether, on one state, gates move two entries or permute them with eighths of a turn."""
    before = np.sqrt(np.arange(2.0, 2 + (1 << width)))
    after = np.asarray(apply_steps(flat.steps, before[:, None])[:, 0], dtype=complex)
    ratios = after / before
    if any(np.count_nonzero(np.abs(ratios - ratio) > 1e-9) <= 2 for ratio in ratios[:3]):
        return True
    sizes = np.abs(after)
    if np.abs(np.sort(sizes) - before).max() > 1e-9:
        return False
    phases = (after / sizes) ** 8
    return bool(np.abs(phases - phases[0]).max() < 1e-9)


def _permutation(images: Sequence[int], width: int) -> Block:
    """Return X gates with controls that take each state k to images[k].

    States are put in place one by one (Miller, Maslov and Dueck, DAC 2003), here in order of their
    weight, so that an affine map takes only CNOTs.
    """
    order, now = sorted(range(len(images)), key=int.bit_count), np.array(images)
    gates = []
    for placed, state in enumerate(order):
        image = int(now[state])
        for bit in (*_bits(state & ~image), *_bits(image & ~state)):
            # Controls that are no state already in place, nor part of one, disturb none of those.
            allowed = image & ~(1 << bit)
            controls = next(mask for mask in order[placed:] if not mask & ~allowed)
            now[now & controls == controls] ^= 1 << bit
            image ^= 1 << bit
            gates.append((*_bits(controls), bit))
    out = Builder(width)
    for qubits in reversed(gates):
        out.controlled_x(qubits)
    return out


def _bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]
