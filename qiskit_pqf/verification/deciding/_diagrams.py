"""Decision diagrams of Boolean functions and of angles (Bryant; Clarke et al.).

A function is the number of its node, so equal functions are equal numbers. Nodes 0 and 1 are the
constants 0 and 1. A higher variable is nearer to the root.
"""

from __future__ import annotations

from collections.abc import Callable

from qiskit_pqf.verification.core._angles import TURN
from qiskit_pqf.verification.core._work import Stuck, Work

_MOST_NODES = 1_200_000
_MOST_REMEMBERED = 2_000_000


class Diagrams:
    """The nodes.

    Attributes:
        support: For each node, the mask of the variables that it depends on.
    """

    def __init__(self, work: Work) -> None:
        self.support: list[int] = []
        self._nodes: list[tuple[int, int, int]] = []
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._xors: dict[int, int] = {}
        self._ands: dict[int, int] = {}
        self._sums: dict[int, int] = {}
        self._work = work
        self._steps = 0
        self.constant(0)
        self.constant(1)

    def pay(self) -> None:
        """Count the work since the last call, and bound the memory."""
        self._work.spend(2.5 * self._steps)
        self._steps = 0
        if len(self._nodes) > _MOST_NODES:
            raise Stuck("the Boolean functions of a path sum are too large")
        for known in (self._xors, self._ands, self._sums):
            if len(known) > _MOST_REMEMBERED:
                known.clear()

    def _node(self, variable: int, low: int, high: int) -> int:
        self._steps += 1
        if self._steps > 20_000:
            self.pay()
        if low == high:
            return low
        key = (variable, low, high)
        if (node := self._numbers.get(key)) is None:
            node = self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
            self.support.append(self.support[low] | self.support[high] | 1 << variable)
        return node

    def constant(self, value: int) -> int:
        """Return the function that always has this value."""
        key = (-1, value, 0)
        if key not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
            self.support.append(0)
        return self._numbers[key]

    def variable(self, index: int) -> int:
        """Return the function that is one variable."""
        return self._node(index, 0, 1)

    def _split(self, operation: Callable[[int, int], int], f: int, g: int) -> int:
        (u, f0, f1), (v, g0, g1) = self._nodes[f], self._nodes[g]
        if u > v:
            return self._node(u, operation(f0, g), operation(f1, g))
        if u < v:
            return self._node(v, operation(f, g0), operation(f, g1))
        return self._node(u, operation(f0, g0), operation(f1, g1))

    def xor(self, f: int, g: int) -> int:
        """Return f ⊕ g."""
        if f == g or not (f and g):
            return f ^ g
        key = f << 24 | g if f < g else g << 24 | f
        if (found := self._xors.get(key)) is None:
            found = self._xors[key] = self._split(self.xor, f, g)
        return found

    def both(self, f: int, g: int) -> int:
        """Return f where the Boolean function g is 1, and 0 elsewhere."""
        if g <= 1 or not f:
            return f * g
        if f == 1 or f == g:
            return g
        if (found := self._ands.get(key := f << 24 | g)) is None:
            found = self._ands[key] = self._split(self.both, f, g)
        return found

    def add(self, f: int, g: int) -> int:
        """Return the sum of two angles."""
        if not (f and g):
            return f ^ g
        if not (self.support[f] or self.support[g]):
            self._steps += 1
            return self.constant((self._nodes[f][1] + self._nodes[g][1]) % TURN)
        if (found := self._sums.get(key := f << 24 | g)) is None:
            found = self._sums[key] = self._split(self.add, f, g)
        return found

    def choose(self, condition: int, f: int, g: int) -> int:
        """Return the Boolean function f where the condition holds, and g elsewhere."""
        return self.xor(g, self.both(self.xor(f, g), condition))

    def fixed(self, f: int, variable: int, bit: int, known: dict[int, int] | None = None) -> int:
        """Return f with one variable held at a value."""
        if not self.support[f] >> variable & 1:
            return f
        own, low, high = self._nodes[f]
        if own == variable:
            return high if bit else low
        known = {} if known is None else known
        if f not in known:
            low, high = (
                self.fixed(low, variable, bit, known),
                self.fixed(high, variable, bit, known),
            )
            known[f] = self._node(own, low, high)
        return known[f]

    def mapped(
        self, f: int, change: Callable[[int], int], known: dict[int, int] | None = None
    ) -> int:
        """Return f with `change` applied to its values."""
        known = {} if known is None else known
        if f not in known:
            own, low, high = self._nodes[f]
            if own < 0:
                known[f] = self.constant(change(low))
            else:
                low, high = self.mapped(low, change, known), self.mapped(high, change, known)
                known[f] = self._node(own, low, high)
        return known[f]

    def values(self, f: int) -> set[int]:
        """Return the values that f takes."""
        found: set[int] = set()
        self.mapped(f, lambda value: found.add(value) or 0)  # type: ignore[func-returns-value]
        return found

    def at(self, f: int, point: int) -> int:
        """Return the value of f where the variables are the bits of `point`."""
        own, low, high = self._nodes[f]
        while own >= 0:
            own, low, high = self._nodes[high if point >> own & 1 else low]
        return low

    def example(self, f: int) -> int:
        """Return a point at which f, which is not 0, is not 0."""
        point = 0
        while self.support[f]:
            own, low, high = self._nodes[f]
            f, point = (low, point) if low else (high, point | 1 << own)
        return point

    def density(self, f: int, known: dict[int, float] | None = None) -> float:
        """Return the share of the points at which a Boolean function is 1."""
        known = {0: 0.0, 1: 1.0} if known is None else known
        if f not in known:
            _, low, high = self._nodes[f]
            known[f] = (self.density(low, known) + self.density(high, known)) / 2
        return known[f]
