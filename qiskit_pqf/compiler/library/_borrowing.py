"""X with many controls, done exactly on the ancilla that the rotations need anyway."""

from __future__ import annotations

import math
from functools import lru_cache

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.ir._builder import Builder, H
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._modifiers import invert
from qiskit_pqf.compiler.ir._program import Block, Contract, Controlled
from qiskit_pqf.compiler.library._and import AND, routine
from qiskit_pqf.compiler.library._ladder import ladder
from qiskit_pqf.compiler.library._multiplexers import add_diagonal

_SURE_WIDTH = 9
"""With nothing to borrow, an X this wide has turns by π/8 between Toffolis, where none merges."""


def may_borrow(options: Options) -> bool:
    """Say whether a routine may hold the ancilla. Its T gates must then be exact."""
    return options.rounds > 0 and options.basis == CLIFFORD_T.name


@lru_cache(maxsize=256)
def borrowing_x(controls: int) -> Block:
    """Return X with three controls or more, for 8·controls − 9 T gates and no measurement."""
    target, ancilla = controls, controls + 1
    conjoin, body = Builder(3), Builder(ancilla + 1)
    conjoin.steps += AND.steps
    body.call(conjoin, (0, 1, ancilla))
    with ladder(body, (0, 1), range(2, controls)) as joined:
        add_diagonal(body, [Angle.of_pi(k // 7) for k in range(8)], (ancilla, joined, target))
    body.call(invert(conjoin), (0, 1, ancilla))
    flat, qubits = inline(body), tuple(range(ancilla))
    statement = f"|x:{ancilla}, 0⟩ → (−1)^(weight(x) == {ancilla})·|x, 0⟩"
    contract = Contract(statement, reads=qubits, borrows=True, toffolis=2 * controls - 3)
    out = Builder(ancilla, phase=flat.phase)
    out.gate(H, target)
    out.call(routine(f"c{controls}z", ancilla + 1, flat.steps, contract), qubits)
    out.gate(H, target)
    return out


def surely_left(lowered: Block, options: Options) -> list[Angle]:
    """Return, without expanding a block, inexact angles that it would keep if nothing borrowed."""
    spans = (
        isinstance(step, Controlled) and step.angle is None and len(step.qubits) == lowered.width
        for step in lowered.steps
    )
    is_sure = lowered.width >= _SURE_WIDTH and options.snap_tolerance < math.pi / 16 and any(spans)
    return [Angle.of_pi(1, 8)] if is_sure else []
