"""Lend the same qubits again and again, so that most blocks need no renumbering."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from qiskit_pqf.compiler.program._steps import Block, Step
from qiskit_pqf.compiler.workspace._scratch import Scratch


class Lender:
    """Takes qubits from a `Scratch` for a rewrite that writes its steps in order.

    Attributes:
        scratch: The block's workspace.
        is_dense: Whether the qubits lent so far are the whole workspace, and each has been used.
    """

    def __init__(self, scratch: Scratch, block: Block, *, is_dense: bool) -> None:
        self.scratch = scratch
        self.is_dense = is_dense
        self._block = block
        self._free: deque[int] = deque()

    def take(self, count: int) -> list[int]:
        """Return qubits in |0⟩: first those that have been free for longest."""
        free = self._free
        qubits = [free.popleft() for _ in range(min(count, len(free)))]
        self.scratch.taken += len(qubits)
        if len(qubits) < count:
            qubits += [self.scratch.take() for _ in range(count - len(qubits))]
        return qubits

    def give_back(self, qubits: Sequence[int]) -> None:
        """Note that gadgets have freed these qubits."""
        self._free += qubits
        self.scratch.give_back(len(qubits))

    def release(self, qubits: Iterable[int]) -> list[Step]:
        """Give back qubits that hold |0⟩ again, and return the steps that say so."""
        self._free += (qubits := list(qubits))
        return self.scratch.release(qubits)

    def block(self, steps: list[Step]) -> Block:
        """Return the block with these steps, after which every qubit has been given back."""
        if not self.is_dense:
            return self.scratch.block(steps)
        assert len(self._free) <= self.scratch.limit, "The adders took more than they may."
        return replace(self._block, steps=steps, workspace=len(self._free))
