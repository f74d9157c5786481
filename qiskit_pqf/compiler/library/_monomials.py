"""Hold products of the bits of an address on clean qubits.

Any Boolean function of k bits is an XOR of such monomials. Those of degree 2 and up take one AND
each, 2^k − k − 1 in all, and after that a function costs only CNOTs.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from qiskit_pqf.compiler.ir._program import Call, Step
from qiskit_pqf.compiler.library._and import AND, UNAND


class CleanQubits(Protocol):
    """Where clean qubits come from, such as an `Allocator`."""

    def take(self) -> int:
        """Return a qubit in |0⟩."""

    def give_back(self, qubits: Sequence[int], /) -> None:
        """Note that these hold |0⟩ again."""


def monomial_ands(bits: int) -> int:
    """Return the ANDs, and so the clean qubits, for all monomials of this many bits."""
    return (1 << bits) - bits - 1


class Monomials:
    """The monomials of an address. Each is computed when it is first asked for.

    Attributes:
        address: The qubit of each bit. More may be appended. None may change its value until
            `release`.
    """

    def __init__(self, address: Sequence[int], out: list[Step], clean: CleanQubits) -> None:
        """The ANDs and their undoing are appended to `out`."""
        self.address = list(address)
        self._out = out
        self._clean = clean
        self._held: dict[int, tuple[int, int, int]] = {}

    def wire(self, mask: int) -> int:
        """Return the qubit that holds the product of the bits in `mask`, which is not 0."""
        top = mask.bit_length() - 1
        if mask == 1 << top:
            return self.address[top]
        if mask not in self._held:
            self._held[mask] = self.wire(mask ^ 1 << top), self.address[top], self._clean.take()
            self._out.append(Call(AND, self._held[mask]))
        return self._held[mask][2]

    def release(self) -> None:
        """Undo every AND, and give its qubit back."""
        while self._held:
            _, qubits = self._held.popitem()
            self._out.append(Call(UNAND, qubits))
            self._clean.give_back(qubits[2:])
