"""What pytket writes is read to pytket's own unitary."""

import itertools
import math
import operator

import pytest

from tests.peers.exports import ANGLES, FOURIER, STATE

tket = pytest.importorskip("pytket.circuit")
passes = pytest.importorskip("pytket.passes")
qasm = pytest.importorskip("pytket.qasm")
logic = pytest.importorskip("pytket.circuit.logic_exp")

SIGNATURES = {
    (0, 1): "noop X Y Z H S Sdg T Tdg V Vdg SX SXdg",
    (1, 1): "Rx Ry Rz U1",
    (2, 1): "U2",
    (3, 1): "U3 TK1",
    (0, 2): "CX CY CZ CH CV CVdg CSX CSXdg CS CSdg SWAP ECR ISWAPMax ZZMax",
    (1, 2): "CRx CRy CRz CU1 ISWAP XXPhase YYPhase ZZPhase ESWAP",
    (2, 2): "FSim PhasedISWAP",
    (3, 2): "CU3 TK2",
    (0, 3): "CCX CSWAP BRIDGE",
    (1, 3): "XXPhase3",
    (0, 4): "CnX",
    (0, 5): "CnX",
}
GATES = [(name, *signature) for signature, names in SIGNATURES.items() for name in names.split()]
with_both_headers = pytest.mark.parametrize("header", ["qelib1", "hqslib1"])


@with_both_headers
@pytest.mark.parametrize(("name", "angles", "width"), GATES)
def test_each_gate(exports, header, name, angles, width):
    circuit = tket.Circuit(width)
    circuit.add_gate(getattr(tket.OpType, name), list(ANGLES[:angles]), list(range(width)))
    exports.check_unitary(qasm.circuit_to_qasm_str(circuit, header), circuit.get_unitary())


def test_the_gates_that_only_hqslib1_has(exports):
    circuit = tket.Circuit(2).PhasedX(*ANGLES[:2], 0).add_barrier([0, 1], data="order2").H(1)
    exports.check_unitary(qasm.circuit_to_qasm_str(circuit, "hqslib1"), circuit.get_unitary())


@with_both_headers
def test_a_fourier_transform(exports, header):
    circuit = tket.Circuit(3).H(0).CU1(0.5, 1, 0).CU1(0.25, 2, 0).H(1).CU1(0.5, 2, 1).H(2)
    exports.check_unitary(qasm.circuit_to_qasm_str(circuit.SWAP(0, 2), header), FOURIER)


@with_both_headers
def test_a_state_preparation(exports, header):
    circuit = tket.Circuit(3).add_gate(tket.StatePreparationBox(STATE), [0, 1, 2])
    passes.DecomposeBoxes().apply(circuit)
    # pytket's own circuit is 1e-8 from the state.
    exports.check_unitary(qasm.circuit_to_qasm_str(circuit, header), STATE, tolerance=1e-7)


def comparison(name):
    return lambda c: getattr(logic, f"reg_{name}")(c, 2)


@pytest.mark.parametrize(
    ("header", "condition", "holds"),
    [
        ("qelib1", None, lambda c: c == 2),
        ("hqslib1", None, lambda c: c == 2),
        ("hqslib1", lambda c: c[1], lambda c: c >= 2),
        ("hqslib1", lambda c: logic.if_not_bit(c[0]), lambda c: c % 2 == 0),
        ("hqslib1", lambda c: c[0] ^ c[1], lambda c: c in (1, 2)),
        ("hqslib1", lambda c: c[0] & c[1], lambda c: c == 3),
        *(
            ("hqslib1", comparison(name), lambda c, test=test: test(c, 2))
            for name, test in {
                **{"eq": operator.eq, "neq": operator.ne, "lt": operator.lt},
                **{"gt": operator.gt, "leq": operator.le, "geq": operator.ge},
            }.items()
        ),
    ],
)
def test_a_conditional(exports, header, condition, holds):
    for low, high in itertools.product((0, 1), repeat=2):
        circuit = tket.Circuit(3)
        c = circuit.add_c_register("c", 2)
        circuit.Rx(low, 0).Rx(high, 1).Measure(0, 0).Measure(1, 1)
        when = {"condition_bits": [0, 1], "condition_value": 2}
        circuit.Ry(ANGLES[0] / math.pi, 2, **({"condition": condition(c)} if condition else when))
        text = qasm.circuit_to_qasm_str(circuit, header)
        assert exports.turns_last_qubit(text) == holds(low + 2 * high), text
