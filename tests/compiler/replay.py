"""Multiply out a compiled circuit in doubles, on any target and under any control flow.

`tests.oracle` is the judge at high precision, but knows only the emitted gate sets.
"""

import io
from collections import Counter
from itertools import chain, repeat

import numpy as np
from qiskit import qpy, transpile
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, ControlFlowOp
from qiskit.quantum_info import Operator


def pqf(circuits, config=None, **arguments):
    """Make the one call."""
    return transpile(
        circuits,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config=config,
        seed_transpiler=1,
        **arguments,
    )


def qpy_round_trip(circuit):
    file = io.BytesIO()
    qpy.dump(circuit, file)
    return qpy.load(io.BytesIO(file.getvalue()))[0]


def gate_counts(circuit):
    """Count the instructions by name, those in bodies too."""
    counts = Counter()
    for instruction in circuit.data:
        counts[instruction.name] += 1
        if isinstance(instruction.operation, ControlFlowOp):
            for block in instruction.operation.blocks:
                counts += gate_counts(block)
    return counts


def t_count(circuit):
    counts = gate_counts(circuit)
    return counts["t"] + counts["tdg"]


def distance(first, second):
    """Return the diamond distance of two unitaries that are close."""
    product = first.conj().T @ second
    angles = np.angle(np.linalg.eigvals(product / np.trace(product)))
    return 2 * np.sin(min(np.ptp(angles), np.pi) / 2)


class Replay:
    """One run, in which `outcomes` decides each measurement that can go either way.

    Attributes:
        operator: What the run does to the first `width` qubits of the user's circuit.
    """

    def __init__(self, circuit, width, outcomes=()):
        layout, size = circuit.layout, circuit.num_qubits
        start = layout.initial_index_layout(filter_ancillas=True) if layout else range(width)
        end = layout.final_index_layout() if layout else range(width)
        start, end = start[:width], end[:width]
        assert len(start) == len(end) == width
        state = np.zeros((2**size, 2**width), dtype=complex)
        state[_rows(start), range(2**width)] = 1
        self._state = state.reshape([2] * size + [-1])
        self._outcomes = chain(outcomes, repeat(0))
        self._values = [0] * circuit.num_clbits
        self._variables = {}
        self._run(circuit, range(size - 1, -1, -1), range(circuit.num_clbits))
        self.operator = self._state.reshape(2**size, -1)[_rows(end)]
        # With no weight lost, every other qubit has ended in |0>.
        assert np.isclose(np.linalg.norm(self.operator), np.linalg.norm(self._state), atol=1e-9)

    def _run(self, circuit, axes, slots):
        """Run a body, and return the name of the jump that ended it, if one did."""
        axis = dict(zip(circuit.qubits, axes, strict=True))
        slot = dict(zip(circuit.clbits, slots, strict=True))
        self._state = self._state * np.exp(1j * float(circuit.global_phase))
        for instruction in circuit.data:
            operation, name = instruction.operation, instruction.name
            own = [axis[q] for q in instruction.qubits], [slot[c] for c in instruction.clbits]
            if name in ("break_loop", "continue_loop"):
                assert operation.num_qubits == circuit.num_qubits
                return name
            if isinstance(operation, ControlFlowOp):
                if jump := self._flow(operation, own, slot):
                    return jump
            elif name == "measure":
                self._values[own[1][0]] = self._measure(own[0][0])
            elif name == "store":
                self._variables[operation.lvalue] = operation.rvalue.value
            elif name == "reset":
                if self._measure(own[0][0]):
                    self._state = np.flip(self._state, own[0][0])
            elif name not in ("barrier", "delay"):
                self._apply(Operator(operation).data, own[0][::-1])
        return None

    def _flow(self, operation, own, slot):
        def value(bits):
            bits = bits if isinstance(bits, ClassicalRegister) else [bits]
            return sum(self._values[slot[bit]] << place for place, bit in enumerate(bits))

        def holds():
            if not isinstance(operation.condition, tuple):
                return self._variables[operation.condition]
            return value(operation.condition[0]) == operation.condition[1]

        blocks = operation.blocks
        if operation.name in ("for_loop", "while_loop"):
            turns = operation.params[0] if operation.name == "for_loop" else iter(holds, False)
            for _ in turns:
                if self._run(blocks[0], *own) == "break_loop":
                    break
            return None
        if operation.name == "if_else":
            blocks = blocks[:1] if holds() else blocks[1:]
        elif operation.name == "switch_case":
            found = value(operation.target)
            cases = operation.cases_specifier()
            blocks = [body for labels, body in cases if found in labels or CASE_DEFAULT in labels]
        return self._run(blocks[0], *own) if blocks else None

    def _apply(self, matrix, axes):
        moved = np.moveaxis(self._state, axes, range(len(axes)))
        moved = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
        self._state = np.moveaxis(moved, range(len(axes)), axes)

    def _measure(self, axis):
        norms = [np.linalg.norm(self._state.take(bit, axis)) for bit in (0, 1)]
        outcome = next(self._outcomes) if min(norms) > 1e-8 else int(norms[1] > norms[0])
        self._apply(np.diag([1 - outcome, outcome]) * np.hypot(*norms) / norms[outcome], [axis])
        return outcome


def _rows(qubits):
    """Return the basis states in which only these qubits vary, the first least significant."""
    values = range(2 ** len(qubits))
    return [sum((value >> i & 1) << qubit for i, qubit in enumerate(qubits)) for value in values]
