"""Strings of which a state is an eigenstate, by an assumption or by a measurement."""

from __future__ import annotations

from qiskit_pqf.verification.core._paulis import Pauli, Pullback, Span, anticommute, times, turned


class Stabilizers:
    """Each generator has the value +1, or else one that depends on outcomes."""

    def __init__(self) -> None:
        self._fixed: list[Pauli] = []
        self._measured: list[Pauli] = []
        self._span: Span | None = None

    def __bool__(self) -> bool:
        return bool(self._fixed or self._measured)

    def add(self, pauli: Pauli, *, is_fixed: bool) -> None:
        """Take in a string that commutes with the others."""
        (self._fixed if is_fixed else self._measured).append(pauli)
        self._span = None

    def holds(self, pauli: Pauli) -> bool:
        """Say whether the state is an eigenstate of a string."""
        if self._span is None:
            self._span = Span(self._fixed + self._measured)
        return self._span.mask(pauli) is not None

    def turn(self, axis: Pauli, quarters: int) -> None:
        """Follow the state back through quarter turns."""
        if self and quarters & 3:
            for group in (self._fixed, self._measured):
                group[:] = [turned(pauli, axis, quarters) for pauli in group]
            self._span = None

    def forget(self, axis: Pauli) -> None:
        """Keep what commutes with a string."""
        if _commuting([self._fixed, self._measured], axis):
            self._span = None

    def is_phase(self, frame: Pullback) -> bool:
        """Say whether a Clifford gate only multiplies each such state by a phase."""
        observables = [*Pullback(len(frame.xs)).xs, *Pullback(len(frame.xs)).zs]
        for pauli in self._fixed + self._measured:
            _commuting([observables], pauli)
        fixed = Span(self._fixed)
        for pauli in observables:
            change = times(frame.pull(pauli), pauli, 2 * _squares_to_minus(pauli))
            if (mask := fixed.mask(change)) is None or fixed.element(mask) != change:
                return False
        return True


def _squares_to_minus(pauli: Pauli) -> bool:
    return times(pauli, pauli)[2] == 2


def _commuting(groups: list[list[Pauli]], axis: Pauli) -> bool:
    """Cut generators down to those of what commutes with a string. Say whether one was lost."""
    pivot = next((p for group in groups for p in group if anticommute(p, axis)), None)
    if pivot is not None:
        for group in groups:
            group[:] = [times(p, pivot) if anticommute(p, axis) else p for p in group]
            group[:] = [pauli for pauli in group if pauli[0] or pauli[1]]
    return pivot is not None
