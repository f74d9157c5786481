"""Run a strategy, and say what each pass does: on the progress line, and in the debug log."""

from __future__ import annotations

import logging
import math
from contextlib import suppress

from qiskit_pqf.compiler.cost._typical import typical_price
from qiskit_pqf.compiler.driver._progress import announce
from qiskit_pqf.compiler.driver._strategies import Strategy
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.ir._validator import validate
from qiskit_pqf.compiler.library.logic._meanings import NeedsWorkspace
from qiskit_pqf.compiler.passes._context import Context

LOG = logging.getLogger("qiskit_pqf")
"""At debug level, it gets what each pass saved and which strategy won."""


def run(strategy: Strategy, program: Block, context: Context) -> Block:
    """Return the program after the passes. While the log is on, each result is validated."""
    for each in strategy.passes:
        before, is_new = program, not context.has_run(each, program)
        if is_new:
            announce(each.__name__.replace("_", " "))
        program = context.once(each, program)
        if is_new and program is not before and LOG.isEnabledFor(logging.DEBUG):
            validate(program)
            old, new = math.inf, math.inf
            with suppress(NeedsWorkspace):
                new = typical_cost(program, context)
                old = typical_cost(before, context)
            LOG.debug(
                "%s: about %.0f to %.0f gates, saves %.0f", each.__name__, old, new, old - new
            )
    return program


def typical_cost(program: Block, context: Context) -> float:
    """Return the typical price of a shot. What is still whole is priced with no ANDs."""
    return typical_price(context.expand(program), context.prices)
