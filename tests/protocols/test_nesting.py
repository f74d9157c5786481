"""Protocols whose ``if`` blocks nest."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError, dump, estimate, strip_flags
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.files.writing._document import compile_to_document
from qiskit_pqf.files.writing._qasm2 import qasm2_text
from qiskit_pqf.files.writing._qasm3 import qasm3_text
from tests.compiler.replay import gate_counts, pqf
from tests.oracle import average_distance, branches, worst_distance

NESTED = {"mixing": True, "nested_ifs": True}


def rotation(angle=0.3):
    circuit = QuantumCircuit(1)
    circuit.rz(angle, 0)
    return circuit


@pytest.mark.parametrize("rounds", [0, 2])
def test_a_mixed_rotation_makes_at_most_six_measurements(rounds):
    for angle in [*np.random.default_rng(0).uniform(0, 6, 12), 1e-3, 1e-6]:
        flat = estimate(rotation(angle), mixing=True, rounds=rounds)
        report = estimate(rotation(angle), rounds=rounds, **NESTED)
        assert report.expected_measurements <= 6
        assert (report.expected_count, report.error) == (flat.expected_count, flat.error)


@pytest.mark.parametrize(("mixing", "rounds"), [(True, 2), (True, 0), (False, 3)])
def test_every_branch_adds_up_to_the_rotation(mixing, rounds):
    out = pqf(rotation(), {"epsilon": 1e-6, "mixing": mixing, "rounds": rounds, "nested_ifs": True})
    found, report = branches(out, bits=1), out.metadata["pqf"]
    assert (average_distance if mixing else worst_distance)(found, 0.3) <= report["error"]
    made = [item for branch in found for item in branch.measurements.items()]
    assert float(sum(n * p for n, p in made)) == pytest.approx(report["expected_measurements"])
    assert max(n for n, _ in made) == report["worst_measurements"]


@pytest.mark.parametrize("compact", [False, True])
def test_the_text_is_the_circuit(compact):
    document, _ = compile_to_document(rotation(), Options(epsilon=1e-2, compact=compact, **NESTED))
    out = pqf(rotation(), {"epsilon": 1e-2, "compact": compact, **NESTED})
    assert gate_counts(qasm3.loads("".join(qasm3_text(document)))) == gate_counts(out)


def test_aer_runs_it():
    circuit = QuantumCircuit(1)
    circuit.rx(1.0, 0)
    circuit.measure_all()
    out = pqf(circuit, {"epsilon": 1e-3, **NESTED})
    counts = AerSimulator().run(out, shots=1000, seed_simulator=1).result().get_counts()
    assert strip_flags(counts, out)["1"] / 1000 == pytest.approx(np.sin(0.5) ** 2, abs=0.05)


def test_openqasm_2_says_that_it_needs_the_flat_form(tmp_path):
    with pytest.raises(PQFError, match="nested_ifs=False"):
        qasm2_text(compile_to_document(rotation(), Options(**NESTED))[0], 10**6)
    with pytest.raises(PQFError, match="nested_ifs=False"):
        dump(pqf(rotation(), NESTED), tmp_path / "out.qasm", "qasm2")
