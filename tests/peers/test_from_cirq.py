"""What Cirq writes is read to Cirq's own unitary."""

import itertools

import numpy as np
import pytest
from scipy.stats import unitary_group

from tests.peers.exports import ANGLES, FOURIER, STATE

cirq = pytest.importorskip("cirq")
sympy = pytest.importorskip("sympy")

α, β, γ, _ = ANGLES
POWERED = "X Y Z H S T CX CZ SWAP ISWAP XX YY ZZ CCX CCZ"
GATES = [
    *(getattr(cirq, name) ** power for name in POWERED.split() for power in (1, -1, 0.5, -0.5, α)),
    *(cirq.I, cirq.CSWAP, cirq.rx(α), cirq.ry(β), cirq.rz(γ), cirq.ms(α), cirq.givens(α)),
    *(cirq.FSimGate(α, β), cirq.PhasedFSimGate(*ANGLES), cirq.cphase(α), cirq.riswap(α)),
    cirq.PhasedXPowGate(phase_exponent=α, exponent=β),
    cirq.PhasedXPowGate(phase_exponent=α, exponent=0.5),
    cirq.PhasedXZGate(x_exponent=α, z_exponent=β, axis_phase_exponent=γ),
    cirq.PhasedISwapPowGate(phase_exponent=α, exponent=β),
    *(cirq.MatrixGate(unitary_group.rvs(size, random_state=1)) for size in (2, 4)),
    *(gate.controlled() for gate in (cirq.Y, cirq.H, cirq.rx(α), cirq.rz(α), cirq.CCX)),
    cirq.X.controlled(control_values=[0]),
    cirq.DiagonalGate(ANGLES),
    cirq.QubitPermutationGate([1, 2, 0]),
]
in_both_versions = pytest.mark.parametrize("version", ["2.0", "3.0"])


def text(circuit, version):
    return circuit.to_qasm(precision=15, version=version)


@in_both_versions
@pytest.mark.parametrize("gate", GATES, ids=lambda gate: " ".join(str(gate).split())[:24])
def test_each_gate(exports, gate, version):
    circuit = cirq.Circuit(gate.on(*cirq.LineQubit.range(cirq.num_qubits(gate))))
    # Cirq's own decomposition of a two-qubit matrix is good to about 1e-8.
    exports.check_unitary(text(circuit, version), cirq.unitary(gate), tolerance=1e-7)


@in_both_versions
def test_a_fourier_transform(exports, version):
    circuit = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(3)), cirq.global_phase_operation(1j))
    exports.check_unitary(text(circuit, version), FOURIER)


@in_both_versions
def test_a_state_preparation(exports, version):
    state = STATE[:4] / np.linalg.norm(STATE[:4])
    circuit = cirq.Circuit(cirq.prepare_two_qubit_state_using_cz(*cirq.LineQubit.range(2), state))
    # Cirq works this circuit out in single precision.
    exports.check_unitary(text(circuit, version), state, tolerance=1e-6)


@pytest.mark.parametrize(
    ("version", "condition"),
    [("2.0", "a"), ("3.0", "a"), ("3.0", "a b"), ("3.0", "both"), ("2.0", "b=0"), ("3.0", "b=0")],
)
def test_a_conditional(exports, version, condition):
    a, b, target = cirq.LineQubit.range(3)
    controls = [sympy.Eq(sympy.Symbol("b"), 0)] if "=" in condition else condition.split()
    for bits in itertools.product((0, 1), repeat=2):
        circuit = cirq.Circuit(
            (cirq.X(qubit) for qubit, bit in zip((a, b), bits, strict=True) if bit),
            *(cirq.measure(a, key="a"), cirq.measure(b, key="b"), cirq.measure(a, b, key="both")),
            cirq.ry(α).on(target).with_classical_controls(*controls),
        )
        turned = np.abs(cirq.Simulator().simulate(circuit).final_state_vector[1::2]).sum() > 0.1
        assert exports.turns_last_qubit(text(circuit, version)) == turned
