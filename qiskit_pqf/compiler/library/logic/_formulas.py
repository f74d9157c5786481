"""Boolean formulas as graphs of XORs and ANDs, in which equal parts are one node."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from qiskit_pqf.compiler.analysis._parities import ONE, Parity, linear_product, wire, wires_of


class Formulas:
    """A formula is a mask. Its symbols are the qubits, and after them the ANDs so far.

    Attributes:
        width: The number of qubits.
        ands: The two inputs of each AND.
    """

    def __init__(self, width: int) -> None:
        self.width = width
        self.ands: list[tuple[Parity, Parity]] = []
        self._known: dict[tuple[Parity, Parity], Parity] = {}
        self._supports: list[Parity] = []
        self._cones: list[int] = []

    def conjoin(self, first: Parity, second: Parity) -> Parity:
        """Return the AND of two formulas."""
        if (linear := linear_product(first, second)) is not None:
            return linear
        pair = (min(first, second), max(first, second))
        if pair not in self._known:
            self._known[pair] = wire(self.width + len(self.ands))
            self._supports.append(self.support(pair))
            self._cones.append(self._cone(pair) | 1 << len(self.ands))
            self.ands.append(pair)
        return self._known[pair]

    def terms(self, formula: Parity) -> list[int]:
        """Return the numbers of the ANDs that a formula is the XOR of, with its `affine` part."""
        return wires_of(formula >> self.width & ~ONE)

    def affine(self, formula: Parity) -> Parity:
        """Return the qubits and the constant in a formula's outermost XOR."""
        return formula & wire(self.width) - 1

    def support(self, formulas: Iterable[Parity]) -> Parity:
        """Return the mask of the qubits that the formulas mention."""
        found = 0
        for formula in formulas:
            found |= self.affine(formula)
            for term in self.terms(formula):
                found |= self._supports[term]
        return found & ~ONE

    def cone(self, formulas: Iterable[Parity]) -> list[int]:
        """Return the numbers of the ANDs that the formulas need, each after its inputs."""
        return wires_of(self._cone(formulas) << 1)[::-1]

    def size(self, formulas: Iterable[Parity]) -> int:
        """Return how many ANDs the formulas need."""
        return self._cone(formulas).bit_count()

    def factors(self, formulas: Iterable[Parity]) -> list[Parity]:
        """Return distinct formulas with the same product, of which none is an AND or 1."""
        found: dict[Parity, None] = {}
        waiting = list(formulas)[::-1]
        while waiting:
            formula = waiting.pop()
            if formula.bit_count() == 1 and not self.affine(formula):
                waiting += reversed(self.ands[self.terms(formula)[0]])
            elif formula != ONE:
                found[formula] = None
        return list(found)

    def restricted(self, formula: Parity, bits: Mapping[int, int]) -> Parity:
        """Return a formula with constants for some qubits."""
        known, ones = sum(map(wire, bits)), sum(wire(q) for q, bit in bits.items() if bit)
        new: dict[int, Parity] = {}

        def substituted(old: Parity) -> Parity:
            result = old & ~known ^ (old & ones).bit_count() % 2
            for term in self.terms(old):
                if term in new:
                    result ^= wire(self.width + term) ^ new[term]
            return result

        for term in self.cone([formula]) if self.support([formula]) & known else ():
            if self._supports[term] & known:
                new[term] = self.conjoin(*map(substituted, self.ands[term]))
        return substituted(formula)

    def _cone(self, formulas: Iterable[Parity]) -> int:
        found = 0
        for formula in formulas:
            for term in self.terms(formula):
                found |= self._cones[term]
        return found
