"""Rotations about Pauli strings and projectors, as a product formula lists them."""

from __future__ import annotations

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from copy import copy
from typing import Any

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


class _Reps(int):
    """A number of repetitions that divides a formula's time, but leaves its list of terms short."""

    def __mul__(self, other: Any) -> Any:
        return other if isinstance(other, list) else int(self) * other


def one_step(gate: PauliEvolutionGate) -> list[tuple[str, list[int], Any]]:
    """Return the label, qubits and angle of each term in one repetition, as Qiskit rounds them."""
    formula = copy(gate.synthesis)
    formula.reps = _Reps(formula.reps)
    return list(formula.expand(gate))


def warn_of_long_step(terms: Sequence[tuple[str, list[int], float]]) -> bool:
    """Warn, and say so, if a step turns a term by more than π, and another clashes with it."""
    turns: dict[frozenset[tuple[int, str]], float] = defaultdict(float)
    for label, qubits, angle in terms:
        turns[frozenset(zip(qubits, label, strict=True))] += angle
    long = [letters for letters, angle in turns.items() if abs(angle) > math.pi]
    on_axis: dict[tuple[int, int], list[tuple[int, str]]] = defaultdict(list)
    for index, (letters, angle) in enumerate(turns.items() if long else ()):
        for qubit, letter in letters if angle else ():
            on_axis[qubit, _axis(letter)].append((index, letter))
    for letters in long:
        clashes = [
            (index, own in _PAULIS and other in _PAULIS)
            for qubit, own in letters
            for axis in {0, 1, 2} - {_axis(own)}
            for index, other in on_axis[qubit, axis]
        ]
        if any(
            number % 2 or not are_paulis for (_, are_paulis), number in Counter(clashes).items()
        ):
            warnings.warn(
                f"One step of a PauliEvolutionGate turns a term by {abs(turns[letters]):.3g}, and "
                "its terms do not commute, so it is far from the evolution. Its power() and "
                "repeat() only lengthen the step. Raise the formula's reps, or use "
                "AnnotatedOperation(gate, PowerModifier(n)).",
                stacklevel=2,
            )
            return True
    return False


def _axis(letter: str) -> int:
    return (_PAULIS + _PROJECTORS).index(letter) % 3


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
