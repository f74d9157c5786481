"""What PennyLane writes is read to PennyLane's own unitary."""

import numpy as np
import pytest
from qiskit.quantum_info import Operator

from tests.peers.exports import ANGLES, FOURIER, STATE

qml = pytest.importorskip("pennylane")

NAMES = """Identity X Y Z Hadamard S T SX RX RY RZ PhaseShift Rot U1 U2 U3 CNOT CY CZ CH SWAP ISWAP
SISWAP ECR CRX CRY CRZ CRot ControlledPhaseShift CPhaseShift00 CPhaseShift01 CPhaseShift10 IsingXX
IsingYY IsingZZ IsingXY PSWAP SingleExcitation SingleExcitationPlus DoubleExcitation FermionicSWAP
Toffoli CCZ CSWAP"""


def text(operations, width):
    script = qml.tape.QuantumScript(operations)
    return qml.to_openqasm(script, wires=qml.wires.Wires(range(width)))


@pytest.mark.parametrize("name", NAMES.split())
def test_each_gate_and_its_inverse(exports, name):
    kind = getattr(qml, name)
    width = kind.num_wires or 1
    gate = kind(*ANGLES[: kind.num_params if name != "Identity" else 0], wires=range(width))
    exports.check_unitary(text([gate], width), qml.matrix(gate))
    exports.check_unitary(text([qml.adjoint(gate)], width), qml.matrix(gate).conj().T)


def test_a_global_phase_keeps_its_sign(exports):
    circuit = exports.read(text([qml.GlobalPhase(0.3, wires=[0, 1]), qml.GlobalPhase(0.1)], 2))
    assert np.allclose(
        Operator(circuit.remove_final_measurements(inplace=False)).data,
        qml.matrix(qml.GlobalPhase(0.4), wire_order=[0, 1]),
    )


def test_a_fourier_transform(exports):
    exports.check_unitary(text([qml.QFT(range(3))], 3), FOURIER)


@pytest.mark.parametrize("name", ["StatePrep", "MottonenStatePreparation"])
def test_a_state_preparation(exports, name):
    exports.check_unitary(text([getattr(qml, name)(STATE, wires=range(3))], 3), STATE)


@pytest.mark.parametrize("bits", [(0, 1), (1, 0)])
def test_a_conditional(exports, bits):
    def program():
        qml.BasisState(np.array(bits), wires=[0, 1])
        qml.measure(0)
        qml.cond(qml.measure(1), qml.RY)(ANGLES[0], wires=2)

    script = qml.tape.make_qscript(program)()
    assert exports.turns_last_qubit(qml.to_openqasm(script, measure_all=False)) == bits[1]
