"""The option `declared`: gates that are known by their cost alone."""

from __future__ import annotations

import difflib
import math
import warnings
from collections.abc import Mapping
from functools import cache
from numbers import Real

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Operation

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config.limits._frontend import MAX_RUNS
from qiskit_pqf.compiler.cost._stated import declared_block
from qiskit_pqf.compiler.frontend.rules._standard import STANDARD
from qiskit_pqf.compiler.ir._builder import Builder
from qiskit_pqf.compiler.ir._program import Block

_FIGURES = ("t", "toffolis")
_EXAMPLE = "{'oracle': {'t': 120, 'toffolis': 30}}"


class DeclaredGates:
    """The declared costs, and which of them the circuit has used."""

    def __init__(self, options: Options) -> None:
        """Check the option.

        Raises:
            PQFError: If it is not as `docs/subroutines.md` describes it.
        """
        costs = {} if options.declared is None else options.declared
        if not isinstance(costs, Mapping):
            raise PQFError(f"declared must be a dict such as {_EXAMPLE}, not {costs!r}.")
        for name, figures in costs.items():
            _check(name, figures)
        if costs and options.basis != "clifford+t":
            raise PQFError(
                f"declared gives T and Toffoli gates, which basis={options.basis!r} has no fixed "
                "count for. Use basis='clifford+t'."
            )
        self._costs = costs
        self._block = cache(self._new_block)
        self._used: set[str] = set()
        self._others: set[str] = set()

    def block(self, operation: Operation) -> Block | None:
        """Return the block for a declared gate, or for the inverse that Qiskit names after it."""
        for name in (operation.name, operation.name.removesuffix("_dg")):
            if name in self._costs:
                self._used.add(name)
                return self._block(name, operation.num_qubits)
        self._others.add(operation.name)
        return None

    def _new_block(self, name: str, width: int) -> Block:
        out = Builder(width)
        out.call(declared_block(name, width, **self._costs[name]), range(width))
        return out

    def warn_of_unused(self) -> None:
        """Warn of each name that no gate has had."""
        for name in (name for name in self._costs if name not in self._used):
            close = difflib.get_close_matches(name, sorted(self._others), n=1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            message = f"declared has a cost for {name!r}, which the circuit never calls.{hint}"
            warnings.warn(message, stacklevel=2)


def _check(name: object, figures: object) -> None:
    if not isinstance(name, str) or not isinstance(figures, Mapping):
        raise PQFError(
            f"declared must give a dict for each name, as in {_EXAMPLE}, not {name!r}: {figures!r}."
        )
    if name in STANDARD or name in (*CONTROL_FLOW_OP_NAMES, "barrier", "annotated"):
        raise PQFError(
            f"declared cannot give a cost to {name!r}, which is Qiskit's own. "
            "Put it in a gate with a name of its own."
        )
    for key, value in figures.items():
        if key not in _FIGURES:
            raise PQFError(f"declared has the cost {key!r} for {name!r}. Use 't' and 'toffolis'.")
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and 0 <= value <= math.sqrt(MAX_RUNS)):
            raise PQFError(
                f"declared has {key!r}: {value!r} for {name!r}. "
                f"Give a number from 0 to {math.sqrt(MAX_RUNS):.0e}."
            )
