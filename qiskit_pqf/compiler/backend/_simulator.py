"""Aer's instructions that span the whole state, and so must take in the added qubits."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import Instruction, QuantumCircuit
from qiskit.quantum_info import Clifford

from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._program import Block, Op, Rotation


def _zeros(added: int) -> np.ndarray:
    return np.eye(1, 2**added)[0]


def _longer_chain(state: tuple[list, list], added: int) -> tuple[list, list]:
    tensors, bonds = state
    zero = (np.ones((1, 1), dtype=complex), np.zeros((1, 1), dtype=complex))
    return [*tensors, *[zero] * added], [*bonds, *[np.ones(1)] * added]


_SETTERS: dict[str, Callable[[Any, int], Any]] = {
    "set_statevector": lambda state, added: np.kron(_zeros(added), state),
    "set_density_matrix": lambda state, added: np.kron(np.diag(_zeros(added)), state),
    "set_matrix_product_state": _longer_chain,
    "set_stabilizer": lambda state, added: Clifford.from_dict(state).expand(
        Clifford(QuantumCircuit(added))
    ),
}
"""Each gives its state with more qubits after its own, in |0⟩."""

_SAVED = (
    *("state", "statevector", "statevector_dict", "matrix_product_state"),
    *("amplitudes", "amplitudes_sq", "stabilizer", "clifford"),
)

WHOLE_STATE = frozenset({*_SETTERS, *(f"save_{what}" for what in _SAVED)})


def on_more_qubits(operation: Instruction, added: int) -> Instruction:
    """Return the instruction on more qubits, which hold |0⟩."""
    if not added:
        return operation
    if operation.name in _SETTERS:
        return type(operation)(_SETTERS[operation.name](operation.params[0], added))
    wide = operation.copy()
    wide.num_qubits += added
    return wide


def overwrites_workspace(whole: Block) -> bool:
    """Say whether the state may be set after a workspace qubit has come into use."""
    for block in walk(whole) if whole.workspace else ():
        own, in_use = block.num_qubits, block is not whole
        if not any(operation.name in _SETTERS for operation, _ in block.operations):
            continue
        for step in block.steps:
            if in_use and type(step) is Op and step.operation.name in _SETTERS:
                return True
            qubits = (step.qubit,) if isinstance(step, Rotation) else step.qubits
            in_use = in_use or max(qubits, default=0) >= own
    return False
