"""Read a block's controlled gates as phases on products of values, and add up equal products."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._parities import And, Factor, Symbols, Wires
from qiskit_pqf.compiler.ir._program import Controlled, Rotation, Step

HALF_TURN = Angle.of_pi(1)


@dataclass(slots=True, eq=False)
class Product:
    """The phase e^(i·angle) where all of two or more factors are 1. A Toffoli gate has three.

    Attributes:
        position: The step that it stands for.
        angle: The phase.
        factors: In the order in which they are joined.
        is_copied: Whether the last factor's wire holds the AND of the others before the gate.
        assumed_zero: The qubits that must start in |0⟩ for that to be true.
        chain: The AND of the first two factors, the AND of that and the third, and so on.
    """

    position: int
    angle: Angle
    factors: list[Factor]
    is_copied: bool = False
    assumed_zero: frozenset[int] = frozenset()
    chain: list[And] = field(default_factory=list)

    @property
    def is_sign(self) -> bool:
        """Whether the phase is −1. The last factor then needs no AND, as CZ is a Clifford gate."""
        return self.angle is HALF_TURN


class LinearPhase(NamedTuple):
    """The phase e^(i·angle) where one factor is 1. It `is_step` if it stands for a rotation."""

    position: int
    angle: Angle
    factor: Factor
    is_step: bool


class PhasePolynomial(NamedTuple):
    """The products that replace all controlled gates, and the phases on single values."""

    products: list[Product]
    linear: list[LinearPhase]


def read_products(
    steps: Sequence[Step], wires: Wires, symbols: Symbols, merges: bool
) -> PhasePolynomial:
    """Walk the steps. Unless it `merges`, a rotation counts only after a controlled gate."""
    products: dict[frozenset[int], Product] = {}
    linear: list[LinearPhase] = []

    def add(position: int, angle: Angle, factors: list[Factor]) -> Product | None:
        key = frozenset([factor.value for factor in factors])
        if key in products:
            products[key].angle += angle
            return None
        return products.setdefault(key, Product(position, angle, factors))

    for position, step in enumerate(steps):
        if type(step) is Rotation:
            factor = Factor(wires.read(step.qubit), step.qubit)
            # A sum of exact V gates is no longer exact.
            if not step.angle.atans and (merges or type(steps[position - 1]) is Controlled):
                linear.append(LinearPhase(position, step.angle, factor, True))
        elif type(step) is not Controlled:
            wires.apply(step)
        elif step.angle is None:
            factors, written = wires.toffoli(step.qubits)
            product = add(position, HALF_TURN, factors)
            if product and written is not None:
                qubit = factors[written].qubit
                if wires.is_zero(qubit):
                    _copy(product, written, symbols)
                    wires.mark_read(qubit)
                    product.assumed_zero = wires.assumed(qubit)
        else:
            # A controlled Rz(θ) is the phase θ on all its qubits, and −θ/2 on its controls.
            factors = [Factor(wires.read(qubit), qubit) for qubit in step.qubits]
            add(position, step.angle, factors)
            if step.is_phase:
                continue
            if len(factors) > 2:
                add(position, step.angle * -0.5, factors[:-1])
            else:
                linear.append(LinearPhase(position, step.angle * -0.5, factors[0], False))
    return PhasePolynomial([product for product in products.values() if _remains(product)], linear)


def _copy(product: Product, written: int, symbols: Symbols) -> None:
    """Note that a controlled X clears its target, which therefore held its AND.

    To copy that is to read the target, so the gate shares nothing else with earlier ones.
    """
    target = product.factors.pop(written)
    product.factors.append(target._replace(value=symbols.fresh()))
    product.is_copied = True


def _remains(product: Product) -> bool:
    """Say whether the phase is not 1, and mark one that is −1."""
    angle = product.angle
    if angle is HALF_TURN or angle.radians or angle.atans or angle.pis.denominator != 1:
        return True
    product.angle = HALF_TURN
    return bool(angle.pis % 2)
