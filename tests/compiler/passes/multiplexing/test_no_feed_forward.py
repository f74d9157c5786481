"""A target with ``reset`` and no ``if`` keeps its workspace, and undoes ANDs by gates."""

import math
import random
from collections import Counter

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Measure, Reset, library
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import Target

from qiskit_pqf import PQFError
from qiskit_pqf.compiler.library._and import UNAND_BY_GATES
from tests.compiler.library.arithmetic.cases import alone
from tests.compiler.library.statements import assert_computes
from tests.compiler.passes.multiplexing.circuits import assert_acts_as, layer, spin_glass

GATES = ("h", "s", "sdg", "x", "y", "z", "t", "tdg", "cx")


def without_if(circuit, *more, qubits=200, **options):
    target, known = Target(num_qubits=qubits), get_standard_gate_name_mapping()
    for operation in (*(known[name] for name in (*GATES, *more)), Measure(), Reset()):
        target.add_instruction(operation)
    out = transpile(
        circuit,
        target=target,
        qubits_initially_zero=False,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config={"rounds": 0, **options},
    )
    counts = Counter(out.count_ops())
    assert set(counts) <= {*GATES, *more, "reset"}
    assert out.metadata["pqf"]["expected_count"] == counts["t"] + counts["tdg"]
    return out


def equal_angles(width):
    circuit = QuantumCircuit(width)
    circuit.rx(0.3, circuit.qubits)
    return circuit


def few_bits(bits):
    rng = random.Random(0)
    phases = [math.tau * rng.getrandbits(bits) / 2**bits for _ in range(32)]
    return alone(library.DiagonalGate([complex(math.cos(a), math.sin(a)) for a in phases]))


def test_the_gates_undo_an_and():
    assert_computes(UNAND_BY_GATES, UNAND_BY_GATES.contract.computes)


def test_a_layer_costs_about_a_quarter():
    report = without_if(layer(40), workspace=8).metadata["pqf"]
    assert report["expected_count"] <= 26 * 40
    assert report["worst_measurements"] == 0


@pytest.mark.parametrize(
    "circuit",
    [
        layer(1),
        spin_glass(4),
        equal_angles(7),
        few_bits(1),
        few_bits(3),
        alone(library.MCXGate(6)),
        alone(library.MultiplierGate(2)),
        alone(library.CPhaseGate(0.3).control(2, annotated=True)),
    ],
    ids=["one", "distinct", "equal", "signs", "three bits", "X", "product", "phase"],
)
def test_the_workspace_gains_and_the_circuit_is_right(circuit):
    out, plain = (without_if(circuit, workspace=qubits, epsilon=1e-7) for qubits in (6, 0))
    assert out.metadata["pqf"]["expected_count"] < plain.metadata["pqf"]["expected_count"]
    assert_acts_as(out, circuit)


def test_a_toffoli_gate_costs_no_more_than_with_no_workspace():
    assert without_if(alone(library.CCXGate()), workspace=8).metadata["pqf"]["expected_count"] == 7


def test_a_target_with_toffoli_gates_undoes_ands_by_those():
    out = without_if(spin_glass(4), "ccx", workspace=5, epsilon=1e-7)
    assert out.count_ops()["ccx"] == 8
    assert_acts_as(out, spin_glass(4))


def test_the_workspace_shrinks_to_the_qubits_that_there_are():
    with pytest.warns(UserWarning, match="shrank to 1, because the target has only 5 qubits"):
        assert without_if(layer(4), qubits=5, workspace=8).num_qubits == 5


def test_rounds_are_still_refused():
    with pytest.raises(PQFError, match=r"no 'if_else'.*rounds=0"):
        without_if(layer(5), workspace=8, rounds=2)
