"""Rotations about Pauli strings and projectors, as a product formula lists them."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit.library import PauliEvolutionGate
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.ir._builder import Builder, X
from qiskit_pqf.compiler.ir._program import Block

PLAIN_FORMULAS = (LieTrotter, SuzukiTrotter)

_PAULIS = "XYZ"
_PROJECTORS = "+r0-l1"
"""Onto the +1 eigenstates of X, Y and Z, then onto the −1 eigenstates."""


def has_plain_formula(gate: PauliEvolutionGate) -> bool:
    """Say whether the gate's circuit is just the terms that its formula expands to."""
    formula = gate.synthesis
    return (
        type(formula) in PLAIN_FORMULAS
        and formula.atomic_evolution is None
        and not formula.insert_barriers
    )


def term(label: str, angle: Angle) -> Block:
    """Return exp(−i·angle·P/2), where letter k of `label` is the factor of P on qubit k."""
    paulis = [(_PAULIS.index(letter), k) for k, letter in enumerate(label) if letter in _PAULIS]
    projectors = [
        (_PROJECTORS.index(letter), k) for k, letter in enumerate(label) if letter in _PROJECTORS
    ]
    out = Builder(len(label))
    for kind, qubit in projectors:
        out.to_z(kind % 3, qubit)
    _flip_zeros(out, projectors)
    out.rotate_string(angle, paulis, [qubit for _, qubit in projectors])
    _flip_zeros(out, projectors)
    for kind, qubit in projectors:
        out.from_z(kind % 3, qubit)
    return out


def _flip_zeros(out: Builder, projectors: Sequence[tuple[int, int]]) -> None:
    for kind, qubit in projectors:
        if kind < 3:
            out.gate(X, qubit)
