"""Fuse Toffoli gates on one target whose controls have an XOR in common: ab ⊕ ac = a(b ⊕ c).

A carry that is written as two or three Toffoli gates so becomes one AND, which the gates that
undo it can share.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from qiskit_pqf.compiler.analysis._parities import Factor, Symbols, Wires
from qiskit_pqf.compiler.ir._builder import CX, Builder, X
from qiskit_pqf.compiler.ir._program import Controlled, Rotation, Step

_TRUTH_TABLES = (0b11110000, 0b11001100, 0b10101010)
_ALWAYS = 0b11111111


@dataclass(eq=False)
class _FusedToffolis:
    """Toffoli gates on one target, which add to it one AND and an XOR.

    Attributes:
        values: The inputs of that AND.
        qubits: The wires that held them last, or XORs of them.
        planes: The plane of each gate.
        steps: What replaces each gate, by its position, but for `last`.
        last: The one Toffoli gate, which follows those.
    """

    values: tuple[int, int]
    qubits: Sequence[int]
    planes: list[frozenset[int]]
    steps: dict[int, list[Step]]
    last: Sequence[Step] = ()


def fuse_toffolis(steps: Sequence[Step], width: int) -> list[Step] | None:
    """Return the steps with Toffoli gates fused; None if that spares no AND."""
    if not _repeats_a_target(steps):
        return None
    groups = _find_groups(steps, width)
    uses = Counter(plane for group in groups for plane in group.planes)
    groups = [group for group in groups if group.last]
    repeats = Counter(frozenset(group.planes) for group in groups)
    replaced: dict[int, list[Step]] = {}
    for group in groups:
        # The new AND must take the place of one that no other gate needs.
        alike = repeats[frozenset(group.planes)]
        if any(uses[plane] == alike for plane in group.planes):
            replaced |= group.steps
            replaced[max(group.steps)] += group.last
    if not replaced:
        return None
    return [step for position, step in enumerate(steps) for step in replaced.get(position, (step,))]


def _repeats_a_target(steps: Sequence[Step]) -> bool:
    """Say whether two Toffoli gates have one target, and no rotation on it between them."""
    targets: set[int] = set()
    for step in steps:
        if type(step) is Rotation:
            targets.discard(step.qubit)
        elif type(step) is Controlled and step.angle is None and len(step.qubits) == 3:
            if step.qubits[2] in targets:
                return True
            targets.add(step.qubits[2])
    return False


def _plane(first: int, second: int) -> frozenset[int]:
    """Return the three XORs of two values, constants aside."""
    return frozenset([first & -2, second & -2, (first ^ second) & -2])


def _find_groups(steps: Sequence[Step], width: int) -> list[_FusedToffolis]:
    """Put each Toffoli gate into a group."""
    wires, groups = Wires(width, Symbols()), []
    # The target's value in the X basis is the same only for as long as nothing reads it.
    by_target_and_xor: dict[tuple[int, int], _FusedToffolis] = {}
    for position, step in enumerate(steps):
        if type(step) is Rotation:
            wires.read(step.qubit)
        elif type(step) is not Controlled:
            wires.apply(step)
        elif step.angle is not None:
            for qubit in step.qubits:
                wires.read(qubit)
        else:
            factors, written = wires.toffoli(step.qubits)
            if len(factors) != 3 or written != 2:
                continue
            a, b, target = factors
            plane = _plane(a.value, b.value)
            earlier = (by_target_and_xor.get((target.value, xor)) for xor in sorted(plane))
            group = next((g for g in earlier if g and _absorb(g, position, factors, wires)), None)
            if group is None:
                group = _FusedToffolis(
                    (a.value, b.value), (a.qubit, b.qubit), [plane], {position: []}
                )
                groups.append(group)
            for xor in _plane(*group.values):
                by_target_and_xor[target.value, xor] = group
    return groups


def _absorb(group: _FusedToffolis, position: int, factors: Sequence[Factor], wires: Wires) -> bool:
    """Add a gate to a group, if they have one XOR in common and another is still on a wire."""
    *controls, target = factors
    old, new = _plane(*group.values), _plane(*(control.value for control in controls))
    holders = [q for q in group.qubits if not wires.owes_h[q] and wires.values[q] & -2 in old - new]
    if len(old & new) != 1 or not holders:
        return False
    third = Factor(wires.read(holders[0]), holders[0])
    kept, other = sorted(controls, key=lambda control: control.value & -2 not in old)
    moves, values = [(third.qubit, other.qubit)], (kept.value, other.value ^ third.value)
    if kept.value & -2 not in old:
        moves.insert(0, (other.qubit, kept.qubit))
        values = (kept.value ^ other.value, values[1])
    ands = [group.values, (kept.value, other.value), values]
    group.steps[position] = _add_affine(ands, (kept, other, third), target.qubit)
    last = Builder(1 + max(third.qubit, other.qubit, kept.qubit))
    for move in moves:
        last.gate(CX, *move)
    group.last = [
        *last.steps,
        Controlled(None, (kept.qubit, other.qubit, target.qubit)),
        *reversed(last.steps),
    ]
    group.values, group.qubits = values, (kept.qubit, other.qubit, third.qubit)
    group.planes.append(new)
    return True


def _add_affine(ands: Sequence[tuple[int, int]], bits: Sequence[Factor], target: int) -> list[Step]:
    """Return the gates that add the XOR of `ands` to `target`. It is an XOR of three bits and 1."""
    tables = {0: 0, 1: _ALWAYS}
    for bit, table in zip(bits, _TRUTH_TABLES, strict=True):
        tables |= {value ^ bit.value: other ^ table for value, other in tables.items()}
    total, out = 0, Builder(1 + max(target, *(bit.qubit for bit in bits)))
    for a, b in ands:
        total ^= tables[a] & tables[b]
    if total & 1:
        out.gate(X, target)
        total ^= _ALWAYS
    for bit, table in zip(bits, _TRUTH_TABLES, strict=True):
        # The lowest row of a table is the one in which only its own bit is 1.
        if total & table & -table:
            out.gate(CX, bit.qubit, target)
    return out.steps
