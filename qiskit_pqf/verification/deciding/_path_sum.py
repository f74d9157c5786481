"""A state as a sum over paths: Σ_y exp(i·Σ θ_f·f(x, y))·|wires(x, y)⟩ (Amy, arXiv:1805.06908).

x is the input, and each Hadamard gate adds a variable y. Two rules sum a variable out again. The
operator stays an isometry, so its norm needs no record.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable

from qiskit_pqf.verification.core._angles import (
    EIGHTH,
    HALF,
    NEGLIGIBLE,
    QUARTER,
    TURN,
    ZERO,
    LinearAngle,
    Unknowns,
    nearest,
)
from qiskit_pqf.verification.core._paulis import ones
from qiskit_pqf.verification.core._program import union
from qiskit_pqf.verification.core._work import Work
from qiskit_pqf.verification.deciding._diagrams import Diagrams


class PathSum:
    """The sum.

    Attributes:
        held: The function of each wire, and of whatever else its user keeps here.
        forgotten: Functions that were measured, and whose values nothing will read.
        terms: The angle of each function of the phase. Each of those is 0 at 0.
        paths: The mask of the variables that are summed over.
    """

    def __init__(self, diagrams: Diagrams, taken: int, unknowns: Unknowns, work: Work) -> None:
        """`taken` is the mask of the variables that are not this sum's own."""
        self.diagrams, self.unknowns, self.work = diagrams, unknowns, work
        self.held: dict[object, int] = {}
        self.forgotten: list[int] = []
        self.terms: dict[int, LinearAngle] = {}
        self.taken, self.paths = taken, 0
        self._terms_of: dict[int, dict[int, None]] = defaultdict(dict)
        self._ages: dict[int, int] = {}
        self._clock = 0
        self._changed = 0
        self._random = random.Random(0)

    def add(self, f: int, angle: LinearAngle) -> int:
        """Multiply by exp(i·angle·f), up to a global phase. Return the function of the term."""
        if self.diagrams.at(f, 0):
            f, angle = self.diagrams.xor(f, 1), -angle
        if f:
            self.work.spend(10)
            if f in self.terms:
                angle = self.unknowns.snapped(angle + self._take(f))
            if angle.quarters() != 0:
                self.terms[f] = angle
                for variable in ones(self.diagrams.support[f] & self.paths):
                    self._terms_of[variable][f] = None
            self._changed |= self.diagrams.support[f]
        return f

    def _take(self, f: int) -> LinearAngle:
        for variable in ones(self.diagrams.support[f] & self.paths):
            del self._terms_of[variable][f]
        self._changed |= self.diagrams.support[f]
        return self.terms.pop(f)

    def hadamard(self, wire: int) -> None:
        """Apply a Hadamard gate."""
        used = self.taken | self.paths
        variable = (~used & used + 1).bit_length() - 1
        self.paths |= 1 << variable
        self._ages[variable] = self._clock = self._clock + 1
        old, self.held[wire] = self.held[wire], self.diagrams.variable(variable)
        self.add(self.diagrams.both(old, self.held[wire]), LinearAngle(HALF))
        self._changed |= self.diagrams.support[old]
        self.reduce()

    def forget(self, f: int) -> None:
        """Measure a function, and forget the outcome."""
        if self.diagrams.support[f]:
            self.forgotten.append(f)
            if (variable := self._linear(f)) is not None:
                self.substitute(variable, f)
                self._changed |= 1 << variable

    def _linear(self, f: int, among: int = -1) -> int | None:
        """Return the newest path variable z with f = z ⊕ g, where g does not depend on z."""
        diagrams = self.diagrams
        variables = ones(diagrams.support[f] & self.paths & among)
        for variable in sorted(variables, key=lambda variable: -self._ages[variable]):
            if diagrams.xor(diagrams.fixed(f, variable, 0), diagrams.fixed(f, variable, 1)) == 1:
                return variable
        return None

    def substitute(self, variable: int, g: int) -> None:
        """Put a function in the place of a variable."""
        diagrams = self.diagrams
        if g == diagrams.variable(variable):
            return

        def changed(f: int) -> int:
            if not diagrams.support[f] >> variable & 1:
                return f
            return diagrams.choose(
                g, diagrams.fixed(f, variable, 1), diagrams.fixed(f, variable, 0)
            )

        for f, angle in [(f, self._take(f)) for f in list(self._terms_of[variable])]:
            self.add(changed(f), angle)
        self.work.spend(len(self.held) / 5)
        for key, f in self.held.items():
            if diagrams.support[f] >> variable & 1:
                self.held[key] = changed(f)
                self._changed |= diagrams.support[f]
        self.forgotten = list(map(changed, self.forgotten))

    def reduce(self, *, everything: bool = False) -> None:
        """Sum out each variable that can be, of those whose terms have changed."""
        support = self.diagrams.support
        self._changed |= self.paths * everything
        while True:
            self.work.spend(5 + len(self.held) / 8)
            candidates = (
                self._changed & self.paths & ~union(map(support.__getitem__, self.held.values()))
            )
            if not candidates:
                return
            variable = candidates.bit_length() - 1
            self._changed &= ~(1 << variable)
            own = self.diagrams.variable(variable)
            holders = {f for f in self.forgotten if support[f] >> variable & 1}
            if not holders:
                self._sum_out(variable)
            elif holders == {own} and self._is_constant(self._slopes(variable)):
                self.forgotten = [f for f in self.forgotten if f != own]
                self._remove(variable, 0)

    def straighten(self) -> None:
        """Change variables, so that as few as possible are in what is held, and reduce."""
        before = -1
        while self.paths and before != self.paths:
            before, free = self.paths, -1
            for index in range(len(self.forgotten) + len(self.held)):
                f = [*self.forgotten, *self.held.values()][index]
                if (variable := self._linear(f, free)) is not None:
                    self.substitute(variable, f)
                    free &= ~(1 << variable)
            self.reduce(everything=True)

    def _remove(self, variable: int, value: int) -> None:
        self.substitute(variable, value)
        self.paths &= ~(1 << variable)

    def _slopes(self, variable: int) -> list[tuple[int, LinearAngle]]:
        """Return the terms of the phase with a variable at 1, less the phase with it at 0."""
        found = []
        for f in self._terms_of[variable]:
            angle = self.terms[f]
            found += [
                (self.diagrams.fixed(f, variable, bit), angle if bit else -angle) for bit in (0, 1)
            ]
        self.work.spend(8 * len(found))
        return [term for term in found if term[0]]

    def _sum_out(self, variable: int) -> None:
        """Σ_y (−1)^(y·f) forces f = 0, and Σ_y i^y·(−1)^(y·f) is (−i)^f up to a constant."""
        diagrams, slopes = self.diagrams, self._slopes(variable)
        if not self.settles(slopes, QUARTER):
            return
        f = 0
        for part in (part for part, angle in slopes if angle.quarters() == 2):
            f = diagrams.xor(f, part)
        rest = self.total(term for term in slopes if term[1].quarters() != 2)
        found = [nearest(value) for value in diagrams.values(rest)]
        if any(abs(gap) > NEGLIGIBLE for _, gap in found) or len({n & 1 for n, _ in found}) > 1:
            return
        f = diagrams.xor(f, diagrams.mapped(rest, lambda value: nearest(value)[0] >> 1 & 1))
        if found[0][0] & 1:
            self._remove(variable, 0)
            self.add(f, LinearAngle(-QUARTER))
        elif not f:
            self._remove(variable, 0)
        elif (other := self._linear(f)) is not None:
            self._remove(variable, 0)
            self._remove(other, diagrams.fixed(f, other, 0))

    def settles(
        self, terms: list[tuple[int, LinearAngle]], step: int, *, is_relative: bool = False
    ) -> bool:
        """Solve for unknowns so that a sum is a multiple of `step` at some random points.

        This only spares work and chooses the unknowns. No proof rests on the points.
        """
        if all(not angle.terms and not angle.value % EIGHTH for _, angle in terms):
            return True
        free = {k for _, angle in terms for k in self.unknowns.resolved(angle).terms}
        width, base = (self.taken | self.paths).bit_length(), ZERO
        points = [0, *(self.diagrams.example(f) for f, angle in terms if angle.terms)]
        points += [self._random.getrandbits(width) for _ in range(3 + 2 * len(free))]
        for point in points:
            self.work.spend(6 * len(terms))
            total = sum((angle for f, angle in terms if self.diagrams.at(f, point)), base)
            if is_relative:
                base, is_relative = -total, False
            elif (
                abs(nearest(self.unknowns.value(self.unknowns.snapped(total, step)), step)[1])
                > self.unknowns.near
            ):
                return False
        return True

    def _is_constant(self, terms: list[tuple[int, LinearAngle]]) -> bool:
        if not self.settles(terms, TURN, is_relative=True):
            return False
        first, *others = self.diagrams.values(self.total(terms))
        return all(abs(nearest(other - first, TURN)[1]) <= NEGLIGIBLE for other in others)

    def total(self, terms: Iterable[tuple[int, LinearAngle]]) -> int:
        """Return the sum of some terms as one function. It fixes the unknowns that are in them."""
        diagrams, total = self.diagrams, 0
        for f, angle in terms:
            value = self.unknowns.fixed(angle)
            total = diagrams.add(total, diagrams.both(diagrams.constant(value % TURN), f))
        return total
