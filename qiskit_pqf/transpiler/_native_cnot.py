"""Make a CNOT from a target's two-qubit gates and one-qubit Cliffords.

Qiskit turns it round and translates it wherever its equivalence library can. Its numerical
synthesis, which does the rest, would put arbitrary rotations around the gate, so we search.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product

import numpy as np
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import BasisTranslator, GateDirection

_ENTANGLERS = ("cx", "cz", "ecr", "rzz", "rxx", "ryy", "rzx", "cp", "iswap")
"""The gates from which Qiskit knows how to make a CNOT, in order of preference."""

_LOCAL_GATES = ("h", "s", "sdg", "sx", "sxdg", "x", "y", "z", "rx", "ry", "rz", "p", "u")
_ANGLES = tuple(quarters * math.pi / 4 for quarters in (0, 2, -2, 4, -4, 6, 1, -1))
_FRAMES = ("", "h", "s", "hs", "sh", "hsh")
"""The one-qubit Cliffords, up to a Pauli gate."""

IsNative = Callable[[Gate, tuple[int, ...]], bool]


def cnot_circuits(target: Target, is_native: IsNative) -> Iterator[tuple[QuantumCircuit, bool]]:
    """Yield circuits for CNOT(0, 1) whose two-qubit gates are native, the best first.

    With each comes whether those gates are not Cliffords.
    """
    for name, reverse in product(_ENTANGLERS, (False, True)):
        if name in target.operation_names:
            circuit = _from_library(name, reverse)
            pairs = (item for item in circuit.data if len(item.qubits) == 2)
            if all(is_native(item.operation, _indices(circuit, item.qubits)) for item in pairs):
                yield circuit, False
    # A Clifford gate that entangles is like a CNOT or like an iSWAP.
    for times, like in product((1, 2), ("cx", "iswap")):
        for gate, where in product(_two_qubit_gates(target), ((0, 1), (1, 0))):
            if is_native(gate, where):
                core = QuantumCircuit(2)
                for _ in range(times):
                    core.append(gate, where)
                if (circuit := _in_place_of(like, core)) is not None:
                    yield circuit, times > 1


@cache
def _from_library(entangler: str, reverse: bool) -> QuantumCircuit:
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    if reverse:
        circuit = GateDirection(CouplingMap([(1, 0)]))(circuit)
    return BasisTranslator(SessionEquivalenceLibrary, [entangler, *_LOCAL_GATES])(circuit)


def _indices(circuit: QuantumCircuit, qubits: tuple) -> tuple[int, ...]:
    return tuple(circuit.find_bit(qubit).index for qubit in qubits)


def _two_qubit_gates(target: Target) -> Iterator[Gate]:
    """Yield the target's two-qubit gates, with their free angles at multiples of π/4."""
    for gate in map(target.operation_from_name, sorted(target.operation_names)):
        if isinstance(gate, Gate) and gate.num_qubits == 2:
            free = sorted(
                {p for angle in gate.params for p in getattr(angle, "parameters", ())}, key=str
            )
            holder = QuantumCircuit(2)
            holder.append(gate, [0, 1])
            for angles in product(_ANGLES[: 4 if len(free) > 2 else None], repeat=len(free)):
                yield (
                    holder.assign_parameters(dict(zip(free, angles, strict=True))).data[0].operation
                )


def _in_place_of(entangler: str, core: QuantumCircuit) -> QuantumCircuit | None:
    """Return Qiskit's CNOT from `entangler`, with each use of that made from `core`."""
    known = _from_library(entangler, False)
    circuit = known.copy_empty_like()
    for item in known.data:
        if item.name != entangler:
            circuit.append(item)
        elif (part := _between_cliffords(item.operation, core)) is not None:
            circuit.compose(part, item.qubits, inplace=True)
        else:
            return None
    return circuit


def _between_cliffords(goal: Gate, core: QuantumCircuit) -> QuantumCircuit | None:
    """Return `core` between one-qubit Cliffords so that it equals `goal`, if it can."""
    try:
        middle = Clifford.from_matrix(Operator(core).data)
    except QiskitError:
        return None
    if middle.to_circuit().num_nonlocal_gates() != Clifford(goal).to_circuit().num_nonlocal_gates():
        return None
    for frames in product(_FRAMES, repeat=2):
        circuit = QuantumCircuit(2)
        for qubit, word in enumerate(frames):
            for name in word:
                getattr(circuit, name)(qubit)
        after = Clifford(circuit).compose(middle).adjoint().compose(goal).to_circuit()
        if not after.num_nonlocal_gates():
            circuit = circuit.compose(core).compose(after)
            circuit.global_phase += cmath.phase(np.vdot(Operator(circuit).data, goal.to_matrix()))
            # Qiskit takes a matrix for a Clifford if it is only close to one.
            return circuit if abs(Operator(circuit).data - goal.to_matrix()).max() < 1e-14 else None
    return None
