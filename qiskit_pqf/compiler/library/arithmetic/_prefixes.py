"""Flip a target once for each of some prefixes of a list of qubits that is all 1s.

A comparison with a constant is of this kind. Prefixes are named by their lengths.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._parities import ONE, wire, wires_of
from qiskit_pqf.compiler.cost._resources import AND_GATES
from qiskit_pqf.compiler.ir._builder import CX, H, X
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder

_T = Angle.of_pi(1, 4)


def flip_one_by_one(
    writer: LogicBuilder, qubits: Sequence[int], lengths: Collection[int], target: int
) -> None:
    """Use one multi-controlled X for each prefix, or for two that differ by one qubit."""
    left = sorted(lengths)
    while left:
        length = left.pop()
        if left and left[-1] == length - 1:
            writer.toggle(qubits[: left.pop()], target, wire(qubits[length - 1]) ^ ONE)
        else:
            writer.toggle(qubits[:length], target)


def flip_by_ladder(
    writer: LogicBuilder, qubits: Sequence[int], lengths: Collection[int], target: int
) -> None:
    """Extend the prefix by one qubit at a time, in linear cost. It needs at least three qubits."""
    if not writer.spare:
        _flip_without_clean(writer, qubits, lengths, target)
        return
    prefixes, products = [ONE, wire(qubits[0])], []
    for qubit in qubits[1 : writer.spare + 1]:
        products.append((prefixes[-1], wire(qubit), writer.product(prefixes[-1], wire(qubit))))
        prefixes.append(products[-1][2])
    for length, prefix in enumerate(prefixes):
        writer.xor(prefix if length in lengths else 0, target)
    done = len(prefixes) - 1
    *ones, head = (wires_of(prefix)[0] for prefix in prefixes[2:])
    _flip_rest(writer, [head], [*qubits[:done], *ones], qubits, done, lengths, target)
    for product in reversed(products):
        writer.unproduct(*product)


def _flip_without_clean(
    writer: LogicBuilder, qubits: Sequence[int], lengths: Collection[int], target: int
) -> None:
    """Borrow the last qubit for the first AND. Its own value cancels between two runs."""
    flip_one_by_one(writer, qubits, [n for n in lengths if n <= 2 or n == len(qubits)], target)
    *rest, head = qubits
    for _ in range(2):
        writer.paired_toffoli(rest[0], rest[1], head)
        _flip_rest(writer, [head], rest[:2], rest, 2, lengths, target)


def _flip_rest(
    writer: LogicBuilder,
    heads: Sequence[int],
    ones: Sequence[int],
    qubits: Sequence[int],
    done: int,
    lengths: Collection[int],
    target: int,
) -> None:
    """Flip for the prefixes longer than `done`. That one is all 1s just when `heads` are.

    The qubits `ones` then hold 1, and so serve as clean ones: in any other case nothing flips
    (Khattar and Gidney, arXiv:2407.17966). Each round doubles their number.
    """
    group = qubits[done : done + len(ones) + 1]
    if not group:
        return
    prefixes = [group[0], *ones[: len(group) - 1]]
    rungs = list(zip(prefixes, group[1:], prefixes[1:], strict=False))
    for rung in rungs:
        writer.out.gate(X, rung[2])
        _toffoli_but_for_a_phase(writer, *rung, _T)
    chosen = sum(wire(qubit) for n, qubit in enumerate(prefixes, done + 1) if n in lengths)
    writer.toggle(heads, target, chosen)
    *others, head = prefixes
    more = [*others, *group[1:]]
    _flip_rest(writer, [*heads, head], more, qubits, done + len(group), lengths, target)
    for rung in reversed(rungs):
        _toffoli_but_for_a_phase(writer, *rung, -_T)
        writer.out.gate(X, rung[2])


def _toffoli_but_for_a_phase(
    writer: LogicBuilder, first: int, second: int, target: int, turn: Angle
) -> None:
    """Append a Toffoli gate times ∓i on its controls, for the turn ±π/4."""
    writer.out.gate(H, target)
    for control, angle in ((first, turn), (second, -turn)) * 2:
        writer.out.rz(angle, target)
        writer.out.gate(CX, control, target)
    writer.out.gate(H, target)
    writer.cost += AND_GATES
