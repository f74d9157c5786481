"""Limits on how far nested definitions may expand."""

from __future__ import annotations

import sys

from qiskit.circuit import Operation

from qiskit_pqf.circuits._private import text_source
from qiskit_pqf.compiler.config.limits._frontend import MAX_DEPTH, MAX_STEPS, NESTING_MAX_VARIANTS
from qiskit_pqf.compiler.ir._builder import Refusal

_FRAMES_PER_LEVEL = 16
_SHALLOW = 32
"""Levels that fit in the usual limit of Python's recursion."""


def _make_room_to_recurse() -> None:
    """Let Python go as deep as `MAX_DEPTH` needs, here and in the passes."""
    # The limit is the interpreter's, and another thread may be deep in a circuit. So it only rises.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 1_000 + _FRAMES_PER_LEVEL * MAX_DEPTH))


class Limits:
    """Refuses what is too large or too deep, before it is expanded."""

    def __init__(self, max_gates: int) -> None:
        self.steps = max(MAX_STEPS, max_gates)
        self._depth = 0
        self._text_sizes: dict[int, tuple[object, int]] = {}
        self._variants_left: int | None = None

    def __enter__(self) -> None:
        if self._depth >= MAX_DEPTH:
            raise Refusal(
                f"is nested more than {MAX_DEPTH} levels deep, which is the limit. "
                "Flatten it with decompose() first."
            )
        self._depth += 1
        if self._depth == _SHALLOW:
            _make_room_to_recurse()

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._variants_left = None

    def check_size(self, size: float) -> None:
        """Refuse an expansion to `size` steps if that is over the limit."""
        if size > self.steps:
            raise Refusal(
                f"expands the circuit past the limit of {self.steps:,} gates. "
                "Put what repeats in a for loop, or raise max_gates above that."
            )

    def check_new(self, operation: Operation) -> None:
        """Refuse a gate of OpenQASM 2 that is too long to write out and does not repeat itself."""
        if self._variants_left is None:
            if self._text_size(operation) > self.steps:
                self._variants_left = NESTING_MAX_VARIANTS
        elif self._variants_left:
            self._variants_left -= 1
        else:
            self.check_size(self.steps + 1)

    def _text_size(self, operation: Operation) -> int:
        """Return the gates in one that an OpenQASM 2 file defined; 1 for any other operation."""
        source = text_source(operation)
        if source is None:
            return 1
        if id(source) not in self._text_sizes:
            with self:
                size = sum(self._text_size(item.operation) for item in operation.definition.data)
            self._text_sizes[id(source)] = (source, size)
        return self._text_sizes[id(source)][1]
