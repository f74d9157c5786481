"""Count the Toffoli gates of a result whose T gates have merged with their neighbours."""

from __future__ import annotations

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.cost._resources import TOFFOLI_GATES, Resources
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.driver._trace import run
from qiskit_pqf.compiler.ir._fold import per_shot
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library._toffoli import CCZ, TOFFOLI
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes._toffolis import seal_toffolis
from qiskit_pqf.compiler.passes.merging._blocks import merge_rotations, reduce_block

_T = Angle.of_pi(1, 4)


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
    whole = seal_toffolis(before, ("ccx", "ccz"))
    toffolis = per_shot(whole, lambda block: block is TOFFOLI or block is CCZ)
    if not toffolis:
        return spent
    whole, most = context.expand(whole), TOFFOLI_GATES * toffolis
    spelled = _t_gates(merged) - _t_gates(whole)
    if spelled != most and _t_gates(whole) > 1:
        spelled = _t_gates(merged) - _t_gates(reduce_block(whole, options).block)
    spelled = max(0, min(spelled, most))
    if context.prices.is_exact(_T):
        gates = min(spent.exact_gates, spelled)
        moved = Resources(exact_gates=-gates)
    else:
        # In another basis, each T gate is a rotation to approximate.
        gates = min(spent.rotation_gates, spelled * context.prices.of(_T))
        moved = Resources(rotation_gates=-gates)
    return spent.plus(moved._replace(toffoli_gates=gates, toffolis=min(toffolis, spelled)))


def _t_gates(program: Block) -> int:
    """Return the odd multiples of π/4 that a shot runs outside routines."""

    def own(block: Block) -> int:
        return sum(n for angle, n in block.angles.items() if CLIFFORD_T.exact_count(angle))

    return int(per_shot(program, lambda block: 0 if block.is_routine else own(block)))
