"""The pass that finds Toffoli gates in any spelling."""

from __future__ import annotations

from qiskit_pqf.compiler.ir._fold import map_blocks
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.logic._toffolis import with_toffolis
from qiskit_pqf.compiler.passes._context import Context, by_options_alone


@by_options_alone
def lift_toffolis(program: Block, context: Context) -> Block:
    """Replace each spelling of a Toffoli gate by a controlled X, and what else it holds."""
    return map_blocks(program, with_toffolis)
