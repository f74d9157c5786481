"""Multiply out one branch of a circuit on many inputs at once, in doubles."""

import numpy as np
from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.library import UnitaryGate

_RARE_RESET = 0.1
"""A multiplexed sequence resets a qubit that is |1⟩ with a probability under its error. The bound
is on that channel, and says nothing of the rare outcome alone."""


class Branch:
    """One run of a circuit, whose first `width` qubits and `clbits` clbits are the user's.

    A measurement into the user's clbit k gives bit k of `outcome`, and is not normalised. Any other
    measurement or reset that can go both ways is decided by `choose()`, however rare the branch.

    Attributes:
        columns: The image of each column of `inputs`, where all added qubits end in |0⟩.
        leak: The norm of the rest.
    """

    def __init__(self, circuit, width, clbits, inputs, outcome=0, choose=lambda: 0):
        layout, self._size = circuit.layout, circuit.num_qubits
        start = layout.initial_index_layout(filter_ancillas=True) if layout else range(width)
        end = layout.final_index_layout() if layout else range(width)
        self._state = np.zeros((1 << self._size, inputs.shape[1]), dtype=complex)
        self._state[_rows(start[:width], range(1 << width))] = inputs
        self._own, self._outcome, self._choose = clbits, outcome, choose
        self._values = [0] * circuit.num_clbits
        self._waiting, self._matrices, self._orders = {}, {}, {}
        self._run(circuit, range(self._size), range(circuit.num_clbits))
        self._flush(range(self._size))
        rows = _rows(end[:width], range(1 << width))
        self.columns = self._state[rows]
        self._state[rows] = 0
        self.leak = np.linalg.norm(self._state, 2)

    def _run(self, circuit, qubits, clbits):
        qubit = dict(zip(circuit.qubits, qubits, strict=True))
        clbit = dict(zip(circuit.clbits, clbits, strict=True))
        waiting = self._waiting
        for item in circuit.data:
            name, at = item.name, [qubit[bit] for bit in item.qubits]
            if name == "unitary" and isinstance(item.operation, UnitaryGate):
                self._flush(at)
                self._apply(item.matrix, at)
            elif item.is_standard_gate():
                key = (name, *item.params)
                if key not in self._matrices:
                    matrix = item.matrix
                    self._matrices[key] = matrix.ravel().tolist() if len(at) == 1 else matrix
                if len(at) == 1:
                    # Gates on one qubit are multiplied up first, in plain numbers.
                    a, b, c, d = self._matrices[key]
                    e, f, g, h = waiting.get(at[0], (1, 0, 0, 1))
                    waiting[at[0]] = (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)
                elif at:
                    self._flush(at)
                    self._apply(self._matrices[key], at)
            elif name in ("measure", "reset"):
                self._measure(at[0], clbit[item.clbits[0]] if item.clbits else None)
            elif name not in ("barrier", "delay"):
                for body in self._bodies(item.operation, clbit):
                    self._run(body, at, [clbit[bit] for bit in item.clbits])

    def _bodies(self, operation, clbit):
        if operation.name == "for_loop":
            return operation.blocks * len(operation.params[0])
        if operation.name != "if_else":
            return [operation.definition]
        bits, value = operation.condition
        assert isinstance(bits, Clbit | ClassicalRegister)
        bits = [bits] if isinstance(bits, Clbit) else bits
        found = sum(self._values[clbit[bit]] << place for place, bit in enumerate(bits))
        return operation.blocks[:1] if found == value else operation.blocks[1:]

    def _flush(self, qubits):
        for qubit in qubits:
            if qubit in self._waiting:
                matrix = np.array(self._waiting.pop(qubit)).reshape(2, 2)
                self._state = (matrix @ self._halves(qubit)).reshape(self._state.shape)

    def _halves(self, qubit):
        return self._state.reshape(-1, 2, self._state.shape[1] << qubit)

    def _apply(self, matrix, qubits):
        key = tuple(qubits)
        if key not in self._orders:
            rest = [qubit for qubit in range(self._size) if qubit not in qubits]
            self._orders[key] = _rows(rest + qubits, range(1 << self._size))
        order = self._orders[key]
        moved = matrix @ self._state[order].reshape(len(matrix), -1)
        self._state[order] = moved.reshape(self._state.shape)

    def _measure(self, qubit, clbit):
        self._flush([qubit])
        halves = self._halves(qubit)
        if clbit is not None and clbit < self._own:
            outcome = self._outcome >> clbit & 1
        else:
            norms = [np.linalg.norm(halves[:, bit]) for bit in (0, 1)]
            is_open = min(norms) > (1e-4 if clbit is not None else _RARE_RESET) * max(norms)
            outcome = self._choose() if is_open else int(norms[1] > norms[0])
            halves *= np.hypot(*norms) / (norms[outcome] or 1)
        halves[:, 1 - outcome] = 0
        if clbit is not None:
            self._values[clbit] = outcome
        elif outcome:
            self._waiting[qubit] = (0, 1, 1, 0)


def _rows(qubits, values):
    """Return the basis states in which `qubits` hold each value, the first least significant."""
    values = np.array(values)
    return sum((values >> place & 1) << qubit for place, qubit in enumerate(qubits))
