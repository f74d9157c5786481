"""Compile one of the circuit's gates by itself, as the circuit was, for the breakdown to weigh."""

from __future__ import annotations

from dataclasses import replace

from qiskit_pqf.compiler.cost._prices import FLOAT_NOISE, prices_at
from qiskit_pqf.compiler.driver._outcome import Outcome
from qiskit_pqf.compiler.frontend._lowering import Lowering
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.passes._context import Context


def compile_alone(outcome: Outcome, block: Block) -> Block:
    """Return a block of the frontend's after the outcome's passes, at its error and workspace."""
    planned, epsilon = outcome.planned, outcome.planned.epsilon
    options = replace(planned.options, epsilon=epsilon, total_epsilon=None)
    prices, expand = prices_at(options, epsilon, FLOAT_NOISE), Lowering(options, epsilon).expand
    context = Context(options, prices, expand, planned.block.workspace)
    for each in outcome.strategy.passes:
        block = context.once(each, block)
    return block
