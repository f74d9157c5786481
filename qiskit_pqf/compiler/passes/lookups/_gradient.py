"""The phase gradient Σ e^(−2πi·y/2ᵇ)|y⟩. Adding x to it leaves it, times x/2ᵇ of a turn."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._parities import wire
from qiskit_pqf.compiler.ir._builder import H
from qiskit_pqf.compiler.library.arithmetic._columns import Accumulator, Row
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder

CLIFFORD_BITS = 2
"""The highest qubits of a phase gradient are Clifford states, made anew for each use."""


def gradient_angles(bits: int) -> list[Angle]:
    """Return the angle that each bit of a number of turns stands for, the smallest first."""
    return [Angle.of_pi(2 << place, 1 << bits) for place in range(bits)]


class GradientAddition(NamedTuple):
    """Adds a part of a number to a gradient. Its qubits: a table's, the gradient's, the part's.

    Attributes:
        bits: The bits of the gradient, and of the whole number.
        low: The place of the part.
        width: Its number of bits.
        is_signed: Whether the table's first qubit negates the number.
        address_bits: The number of the table's other qubits, which it may borrow.
        spare: The most clean qubits to use.
    """

    bits: int
    low: int
    width: int
    is_signed: bool
    address_bits: int
    spare: int


@lru_cache(maxsize=256)
def write_addition(addition: GradientAddition) -> LogicBuilder:
    """Return the circuit, which must not change afterwards."""
    bits, low, width, is_signed, address_bits, spare = addition
    address = range(is_signed, is_signed + address_bits)
    catalyst = range(address.stop, address.stop + bits - CLIFFORD_BITS)
    part = range(catalyst.stop, catalyst.stop + width)
    writer = LogicBuilder(part.stop, spare)
    highest = {writer.take(): angle for angle in gradient_angles(CLIFFORD_BITS)}
    for qubit, angle in highest.items():
        writer.out.gate(H, qubit)
        writer.out.p(-angle, qubit)
    # The complement of a number, plus 1, is its negative.
    sign = wire(0) if is_signed else 0
    row = Row(low, [wire(qubit) ^ sign for qubit in part], 0 if low else sign)
    Accumulator(writer, [*catalyst, *highest], inputs=address).add([row])
    for qubit, angle in highest.items():
        writer.out.p(angle, qubit)
        writer.out.gate(H, qubit)
        writer.give_back(qubit)
    return writer
