"""Uniformly controlled rotations, diagonal gates and states, with exact angle arithmetic.

The circuits are those of Möttönen et al., quant-ph/0407010.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2
from gmpy2 import mpc, mpq

from qiskit_pqf.algebra._angles import QUARTER_TURN, ZERO, Angle
from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.config.limits._library import MULTIPLEXERS_FEWEST_ENTRIES
from qiskit_pqf.compiler.ir._builder import AXIS_Y, AXIS_Z, CX, Builder
from qiskit_pqf.compiler.ir._program import Block

_BITS = 448
_ROUNDING = 2.0**-400
"""Above the error that `_BITS` bits leave in all the angles of a gate that fits in memory."""


@dataclass(frozen=True)
class RotationTable:
    """Rz(angles[k]) on qubit 0 when the other qubits hold k."""

    angles: tuple[Angle, ...]

    def circuit(self) -> Block:
        """Return the circuit that adds no qubit."""
        out = Builder(_bits(self.angles) + 1)
        add_multiplexed_rotation(out, AXIS_Z, self.angles, range(1, _bits(self.angles) + 1), 0)
        out.meaning = self if len(self.angles) >= MULTIPLEXERS_FEWEST_ENTRIES else None
        return out

    def inverse(self) -> RotationTable:
        """Return the table that undoes this one."""
        return RotationTable(tuple(-angle for angle in self.angles))

    def under_controls(self, count: int) -> Block:
        """Return the circuit under `count` controls."""
        out, own = (
            Builder(count + _bits(self.angles) + 1),
            range(count, count + _bits(self.angles) + 1),
        )
        if count == 1:
            out.call(RotationTable((ZERO,) * len(self.angles) + self.angles).circuit(), (*own, 0))
            return out
        half = RotationTable(tuple(angle * 0.5 for angle in self.angles))
        for table in (half, half.inverse()):
            out.call(table.circuit(), own)
            out.controlled_x(range(count + 1))
        return out


@dataclass(frozen=True)
class PhaseTable:
    """The factor e^(i·angles[k]) on the state k of the qubits."""

    angles: tuple[Angle, ...]

    def circuit(self) -> Block:
        """Return the circuit that adds no qubit."""
        out, width = Builder(_bits(self.angles)), _bits(self.angles)
        *layers, (out.phase,) = _diagonal_layers(self.angles)
        for target, turns in enumerate(layers):
            add_multiplexed_rotation(out, AXIS_Z, turns, range(target + 1, width), target)
        out.meaning = self if len(self.angles) >= MULTIPLEXERS_FEWEST_ENTRIES else None
        return out

    def inverse(self) -> PhaseTable:
        """Return the table that undoes this one."""
        return PhaseTable(tuple(-angle for angle in self.angles))

    def under_controls(self, count: int) -> Block:
        """Return the circuit under `count` controls."""
        out, own = Builder(count + _bits(self.angles)), range(count, count + _bits(self.angles))
        if count == 1:
            out.call(PhaseTable((ZERO,) * len(self.angles) + self.angles).circuit(), (*own, 0))
            return out
        *layers, (phase,) = _diagonal_layers(self.angles)
        for target, turns in enumerate(layers):
            if any(turns):
                out.call(RotationTable(turns).under_controls(count), (*range(count), *own[target:]))
        out.controlled_phase(phase, range(count))
        return out


def _bits(entries: Collection[object]) -> int:
    return len(entries).bit_length() - 1


def multiplexed_rotation(axis: int, angles: Sequence[Angle]) -> Block:
    """Return the rotation of qubit 0 by angles[k] about `axis` when the other qubits hold k."""
    out = Builder(_bits(angles) + 1)
    out.to_z(axis, 0)
    out.call(RotationTable(tuple(angles)).circuit(), range(_bits(angles) + 1))
    out.from_z(axis, 0)
    return out


def add_multiplexed_rotation(
    out: Builder, axis: int, angles: Sequence[Angle], controls: Sequence[int], target: int
) -> None:
    """Append the rotation by angles[k] about `axis` when `controls` hold k, first bit lowest."""
    terms = list(angles)
    for bit in range(len(controls)):
        for low in range(len(terms)):
            if not low >> bit & 1:
                first, second = terms[low], terms[low | 1 << bit]
                terms[low], terms[low | 1 << bit] = first + second, first - second
    # After that Walsh transform, terms[m] turns about Z on the target times Z on each bit of m.
    scale = mpq(1, len(terms))
    out.to_z(axis, target)
    parity = 0
    for step in range(len(terms)):
        mask = step ^ step >> 1
        if terms[mask]:
            _add_parity(out, parity ^ mask, controls, target)
            out.rz(terms[mask] * scale, target)
            parity = mask
    _add_parity(out, parity, controls, target)
    out.from_z(axis, target)


def _add_parity(out: Builder, mask: int, controls: Sequence[int], target: int) -> None:
    for bit, qubit in enumerate(controls):
        if mask >> bit & 1:
            out.gate(CX, qubit, target)


def add_diagonal(out: Builder, phases: Sequence[Angle], qubits: Sequence[int]) -> None:
    """Append the gate that multiplies the state k of `qubits` by e^(i·phases[k])."""
    out.call(PhaseTable(tuple(phases)).circuit(), qubits)


def _diagonal_layers(phases: Sequence[Angle]) -> Iterator[tuple[Angle, ...]]:
    """Yield the turns of each qubit by those above it, and last the phase that is left."""
    phases = _unwrapped(phases)
    while len(phases) > 1:
        pairs = list(zip(phases[::2], phases[1::2], strict=True))
        yield tuple(one - zero for zero, one in pairs)
        phases = [(zero + one) * 0.5 for zero, one in pairs]
    yield tuple(phases)


def _unwrapped(phases: Sequence[Angle]) -> list[Angle]:
    """Shift phases by whole turns so that, as a polynomial in the bits, they have few terms."""
    terms = list(phases)
    edges = [
        (index, index ^ 1 << bit)
        for bit in range(_bits(terms))
        for index in range(len(terms))
        if index >> bit & 1
    ]
    for high, low in edges:
        terms[high] -= terms[low]
    terms = [term - QUARTER_TURN * ((term.quarter_turns() + 1) // 4 * 4) for term in terms]
    for high, low in edges:
        terms[high] += terms[low]
    return terms


def diagonal(entries: Collection[complex]) -> Block:
    """Return the diagonal unitary that is nearest to diag(entries)."""
    out = Builder(_bits(entries))
    with precision(_BITS):
        numbers = [mpc(complex(entry)) for entry in entries]
        phases = [_direction(number.imag, number.real, out) for number in numbers]
    add_diagonal(out, phases, range(_bits(entries)))
    return out


def state_from_zero(amplitudes: Sequence[complex]) -> Block:
    """Return a circuit that takes |0…0⟩ to the state along `amplitudes`."""
    out = Builder(_bits(amplitudes))
    width = _bits(amplitudes)
    with precision(_BITS):
        numbers = [mpc(complex(amplitude)) for amplitude in amplitudes]
        # Signs cost nothing in the last Y-rotations, so a real state needs no phases.
        is_real = not any(number.imag for number in numbers)
        sizes = [number.real if is_real else abs(number) for number in numbers]
        phases = [_direction(z.imag, z.real, out) if z and not is_real else None for z in numbers]
        layers = []
        for _ in range(width):
            pairs = list(zip(sizes[::2], sizes[1::2], strict=True))
            layers.append([_direction(b, a, out) * 2 if a or b else None for a, b in pairs])
            sizes = [gmpy2.hypot(a, b) for a, b in pairs]
    for target in reversed(range(width)):
        angles, controls = _fewest_controls(layers[target], range(target + 1, width))
        out.call(multiplexed_rotation(AXIS_Y, angles), (target, *controls))
    add_diagonal(out, *_fewest_controls(phases, range(width)))
    return out


def _fewest_controls(
    angles: list[Angle | None], controls: Sequence[int]
) -> tuple[list[Angle], list[int]]:
    """Drop each control that the angles do not depend on. None is an angle that has no effect."""
    kept = list(controls)
    for bit in reversed(range(len(kept))):
        pairs = [(angles[k], angles[k | 1 << bit]) for k in range(len(angles)) if not k >> bit & 1]
        if all(zero is None or one is None or zero == one for zero, one in pairs):
            angles = [one if zero is None else zero for zero, one in pairs]
            del kept[bit]
    return [angle or ZERO for angle in angles], kept


def _direction(y: Any, x: Any, out: Builder) -> Angle:
    """Return atan2(y, x), exact at multiples of π/4. Any rounding is charged to `out`."""
    value = gmpy2.atan2(y, x)
    if not x or not y or abs(x) == abs(y):
        return Angle.of_pi(int(gmpy2.rint(4 * value / gmpy2.const_pi())), 4)
    out.error = max(out.error, _ROUNDING)
    return Angle(mpq(value))
