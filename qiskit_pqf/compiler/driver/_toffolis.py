"""Toffoli gates in any spelling: whole where the target has them, and otherwise counted."""

from __future__ import annotations

from dataclasses import replace

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.config.limits._driver import SPELLED_TOFFOLIS_FEW
from qiskit_pqf.compiler.cost._resources import TOFFOLI_GATES, Resources
from qiskit_pqf.compiler.driver._strategies import PLAIN, Strategy
from qiskit_pqf.compiler.driver._trace import run
from qiskit_pqf.compiler.ir._fold import map_blocks, per_shot
from qiskit_pqf.compiler.ir._program import Block, Controlled
from qiskit_pqf.compiler.library._toffoli import CCZ, TOFFOLI
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes._expansion import expand_controls
from qiskit_pqf.compiler.passes._toffolis import with_toffolis_sealed
from qiskit_pqf.compiler.passes.ands._toffolis import lift_toffolis
from qiskit_pqf.compiler.passes.merging._blocks import merge_rotations, reduce_block

_T = Angle.of_pi(1, 4)


WHOLE_TOFFOLIS = Strategy(
    "Toffoli gates in any spelling", (expand_controls, lift_toffolis, *PLAIN.passes)
)
"""For a target that has them. Expansion itself spells some, for gates with many controls."""


def with_spelled_toffolis(
    spent: Resources, strategy: Strategy, program: Block, context: Context
) -> Resources:
    """Return what a strategy's result spends, with the T gates of its Toffoli gates set apart.

    Those are the T gates that the result has beyond the same program with its Toffoli gates whole.
    """
    options = context.options
    if options.native_toffolis or merge_rotations not in strategy.passes:
        return spent
    merge = strategy.passes.index(merge_rotations)
    before, merged = (
        run(strategy._replace(passes=strategy.passes[:end]), program, context)
        for end in (merge - 1, merge + 1)
    )
    whole = context.expand(map_blocks(before, with_toffolis_sealed))
    if spent.exact_gates or not context.prices.is_exact(_T):
        whole = map_blocks(lift_toffolis(whole, context), with_toffolis_sealed)
    toffolis = per_shot(whole, lambda block: block is TOFFOLI or block is CCZ)
    if not toffolis:
        return spent
    most, others = TOFFOLI_GATES * toffolis, _t_gates(whole)
    left = _t_gates(merged) - others
    is_clear = (
        left == most
        or others <= 1
        or (left >= toffolis and others <= SPELLED_TOFFOLIS_FEW * spent.gates)
    )
    if not is_clear:
        others = _t_gates(reduce_block(map_blocks(whole, _without_phases), options).block)
    spelled = _t_gates(merged) - others
    spelled = max(0, min(spelled, most))
    if context.prices.is_exact(_T):
        gates = min(spent.exact_gates, spelled)
        moved = Resources(exact_gates=-gates)
    else:
        # In another basis, each T gate is a rotation to approximate.
        gates = min(spent.rotation_gates, spelled * context.prices.of(_T))
        moved = Resources(rotation_gates=-gates)
    return spent.plus(moved._replace(toffoli_gates=gates, toffolis=min(toffolis, spelled)))


def _without_phases(block: Block) -> Block:
    """Leave out the controlled S gate of each relative-phase Toffoli gate, as a part of it."""
    return replace(block, steps=[step for step in block.steps if type(step) is not Controlled])


def _t_gates(program: Block) -> int:
    """Return the odd multiples of π/4 that a shot runs outside routines."""

    def own(block: Block) -> int:
        return sum(n for angle, n in block.angles.items() if CLIFFORD_T.exact_count(angle))

    return int(per_shot(program, lambda block: 0 if block.is_routine else own(block)))
