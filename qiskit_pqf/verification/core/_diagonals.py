"""Commuting rotations as a table of phases, and the fewest rotations that give the same table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qiskit_pqf.verification.core._angles import TURN, ZERO, LinearAngle, radians
from qiskit_pqf.verification.core._paulis import Span, ones, sign, times
from qiskit_pqf.verification.core._stack import Entry, Stack

WIDEST_TABLE = 12
"""The most independent strings of a table."""


def walsh(values: np.ndarray) -> np.ndarray:
    """Return Σ_a values[a]·(−1)^|a & m| for each m."""
    step = 1
    while step < len(values):
        low, high = values.reshape(-1, 2, step).transpose(1, 0, 2)
        values, step = np.stack([low + high, low - high], 1).ravel(), 2 * step
    return values


def shorten(stack: Stack, entries: Sequence[Entry]) -> bool:
    """Rewrite commuting rotations that can reach the top, if fewer will do. Say whether they did.

    Whole turns are added to some of the table's phases, which changes nothing. So the rewriting is
    exact, however they were chosen.
    """
    span, unknowns = Span(entry.axis for entry in entries), stack.unknowns
    if not 2 < len(span) <= WIDEST_TABLE or len(entries) <= len(span):
        return False
    size = 1 << len(span)
    stack.work.spend(1000 + 12 * size)
    angles = [ZERO] * size
    for entry in entries:
        mask = span.mask(entry.axis) or 0
        angles[mask] += entry.angle * sign(times(span.element(mask), entry.axis))
    rough = np.array([radians(unknowns.value(angle)) for angle in angles])
    shifts = walsh(_whole_turns(walsh(rough))).tolist()
    new = [
        a + LinearAngle(2 * TURN * shift // size) for a, shift in zip(angles, shifts, strict=True)
    ]

    def count(angles: Sequence[LinearAngle]) -> int:
        return sum(not unknowns.is_near(angle) for angle in angles)

    if count(new[1:]) >= count([entry.angle for entry in entries]):
        return False
    for entry in entries:
        stack.remove(entry)
    at = entries[0].at
    axes = ((span.element(mask), angle) for mask, angle in enumerate(new) if mask)
    stack.push_all([Entry(axis, stack.snapped(axis, angle), at) for axis, angle in axes])
    return True


def _whole_turns(table: np.ndarray) -> np.ndarray:
    """Return the multiples of 4π to add to a table of Σ ±θ, so that it needs few θ.

    Clifford rotations do not show in exp(2i·table), so matching pursuit on its spectrum finds the
    others. What they leave is written as a polynomial in the address, modulo 4.
    """
    size = len(table)
    places, found, pauli = np.arange(size), np.zeros(size), 0
    wave = np.exp(2j * table)

    def parity(mask: int) -> np.ndarray:
        return 1 - 2 * (np.bitwise_count(places & mask) & 1).astype(int)

    for _ in range(3 * size.bit_length()):
        spectrum = walsh(wave)
        peak = int(np.argmax(np.abs(spectrum)))
        wave, pauli = wave * parity(peak) / spectrum[peak], pauli ^ peak
        if (wave.real > 0).all():
            found += walsh(np.angle(wave)) / size / 2
            break
        ratios = (spectrum[places ^ peak] / spectrum[peak]).imag
        mask = int(np.argmax(np.abs(ratios)))
        found[mask] += np.arctan(ratios[mask]) / 2
        wave *= np.exp(-1j * np.arctan(ratios[mask]) * parity(mask))
    largest = Span(
        (0, int(mask), 0) for mask in np.argsort(-np.abs(found)) if abs(found[mask]) > 1e-4
    )
    parts = largest.mask((0, pauli, 0))
    for mask in [pauli] if parts is None else [largest.basis[k][1] for k in ones(parts)]:
        found[mask] += np.pi / 4
    rest = table - walsh(found)
    given = np.rint((rest - rest[0]) / np.pi).astype(np.int64)
    return (_sums(_sums(given, -1) % 4, 1) - given) // 4


def _sums(values: np.ndarray, weight: int) -> np.ndarray:
    """Return a polynomial's values from its coefficients; with weight −1, the other way."""
    values, step = values.copy(), 1
    while step < len(values):
        halves, step = values.reshape(-1, 2, step), 2 * step
        halves[:, 1] += weight * halves[:, 0]
    return values
