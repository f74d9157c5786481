"""Decide which ancilla each rotation borrows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple


class Slot(NamedTuple):
    """What one rotation borrows while it runs: a qubit and some clbits, by their indices."""

    ancilla: int
    flags: tuple[int, ...]


class AncillaQueue:
    """Assigns the ancillas of one block.

    Time is counted in probabilistic rotations, beside which other gates are instant.
    """

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.slots = slots
        self._qubit_free_at: dict[int, int] = defaultdict(int)
        self._slot_free_at = [0] * len(slots)

    def join(self, qubits: Sequence[int]) -> int:
        """Make the qubits wait for each other, and return the time when all are free."""
        start = max((self._qubit_free_at[qubit] for qubit in qubits), default=0)
        for qubit in qubits:
            self._qubit_free_at[qubit] = start
        return start

    def borrow(self, qubits: Sequence[int], number: int) -> Sequence[Slot]:
        """Return the slots that delay these qubits least; among equals, those idle the shortest."""
        if len(self.slots) <= 1:
            return self.slots[:number]
        start, free_at = self.join(qubits), self._slot_free_at
        order = sorted(range(len(free_at)), key=lambda i: (max(free_at[i], start), -free_at[i]))
        chosen = order[:number]
        if chosen:
            end = 1 + max(start, *(free_at[index] for index in chosen))
            for index in chosen:
                free_at[index] = end
            for qubit in qubits:
                self._qubit_free_at[qubit] = end
        return [self.slots[index] for index in chosen]
