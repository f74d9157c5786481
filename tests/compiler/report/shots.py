"""Run a compiled circuit shot by shot, and count what each shot really does."""

from collections import Counter

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Gate
from qiskit.quantum_info import Operator


class Shots:
    """Each stretch of gates is multiplied out once. Qubits from `own` on are ours."""

    def __init__(self, circuit, own, seed=0):
        self._width, self._own, self._clbits = circuit.num_qubits, own, circuit.num_clbits
        self._rng = np.random.default_rng(seed)
        self._program = self._read(circuit, range(self._width), range(self._clbits))

    def run(self):
        """Return the gates of one shot by name, its measurements, and its T depth."""
        self._state, self._levels = np.eye(2**self._width, 1)[:, 0], np.zeros(self._width)
        self._bits, self._spent = [0] * self._clbits, Counter()
        self._follow(self._program)
        return self._spent + Counter(depth=int(self._levels.max()))

    def _read(self, circuit, qubits, clbits):
        where = dict(zip(circuit.qubits, qubits, strict=True))
        slots = dict(zip(circuit.clbits, clbits, strict=True))
        program, gates = [], []
        for item in circuit.data:
            on, into = [where[q] for q in item.qubits], [slots[c] for c in item.clbits]
            if isinstance(item.operation, Gate):
                gates.append((item.operation, on))
                continue
            program += self._stretch(gates)
            gates = []
            if item.is_control_flow():
                bodies = [self._read(body, on, into) for body in item.operation.blocks]
                program.append((self._flow, item.operation, bodies, slots))
            elif item.name in ("measure", "reset"):
                program.append((self._measure, *on, into))
        return program + self._stretch(gates)

    def _stretch(self, gates):
        circuit = QuantumCircuit(self._width)
        chains = np.where(np.eye(self._width), 0, -np.inf)
        for gate, on in gates:
            circuit.append(gate, on)
            chains[on] = chains[on].max(axis=0) + (gate.name in ("t", "tdg"))
        names = Counter(circuit.count_ops())
        return [(self._gates, Operator(circuit).data, chains, names)] if gates else []

    def _follow(self, program):
        for action, *arguments in program:
            action(*arguments)

    def _gates(self, matrix, chains, names):
        self._state, self._levels = matrix @ self._state, (chains + self._levels).max(axis=1)
        self._spent.update(names)

    def _measure(self, qubit, into):
        halves = self._state.reshape(-1, 2, 2**qubit)
        outcome = int(self._rng.random() < np.linalg.norm(halves[:, 1]) ** 2)
        new = np.zeros_like(halves)
        new[:, outcome if into else 0] = halves[:, outcome] / np.linalg.norm(halves[:, outcome])
        self._state = new.ravel()
        for clbit in into:
            self._bits[clbit] = outcome
            self._spent["own_measurements" if qubit < self._own else "measurements"] += 1

    def _flow(self, operation, bodies, slots):
        def value(bits):
            bits = bits if isinstance(bits, ClassicalRegister) else [bits]
            return sum(self._bits[slots[bit]] << place for place, bit in enumerate(bits))

        def holds():
            return value(operation.condition[0]) == operation.condition[1]

        if operation.name == "for_loop":
            chosen = bodies * len(operation.params[0])
        elif operation.name == "while_loop":
            chosen = (bodies[0] for _ in iter(holds, False))
        elif operation.name == "if_else":
            chosen = bodies[:1] if holds() else bodies[1:]
        else:
            found, cases = value(operation.target), operation.cases_specifier()
            fits = [found in labels or CASE_DEFAULT in labels for labels, _ in cases]
            chosen = [body for body, fit in zip(bodies, fits, strict=True) if fit][:1]
        for body in chosen:
            self._follow(body)
