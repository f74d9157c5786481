"""What `compile` writes, in the tools that come after us."""

from collections import Counter

import cirq
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from pytket.qasm import circuit_from_qasm_str
from qdk import Result, TargetProfile, openqasm
from qdk.simulation import run_qir
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

from qiskit_pqf import strip_flags
from tests.compiler.replay import gate_counts, pqf
from tests.files.writing.written import straight, written
from tests.readout import fourier_readout

OPTIONS = [
    {},
    {"mixing": True},
    {"workspace": 2},
    {"workspace": 2, "mixing": True, "ancillas": 2, "compact": True},
    {"basis": "clifford+v", "compact": True},
    {"basis": "clifford+pi/12", "rounds": 0},
]


def fed_forward():
    """Return a circuit with a rotation and a Toffoli gate under an ``if``, and its odds."""
    circuit, coherent = QuantumCircuit(4, 1), QuantumCircuit(4)
    body = QuantumCircuit(3)
    body.ry(1.9, 0)
    body.ccx(0, 1, 2)
    for each in (circuit, coherent):
        each.ry(2.0, 3)
        each.ry(2.3, 1)
    circuit.measure(3, 0)
    with circuit.if_test((0, 1)):
        circuit.compose(body, range(3), inplace=True)
    circuit.measure(2, 0)
    coherent.append(body.to_gate().control(annotated=False), [3, 0, 1, 2])
    return circuit, Statevector(coherent).probabilities_dict([2])


def measured_at_the_end():
    return straight(), Statevector(straight().remove_final_measurements(False)).probabilities_dict()


CASES = [measured_at_the_end(), fed_forward()]


def assert_follows(counts, odds):
    shots = sum(counts.values())
    for key in {*counts, *odds}:
        p = odds.get(key, 0)
        assert abs(counts.get(key, 0) / shots - p) < 5 * np.sqrt(p * (1 - p) / shots) + 0.005


def run_as_qir(text, shots=2000):
    qir = openqasm.compile(text, target_profile=TargetProfile.Adaptive_RI)
    results = run_qir(qir, shots=shots, seed=1, type="cpu")
    registers = (shot[0] if isinstance(shot, tuple) else shot for shot in results)
    return Counter("".join(str(int(bit == Result.One)) for bit in bits[::-1]) for bits in registers)


@pytest.mark.parametrize(("circuit", "odds"), CASES)
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_qir_has_the_right_distribution(circuit, odds, options):
    text = written(circuit, epsilon=1e-3, **options)
    assert ("pqf_workspace" in text) == ("workspace" in options)
    assert_follows(run_as_qir(text), odds)


def test_so_has_that_of_the_one_call_through_qiskits_exporter():
    circuit, odds = measured_at_the_end()
    assert_follows(run_as_qir(qasm3.dumps(pqf(circuit, {"epsilon": 1e-3}))), odds)


@pytest.mark.parametrize("workspace", [0, 12])
def test_a_fourier_transform_comes_back_through_qir(workspace):
    size, number = 6, 37
    circuit = fourier_readout(size, number)
    text = written(circuit, epsilon=1e-6, workspace=workspace, compact=True)
    assert ("pqf_workspace" in text) == bool(workspace)
    assert run_as_qir(text, 5) == {f"{number:06b}": 5}


@pytest.mark.parametrize(("circuit", "odds"), CASES)
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_qiskit_cirq_and_pytket_load_openqasm_2(circuit, odds, options):
    text = written(circuit, epsilon=1e-2, format="qasm2", **options)
    loaded = qasm2.loads(text)
    named = {name for name in gate_counts(loaded) if "_" in name} - {"if_else"}
    assert circuit_from_qasm_str(text).n_gates == len(loaded.data)
    assert bool(named) == ("compact" in options)

    samples = cirq.Simulator(seed=1).run(circuit_from_qasm(text), repetitions=40).records
    bits = [samples[f"c_{index}"][:, -1, 0] for index in reversed(range(circuit.num_clbits))]
    assert_follows(Counter("".join(map(str, shot)) for shot in zip(*bits, strict=True)), odds)

    if "compact" not in options and "basis" not in options:
        counts = AerSimulator().run(loaded, shots=500, seed_simulator=1).result().get_counts()
        assert_follows(strip_flags(counts, loaded), odds)
