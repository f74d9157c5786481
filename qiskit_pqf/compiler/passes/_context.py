"""What a pass is, and all that it may know beside the program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar, cast

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._program import Block

_Result = TypeVar("_Result")
_Work = TypeVar("_Work")

_BY_OPTIONS_ALONE: set[object] = set()


def by_options_alone(work: _Work) -> _Work:
    """Mark a pass or an analysis whose result no price, ancilla budget or known zero changes."""
    _BY_OPTIONS_ALONE.add(work)
    return work


@dataclass(frozen=True, eq=False)
class Context:
    """The setting of one compilation.

    Attributes:
        options: The options of the circuit.
        prices: What each choice is judged by, at the error that a rotation has with no workspace.
        expand: Gives circuits, with no workspace, for controlled gates and meanings.
        workspace: The ancilla budget: the most workspace qubits of the result, those that the
            program has already included.
        has_reset: Whether the target can reset a qubit, as a catalyst needs.
        has_feed_forward: Whether it has ``if``. If not, only `UNAND` may measure: gates replace it.
        zeros: The circuit's qubits that a pass may take to start in |0⟩. It lists those that it
            relies on in `Block.assumed_zero`.
    """

    options: Options
    prices: Prices
    expand: Callable[..., Block]
    workspace: int = 0
    has_reset: bool = True
    has_feed_forward: bool = True
    zeros: frozenset[int] = frozenset()
    _results: dict[tuple[object, Block], Any] = field(default_factory=dict, init=False)

    def once(self, work: Callable[[Block, Context], _Result], block: Block) -> _Result:
        """Return the result of a pass or an analysis, which is worked out at the first request."""
        if (work, block) not in self._results:
            self._results[work, block] = work(block, self)
        return cast(_Result, self._results[work, block])

    def but(self, **changes: Any) -> Context:
        """Return another setting. It keeps the results that depend on the options alone."""
        other = replace(self, **changes)
        other._results.update({k: v for k, v in self._results.items() if k[0] in _BY_OPTIONS_ALONE})
        return other

    def has_run(self, work: Callable[[Block, Context], Any], block: Block) -> bool:
        """Say whether `once` has the result already."""
        return (work, block) in self._results


Pass: TypeAlias = Callable[[Block, Context], Block]
"""Returns a program that does the same. With nothing to do, it returns the very same object."""
