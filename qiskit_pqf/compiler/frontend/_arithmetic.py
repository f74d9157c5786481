"""Qiskit's arithmetic gates, as circuits that add no qubit and are right on every input."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from qiskit.circuit import Gate
from qiskit.circuit.library import (
    FullAdderGate,
    HalfAdderGate,
    IntegerComparatorGate,
    ModularAdderGate,
    MultiplierGate,
    WeightedSumGate,
)

from qiskit_pqf.compiler.frontend._evidence import same_circuit
from qiskit_pqf.compiler.ir._modifiers import invert
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.arithmetic._meanings import (
    Addition,
    Comparator,
    Multiplication,
    WeightedSum,
)

_ADDERS = {"FullAdder": FullAdderGate, "HalfAdder": HalfAdderGate, "ModularAdder": ModularAdderGate}


def adder(gate: FullAdderGate | HalfAdderGate | ModularAdderGate) -> Block:
    """Return |a⟩|t⟩ → |a⟩|t + a⟩. A carry out is the top bit of t, and a carry in comes first."""
    has_carry = isinstance(gate, FullAdderGate)
    inputs = gate.num_state_qubits + has_carry
    return Addition(inputs, gate.num_qubits - inputs, has_carry).circuit()


def multiplier(gate: MultiplierGate) -> Block:
    """Return |a⟩|b⟩|t⟩ → |a⟩|b⟩|t + a·b⟩. Qiskit's default plugin is right only for t = 0."""
    return Multiplication(2 * gate.num_state_qubits, gate.num_result_qubits).circuit()


def weighted_sum(gate: WeightedSumGate) -> Block:
    """Return |q⟩|t⟩ → |q⟩|t + Σ weight·q⟩. As in Qiskit, a weight loses its fraction."""
    weights = [int(round(weight, 8)) for weight in gate.params[: gate.num_state_qubits]]
    weights += [0] * (gate.num_state_qubits - len(weights))
    return WeightedSum(len(weights), gate.num_sum_qubits, tuple(weights)).circuit()


def comparator(gate: IntegerComparatorGate) -> Block:
    """Return the gate that flips its last qubit if the others hold at least, or below, a value."""
    return Comparator(gate.num_qubits - 1, 1, math.ceil(gate.value), bool(gate.geq)).circuit()


def copied_arithmetic(gate: Gate) -> Block | None:
    """Lower a plain gate that holds the definition of an arithmetic gate, or of its inverse.

    That is all that ``inverse()`` leaves of one. The name only says which definitions to compare.
    """
    name = gate.name.removesuffix("_dg")
    for original, lower in _originals(name, gate):
        if original.num_qubits != gate.num_qubits:
            continue
        if name == gate.name and same_circuit(gate.definition, original.definition):
            return lower(original)
        if name != gate.name and same_circuit(gate.definition, original.definition.inverse()):
            return invert(lower(original))
    return None


def _originals(name: str, gate: Gate) -> Iterator[tuple[Gate, Callable[[Any], Block]]]:
    """Yield the gates that this may be a copy of, each with its rule."""
    width = gate.num_qubits
    if name in _ADDERS and width > 1:
        yield _ADDERS[name](max(1, (width - (name != "ModularAdder")) // 2)), adder
    elif name == "Multiplier" and gate.definition is not None:
        # The definition is a Fourier transform, a phase for each three bits, and its inverse.
        for size in range(max(1, -(-width // 4)), width // 3 + 1):
            if len(gate.definition.data) == size * size * (width - 2 * size) + 2:
                yield MultiplierGate(size, width - 2 * size), multiplier
    elif name == "IntComp" and gate.definition is not None and width > 1:
        # The definition has one gate for each number on the smaller side of the value.
        count = sum(len(item.qubits) > 1 for item in gate.definition.data)
        for value, geq in product((count, (1 << width - 1) - count), (True, False)):
            yield IntegerComparatorGate(width - 1, value, geq), comparator
