"""The ways to spend a workspace on a circuit. The pipeline keeps the cheapest."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_pqf.compiler.program._steps import Block
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace.adders._rewrite import with_adders
from qiskit_pqf.compiler.workspace.ands._rewrite import with_ands
from qiskit_pqf.compiler.workspace.arithmetic._rewrite import with_arithmetic


def candidates(lowered: Block, plain: Block, allowance: Allowance) -> Iterator[Block]:
    """Yield reduced blocks that do what `lowered` does. `plain` is it reduced with no workspace."""
    with_sums = with_arithmetic(lowered, allowance)
    blocks = with_ands(with_sums or lowered, allowance)
    if not blocks and with_sums is not None:
        blocks = [allowance.reduce(with_sums)]
    yield from blocks
    for start in (plain, *blocks):
        if (shared := with_adders(start, allowance)) is not None:
            yield shared
