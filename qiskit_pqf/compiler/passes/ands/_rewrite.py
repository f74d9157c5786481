"""The passes that rewrite controlled gates with ANDs."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import partial

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._parities import Symbols, Wires
from qiskit_pqf.compiler.config.limits._logic import ANDS_ALIKE, ANDS_MANY_PHASES
from qiskit_pqf.compiler.cost._prices import Prices, rough_value
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._fold import map_blocks, open_blocks
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._program import Block, Controlled, is_scope
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.ands._chains import link_chains
from qiskit_pqf.compiler.passes.ands._choice import choose_ands
from qiskit_pqf.compiler.passes.ands._fusing import fuse_toffolis
from qiskit_pqf.compiler.passes.ands._holding import lifetimes
from qiskit_pqf.compiler.passes.ands._lifting import lift_controls
from qiskit_pqf.compiler.passes.ands._products import PhasePolynomial, Product, read_products
from qiskit_pqf.compiler.passes.ands._writing import ProductWriter


def insert_ands(program: Block, context: Context) -> Block:
    """Give controlled gates the ANDs that lower their cost, and share equal ones."""
    return context.once(_ControlledGates, program).with_ands(context, frozenset())


def insert_ands_but_for_repeated_phases(program: Block, context: Context) -> Block:
    """Do the same, but leave three rotations for a controlled phase whose angle repeats.

    An AND would hide those from Hamming-weight phasing, which may do them for less.
    """
    controls = context.once(_ControlledGates, program)
    if exposed := _repeated_angles(controls.products, context.prices):
        return controls.with_ands(context, exposed)
    return context.once(insert_ands, program)


class _ControlledGates:
    """The controlled gates of a lowered program. They are read once, and can be written often.

    Attributes:
        products: What they come to, in the bodies too.
    """

    def __init__(self, program: Block, context: Context) -> None:
        self._program = program
        self._whole = map_blocks(program, partial(_opened, prices=context.prices))
        self._polynomials = {
            part: self._read(part, context)
            for part in open_blocks(self._whole)
            if Controlled in map(type, part.steps)
        }
        self.products = [p for each in self._polynomials.values() for p in each.products]

    def with_ands(self, context: Context, exposed: Container[Angle]) -> Block:
        """Return the program with ANDs. A phase by an angle in `exposed` goes without its last."""
        if not self._polynomials:
            return self._program
        rewrite = partial(self._rewrite, context.prices, exposed)
        return rewrite(self._whole, Allocator(self._whole, context.workspace))

    def _read(self, block: Block, context: Context) -> PhasePolynomial:
        symbols, merges = Symbols(), context.options.optimization_level > 0
        wires = Wires(block.width, symbols, context.zeros if block is self._whole else ())
        polynomial = read_products(block.steps, wires, symbols, merges)
        link_chains(polynomial.products, symbols)
        return polynomial

    def _rewrite(
        self, prices: Prices, exposed: Container[Angle], block: Block, allocator: Allocator
    ) -> Block:
        spare = [allocator.limit - live for live in allocator.live]
        bodies: dict[int, list[Block]] = {}
        for position, step in enumerate(block.steps if block.scopes else ()):
            if is_scope(step) and step.bodies:
                new = allocator.rewrite_bodies(position, partial(self._rewrite, prices, exposed))
                growth = max(body.workspace for body in new) - step.bodies[0].workspace
                bodies[position] = new
                spare[position] -= max(growth, 0)
        polynomial = self._polynomials.get(block, PhasePolynomial([], []))
        choices = choose_ands(polynomial, spare, prices, exposed)
        numbers = lifetimes(polynomial.products, choices, spare)
        out = Builder.like(block)
        writer = ProductWriter(polynomial, choices, numbers, allocator, out, prices.keeps_toffolis)
        products, linear = defaultdict(list), {term.position: term for term in writer.linear}
        for product, choice, own in zip(polynomial.products, choices, numbers, strict=True):
            products[product.position].append((product, choice, own))
        for position, step in enumerate(block.steps):
            if position in linear:
                writer.linear_phase(linear[position])
            if type(step) is Controlled:
                for arguments in products.get(position, ()):
                    writer.product(*arguments)
            elif position in bodies:
                out.steps += allocator.scope(position, bodies[position])
            elif position not in linear:
                out.add(step)
        return replace(
            allocator.pack(out.steps),
            phase=out.phase + writer.phases.constant,
            assumed_zero=block.assumed_zero | writer.assumed_zero,
        )


def _opened(block: Block, prices: Prices) -> Block:
    """Return the block with its meanings written out, and with the fewest controlled gates."""
    if not all(callee.is_routine or callee.is_subroutine for callee in block.callees):
        block = inline(block)
    block = lift_controls(block, prices)
    fused = fuse_toffolis(block.steps, block.width)
    return block if fused is None else replace(block, steps=fused)


def _repeated_angles(products: Sequence[Product], prices: Prices) -> set[Angle]:
    """Return each angle that is that of another phase, or its half or double; none if few."""

    def place(angle: Angle, scale: float) -> int:
        return round(abs(math.remainder(rough_value(angle) * scale, math.pi / 2)) / ANDS_ALIKE)

    least = prices.and_gate
    written = Counter(product.angle for product in products if not product.is_sign)
    places = {angle: place(angle, 0.5) for angle in written if prices.of(angle * 0.5) > least}
    counts: Counter[int] = Counter()
    for angle, own in places.items():
        counts[own] += written[angle]
    doubles = {place(angle, 1) for angle in places}
    angles = {
        angle
        for angle, own in places.items()
        if counts[own] > 1 or own in doubles or place(angle, 1) in counts
    }
    return angles if sum(written[angle] for angle in angles) >= ANDS_MANY_PHASES else set()
