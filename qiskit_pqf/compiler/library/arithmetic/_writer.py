"""Write a circuit on bits that are parities of qubits, and keep a tally of its T gates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._parities import ONE, Parity, linear_product, wire, wires_of
from qiskit_pqf.compiler.cost._resources import AND_GATES, CONTROL_GATES, TOFFOLI_GATES
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._builder import CX, Builder, X
from qiskit_pqf.compiler.ir._program import Block, Call
from qiskit_pqf.compiler.library._and import AND, UNAND
from qiskit_pqf.compiler.library._monomials import Monomials

_HALF_TURN = Angle.of_pi(1)


class LogicBuilder:
    """Builds a block on `width` qubits, which any clean ones follow.

    Attributes:
        out: The circuit so far. The clean qubits that it has used count as its own.
        cost: About how many T gates it has, once their pairs have merged.
    """

    def __init__(self, width: int, clean: int = 0) -> None:
        """It may use up to `clean` more qubits, which start and end in |0⟩."""
        self.out = Builder(width)
        self.cost = 0
        self._own = width
        self._allocator = Allocator(Block(width), clean)

    @property
    def width(self) -> int:
        """Its number of qubits, with the clean ones that it has used."""
        return self.out.width

    @property
    def spare(self) -> int:
        """How many clean qubits are free now."""
        return self._allocator.spare()

    @property
    def clean_qubits(self) -> range:
        """The clean qubits that it has used."""
        return range(self._own, self.width)

    def take(self) -> int:
        """Return a clean qubit."""
        assert self.spare > 0, "There is no clean qubit left."
        qubit = self._allocator.take()
        self.out.num_qubits = self._allocator.width
        return qubit

    def give_back(self, qubit: int) -> None:
        """Note that a qubit from `take` holds |0⟩ again."""
        self._allocator.give_back([qubit])

    def release(self, qubit: int) -> None:
        """Do as `give_back`, and say so in the circuit, for a qubit that no routine has freed."""
        self.out.steps += self._allocator.release([qubit])

    def monomials(self, address: Sequence[int]) -> Monomials:
        """Return the monomials of these qubits, each of which is appended at its first use."""
        return Monomials(address, self.out.steps, _AndSupply(self))

    def xor(self, bit: Parity, target: int) -> None:
        """Add a bit, in which `target` has no part, to `target`."""
        for qubit in wires_of(bit):
            self.out.gate(CX, qubit, target)
        if bit & ONE:
            self.out.gate(X, target)

    @contextmanager
    def negated(self, qubits: Sequence[int], bit: Parity = ONE) -> Iterator[None]:
        """Flip `qubits` for a while, if `bit` is 1."""
        for qubit in qubits:
            self.xor(bit, qubit)
        yield
        for qubit in qubits:
            self.xor(bit, qubit)

    @contextmanager
    def on_wires(self, bits: Sequence[Parity]) -> Iterator[list[int]]:
        """Put each of some linearly independent bits on a qubit of its own, for a while."""
        waiting, qubits, moves = list(bits), [], []
        taken, seen, shared = ONE, 0, 0
        for bit in bits:
            shared |= seen & bit
            seen |= bit
        for index in range(len(waiting)):
            qubit = (waiting[index] & ~taken).bit_length() - 2
            assert qubit >= 0, "The bits are not independent."
            qubits.append(qubit)
            taken |= wire(qubit)
            if rest := waiting[index] ^ wire(qubit):
                moves.append((rest, qubit))
            if rest and shared & wire(qubit):
                waiting = [bit ^ rest if bit & wire(qubit) else bit for bit in waiting]
                shared |= rest
        for move in moves:
            self.xor(*move)
        yield qubits
        for move in reversed(moves):
            self.xor(*move)

    def product(self, first: Parity, second: Parity) -> Parity:
        """Return the AND of two bits. It takes a clean qubit, unless it is a parity already."""
        if (known := linear_product(first, second)) is not None:
            return known
        qubit = self.take()
        with self.on_wires((first, second)) as pair:
            self.out.add(Call(AND, (*pair, qubit)))
        self.cost += AND_GATES
        return wire(qubit)

    def unproduct(self, first: Parity, second: Parity, product: Parity) -> None:
        """Undo `product`. Both bits must have the values that they had then."""
        if linear_product(first, second) is None:
            (qubit,) = wires_of(product)
            with self.on_wires((first, second)) as pair:
                self.out.add(Call(UNAND, (*pair, qubit)))
            self.give_back(qubit)

    @contextmanager
    def joined(self, controls: Sequence[int]) -> Iterator[list[int]]:
        """Give as few qubits as the clean ones allow that are all 1 just when `controls` are."""
        left, products = list(controls), []
        while len(left) > 1 and self.spare:
            first, second = wire(left.pop()), wire(left.pop())
            products.append((first, second, self.product(first, second)))
            left += wires_of(products[-1][2])
        yield left
        for product in reversed(products):
            self.unproduct(*product)

    def toggle(self, controls: Sequence[int], target: int, bit: Parity = ONE) -> None:
        """Add `bit`, in which the other qubits have no part, to `target` if `controls` are 1."""
        if not controls or not bit:
            self.xor(bit, target)
            return
        with self.on_wires([bit] * (bit != ONE)) as more, self.joined([*controls, *more]) as left:
            self.out.controlled_x((*left, target))
            self.cost += _controls_cost(len(left))

    def sign(self, qubits: Sequence[int]) -> None:
        """Multiply by −1 where all the qubits are 1, with no clean qubit."""
        self.out.controlled_phase(_HALF_TURN, qubits)
        self.cost += _controls_cost(len(qubits) - 1)

    def paired_toffoli(self, first: int, second: int, target: int) -> None:
        """Append one of two Toffoli gates on the same controls, whose T gates partly merge."""
        self.out.controlled_x((first, second, target))
        self.cost += AND_GATES


class _AndSupply(NamedTuple):
    """Gives a writer's clean qubits, each to an AND."""

    writer: LogicBuilder

    def take(self) -> int:
        self.writer.cost += AND_GATES
        return self.writer.take()

    def give_back(self, qubits: Sequence[int]) -> None:
        self.writer.give_back(*qubits)


def _controls_cost(controls: int) -> int:
    return TOFFOLI_GATES if controls == 2 else CONTROL_GATES * max(0, controls - 1)
