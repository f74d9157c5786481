"""What Microsoft's QDK writes for a Qiskit circuit is read to that circuit's unitary."""

import itertools

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator

from tests.peers.exports import ANGLES, FOURIER, STATE

backends = pytest.importorskip("qdk.qiskit")
parser = pytest.importorskip("qdk.openqasm.parser")

GATES = [
    gate.base_class(*ANGLES[: len(gate.params)])
    for gate in library.get_standard_gate_name_mapping().values()
    if isinstance(gate, Gate) and gate.num_qubits
]


def texts(circuit):
    """Return what the QDK's backend writes, and that again as the QDK's formatter writes it."""
    # At its default level the backend leaves swaps out, and writes no record of them.
    text = backends.QSharpBackend()._qasm(circuit, optimization_level=0)
    return text, parser.dumps(parser.parse_program(text))


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: gate.name)
def test_each_gate(exports, gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    for text in texts(circuit):
        exports.check_unitary(text, Operator(circuit).reverse_qargs().data)


def test_a_fourier_transform(exports):
    circuit = QuantumCircuit(3)
    circuit.append(library.QFTGate(3), [2, 1, 0])
    for text in texts(circuit):
        exports.check_unitary(text, FOURIER)


def test_a_state_preparation(exports):
    circuit = QuantumCircuit(3)
    circuit.prepare_state(STATE, [2, 1, 0])
    for text in texts(circuit):
        exports.check_unitary(text, STATE)


@pytest.mark.parametrize("form", ["bit", "register", "expression", "switch"])
def test_a_conditional(exports, form):
    for low, high in itertools.product((0, 1), repeat=2):
        circuit = QuantumCircuit(3, 2)
        (c,) = circuit.cregs
        for qubit in itertools.compress((0, 1), (low, high)):
            circuit.x(qubit)
        circuit.measure([0, 1], c)
        if form == "switch":
            with circuit.switch(c) as case, case(2, 3):
                circuit.ry(ANGLES[0], 2)
        else:
            tests = {"bit": (c[1], 1), "register": (c, 2), "expression": expr.greater(c, 1)}
            with circuit.if_test(tests[form]):
                circuit.ry(ANGLES[0], 2)
        for text in texts(circuit):
            assert exports.turns_last_qubit(text) == (high and not (low and form == "register"))
