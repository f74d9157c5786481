"""A carrier: one qubit whose rotations take their signs from commuting strings, the address."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from operator import itemgetter
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpc, mpq

from qiskit_pqf.verification.core._angles import phasor, radians, units
from qiskit_pqf.verification.core._diagonals import WIDEST_TABLE, walsh
from qiskit_pqf.verification.core._paulis import Pauli, Span, anticommute, ones, sign, string, times
from qiskit_pqf.verification.core._qubit import X, Z, axis_of
from qiskit_pqf.verification.core._work import Stuck, Work
from qiskit_pqf.verification.lifting._mixtures import rounding

_LARGEST_LEAK = 0.01
_TRIES = 12


class HeldAnd(NamedTuple):
    """Z of a qubit is −1 where the strings `a` and `b` both are. It may be part of an address."""

    a: Pauli
    b: Pauli
    address: Address | None = None


class Step(NamedTuple):
    """A rotation of the carrier, whose sign is that of a string."""

    axis: int
    control: Pauli
    angle: int


def _without(span: Span, hidden: int) -> Span:
    return Span(string(x, z & ~hidden) for x, z, _ in span.basis)


class Address:
    """The joint eigenspaces of commuting strings, of which some are ANDs of others.

    Attributes:
        free: The span of the strings that take their values freely. Eigenspace k has −1 for those
            of its basis that the bits of k pick.
        bound: The qubits of the ANDs whose values follow from those.
    """

    def __init__(self, span: Span, bound: Mapping[int, HeldAnd]) -> None:
        """`span` holds the inputs of the bound ANDs, which are listed from the oldest."""
        self.bound = list(bound)
        self._hidden = sum(1 << qubit for qubit in bound)
        self.free = _without(span, self._hidden)
        self._places = np.arange(1 << len(self.free))
        self._values: dict[int, np.ndarray] = {}
        for qubit in self.bound:
            self._values[qubit] = np.maximum(*map(self.signs, bound[qubit][:2]))

    def signs(self, pauli: Pauli) -> np.ndarray:
        """Return the value, +1 or −1, of one of the strings on each eigenspace."""
        rest = (pauli[0], pauli[1] & ~self._hidden, pauli[2])
        mask = self.free.mask(rest) or 0
        parities = (np.bitwise_count(self._places & mask) & 1).astype(int)
        values = sign(times(self.free.element(mask), rest)) * (1 - 2 * parities)
        for qubit in ones(pauli[1] & self._hidden):
            values = values * self._values[qubit]
        return values

    def expansion(self, qubits: int) -> list[tuple[Pauli, mpq]]:
        """Return the product of Z on some of the ANDs, as a weighted sum of free strings."""
        weights = walsh(self.signs((0, qubits, 0))).tolist()
        return [(self.free.element(m), mpq(w, len(weights))) for m, w in enumerate(weights) if w]


class Carrier:
    """The state (z, y) that a qubit reaches from |0⟩ on each eigenspace, and is then reset from.

    Attributes:
        angles: For each product of the free strings, the rotation that the phases of z amount to.
        leak: The greatest |y|².
        reach: How far each angle may be from its ideal, if the phases err as much as it leaks.
    """

    def __init__(self, turns: Sequence[Step], address: Address, work: Work) -> None:
        self.address = address
        size = 1 << len(self.address.free)
        work.spend(size * len(turns) * 2)
        z, y = np.full(size, mpc(1)), np.full(size, mpc(0))
        for kind, control, angle in turns:
            half, is_plus = phasor(-angle), self.address.signs(control) > 0
            if kind == Z:
                up, down = half, half.conjugate()
                z, y = z * np.where(is_plus, up, down), y * np.where(is_plus, down, up)
            else:
                sine = mpc(0, half.imag) if kind == X else -half.imag
                sines = np.where(is_plus, sine, -sine)
                z, y = z * half.real + (y if kind == X else -y) * sines, y * half.real + z * sines
        leaks = np.array(list(map(gmpy2.norm, y)), float).clip(0, 1)
        self.leak, self._shrinks = float(leaks.max()), leaks / (1 + np.sqrt(1 - leaks))
        self.reach = min(self.leak, _LARGEST_LEAK) * min(2, 10 / size**0.5)
        phases = [units(gmpy2.phase(value * z[0].conjugate())) for value in z]
        self.angles = [-2 * total // size for total in walsh(np.array(phases, object))][1:]

    def distance(self, angles: Sequence[int]) -> float:
        """Return a bound on the diamond distance from the rotations by these angles.

        The outcome 0 applies the diagonal Z, which is within 2·max|z − e^(iφ)| of the ideal as a
        channel, whatever its global phase. The outcome 1 has at most the probability max|y|².
        """
        shifts = [radians(new - own) for new, own in zip(angles, self.angles, strict=True)]
        misses = walsh(np.array([0.0, *shifts])) / 2
        misses = misses - np.linspace(misses.min(), misses.max(), 65)[:, None]
        gaps = np.hypot(self._shrinks, 2 * np.sin(misses / 2))
        return (2 * float(gaps.max(1).min()) + self.leak) * (1 + 1e-9) + rounding()


def carrier_of(
    qubit: int, turns: Sequence[tuple[Pauli, int]], ands: dict[int, HeldAnd], work: Work
) -> Carrier:
    """Return what rotations do to a qubit. `ands` has those that hold, from the oldest.

    To take an AND as free is always sound. The newest ones are bound, as far as that leaves the
    fewest eigenspaces, since those are the ANDs that were made for this address.
    """
    own = 1 << qubit
    steps = [
        Step(axis_of((x & own, z & own, 0)), string(x & ~own, z & ~own), angle)
        for (x, z, _), angle in turns
    ]
    span = Span(step.control for step in steps)
    bound: dict[int, HeldAnd] = {}
    ways = [(len(span), Span(span.basis), bound)]
    for other, held in reversed(ands.items()):
        if any(z >> other & 1 for _, z, _ in span.basis):
            work.spend(len(span) ** 2 / 4)
            for pauli in held[:2]:
                span.add(pauli)
            bound = {other: held} | bound
            ways.append((len(_without(span, sum(1 << k for k in bound))), Span(span.basis), bound))
    carrier = None
    for rank, span, bound in sorted(ways[1:] + ways[:1], key=itemgetter(0))[:_TRIES]:
        if rank <= WIDEST_TABLE and not any(anticommute(*p) for p in combinations(span.basis, 2)):
            carrier = Carrier(steps, Address(span, bound), work)
            if carrier.leak < _LARGEST_LEAK:
                break
    if carrier is None:
        raise Stuck("a qubit is reset whose controls are too many, or do not commute")
    return carrier
