"""Rewrite a block for the workspace."""

from __future__ import annotations

from qiskit_pqf.compiler.program._steps import Block
from qiskit_pqf.compiler.workspace._allowance import Allowance


def with_arithmetic(block: Block, allowance: Allowance) -> Block | None:
    """Return a lowered block with circuits of ANDs for its calls; None if nothing gains."""
    return None
