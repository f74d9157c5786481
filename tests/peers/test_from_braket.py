"""What Braket writes is read to Braket's own unitary."""

import inspect

import numpy as np
import pytest
from qiskit.quantum_info import Operator
from scipy.linalg import null_space
from scipy.stats import unitary_group

from tests.peers.exports import ANGLES, FOURIER, STATE

braket = pytest.importorskip("braket.circuits")
experimental = pytest.importorskip("braket.experimental_capabilities")

KINDS = [
    kind
    for name, kind in vars(braket.Gate).items()
    if inspect.isclass(kind) and name not in ("Unitary", "PulseGate", "GPhase")
]


def text(circuit):
    return circuit.to_ir(braket.serialization.IRType.OPENQASM).source


@pytest.mark.parametrize(
    "modifiers",
    [{}, {"control": [4, 3], "control_state": "01"}, {"power": -2}, {"power": 0.3}],
    ids=["plain", "controlled", "repeated", "fractional"],
)
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_gate(exports, kind, modifiers):
    def circuit(**changes):
        gate = kind(*ANGLES[: len(inspect.signature(kind).parameters)])
        result = braket.Circuit().i(range(5 if "control" in modifiers else gate.qubit_count))
        return result.add(braket.Instruction(gate, range(gate.qubit_count), **modifiers | changes))

    # to_unitary takes a control state backwards, unlike Braket's own text and simulator.
    expected = (circuit(control_state="10") if "control" in modifiers else circuit()).to_unitary()
    if kind is braket.Gate.GPi and modifiers.get("power") == 0.3:
        # Rounding puts Braket's eigenvalue -1 at the angle -π; the language says π.
        expected = expected.conj().T
    exports.check_unitary(text(circuit()), expected)


def test_a_phase_a_matrix_a_verbatim_box_and_a_result(exports):
    circuit = braket.Circuit().h(range(3)).gphase(0.3).gphase(0.4, control=[1])
    circuit.unitary(matrix=unitary_group.rvs(4, random_state=1), targets=[2, 0])
    exports.check_unitary(text(circuit.copy().probability()), circuit.to_unitary())
    inner = braket.Circuit().rx(0, 0.3).cz(0, 1)
    box = exports.read(text(braket.Circuit().add_verbatim_box(inner))).data[0].operation
    assert Operator(box.body).reverse_qargs() == Operator(inner.to_unitary())


def test_a_fourier_transform(exports):
    circuit = braket.Circuit().h(0).cphaseshift(1, 0, np.pi / 2).cphaseshift(2, 0, np.pi / 4)
    circuit.h(1).cphaseshift(2, 1, np.pi / 2).h(2).swap(0, 2)
    exports.check_unitary(text(circuit), FOURIER)


def test_a_state_preparation(exports):
    matrix = np.column_stack([STATE, null_space([STATE.conj()])])
    exports.check_unitary(text(braket.Circuit().unitary(matrix=matrix, targets=range(3))), STATE)


@pytest.mark.parametrize("bits", [(0, 1), (1, 0)])
def test_a_conditional(exports, bits):
    circuit = braket.Circuit().rx(0, bits[0] * np.pi).rx(1, bits[1] * np.pi)
    with experimental.EnableExperimentalCapability():
        circuit.measure_ff(0, 7).measure_ff(1, 3).cc_prx(2, ANGLES[0], np.pi / 2, 3)
    program = text(circuit.measure(0))
    assert exports.turns_last_qubit(program) == bits[1]
