"""Multiply by −1 where a product of formulas is 1, with any number of clean qubits.

With a qubit for each AND, each is computed once. With fewer, groups of factors are put on one qubit
each and computed again to clear it (Bennett, SIAM J. Comput. 18, 766). With none, a qubit that the
factors do not mention is borrowed, which takes both halves twice (Ben-Or and Cleve, SIAM J. Comput.
21, 54). With none to borrow, the product is split by the value of one variable.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache, reduce
from operator import xor

from qiskit_pqf.compiler.analysis._parities import (
    ONE,
    Parity,
    conjoin,
    linear_product,
    wire,
    wires_of,
)
from qiskit_pqf.compiler.config.limits._library import PEBBLING_NARROW
from qiskit_pqf.compiler.ir._builder import H
from qiskit_pqf.compiler.ir._program import Step
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder
from qiskit_pqf.compiler.library.logic._formulas import Formulas


class TooExpensive(Exception):
    """The circuit has grown past the cost that was allowed."""


class Pebbler:
    """Appends to a writer. The formulas have a symbol for each of its qubits, clean ones too."""

    def __init__(self, formulas: Formulas, writer: LogicBuilder, most: float) -> None:
        """It raises `TooExpensive` once the writer's cost, or its own work, is over `most`."""
        self._formulas = formulas
        self._writer = writer
        self._most = most
        self._work = 0
        self._in_use = wire(writer.width) - 2

    def sign(self, factors: Sequence[Parity]) -> None:
        """Append −1 on the states where all the factors are 1."""
        writer, stored = self._writer, list[tuple[int, list[Step], int]]()
        while (parts := self._simplified(factors)) and (group := self._or_group(*parts)):
            qubit = writer.take()
            self._in_use |= wire(qubit)
            stored.append((qubit, *self._flip(qubit, group)))
            factors = [*(f for part in parts for f in part if f not in group), wire(qubit)]
        for qubit, steps, cost in reversed(stored):
            self._repeat(steps, cost)
            self._in_use ^= wire(qubit)
            writer.release(qubit)

    def _simplified(self, factors: Sequence[Parity]) -> tuple[list[Parity], list[Parity]] | None:
        """Return the affine factors and the others, largest first; None if the product is 0.

        A qubit that is a factor by itself is in none of the others.
        """
        formulas = self._formulas
        while True:
            self._work += len(factors)
            if max(self._writer.cost, self._work) > self._most:
                raise TooExpensive
            factors = formulas.factors(factors)
            if 0 in factors or not {factor ^ ONE for factor in factors}.isdisjoint(factors):
                return None
            affine = [factor for factor in factors if factor == formulas.affine(factor)]
            others = [factor for factor in factors if factor != formulas.affine(factor)]
            bits = {wires_of(f)[0]: ~f & 1 for f in affine if _is_literal(f)}
            if not formulas.support(others) & sum(map(wire, bits)):
                return affine, sorted(others, key=lambda factor: -formulas.size([factor]))
            factors = [*affine, *(formulas.restricted(factor, bits) for factor in others)]

    def _or_group(self, affine: list[Parity], others: list[Parity]) -> list[Parity]:
        """Append the sign, or else return some factors that must first be put on a clean qubit."""
        formulas, spare = self._formulas, self._writer.spare
        terms = formulas.terms(others[0]) if len(others) == 1 else []
        is_short = len(terms) == 1 and len(affine) < 2
        # A sign on many qubits costs far less if one clean qubit is left for it.
        room = spare - (spare and len(affine) + len(others) > PEBBLING_NARROW)
        if not is_short and len(self._ands_to_hold(affine, others)) <= room:
            self._at_once(affine, others)
        elif terms and (len(affine) < 3 or spare < 2 or formulas.size(others) > PEBBLING_NARROW):
            self.sign([*affine, formulas.affine(others[0])])
            for term in terms:
                self.sign([*affine, wire(formulas.width + term)])
        elif terms:
            return others
        else:
            return self._or_split(affine, others)
        return []

    def _or_split(self, affine: list[Parity], others: list[Parity]) -> list[Parity]:
        """Do as `_or_group` for two or more factors that do not fit together."""
        formulas, spare = self._formulas, self._writer.spare
        idle = wires_of(self._in_use & ~formulas.support([*affine, *others]))
        literals = list(filter(_is_literal, affine))
        # Each half takes some literals, so that the other half has those qubits to borrow.
        is_last = spare + len(idle) == 1
        if not spare + len(idle) or (is_last and len(literals) < 2 and len(others) > 3):
            uses = Counter(q for factor in others for q in wires_of(formulas.support([factor])))
            for constant in (0, ONE):
                self.sign([*affine, wire(uses.most_common(1)[0][0]) ^ constant, *others])
            return []
        # A later factor needs some qubits of its own.
        places = spare - min(formulas.size(others[1:2]), spare // 2)
        group = others[: _group_size(len(others), places)]
        group += literals[: len(literals) // 2] * is_last
        if spare:
            return group
        start, cost = len(self._writer.out.steps), self._writer.cost
        self._flip(idle[0], group)
        self.sign([*(f for f in (*affine, *others) if f not in group), wire(idle[0])])
        self._repeat(self._writer.out.steps[start:], self._writer.cost - cost)
        return []

    def _flip(self, qubit: int, factors: Sequence[Parity]) -> tuple[list[Step], int]:
        """Add a product to a qubit. Return the steps that do so, and their cost."""
        out, start, cost = self._writer.out, len(self._writer.out.steps), self._writer.cost
        out.gate(H, qubit)
        self.sign([*factors, wire(qubit)])
        out.gate(H, qubit)
        return out.steps[start:], self._writer.cost - cost

    def _repeat(self, steps: Sequence[Step], cost: int) -> None:
        self._writer.out.steps += steps
        self._writer.cost += cost
        if self._writer.cost > self._most:
            raise TooExpensive

    def _ands_to_hold(self, affine: Sequence[Parity], others: Sequence[Parity]) -> list[int]:
        """A sign on one AND alone is a CZ gate on its inputs."""
        formulas = self._formulas
        if affine or len(others) != 1:
            return formulas.cone(others)
        return formulas.cone(f for term in formulas.terms(others[0]) for f in formulas.ands[term])

    def _at_once(self, affine: Sequence[Parity], others: Sequence[Parity]) -> None:
        formulas, writer = self._formulas, self._writer
        values: dict[int, Parity] = {}
        made: list[tuple[Parity, Parity, Parity]] = []

        def value(formula: Parity) -> Parity:
            return reduce(
                xor, map(values.__getitem__, formulas.terms(formula)), formulas.affine(formula)
            )

        @cache
        def held(pair: tuple[Parity, Parity]) -> Parity:
            made.append((*pair, writer.product(*pair)))
            return made[-1][2]

        for term in self._ands_to_hold(affine, others):
            pair = [value(each) for each in formulas.ands[term]]
            linear = linear_product(*pair)
            values[term] = conjoin(pair[0], pair[1], held).value if linear is None else linear
        if affine or len(others) != 1:
            self._sign_of_parities([*map(value, others), *affine])
        else:
            self._sign_of_parities([formulas.affine(others[0])])
            for term in formulas.terms(others[0]):
                self._sign_of_parities([value(each) for each in formulas.ands[term]])
        for product in reversed(made):
            writer.unproduct(*product)

    def _sign_of_parities(self, parities: Sequence[Parity]) -> None:
        """Where the earlier parities are 1, one that depends on them is a constant."""
        independent, zeros = [], dict[int, Parity]()
        for parity in parities:
            rest = parity ^ ONE
            while rest.bit_length() in zeros:
                rest ^= zeros[rest.bit_length()]
            if rest == ONE:
                return
            if rest:
                zeros[rest.bit_length()] = rest
                independent.append(parity)
        with self._writer.on_wires(independent) as qubits:
            self._writer.sign(qubits)


def _is_literal(parity: Parity) -> bool:
    return (parity >> 1).bit_count() == 1


def _group_size(count: int, places: int) -> int:
    """Return how many of `count` factors go on the first of some qubits, for the least nesting."""
    for depth in range(1, places + 1):
        if _capacity(places, depth) >= count:
            return max(1, min(_capacity(places - 1, depth - 1), count - _capacity(places - 1, 1)))
    return count // 2


def _capacity(places: int, depth: int) -> int:
    """Return the most factors that these qubits can join, in groups that nest so deep."""
    return sum(math.comb(places, level) for level in range(depth + 1))
