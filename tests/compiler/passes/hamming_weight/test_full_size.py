"""Circuits of the sizes that people run: their emitted gates, and their counts."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import QFTGate

from qiskit_pqf import estimate
from tests.compiler.passes.hamming_weight.circuits import chain, grid, heisenberg, hubbard, ising
from tests.compiler.passes.hamming_weight.proof import Emitted, assert_cancel, gates_of
from tests.differential.adder_cases import rounded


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
    out = Emitted(circuit, workspace=workspace)
    assert out.report["rotations_after"] < out.report["rotations_before"] / 3
    assert_cancel(out.decompiled(), gates_of(circuit), circuit.num_qubits, out.width)
    # Workspace qubits are measured only to undo an AND.
    measured = [step.qargs[0] for step in out.steps if step.name == "measure"]
    assert sum(map(out.is_workspace, measured)) == out.report["ands"]
    assert {bit for step in out.steps for bit in step.qargs} == set(out.qubits)


@pytest.mark.parametrize("fault", ["angle", "order", "gate"])
def test_the_check_sees_a_fault(fault):
    circuit = ising(6, chain(6), 2)
    out, reference = Emitted(circuit, workspace=8), gates_of(circuit)
    if fault == "angle":
        reference = gates_of(ising(6, chain(6), 2, field=0.2 + 1e-8))
    elif fault == "order":
        reference = gates_of(circuit.reverse_ops())
    else:
        resets = [step.qargs[0] for step in out.steps if step.name == "reset"]
        last = [n for n in out.steps if n.name == "cx" and n.qargs[1] in resets][-1]
        out.steps = [step for step in out.steps if step is not last]
    with pytest.raises(AssertionError):
        assert_cancel(out.decompiled(), reference, 6, out.width)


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


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda circuit: transpile(circuit, basis_gates=["rz", "sx", "ecr"], optimization_level=1),
        lambda circuit: transpile(circuit, basis_gates=["u", "cz"], optimization_level=1),
        lambda circuit: transpile(circuit, basis_gates=["rx", "ry", "rxx"], optimization_level=1),
        lambda circuit: circuit.inverse(),
        lambda circuit: rounded(circuit, 10),
    ],
    ids=["ecr", "cz", "rxx", "inverse", "rounded"],
)
@pytest.mark.parametrize("circuit", [hubbard(9, grid(3), 2), fourier(14)], ids=["hubbard", "qft"])
def test_the_spelling_matters_little(circuit, rewrite):
    count = estimate(rewrite(circuit), workspace=64).expected_count
    assert count < 1.3 * estimate(circuit, workspace=64).expected_count
    assert count < 0.3 * estimate(circuit).expected_count
