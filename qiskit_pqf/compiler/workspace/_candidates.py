"""The ways to spend a workspace on a circuit. The pipeline keeps the cheapest.

Arithmetic takes its qubits first, ANDs take what is free beside it, and adders take the rest.
Reducing a circuit and finding its adders each take about as long as compiling it with no
workspace, so most circuits go through each just once.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._costs import Costs, rough_value
from qiskit_pqf.compiler.program._steps import Block, Rotation, passes
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace._routines import and_cost
from qiskit_pqf.compiler.workspace._scratch import Scratch
from qiskit_pqf.compiler.workspace.adders._rewrite import with_adders
from qiskit_pqf.compiler.workspace.ands._products import Product
from qiskit_pqf.compiler.workspace.ands._rewrite import Controls
from qiskit_pqf.compiler.workspace.ands._sinking import with_late_rotations
from qiskit_pqf.compiler.workspace.arithmetic._rewrite import with_arithmetic

_MANY_PHASES = 4
"""Fewer controlled phases than this gain nothing from an adder."""

_ALIKE = 1e-8
"""Angles that differ by about this much may prove equal."""


class Candidate(NamedTuple):
    """A reduced block, and its count at typical prices."""

    cost: float
    block: Block


def candidates(lowered: Block, plain: Block, allowance: Allowance) -> list[Candidate]:
    """Return ways to do what `lowered` does, cheapest first. `plain` is it with no workspace."""
    costs, found = allowance.costs, list[Candidate]()
    known: dict[Block, float] = {}
    tried: set[Block] = set()

    def offer(start: Block) -> None:
        if start not in tried:
            tried.add(start)
            if controls and start is not plain:
                start = with_late_rotations(start)
            blocks = (start, with_adders(start, allowance))
            others = (block for block in blocks if block is not None and block is not plain)
            found.extend(Candidate(_cost(block, costs, known), block) for block in others)

    with_sums = with_arithmetic(lowered, allowance)
    controls = Controls(with_sums or lowered, allowance)
    # An AND hides a controlled phase from the adders, which may do it for less.
    shared = _shared_phases(controls.products, costs)
    angles = {product.angle for product in shared}
    if not controls:
        offer(plain if with_sums is None else allowance.reduce(with_sums))
    elif shared:
        rest = (p for p in controls.products if len(p.factors) > 2 or p.angle not in angles)
        gains = with_sums is not None or any(_may_gain(product, costs) for product in rest)
        offer(controls.with_ands(angles) if gains else plain)
    hidden = sum(and_cost(costs) + costs.of(product.angle) for product in shared)
    if controls and all(candidate.cost > hidden for candidate in found):
        offer(controls.with_ands())
    if all(_crowds(start, allowance) for start in tried):
        offer(plain)
    return sorted(found, key=lambda candidate: candidate.cost)


def _may_gain(product: Product, costs: Costs) -> bool:
    """Say whether an AND can be cheaper than the rotations that the product has without it."""
    return len(product.factors) > 2 or 3 * costs.of(product.angle * 0.5) > and_cost(costs)


def _shared_phases(products: Sequence[Product], costs: Costs) -> list[Product]:
    """Return the phases whose angle is that of another, or its half or double; none if few."""

    def place(angle: Angle, scale: float) -> int:
        return round(abs(math.remainder(rough_value(angle) * scale, math.pi / 2)) / _ALIKE)

    least = and_cost(costs)
    written = Counter(product.angle for product in products if not product.is_sign)
    places = {angle: place(angle, 0.5) for angle in written if costs.of(angle * 0.5) > least}
    counts: Counter[int] = Counter()
    for angle, own in places.items():
        counts[own] += written[angle]
    doubles = {place(angle, 1) for angle in places}
    angles = {
        angle
        for angle, own in places.items()
        if counts[own] > 1 or own in doubles or place(angle, 1) in counts
    }
    shared = [product for product in products if product.angle in angles]
    return shared if len(shared) >= _MANY_PHASES else []


def _crowds(block: Block, allowance: Allowance) -> bool:
    """Say whether a quarter of the workspace is taken where a dear rotation or a flow stands."""
    if 4 * block.workspace <= allowance.qubits:
        return False
    least, own = and_cost(allowance.costs), block.shell.num_qubits
    dear = {angle for angle in block.angles if allowance.costs.of(angle) > least}
    flows = {id(flow) for flow in block.flows}
    return any(
        id(step) in flows or (type(step) is Rotation and step.qubit < own and step.angle in dear)
        for step, busy in zip(block.steps, Scratch(block, allowance.qubits).busy, strict=True)
        if 4 * busy > allowance.qubits
    )


def _cost(block: Block, costs: Costs, known: dict[Block, float]) -> float:
    """Return the typical count, with the dearest body of each flow, as the report takes it."""
    if block not in known:
        cost = sum(times * costs.of(angle) for angle, times in block.angles.items())
        cost += sum(
            times * _cost(used.body, costs, known) for used, times in block.routines.items()
        )
        for flow in block.flows:
            bodies = (_cost(body, costs, known) for body in flow.bodies)
            cost += passes(flow.operation) * max(bodies, default=0)
        known[block] = cost
    return known[block]
