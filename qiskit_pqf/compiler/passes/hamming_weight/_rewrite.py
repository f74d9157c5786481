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
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._rotations import (
    PHASING_LEAST_GAIN,
    PHASING_LIKELY_IN_A_BATCH,
    PHASING_MANY_FAMILIES,
)
from qiskit_pqf.compiler.cost._calibrated import CalibratedPrices
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._fold import occurrences, open_blocks, repeated_blocks
from qiskit_pqf.compiler.ir._program import Block, Step
from qiskit_pqf.compiler.library._catalyst import prepare_catalyst, reset_catalyst
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes.hamming_weight._batches import Batcher, Offer
from qiskit_pqf.compiler.passes.hamming_weight._catalysts import (
    TreesFor,
    choose_catalysts,
    without_catalysts,
)
from qiskit_pqf.compiler.passes.hamming_weight._families import Family, find_members
from qiskit_pqf.compiler.passes.hamming_weight._ledger import PhaseAndError
from qiskit_pqf.compiler.passes.hamming_weight._segments import (
    FamilySegment,
    NestedSegments,
    Segmentation,
    segmented,
)
from qiskit_pqf.compiler.passes.hamming_weight._survey import rotations_saved, survey
from qiskit_pqf.compiler.passes.hamming_weight._trees import Trees
from qiskit_pqf.compiler.passes.merging._snapping import Snapper
from qiskit_pqf.compiler.passes.multiplexing._prices import can_multiplex, independent_price


def phase_by_hamming_weight(block: Block, context: Context) -> Block:
    """Apply rotations by equal and doubled angles together, through adders, where that gains."""
    return context.once(_phased, block)[0]


def phase_wide_layers_by_hamming_weight(block: Block, context: Context) -> Block:
    """Do the same, but only for the angles that then cost less than multiplexing would."""
    phased, rates = context.once(_phased, block)
    limit = PHASING_LIKELY_IN_A_BATCH * independent_price(context)
    if max(rates, default=0) <= limit:
        return phased
    return block if min(rates) > limit else _phased(block, context, limit)[0]


def _phased(block: Block, context: Context, limit: float = math.inf) -> tuple[Block, list[float]]:
    """Return the result, and what each family pays for a rotation. None pays over `limit`."""
    calibrated = CalibratedPrices(
        context.options, context.prices, mixing=_mostly_mixes(block, context.options)
    )
    prices = calibrated.prices
    and_price = context.prices.and_gate
    if and_price >= prices.rotation:
        return block, []
    # A rotation that becomes a bit has no other error. Under one budget, others want some of it.
    tolerance = prices.epsilon / (1 if context.options.total_epsilon is None else 4)
    members = find_members(_written(block), calibrated, and_price / 2, tolerance)
    if not members:
        return block, []
    whole = segmented(block, members)
    allocator = Allocator(whole.block, context.workspace)
    trees = cache(lambda family: Trees(family, and_price))
    shared = _Common(trees, Snapper(Prices(prices.basis, prices.rotation, 0.0), 0.0, unifies=False))
    demands = survey(whole, allocator.spare)
    saved = rotations_saved(demands)
    is_slow = len(demands) > PHASING_MANY_FAMILIES and can_multiplex(context)
    if is_slow and saved < PHASING_LEAST_GAIN * sum(
        demand.rotations for demand in demands.values()
    ):
        return block, []
    calibrated.expect_fewer(saved)
    choose = choose_catalysts if context.has_reset else without_catalysts
    trial = choose(demands, trees)
    if len(cheap := {f: d for f, d in demands.items() if trial.each[f] <= limit}) < len(demands):
        trial = choose(cheap, trees)
    wanted = dict(trial.chosen)
    if not wanted:
        return block, []
    if 2 * len(wanted) < len(demands) or len(cheap) < len(demands):
        # Rotations that share nothing are far quicker to pass over if they are in no family.
        whole = segmented(block, {angle: m for angle, m in members.items() if m.family in wanted})
        allocator = Allocator(whole.block, context.workspace)
    rewritten = _Circuit(whole, allocator, shared, wanted).rewrite()
    rates = [trial.each[family] for family in wanted]
    return rewritten if shared.has_trees else block, rates


