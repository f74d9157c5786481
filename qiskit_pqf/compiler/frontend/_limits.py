"""Limits on how far nested definitions may expand."""

from __future__ import annotations

from qiskit.circuit import Operation

from qiskit_pqf.circuits._private import text_source
from qiskit_pqf.compiler.ir._builder import Refusal

MAX_STEPS = 30_000_000
"""Steps in one block, unless `max_gates` is higher."""

MAX_DEPTH = 100
"""Definitions and control flow inside each other."""


class Limits:
    """Refuses what is too large or too deep, before it is expanded."""

    def __init__(self, max_gates: int) -> None:
        self.steps = max(MAX_STEPS, max_gates)
        self._depth = 0
        self._text_sizes: dict[int, tuple[object, int]] = {}

    def __enter__(self) -> None:
        if self._depth >= MAX_DEPTH:
            raise Refusal(
                f"is nested more than {MAX_DEPTH} levels deep, which is the limit. "
                "Flatten it with decompose() first."
            )
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1

    def check_size(self, size: float) -> None:
        """Refuse an expansion to `size` steps if that is over the limit."""
        if size > self.steps:
            raise Refusal(
                f"expands the circuit past the limit of {self.steps:,} gates. "
                "Put what repeats in a for loop, or raise max_gates above that."
            )

    def text_size(self, operation: Operation) -> int:
        """Return the gates in one that an OpenQASM 2 file defined; 1 for any other operation."""
        source = text_source(operation)
        if source is None:
            return 1
        if id(source) not in self._text_sizes:
            with self:
                size = sum(self.text_size(item.operation) for item in operation.definition.data)
            self._text_sizes[id(source)] = (source, size)
        return self._text_sizes[id(source)][1]
