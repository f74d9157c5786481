"""Toffoli gates as they are spelled in the literature, and as other tools leave them."""

import math

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import CCXGate, RCCXGate, get_standard_gate_name_mapping

_GATES = get_standard_gate_name_mapping()


def _circuit(text):
    circuit = QuantumCircuit(3)
    for word in text.split():
        name = word.rstrip("012")
        circuit.append(_GATES[name], list(map(int, word[len(name) :])))
    return circuit


def _margolus():
    circuit = QuantumCircuit(3)
    for control, sign in ((1, 1), (0, 1), (1, -1), (None, -1)):
        circuit.ry(sign * math.pi / 4, 2)
        if control is not None:
            circuit.cx(control, 2)
    return circuit


EXACT = {
    "qiskit": CCXGate().definition,
    "depth 3": _circuit("h2 t0 t1 t2 cx10 cx21 cx02 tdg1 cx01 tdg0 tdg1 t2 cx21 cx02 cx10 h2"),
    "textbook": _circuit("h2 cx12 tdg2 cx02 t2 cx12 tdg2 cx02 tdg1 t2 h2 cx01 tdg1 cx01 t0 s1"),
    "line": _circuit("h2 t0 t1 t2 cx01 cx12 cx01 t2 cx12 cx01 tdg1 tdg2 cx12 cx01 tdg2 cx12 h2"),
    "square roots": _circuit("csx12 cx01 h2 csdg12 h2 cx01 csx02"),
}
"""Each is `ccx` on the qubits 0, 1 and 2."""

RELATIVE_PHASE = {"rccx": RCCXGate().definition, "margolus": _margolus()}

BASES = (None, ["rz", "sx", "x", "cx"], ["rz", "sx", "x", "cz"], ["u", "ecr"])


def respelled(spelling, rng, basis=None):
    """Return the same gate, with some CNOTs turned round, and translated into `basis`."""
    out = QuantumCircuit(3, global_phase=spelling.global_phase)
    for item in spelling.data:
        if item.name == "cx" and rng.random() < 0.2:
            out.h(_indices(item, spelling))
            out.cx(*reversed(_indices(item, spelling)))
            out.h(_indices(item, spelling))
        else:
            out.append(item.operation, _indices(item, spelling))
    return out if basis is None else transpile(out, basis_gates=basis, optimization_level=0)


def _indices(item, circuit):
    return [circuit.find_bit(qubit).index for qubit in item.qubits]


def network(rng, width, length):
    """Return random Toffoli, CNOT and X gates that partly undo each other."""
    gates = [rng.sample(range(width), rng.choice([1, 2, 3, 3, 3])) for _ in range(length)]
    circuit = QuantumCircuit(width)
    for qubits in [*gates, *reversed(gates[: length * 2 // 3])]:
        circuit.append(_GATES["c" * (len(qubits) - 1) + "x"], qubits)
    return circuit


def with_spellings(circuit, spell):
    """Return the circuit with `spell()` for each `ccx`."""
    out = circuit.copy_empty_like()
    for item in circuit.data:
        if item.name == "ccx":
            out.compose(spell(), item.qubits, inplace=True)
        else:
            out.append(item)
    return out
