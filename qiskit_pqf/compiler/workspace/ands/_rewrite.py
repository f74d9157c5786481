"""Rewrite a block for the workspace."""

from __future__ import annotations

from qiskit_pqf.compiler.program._steps import Block
from qiskit_pqf.compiler.workspace._allowance import Allowance


def with_ands(block: Block, allowance: Allowance) -> Block | None:
    """Return a lowered block with ANDs, and reduced; None if nothing gains."""
    return None
