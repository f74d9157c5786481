"""Ways to add a product, or a weighted sum of bits, to a register."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from qiskit_pqf.compiler.analysis._parities import ONE, wire
from qiskit_pqf.compiler.library.arithmetic._columns import Accumulator, Row


def multiply_by_signs(total: Accumulator, a: Sequence[int], b: Sequence[int]) -> None:
    """Add a·b with one plain addition for each bit of a (Litinski, arXiv:2410.00899).

    Twice aᵢ·b is b + (b if aᵢ else −b). On n bits, the second term is (b XOR ¬aᵢ) + ¬aᵢ − 2ⁿ·¬aᵢ,
    which takes no Toffoli gate to make. The first terms add up to 2ⁿ⁻¹·b − b.
    """
    bits, zeros = list(map(wire, b)), [wire(qubit) ^ ONE for qubit in a[1:]]
    total.add([Row(0, bits)], a[:1])
    rows = [Row(place, [bit ^ zero for bit in bits], zero) for place, zero in enumerate(zeros)]
    total.add([*rows, Row(len(zeros), bits)])
    total.subtract([Row(0, bits + zeros)])


def multiply_by_flips(total: Accumulator, a: Sequence[int], b: Sequence[int]) -> None:
    """Add a·b as `multiply_by_signs` does, with the controls on the signs and not on the sums.

    Between two flips of the register, a subtraction adds.
    """
    writer, bits = total.writer, list(map(wire, b))
    total.add([Row(0, bits)], a[:1])
    always = Accumulator(writer, total.qubits, inputs=[*a, *b, *total.controls])

    def flip(qubit: int, lowest: int, *others: int) -> None:
        with writer.negated(others, wire(lowest)):
            writer.toggle((*total.controls, qubit), lowest)

    for place, qubit in enumerate(a[1:]):
        flip(qubit, *total.qubits[place:])
        always.subtract([Row(place, bits)])
        flip(qubit, *total.qubits[place:])
    always.add([Row(len(a) - 1, bits)])
    always.subtract([Row(0, bits)])


def multiply_by_rows(total: Accumulator, a: Sequence[int], b: Sequence[int]) -> None:
    """Add a·b with one controlled addition for each bit of a."""
    for place, qubit in enumerate(a):
        total.add([Row(place, list(map(wire, b)))], [qubit])


def multiply_by_bits(total: Accumulator, a: Sequence[int], b: Sequence[int]) -> None:
    """Add a·b from the AND of each pair of bits, with a clean qubit for each of them if it can."""
    writer, size = total.writer, len(total.qubits)
    pairs = [[(wire(x), wire(y)) for y in b[: size - place]] for place, x in enumerate(a)]
    if writer.spare < sum(map(len, pairs)):
        for place, qubit in enumerate(a):
            for shift, other in enumerate(b):
                total.add([Row(place + shift, [wire(other)])], [qubit])
        return
    products = [[writer.product(*pair) for pair in row] for row in pairs]
    total.add(Row(place, row) for place, row in enumerate(products))
    for row, found in zip(pairs, products, strict=True):
        for pair, product in zip(row, found, strict=True):
            writer.unproduct(*pair, product)


def weigh_by_rows(total: Accumulator, columns: Sequence[Sequence[int]]) -> None:
    """Add 2ʲ for each qubit of column j that is 1. It needs a clean qubit for each carry."""
    rows = zip_longest(*(map(wire, column) for column in columns), fillvalue=0)
    total.add(Row(0, bits) for bits in reversed(list(rows)))


def weigh_by_runs(total: Accumulator, columns: Sequence[Sequence[int]]) -> None:
    """Add 2ʲ for each qubit of column j that is 1, in rows that have no gap and no qubit twice."""
    left = [list(column) for column in columns]
    rows = []
    for place, lowest in enumerate(left):
        while lowest:
            run = [lowest.pop()]
            carry = [lowest.pop()] if lowest else []
            for column in left[place + 1 :]:
                qubit = next((q for q in reversed(column) if q not in run + carry), None)
                if qubit is None:
                    break
                column.remove(qubit)
                run.append(qubit)
            rows.append(Row(place, list(map(wire, run)), *map(wire, carry)))
    total.add(rows)
