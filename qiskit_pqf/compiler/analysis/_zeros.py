"""Which qubits are known to hold |0⟩, and whether that rests on the circuit's input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from qiskit.circuit import Barrier, Delay, Measure, Reset

from qiskit_pqf.compiler.ir._allocator import ALLOC
from qiskit_pqf.compiler.ir._program import Block


def is_reset(action: object) -> bool:
    """Say whether an operation, or what a step does, is Qiskit's own reset."""
    return isinstance(action, Reset) and action.name == "reset"


def keeps_zero(action: object) -> bool:
    """Say whether an operation that is no gate leaves a qubit in |0⟩ as it is."""
    is_measurement = isinstance(action, Measure) and action.name == "measure"
    return is_measurement or is_reset(action) or isinstance(action, Barrier | Delay)


class KnownZeros:
    """The qubits that hold |0⟩ at one point of a walk through a circuit or a block."""

    def __init__(self, given: Iterable[int] = ()) -> None:
        """The qubits `given` are taken to start in |0⟩. A rewrite that needs that must say so."""
        self._is_given = dict.fromkeys(given, True)

    def __contains__(self, qubit: object) -> bool:
        return qubit in self._is_given

    def __iter__(self) -> Iterator[int]:
        return iter(self._is_given)

    def __len__(self) -> int:
        return len(self._is_given)

    def follow(self, action: object, qubits: tuple[int, ...]) -> None:
        """Move past an operation, or what a step does, on these qubits."""
        if action is ALLOC or is_reset(action):
            self.add(qubits)
        elif isinstance(action, Block):
            reads, frees = action.contract.reads, action.contract.frees
            self.discard(qubit for index, qubit in enumerate(qubits) if index not in reads)
            self.add(qubits[index] for index in frees)
        elif self._is_given and not keeps_zero(action):
            self.discard(qubits)

    def add(self, qubits: Iterable[int]) -> None:
        """Note that these qubits hold |0⟩, whatever the input was."""
        self._is_given.update(dict.fromkeys(qubits, False))

    def discard(self, qubits: Iterable[int]) -> None:
        """Note that these qubits may have changed."""
        for qubit in qubits:
            self._is_given.pop(qubit, None)

    def assumed(self, qubits: Iterable[int]) -> frozenset[int]:
        """Return those of the qubits that hold |0⟩ only because the circuit is to start so."""
        return frozenset(qubit for qubit in qubits if self._is_given.get(qubit))
