"""Rewrite a block for the workspace."""

from __future__ import annotations

from qiskit_pqf.compiler.program._steps import Block
from qiskit_pqf.compiler.workspace._allowance import Allowance


def with_adders(block: Block, allowance: Allowance) -> Block | None:
    """Return a reduced block with adders in place of rotations; None if nothing gains."""
    return None
