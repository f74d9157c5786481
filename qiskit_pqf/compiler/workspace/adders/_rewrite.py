"""Rewrite a block and its bodies with adders, and keep the catalysts that they share.

The circuit is exact on ideal catalysts, and no later channel can increase the distance of a state
from the ideal one. So a catalyst's error counts once, however often it serves: it is that of the
rotation that prepares it, outside all control flow. With mixing, that state is the average over the
coins, drawn at run time or from a seed, and the argument is the same.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._costs import Costs, rough_value
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Step, passes, repeats
from qiskit_pqf.compiler.reduction._snapping import Snapper
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace._catalyst import prepare_catalyst, reset_catalyst
from qiskit_pqf.compiler.workspace._routines import AND
from qiskit_pqf.compiler.workspace._scratch import Scratch
from qiskit_pqf.compiler.workspace.adders._batches import Batcher, Offer
from qiskit_pqf.compiler.workspace.adders._catalysts import (
    TreesFor,
    choose_catalysts,
    without_catalysts,
)
from qiskit_pqf.compiler.workspace.adders._families import Family, find_members
from qiskit_pqf.compiler.workspace.adders._ledger import Ledger
from qiskit_pqf.compiler.workspace.adders._lender import Lender
from qiskit_pqf.compiler.workspace.adders._prices import Prices
from qiskit_pqf.compiler.workspace.adders._stretches import Nested, Outline, Stretch, outline
from qiskit_pqf.compiler.workspace.adders._survey import rotations_saved, survey
from qiskit_pqf.compiler.workspace.adders._trees import Trees


def with_adders(block: Block, allowance: Allowance) -> Block | None:
    """Return a reduced block with adders in place of rotations; None if nothing gains."""
    prices = Prices(allowance, mixing=_mostly_mixes(block, allowance.options))
    costs = prices.costs
    and_price = costs.of_steps(AND.body.steps)
    if and_price >= costs.rotation:
        return None
    # A rotation that becomes a bit has no other error. Under one budget, others want some of it.
    tolerance = costs.epsilon / (1 if allowance.options.total_epsilon is None else 4)
    members = find_members(_written(block), prices, and_price / 2, tolerance)
    if not members:
        return None
    whole = outline(block, members)
    scratch = Scratch(whole.block, allowance.qubits)
    trees = cache(lambda family: Trees(family, and_price))
    shared = _Shared(trees, Snapper(Costs(costs.basis, costs.rotation, 0.0), 0.0, unifies=False))
    demands = survey(whole, scratch.spare)
    prices.expect_fewer(rotations_saved(demands))
    wanted = (choose_catalysts if allowance.has_reset else without_catalysts)(demands, trees)
    if not wanted:
        return None
    if 2 * len(wanted) < len(demands):
        # Rotations that share nothing are far quicker to pass over if they are in no family.
        whole = outline(block, {angle: m for angle, m in members.items() if m.family in wanted})
        scratch = Scratch(whole.block, allowance.qubits)
    rewritten = _Circuit(whole, scratch, shared, wanted).rewrite()
    return rewritten if shared.has_trees else None


def _written(block: Block) -> Counter[Angle]:
    """Return how often each angle stands outside routines."""
    found = Counter(block.angles)
    for flow in block.flows:
        for body in flow.bodies:
            found.update(_written(body))
    return found


def _mostly_mixes(block: Block, options: Options) -> bool:
    """With a seed, the rotations in loops do not mix."""
    if not options.mixing or options.seed is None:
        return options.mixing
    loops = (flow for flow in block.flows if repeats(flow.operation))
    looped = sum(passes(f.operation) * _written(body).total() for f in loops for body in f.bodies)
    return looped <= block.angles.total()


@dataclass
class _Shared:
    """What the blocks of a circuit have in common: the trees, and the catalysts used so far."""

    trees: TreesFor
    snapper: Snapper
    used: dict[Family, set[int]] = field(default_factory=dict)

    @property
    def has_trees(self) -> bool:
        return bool(self.used)


class _Body:
    """Rewrites one block. `held` has the qubit of each catalyst, by family and column."""

    def __init__(
        self, own: Outline, scratch: Scratch, shared: _Shared, held: dict[Family, dict[int, int]]
    ) -> None:
        self._outline = own
        self._offers: dict[Family, Offer] = {}
        self._scratch = scratch
        is_shared = own.block.workspace or held or Nested in map(type, own.parts)
        self._lender = Lender(scratch, own.block, is_dense=not is_shared)
        self._shared = shared
        self._held = held
        self._out: list[Step] = []
        self._part: Stretch | Nested

    def rewrite(self) -> Block:
        old, ledger, position = self._outline.block, Ledger(self._shared.snapper), 0
        for part in self._outline.parts:
            self._part = part
            self._out += old.steps[position : part.start]
            position = part.last + 1
            if isinstance(part, Stretch):
                Batcher(part, self._lender, self, ledger, self._out).run()
                del part.blockers
            else:
                self._flow(part)
        new = self._lender.block(self._out + old.steps[position:])
        shell = old.shell.copy_empty_like()
        shell.global_phase += math.remainder(rough_value(ledger.phase()), math.tau)
        # The factor covers the rounding of the sums of errors.
        return replace(new, shell=shell, error=(old.error + ledger.error()) * (1 + 1e-8))

    def offer(self, family: Family) -> Offer:
        """Return what a batch of a family can count on."""
        if (offer := self._offers.get(family)) is None:
            catalysts = self._catalysts(family)
            mask = sum(1 << column for column in catalysts)
            offer = self._offers[family] = Offer(
                family, self._shared.trees(family), catalysts, mask
            )
        return offer

    def use(self, family: Family, catalysts: list[int]) -> None:
        """Note that a tree is about to be written, with the catalysts of these columns."""
        used = self._shared.used.setdefault(family, set())
        if not used.issuperset(catalysts):
            used.update(catalysts)
            self._prepare(family)

    def finish(self, family: Family) -> None:
        """Note that the present part has no more rotations of a family."""

    def _catalysts(self, family: Family) -> dict[int, int]:
        return self._held.get(family, {})

    def _prepare(self, family: Family) -> None:
        """Make sure that the catalysts used so far exist. A body leaves that to the circuit."""

    def _flow(self, part: Nested) -> None:
        handed = [(f, column) for f in part.families for column in self._catalysts(f)]
        bodies = []
        for body in part.bodies:
            held: dict[Family, dict[int, int]] = {}
            for qubit, (family, column) in enumerate(handed, body.block.width):
                held.setdefault(family, {})[column] = qubit
            scratch = self._scratch.inside(part.start, body.block, len(handed))
            bodies.append(_Body(body, scratch, self._shared, held).rewrite())
        for family in part.families:
            self._prepare(family)
        qubits = [self._held[family][column] for family, column in handed]
        self._out += self._scratch.flow(part.start, bodies, qubits)
        for family in part.families:
            self.finish(family)


class _Circuit(_Body):
    """Rewrites the outermost block, which makes each catalyst for its first use and resets it."""

    def __init__(
        self, whole: Outline, scratch: Scratch, shared: _Shared, wanted: dict[Family, list[int]]
    ) -> None:
        super().__init__(whole, scratch, shared, {})
        self._wanted = wanted
        self._last_part = {family: part for part in whole.parts for family in part.families}
        self._prepared: dict[Family, set[int]] = {}

    def finish(self, family: Family) -> None:
        if self._part is self._last_part[family]:
            catalysts = self._held.pop(family)
            for column in sorted(self._prepared.get(family, ())):
                self._out.append(reset_catalyst(catalysts[column]))
            self._lender.is_dense &= len(catalysts) == len(self._prepared.get(family, ()))
            self._out += self._lender.release(catalysts.values())

    def _catalysts(self, family: Family) -> dict[int, int]:
        if family not in self._held:
            columns = self._wanted.get(family, [])
            if columns:
                free = self._scratch.spare(self._part.start, self._last_part[family].last)
                # A catalyst is of no use without a qubit for the carry.
                columns = columns[: max(0, min(free, self._scratch.spare(self._part.last) - 1))]
            self._held[family] = dict(zip(columns, self._lender.take(len(columns)), strict=True))
        return self._held[family]

    def _prepare(self, family: Family) -> None:
        prepared = self._prepared.setdefault(family, set())
        for column in sorted(self._shared.used.get(family, set()) - prepared):
            self._out += prepare_catalyst(family.angle(column), self._held[family][column])
            prepared.add(column)
