"""A plan as Qiskit instructions.

    round 1; measure ancilla -> flag
    if (flag) { x ancilla; round 2; measure ancilla -> flag }
    if (flag) { x ancilla; fallback on the data }

The blocks are flat, and the ancilla needs no reset: the flag always tells its state.
"""

from functools import lru_cache

from qiskit.circuit import CircuitInstruction, Clbit, IfElseOp, Measure, QuantumCircuit, Qubit

from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round
from qiskit_pqf.protocols._plan import Plan

ANCILLA_NAME = "pqf_ancilla"
FLAG_NAME = "pqf_flag"

_Instructions = list[CircuitInstruction]


def instructions(
    plan: Plan, data: Qubit, ancilla: Qubit | None, flag: Clbit | None
) -> _Instructions:
    """Return the plan on these bits. The ancilla goes from |0> to |0>; the flag may hold anything.

    A unitary plan needs neither, and its global phase is left to the caller.
    """
    if isinstance(plan.root, Finish):
        return _spell(plan.root.word + plan.after, data)
    return _wires(data, ancilla, flag).tree(plan.root) + _spell(plan.after, data)


def extend(circuit: QuantumCircuit, more: _Instructions) -> QuantumCircuit:
    """Append instructions on the circuit's own bits, without the checks that make `append` slow."""
    circuit._data.extend(more)
    return circuit


class _Wires:
    """The pieces of a protocol on one data qubit, ancilla and flag."""

    def __init__(self, data: Qubit, ancilla: Qubit, flag: Clbit) -> None:
        self._data, self._ancilla, self._flag = data, ancilla, flag
        self._cnot = CircuitInstruction(GATES["cx"], (data, ancilla))
        self._measure = CircuitInstruction(Measure(), (ancilla,), (flag,))
        self._h, self._x = _spell(("h", "x"), ancilla)
        self._empty = QuantumCircuit([data, ancilla], [flag])

    def tree(self, node: Node) -> _Instructions:
        """Return a node and all that follows it, for an ancilla in |0>."""
        emitted = self._node(node)
        while isinstance(node, Round):
            node = node.on_failure
            emitted.append(self._if_flag([self._x, *self._node(node)]))
        return emitted

    def _node(self, node: Node) -> _Instructions:
        if isinstance(node, Finish):
            return _spell(node.word, self._data)
        if isinstance(node, Round):
            return [self._cnot, *_spell(node.word, self._ancilla), self._cnot, self._measure]
        choice = self._if_flag([self._x, *self.tree(node.heads)], self.tree(node.tails))
        return [*self._toss(node), choice]

    def _toss(self, coin: Coin) -> _Instructions:
        """Flip until the first 0, and leave that digit of the bias in the ancilla and the flag.

        H makes a fair flip of either state. The last digit is 1 and all after it are 0, so the
        last flip is the result itself.
        """
        flips = [
            [self._h, self._measure, self._x] if digit == "1" else [self._h, self._measure]
            for digit in coin.binary_digits[:-1]
        ]
        first, *later = *flips, [self._h]
        return [*first, *map(self._if_flag, later), self._measure]

    def _if_flag(
        self, body: _Instructions, otherwise: _Instructions | None = None
    ) -> CircuitInstruction:
        blocks = [extend(self._empty.copy_empty_like(), part) for part in (body, otherwise) if part]
        operation = IfElseOp((self._flag, 1), *blocks)
        return CircuitInstruction(operation, (self._data, self._ancilla), (self._flag,))


_wires = lru_cache(maxsize=256)(_Wires)


def _spell(word: Word, qubit: Qubit) -> _Instructions:
    return list(map(_gates_on(qubit).__getitem__, word))


@lru_cache(maxsize=1024)
def _gates_on(qubit: Qubit) -> dict[str, CircuitInstruction]:
    return {
        name: CircuitInstruction(gate, (qubit,))
        for name, gate in GATES.items()
        if gate.num_qubits == 1
    }
