"""The count should not depend on how a circuit is spelled."""

import pytest
from qiskit import transpile

from qiskit_pqf import estimate
from tests.compiler.passes.hamming_weight.circuits import grid, hubbard
from tests.compiler.passes.hamming_weight.test_full_size import fourier
from tests.differential.adder_cases import rounded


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
