"""Load the entry of a table that some qubits address, and take it off again.

Entry k belongs to the state k of `address`, whose first qubit is its lowest bit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from operator import xor
from typing import TypeAlias

from qiskit_pqf.compiler.cost._resources import AND_GATES
from qiskit_pqf.compiler.ir._builder import CX, H, X, Z
from qiskit_pqf.compiler.ir._program import FeedForward, Op
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder
from qiskit_pqf.compiler.library.logic._tables import PauliTable

Table: TypeAlias = Sequence[int]


def load(
    writer: LogicBuilder, table: Table, address: Sequence[int], width: int, swaps: int
) -> list[int]:
    """Return `width` clean qubits that now hold the entry.

    Each of the `swaps` highest bits of the address halves the walk through the table, and doubles
    the qubits: both entries are loaded, and the bit chooses between them afterwards (select-swap;
    Low, Kliuchnikov and Schaeffer, arXiv:1812.00954).
    """
    if not swaps:
        register = [writer.take() for _ in range(width)]
        _walk(writer, table, address, register)
        return register
    *rest, top = address
    low, _, change = _halves(table)
    both = [first | second << width for first, second in zip(low, change, strict=True)]
    register = load(writer, both, rest, 2 * width, swaps - 1)
    for kept, other in zip(register[:width], register[width:], strict=True):
        writer.toggle((top, other), kept)
    unload(writer, change, rest, register[width:])
    return register[:width]


def reload(
    writer: LogicBuilder, old: Table, new: Table, address: Sequence[int], register: Sequence[int]
) -> None:
    """Turn the entry of one table into that of another, in one walk."""
    _walk(writer, list(map(xor, old, new)), address, register)


def unload(
    writer: LogicBuilder, table: Table, address: Sequence[int], register: Sequence[int]
) -> None:
    """Clear and give back qubits that hold the entry.

    A walk through the table takes off what depends on the higher bits of the address. The rest is
    measured away, which costs only its square root (Berry et al., arXiv:1902.02134).
    """
    measured = measured_bits(len(address), writer.spare)
    rest = table[: 1 << measured]
    walked = [entry ^ rest[index % len(rest)] for index, entry in enumerate(table)]
    if walk_ands(walked) + monomial_ands(measured) < walk_ands(table):
        _walk(writer, walked, address, register)
        _measure_away(writer, rest, address[:measured], register)
    else:
        _walk(writer, table, address, register)
    for qubit in register:
        writer.give_back(qubit)


def negate_where(writer: LogicBuilder, table: Table, address: Sequence[int]) -> None:
    """Multiply by −1 where the entry is 1. It takes at most `monomial_ands` clean qubits."""
    signs = {key: (0, 0, 2) for key, entry in enumerate(table) if entry}
    PauliTable(writer.width, (), tuple(address), signs).append_to(writer, len(address) // 2)


def walk_ands(table: Table) -> int:
    """Return the ANDs of a walk through the table."""
    bits, width = len(table).bit_length() - 1, max(table).bit_length()
    writer = LogicBuilder(bits + width, bits)
    _walk(writer, table, range(bits), range(bits, bits + width))
    return writer.cost // AND_GATES


def monomial_ands(bits: int) -> int:
    """Return the ANDs, each on a qubit, for all products within each half of an address."""
    return (1 << bits // 2) + (1 << bits - bits // 2) - bits - 2


@lru_cache(maxsize=1024)
def measured_bits(bits: int, spare: int) -> int:
    """Return how many bits of an address `unload` can measure away with `spare` more qubits."""
    return max(count for count in range(bits + 1) if monomial_ands(count) <= spare)


def _halves(table: Table) -> tuple[Table, Table, Table]:
    """Return the entries for each value of the highest bit, and their XOR."""
    low, high = table[: len(table) // 2], table[len(table) // 2 :]
    return low, high, [first ^ second for first, second in zip(low, high, strict=True)]


def _walk(
    writer: LogicBuilder, table: Table, address: Sequence[int], register: Sequence[int]
) -> None:
    """XOR the entry into `register` by unary iteration."""
    strings = {
        key: (sum(1 << qubit for place, qubit in enumerate(register) if entry >> place & 1), 0, 0)
        for key, entry in enumerate(table)
        if entry
    }
    PauliTable(writer.width, (), tuple(address), strings).append_to(writer)


def _measure_away(
    writer: LogicBuilder, table: Table, address: Sequence[int], register: Sequence[int]
) -> None:
    """Measure each qubit in the X basis. Outcome 1 leaves a sign, which Clifford gates undo."""
    terms = _polynomial(table)
    with _monomials(writer, address) as (low, high):
        products = [*low[1:], *high[1:]]
        # In the fix-up, the measured qubit is 0 and the products follow it.
        places = range(len(low)), [0, *range(len(low), len(products) + 1)]
        for place, qubit in enumerate(register):
            fixup = (*_signs(terms, place, *places, 0), Op(X, (0,)))
            writer.out.gate(H, qubit)
            writer.out.add(FeedForward(fixup, (qubit, *products)))


def _polynomial(table: Table) -> list[int]:
    """Return the coefficient of each product of address bits, modulo 2."""
    terms = list(table)
    for bit in range(len(terms).bit_length() - 1):
        for index in range(len(terms)):
            if index >> bit & 1:
                terms[index] ^= terms[index ^ 1 << bit]
    return terms


@contextmanager
def _monomials(writer: LogicBuilder, address: Sequence[int]) -> Iterator[list[list[int]]]:
    """Give, for each half of the address, the qubit of the product of each subset of its bits.

    The empty product has no qubit, and stands as −1.
    """
    middle = len(address) // 2
    halves = [writer.monomials(half) for half in (address[:middle], address[middle:])]
    yield [[-1, *map(half.wire, range(1, 1 << len(half.address)))] for half in halves]
    for half in halves:
        half.release()


def _signs(
    terms: Table, place: int, low: Sequence[int], high: Sequence[int], any_qubit: int
) -> Iterator[Op]:
    """Yield gates for −1 to the power of one bit of a polynomial: a Z or a CZ for each term."""
    if terms[0] >> place & 1:
        yield from (Op(gate, (any_qubit,)) for gate in (X, Z, X, Z))
    for row, target in enumerate(high):
        start = row * len(low)
        others = [low[at] for at in range(1, len(low)) if terms[start + at] >> place & 1]
        if not row:
            yield from (Op(Z, (other,)) for other in others)
            continue
        if terms[start] >> place & 1:
            yield Op(Z, (target,))
        if others:
            yield Op(H, (target,))
            yield from (Op(CX, (other, target)) for other in others)
            yield Op(H, (target,))
