"""A mixed protocol on a single flag bit, as `Protocol.to_circuit` gives it.

Its schedule needs a flag for each branch that is open. Here the ``if`` statements nest instead, and
hold measurements, so a shot makes only those on its own path.
"""

from __future__ import annotations

from qiskit.circuit import CircuitInstruction, IfElseOp, Measure, QuantumCircuit

from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.circuits._emit import spell
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round
from qiskit_pqf.protocols._schedule import Stroke

_Instructions = list[CircuitInstruction]


def fill_nested(circuit: QuantumCircuit, root: Node, after: Word) -> QuantumCircuit:
    """Append `root` and then `after` to a circuit of a data qubit, an ancilla and a flag."""
    wires = _Wires(circuit)
    return extend(circuit, wires.tree(root) + wires.spell(after, 0))


class _Wires:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self._qubits, self._clbits = list(circuit.qubits), list(circuit.clbits)
        self._empty = QuantumCircuit(self._qubits, self._clbits)
        self._measure = CircuitInstruction(Measure(), self._qubits[1:], self._clbits)
        (self._cnot,) = self.spell(("cx",), 0, 1)
        self._h, self._x = self.spell(("h", "x"), 1)
        self._flips = {"0": [self._h, self._measure], "1": [self._h, self._measure, self._x]}
        self._later_flips = {digit: self._if_flag(flip) for digit, flip in self._flips.items()}
        self._last_flip = self._if_flag([self._h])

    def spell(self, word: Word, *qubits: int) -> _Instructions:
        return spell([Stroke(word, qubits)], self._qubits)

    def tree(self, node: Node) -> _Instructions:
        """Return a node and all that follows it, for an ancilla in |0>."""
        emitted = self._node(node)
        while isinstance(node, Round):
            node = node.on_failure
            emitted.append(self._if_flag([self._x, *self._node(node)]))
        return emitted

    def _node(self, node: Node) -> _Instructions:
        if isinstance(node, Finish):
            return self.spell(node.word, 0)
        if isinstance(node, Round):
            return [self._cnot, *self.spell(node.word, 1), self._cnot, self._measure]
        choice = self._if_flag([self._x, *self.tree(node.heads)], self.tree(node.tails))
        return [*self._toss(node), choice]

    def _toss(self, coin: Coin) -> _Instructions:
        """Flip until the first 0, and leave that digit of the bias in the ancilla and the flag.

        H makes a fair flip of either state. The last digit is 1 and all after it are 0, so the
        last flip is the result itself.
        """
        if coin.digits == 1:
            return [self._h, self._measure]
        first, *later = list(coin.binary_digits[:-1])
        flips = [self._later_flips[digit] for digit in later]
        return [*self._flips[first], *flips, self._last_flip, self._measure]

    def _if_flag(
        self, body: _Instructions, otherwise: _Instructions | None = None
    ) -> CircuitInstruction:
        blocks = [extend(self._empty.copy_empty_like(), part) for part in (body, otherwise) if part]
        operation = IfElseOp((self._clbits[0], 1), *blocks)
        return CircuitInstruction(operation, self._qubits, self._clbits)
