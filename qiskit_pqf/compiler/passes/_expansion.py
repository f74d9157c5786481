"""Passes that give circuits, with no workspace, to all that the frontend left whole."""

from __future__ import annotations

from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library._borrowing import borrowing_x
from qiskit_pqf.compiler.passes._context import Context, by_options_alone
from qiskit_pqf.compiler.passes._toffolis import seal_toffolis


@by_options_alone
def expand_controls(program: Block, context: Context) -> Block:
    """Write out controlled gates, arithmetic and tables. They may borrow idle qubits."""
    return context.expand(seal_toffolis(program, context.options.native_toffolis))


@by_options_alone
def expand_controls_on_ancilla(program: Block, context: Context) -> Block:
    """Do the same, with the ancilla of the rotations for each X with three controls or more."""
    return context.expand(seal_toffolis(program, context.options.native_toffolis), borrowing_x)
