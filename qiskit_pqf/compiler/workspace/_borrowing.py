"""X with many controls, done exactly on the ancilla that the rotations need anyway."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import cast

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.compiler.lowering._modifiers import invert
from qiskit_pqf.compiler.lowering._multiplexers import add_diagonal
from qiskit_pqf.compiler.program._flatten import flatten
from qiskit_pqf.compiler.program._fragment import Controlled, Fragment, H
from qiskit_pqf.compiler.program._options import Options
from qiskit_pqf.compiler.program._steps import Block, Gadget, Routine, Step
from qiskit_pqf.compiler.workspace._routines import AND
from qiskit_pqf.compiler.workspace.ands._ladder import ladder

_SURE_WIDTH = 9
"""With nothing to borrow, an X this wide has turns by π/8 between Toffolis, where none merges."""


def may_borrow(options: Options) -> bool:
    """Say whether a gadget may hold the ancilla. Its T gates must then be exact."""
    return options.rounds > 0 and options.basis == CLIFFORD_T.name


@lru_cache(maxsize=256)
def borrowing_x(controls: int) -> Fragment:
    """Return X with three controls or more, for 8·controls − 9 T gates and no measurement."""
    target, ancilla = controls, controls + 1
    conjoin, body = Fragment(), Fragment()
    conjoin.nodes += AND.body.steps
    body.call(conjoin, (0, 1, ancilla))
    with ladder(body, (0, 1), range(2, controls)) as joined:
        add_diagonal(body, [Angle.of_pi(k // 7) for k in range(8)], (ancilla, joined, target))
    body.call(invert(conjoin, 3), (0, 1, ancilla))
    flat, qubits = flatten(body, ancilla + 1), tuple(range(ancilla))
    block = Block(QuantumCircuit(ancilla + 1), cast(list[Step], flat.nodes))
    out = Fragment()
    out.phase = flat.phase
    out.gate(H, target)
    out.add(Gadget(Routine(f"c{controls}z", block, borrows=True, reads=qubits), qubits))
    out.gate(H, target)
    return out


def surely_left(lowered: Block, options: Options) -> list[Angle]:
    """Return, without expanding a block, inexact angles that it would keep if nothing borrowed."""
    spans = (
        isinstance(step, Controlled) and step.angle is None and len(step.qubits) == lowered.width
        for step in cast(list[object], lowered.steps)
    )
    is_sure = lowered.width >= _SURE_WIDTH and options.snap_tolerance < math.pi / 16 and any(spans)
    return [Angle.of_pi(1, 8)] if is_sure else []
