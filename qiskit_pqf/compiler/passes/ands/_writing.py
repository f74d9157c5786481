"""Write the products of a block as ANDs, Clifford gates and rotations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.analysis._parities import Factor, PhaseSum
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import CX, Builder, H, X
from qiskit_pqf.compiler.ir._program import Call
from qiskit_pqf.compiler.library._and import AND, UNAND
from qiskit_pqf.compiler.library._ladder import ladder
from qiskit_pqf.compiler.passes.ands._finishes import AndChoice, Completion, parities
from qiskit_pqf.compiler.passes.ands._products import LinearPhase, PhasePolynomial, Product


class ProductWriter:
    """Appends products to `out`. All phases on one value are applied at the first of them.

    Attributes:
        linear: The polynomial's phases that `linear_phase` must be given, in place of their steps.
        phases: Those that are yet to be applied, and the global phase that merging leaves.
        assumed_zero: The qubits that must start in |0⟩ for the products so far.
    """

    def __init__(
        self,
        polynomial: PhasePolynomial,
        choices: Sequence[AndChoice],
        numbers: Iterable[list[int]],
        allocator: Allocator,
        out: Builder,
        keeps_toffolis: bool,
    ) -> None:
        """With no AND, a Toffoli gate stays whole if `keeps_toffolis` or none of it merges."""
        self.out = out
        self._allocator = allocator
        self._uses_left = Counter(number for own in numbers for number in own)
        self._held: dict[int, Factor] = {}
        self._in_x_basis: set[int] = set()
        self.phases = PhaseSum(ZERO)
        self.assumed_zero: set[int] = set()
        terms = {p: parities(p, c) for p, c in zip(polynomial.products, choices, strict=True)}
        uses = Counter(value & -2 for own in terms.values() for value, _, _ in own)
        self._whole = {
            product
            for product, own in terms.items()
            if product.is_sign and (keeps_toffolis or all(uses[v & -2] == 1 for v, _, _ in own))
        }
        for product, own_terms in terms.items():
            for value, _, divisor in () if product in self._whole else own_terms:
                self.phases.add(value, product.angle * (1 / divisor))
        # Other rotations are left to rotation merging, which snaps each before it adds them.
        own = {term.factor.value & -2 for term in polynomial.linear if not term.is_step}
        own.update(self.phases.terms)
        self.linear = [term for term in polynomial.linear if term.factor.value & -2 in own]
        for term in self.linear:
            self.phases.add(term.factor.value, term.angle)
            if term.is_step:
                self.out.phase -= term.angle * 0.5

    def linear_phase(self, term: LinearPhase) -> None:
        """Append one of `linear`."""
        self._apply_phase(term.factor.value, [term.factor])

    def product(self, product: Product, choice: AndChoice, numbers: Sequence[int]) -> None:
        """Append a product, given the number of each AND that it uses."""
        factors = product.factors
        chain = [factors[0]]
        for level, number in enumerate(numbers):
            chain.append(self._join(product, level, chain[-1], number))
        self._finish(product, choice, [chain[-1], *factors[choice.depth + 1 :]])
        for level, number in reversed(list(enumerate(numbers))):
            self._uses_left[number] -= 1
            if not self._uses_left[number]:
                inputs = self._wires([chain[level], factors[level + 1]])
                qubit = self._held.pop(number).qubit
                self.out.call(UNAND, (*inputs, qubit))
                self._allocator.give_back([qubit])
        for qubit in sorted(self._in_x_basis):
            self._set_basis(qubit, False)

    def _join(self, product: Product, level: int, first: Factor, number: int) -> Factor:
        """Return the workspace qubit that now holds the AND of `first` and the next factor."""
        second, value = product.factors[level + 1], product.chain[level].value
        if number in self._held:
            qubit = self._held[number].qubit
            self._add_to(qubit, value ^ self._held[number].value, first, second)
        elif number < 0:
            self.assumed_zero |= product.assumed_zero
            qubit, source = self._allocator.take(), product.factors[-1]
            self._set_basis(source.qubit, not source.is_target)
            self.out.gate(CX, source.qubit, qubit)
        else:
            qubit = self._allocator.take()
            self.out.add(Call(AND, (*self._wires([first, second]), qubit)))
        self._held[number] = Factor(value, qubit)
        return self._held[number]

    def _add_to(self, qubit: int, change: int, first: Factor, second: Factor) -> None:
        """Add to `qubit` the XOR of the two factors and 1 that equals `change`."""
        for factors in ([], [first], [second], [first, second]):
            rest = change
            for factor in factors:
                rest ^= factor.value
            if rest in (0, 1):
                for wire in self._wires(factors):
                    self.out.gate(CX, wire, qubit)
                if rest:
                    self.out.gate(X, qubit)
                return
        raise AssertionError("Two ANDs of one plane differ by more than their inputs.")

    def _finish(self, product: Product, choice: AndChoice, rest: list[Factor]) -> None:
        """Append the phase on `rest`: the last bit of the chain, and the factors after it."""
        out = self.out
        if choice.finish is Completion.WHOLE and product.is_sign:
            control, target = rest
            (wire,) = self._wires([control])
            self._set_basis(target.qubit, not target.is_target)
            out.gate(CX, wire, target.qubit)
        elif choice.finish in (Completion.WHOLE, Completion.SPLIT) and product not in self._whole:
            for value, mask, _ in parities(product, choice):
                self._apply_phase(value, [f for index, f in enumerate(rest) if mask >> index & 1])
        elif choice.finish in (Completion.PLAIN, Completion.SPLIT):
            out.controlled_phase(product.angle, self._wires(rest))
        else:
            top, *wires = self._wires(rest)
            free = [wires.pop()] if product.is_sign else []
            with ladder(out, self._wires(product.factors[:2]), wires) as joined:
                if choice.finish is Completion.LADDER:
                    out.controlled_phase(product.angle, [top, joined, *free])
                else:
                    qubits = (top, joined, self._allocator.take())
                    out.add(Call(AND, qubits))
                    out.p(product.angle, qubits[-1])
                    out.add(Call(UNAND, qubits))
                    self._allocator.give_back(qubits[-1:])

    def _apply_phase(self, value: int, factors: Sequence[Factor]) -> None:
        """Append the whole phase on `value`, the XOR of `factors`."""
        if not (angle := self.phases.take(value)):
            return
        *others, last = self._wires(factors)
        for wire in others:
            self.out.gate(CX, wire, last)
        self.out.p(angle, last)
        for wire in reversed(others):
            self.out.gate(CX, wire, last)

    def _wires(self, factors: Iterable[Factor]) -> list[int]:
        """Return the qubits of the factors, each now in the basis in which it holds its value."""
        qubits = []
        for _, qubit, is_target in factors:
            self._set_basis(qubit, is_target)
            qubits.append(qubit)
        return qubits

    def _set_basis(self, qubit: int, is_x: bool) -> None:
        if (qubit in self._in_x_basis) != is_x:
            self._in_x_basis ^= {qubit}
            self.out.gate(H, qubit)
