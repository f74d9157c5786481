"""Toffoli gates that stay whole, for a target that has ``ccx`` or ``ccz``."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from qiskit.circuit.library import CCXGate, CCZGate

from qiskit_pqf.compiler.cost._resources import AND_VOLUME, TOFFOLI_VOLUME, Resources
from qiskit_pqf.compiler.cost._stated import Declared
from qiskit_pqf.compiler.ir._builder import H
from qiskit_pqf.compiler.ir._program import Contract, Controlled, Op
from qiskit_pqf.compiler.library._and import AND

_CCX, _CCZ = Op(CCXGate(), (0, 1, 2)), Op(CCZGate(), (0, 1, 2))

TOFFOLI = Declared(
    3,
    [_CCX],
    name="ccx",
    contract=Contract("|a, b, c⟩ → |a, b, c ⊕ a·b⟩", reads=(0, 1)),
    resources=Resources(toffolis=1, whole=1, volume=TOFFOLI_VOLUME),
    reactions=1,
)

CCZ = replace(
    TOFFOLI,
    steps=[_CCZ],
    name="ccz",
    contract=Contract("|a, b, c⟩ → (−1)^(a·b·c)·|a, b, c⟩", reads=(0, 1, 2)),
)


def x_by_toffolis(controls: Sequence[int], target: int, idle: Sequence[int]) -> list[Controlled]:
    """Return X with two controls or more as Toffoli gates, which borrow `idle` qubits as they are.

    These are Lemmas 7.2 and 7.3 of Barenco et al., arXiv:quant-ph/9503016: 4·(k − 2) gates for k
    controls with k − 2 idle qubits, and about twice that with one.
    """
    count = len(controls)
    if count == 2:
        return [Controlled(None, (*controls, target))]
    if len(idle) < count - 2:
        first, second = controls[: (count + 1) // 2], controls[(count + 1) // 2 :]
        half = x_by_toffolis(first, idle[0], [*second, target])
        return (half + x_by_toffolis([*second, idle[0]], target, first)) * 2
    sums = [controls[0], *idle[: count - 2], target]
    links = [Controlled(None, (sums[k - 1], controls[k], sums[k])) for k in range(1, count)]
    return (links[::-1] + links[1:-1]) * 2


def whole_and(native: Collection[str]) -> Declared:
    """Return what does `AND` with one of the `native` gates."""
    has_ccx, turn = "ccx" in native, Op(H, (2,))
    return replace(
        TOFFOLI,
        steps=[_CCX] if has_ccx else [turn, _CCZ, turn],
        name=AND.name,
        contract=AND.contract,
        resources=Resources(ands=1, whole=1, cliffords=0 if has_ccx else 2, volume=AND_VOLUME),
    )
