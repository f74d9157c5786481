"""Parities: bits that are XORs of symbols, and the one that each wire holds on every path.

A parity is an integer whose bit 0 is the constant 1, so the XOR of two is that of the integers.
Where the symbols are a few qubits, each is one bit of a mask. Through a long circuit, each symbol
is 128 pseudo-random bits, so that an XOR takes constant time. Such a parity is a *value*, and two
unequal values look equal with a chance of 2^-127.

An H gate is put off for as long as possible, so that pairs of them cancel. Each gate then *reads* a
wire, as a control does, or *writes* it, as a target does. While a wire is only written, its value
in the X basis stays the same, and that has a symbol too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from qiskit.circuit import Measure

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._zeros import KnownZeros
from qiskit_pqf.compiler.ir._builder import CX, SDG, H, S, X, Y, Z
from qiskit_pqf.compiler.ir._program import Call

Parity: TypeAlias = int

ONE: Parity = 1

_Amount = TypeVar("_Amount", int, Angle)


def wire(qubit: int) -> Parity:
    """Return the mask of one qubit."""
    return 2 << qubit


def wires_of(parity: Parity) -> list[int]:
    """Return the qubits in a mask, highest first."""
    qubits = []
    while parity > ONE:
        qubits.append(parity.bit_length() - 2)
        parity ^= wire(qubits[-1])
    return qubits


class PhaseSum(Generic[_Amount]):
    """Phases on parities, merged. A phase on p ⊕ 1 is a constant, less the same phase on p.

    Attributes:
        terms: The phase on each parity that has no constant.
        constant: The phase on every state.
    """

    def __init__(self, zero: _Amount) -> None:
        self.terms: dict[Parity, _Amount] = {}
        self.constant: _Amount = zero
        self._zero: _Amount = zero

    def add(self, parity: Parity, amount: _Amount) -> tuple[_Amount, _Amount]:
        """Add a phase where `parity` is 1. Return its term, before and after."""
        if parity & ONE:
            self.constant += amount
            parity, amount = parity ^ ONE, -amount
        before = self.terms.get(parity, self._zero)
        after = self.terms[parity] = before + amount
        return before, after

    def take(self, parity: Parity) -> _Amount:
        """Remove the term of a parity, and return it as a phase where that is 1."""
        amount = self.terms.pop(parity & ~ONE, self._zero)
        if parity & ONE:
            self.constant += amount
            return -amount
        return amount


class Factor(NamedTuple):
    """A bit that a gate depends on: `qubit` holds `value`, after an H gate if it `is_target`."""

    value: int
    qubit: int
    is_target: bool = False


class And(NamedTuple):
    """The AND of two values. All that share a `plane` differ by an XOR of their own inputs."""

    plane: int
    value: int


def plane_of(first: int, second: int) -> tuple[int, int]:
    """Return the same two values for all pairs whose XORs are the same, constants aside."""
    low, middle, _ = sorted((first & -2, second & -2, (first ^ second) & -2))
    return low, middle


def linear_product(first: Parity, second: Parity) -> Parity | None:
    """Return the AND of two parities if it is one too."""
    if not first or not second or first ^ second == ONE:
        return 0
    if first in (ONE, second):
        return second
    return first if second == ONE else None


def conjoin(first: Parity, second: Parity, symbol: Callable[[tuple[int, int]], Parity]) -> And:
    """Return the AND of two parities, given the `symbol` for that of the pair of their plane."""
    pair = plane_of(first, second)
    plane = value = symbol(pair)
    a, b = first & -2, second & -2
    # p·(p ⊕ q) = p ⊕ p·q, and (a ⊕ 1)·b = b ⊕ a·b.
    if a not in pair:
        value ^= b
    elif b not in pair:
        value ^= a
    if first & 1:
        value ^= second
    if second & 1:
        value ^= a
    return And(plane, value)


@lru_cache(maxsize=1 << 12)
def _symbol(number: int) -> int:
    digest = blake2b(number.to_bytes(8, "little"), digest_size=16).digest()
    return int.from_bytes(digest, "little") & -2


class Symbols:
    """The symbols of one block."""

    def __init__(self) -> None:
        self._count = 0
        self._planes: dict[tuple[int, int], int] = {}

    def fresh(self) -> int:
        """Return a new symbol."""
        self._count += 1
        return _symbol(self._count)

    def conjoin(self, first: int, second: int) -> And:
        """Return the AND of two values."""
        return conjoin(first, second, self._plane)

    def _plane(self, pair: tuple[int, int]) -> int:
        return self._planes.get(pair) or self._planes.setdefault(pair, self.fresh())


class Wires:
    """The values of a block's qubits at one point of a walk through it."""

    def __init__(self, width: int, symbols: Symbols, zeros: Iterable[int] = ()) -> None:
        """The qubits `zeros` start in |0⟩."""
        self._symbols = symbols
        self.values = [symbols.fresh() for _ in range(width)]
        self.owes_h = [False] * width
        self._in_x_basis = [0] * width
        # A symbol that is known to be 0 stays a symbol, so the wires' values stay independent.
        self._zeros = KnownZeros(zeros)
        self._renewed = list(self.values)

    def read(self, qubit: int) -> int:
        """Return the value that a diagonal gate finds on `qubit`."""
        if self.owes_h[qubit]:
            self.owes_h[qubit] = False
            self.values[qubit] = self._in_x_basis[qubit] or self._symbols.fresh()
        self._in_x_basis[qubit] = 0
        return self.values[qubit]

    def toffoli(self, qubits: Sequence[int]) -> tuple[list[Factor], int | None]:
        """Pass a controlled X, which is a sign on the product of the factors that are returned.

        With them comes the index of the factor whose wire is written, if any is.
        """
        owes_h, last = self.owes_h, len(qubits) - 1
        written: int | None = last
        if owes_h[qubits[last]]:
            owing = [index for index in range(last) if owes_h[qubits[index]]]
            written = owing[0] if len(owing) == 1 else None
        factors = []
        for index, qubit in enumerate(qubits):
            if index == written:
                value = self._in_x_basis[qubit] = self._in_x_basis[qubit] or self._symbols.fresh()
            elif index == last:
                value, self._in_x_basis[qubit] = self.values[qubit], 0
            else:
                value = self.read(qubit)
            factors.append(Factor(value, qubit, index == last))
        if written is not None:
            product, *others = sorted(f.value for f in factors if f is not factors[written])
            for other in others:
                product = self._symbols.conjoin(product, other).value
            self.values[qubits[written]] ^= product
        return factors, written

    def is_zero(self, qubit: int) -> bool:
        """Say whether `qubit` is known to hold 0, but for an H gate that it may owe."""
        return qubit in self._zeros and self.values[qubit] == self._renewed[qubit]

    def assumed(self, qubit: int) -> frozenset[int]:
        """Return the qubit if what `is_zero` says of it rests on the circuit's input."""
        return self._zeros.assumed([qubit])

    def mark_read(self, qubit: int) -> None:
        """Note that the value of a wire has been used, though no gate of the circuit reads it."""
        self._in_x_basis[qubit] = 0

    def apply(self, step: Any) -> None:
        """Pass any step but a rotation or a controlled gate."""
        gate, qubits = step[0], step[1]
        if gate is CX:
            self._cnot(*qubits)
        elif gate is H:
            self.owes_h[qubits[0]] ^= True
        elif gate is X or gate is Y or gate is Z:
            qubit = qubits[0]
            if gate is Y or (gate is X) != self.owes_h[qubit]:
                self.values[qubit] ^= 1
            if gate is Y or (gate is Z) != self.owes_h[qubit]:
                self._in_x_basis[qubit] = 0
        elif gate is S or gate is SDG or isinstance(gate, Measure):
            self.read(qubits[0])
        else:
            reads = gate.contract.reads if type(step) is Call else ()
            for index in reads:
                self.read(qubits[index])
            changed = [qubit for index, qubit in enumerate(qubits) if index not in reads]
            self._renew(changed if acts_locally(step) else range(len(self.values)))
            self._zeros.follow(gate, qubits)

    def _cnot(self, control: int, target: int) -> None:
        if not self.owes_h[target]:
            self.values[target] ^= self.read(control)
            return
        self._in_x_basis[target] = 0
        if self.owes_h[control]:
            self.values[control] ^= self.values[target]
        else:
            self._in_x_basis[control] = 0

    def _renew(self, qubits: Iterable[int]) -> None:
        """Give each qubit a new symbol, which is known to be 0 only if the old value was."""
        for qubit in qubits:
            if self.owes_h[qubit] or not self.is_zero(qubit):
                self._zeros.discard([qubit])
            self.values[qubit] = self._renewed[qubit] = self._symbols.fresh()
            self.owes_h[qubit] = False
            self._in_x_basis[qubit] = 0