def _written(program: Block) -> Counter[Angle]:
    """Return how often each angle stands outside routines."""
    found: Counter[Angle] = Counter()
    sites = occurrences(program, counts_repeats=False)
    for block in open_blocks(program):
        found.update({angle: sites[block] * times for angle, times in block.angles.items()})
    return found


def _mostly_mixes(program: Block, options: Options) -> bool:
    """With a seed, the rotations in loops do not mix."""
    if not options.mixing or options.seed is None:
        return options.mixing
    runs, looped = occurrences(program, counts_repeats=True), repeated_blocks(program)
    unmixed = sum(runs[b] * b.angles.total() for b in open_blocks(program) if b in looped)
    return unmixed <= program.angles.total()


@dataclass
class _Common:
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
        self,
        own: Segmentation,
        allocator: Allocator,
        shared: _Common,
        held: dict[Family, dict[int, int]],
    ) -> None:
        self._segmentation = own
        self._offers: dict[Family, Offer] = {}
        self._allocator = allocator
        self._shared = shared
        self._held = held
        self._out: list[Step] = []
        self._part: FamilySegment | NestedSegments

    def rewrite(self) -> Block:
        old, gained, position = self._segmentation.block, PhaseAndError(self._shared.snapper), 0
        for part in self._segmentation.parts:
            self._part = part
            self._out += old.steps[position : part.start]
            position = part.last + 1
            if isinstance(part, FamilySegment):
                Batcher(part, self._allocator, self, gained, self._out).run()
                del part.blockers
            else:
                self._scope(part)
        new = self._allocator.pack(self._out + old.steps[position:])
        # The factor covers the rounding of the sums of errors.
        error = (old.error + gained.error()) * (1 + 1e-8)
        return replace(new, phase=old.phase + gained.phase(), error=error)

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

    def _scope(self, part: NestedSegments) -> None:
        handed = [(f, column) for f in part.families for column in self._catalysts(f)]
        segmentations = {body.block: body for body in part.bodies}

        def rewrite(body: Block, allocator: Allocator) -> Block:
            held: dict[Family, dict[int, int]] = {}
            for qubit, (family, column) in enumerate(handed, body.width):
                held.setdefault(family, {})[column] = qubit
            return _Body(segmentations[body], allocator, self._shared, held).rewrite()

        bodies = self._allocator.rewrite_bodies(part.start, rewrite, len(handed), tuple(handed))
        for family in part.families:
            self._prepare(family)
        qubits = [self._held[family][column] for family, column in handed]
        self._out += self._allocator.scope(part.start, bodies, qubits)
        for family in part.families:
            self.finish(family)


class _Circuit(_Body):
    """Rewrites the outermost block, which makes each catalyst for its first use and resets it."""

    def __init__(
        self,
        whole: Segmentation,
        allocator: Allocator,
        shared: _Common,
        wanted: dict[Family, list[int]],
    ) -> None:
        super().__init__(whole, allocator, shared, {})
        self._wanted = wanted
        self._last_part = {family: part for part in whole.parts for family in part.families}
        self._prepared: dict[Family, set[int]] = {}

    def finish(self, family: Family) -> None:
        if self._part is self._last_part[family]:
            catalysts = self._held.pop(family)
            for column in sorted(self._prepared.get(family, ())):
                self._out.append(reset_catalyst(catalysts[column]))
            self._out += self._allocator.release(catalysts.values())

    def _catalysts(self, family: Family) -> dict[int, int]:
        if family not in self._held:
            columns = self._wanted.get(family, [])
            if columns:
                free = self._allocator.spare(self._part.start, self._last_part[family].last)
                # A catalyst is of no use without a qubit for the carry.
                columns = columns[: max(0, min(free, self._allocator.spare(self._part.last) - 1))]
            self._held[family] = dict(
                zip(columns, self._allocator.take_many(len(columns)), strict=True)
            )
        return self._held[family]

    def _prepare(self, family: Family) -> None:
        prepared = self._prepared.setdefault(family, set())
        for column in sorted(self._shared.used.get(family, set()) - prepared):
            self._out += prepare_catalyst(family.angle(column), self._held[family][column])
            prepared.add(column)
