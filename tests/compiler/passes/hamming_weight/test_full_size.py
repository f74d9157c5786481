"""Circuits of the sizes that people run: their emitted gates, and their counts."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import QFTGate

from qiskit_pqf import PQFSynthesis, estimate, verify
from tests.compiler.passes.hamming_weight.circuits import chain, grid, heisenberg, hubbard, ising


def fourier(width):
    circuit = QuantumCircuit(width)
    circuit.append(QFTGate(width), circuit.qubits)
    return circuit


@pytest.mark.parametrize(
    ("make", "workspace"),
    [
        (lambda: ising(100, chain(100), 2), 64),
        (lambda: ising(64, grid(8), 1), 64),
        (lambda: ising(64, grid(8), 1), 8),
        (lambda: heisenberg(36, grid(6), 1), 64),
        (lambda: hubbard(36, grid(6), 1), 64),
        (lambda: fourier(29), 64),
    ],
    ids=["ising-1d", "ising-2d", "ising-2d-narrow", "heisenberg", "hubbard", "fourier"],
)
def test_the_emitted_circuit_is_the_source(make, workspace):
    circuit = make()
    out = PQFSynthesis(workspace=workspace, qubits_initially_zero=False)(circuit)
    report = out.metadata["pqf"]
    assert report["rotations_after"] < report["rotations_before"] / 3
    assert verify(circuit, out).status == "equivalent"
    # Workspace qubits are measured only to undo an AND.
    spare = {*next(own for own in out.qregs if own.name == "pqf_workspace")}
    measured = [item.qubits[0] for item in out.data if item.name == "measure"]
    assert sum(qubit in spare for qubit in measured) == report["ands"]
    assert {bit for item in out.data for bit in item.qubits} == set(out.qubits)


@pytest.mark.parametrize(
    ("make", "workspace", "most"),
    [
        (lambda: ising(100, chain(100), 5), 64, 5_300),
        (lambda: ising(64, grid(8), 5), 64, 5_300),
        (lambda: ising(64, grid(8), 5), 8, 14_000),
        (lambda: fourier(29), 64, 3_400),
        (lambda: fourier(32), 128, 3_800),
    ],
)
def test_counts(make, workspace, most):
    report = estimate(make(), workspace=workspace)
    assert 4 * report.ands < report.expected_count <= most
    assert report.workspace <= workspace
