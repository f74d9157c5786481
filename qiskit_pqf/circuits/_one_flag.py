"""One protocol as a circuit on a single flag bit, as `Protocol.to_circuit` gives it.

A mixed protocol's schedule needs a flag for each branch that is open. Here its ``if`` statements
nest instead, and hold measurements, so a shot makes only those on its own path.
"""

from __future__ import annotations

from qiskit.circuit import (
    CircuitInstruction,
    ClassicalRegister,
    Measure,
    QuantumCircuit,
    QuantumRegister,
)

from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.circuits._emit import ANCILLA_NAME, FLAG_NAME, fill, if_flag, spell
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._schedule import Stroke, schedule_protocol

_Instructions = list[CircuitInstruction]
_Again = dict[str, CircuitInstruction]
"""Each of `_FLIPS`, to run if the flip before it gave 1."""

_ALONE = QuantumCircuit(QuantumRegister(1, "q"), name="pqf_rz")
_WITH_ANCILLA = _ALONE.copy()
_WITH_ANCILLA.add_register(QuantumRegister(1, ANCILLA_NAME), ClassicalRegister(1, FLAG_NAME))
_QUBITS, (_FLAG,) = tuple(_WITH_ANCILLA.qubits), _WITH_ANCILLA.clbits


def protocol_circuit(plan: Plan) -> QuantumCircuit:
    """Return a new circuit for the plan."""
    if not plan.needs_ancilla:
        circuit = _ALONE.copy_empty_like()
        circuit.global_phase = plan.phase
        return fill(circuit, plan.schedule)
    circuit = _WITH_ANCILLA.copy_empty_like()
    if isinstance(plan.root, Coin):
        # An instruction holds its blocks by reference, so no two circuits may share these.
        again = {digit: if_flag(_FLAG, _QUBITS, flip) for digit, flip in _FLIPS.items()}
        return extend(circuit, _tree(plan.root, again) + _spell(plan.after, 0))
    # Unlike `plan.schedule`, this does not stay in the cache of plans, for the collector to visit.
    return fill(circuit, schedule_protocol(plan.root, plan.after))


def _spell(word: Word, *qubits: int) -> _Instructions:
    return spell([Stroke(word, qubits)], _QUBITS)


_MEASURE = CircuitInstruction(Measure(), _QUBITS[1:], [_FLAG])
_CNOT, _H, _X = *_spell(("cx",), 0, 1), *_spell(("h", "x"), 1)
_FLIPS = {"0": [_H, _MEASURE], "1": [_H, _MEASURE, _X], "last": [_H]}


def _tree(node: Node, again: _Again) -> _Instructions:
    """Return a node and all that follows it, for an ancilla in |0>."""
    emitted = _node(node, again)
    while isinstance(node, Round):
        node = node.on_failure
        emitted.append(if_flag(_FLAG, _QUBITS, [_X, *_node(node, again)]))
    return emitted


def _node(node: Node, again: _Again) -> _Instructions:
    if isinstance(node, Finish):
        return _spell(node.word, 0)
    if isinstance(node, Round):
        return [_CNOT, *_spell(node.word, 1), _CNOT, _MEASURE]
    sides = filter(None, ([_X, *_tree(node.heads, again)], _tree(node.tails, again)))
    return [*_toss(node, again), if_flag(_FLAG, _QUBITS, *sides)]


def _toss(coin: Coin, again: _Again) -> _Instructions:
    """Flip until the first 0, and leave that digit of the bias in the ancilla and the flag.

    H makes a fair flip of either state. The last digit is 1 and all after it are 0, so the last
    flip is the result itself.
    """
    if coin.digits == 1:
        return [_H, _MEASURE]
    first, *later = list(coin.binary_digits[:-1])
    return [*_FLIPS[first], *map(again.__getitem__, later), again["last"], _MEASURE]
