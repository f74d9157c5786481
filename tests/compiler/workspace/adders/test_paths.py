"""Small circuits with adders end in the ideal state, on every path."""

import pytest

from tests.compiler.workspace.adders.circuits import (
    compiled,
    miss,
    random_state,
    repeating_circuit,
)


@pytest.mark.parametrize("dynamic", [False, True])
def test_random_circuits_are_within_their_error(dynamic):
    with_ands = 0
    for seed in range(12):
        circuit, workspace = repeating_circuit(seed, dynamic=dynamic), 1 + seed % 4
        out = compiled(circuit, seed % 3, workspace=workspace, epsilon=1e-8)
        report = out.metadata["pqf"]
        assert miss(circuit, out, random_state(circuit.num_qubits, seed), seed) <= report["error"]
        assert report["workspace"] <= workspace
        with_ands += report["ands"] > 0
    assert with_ands >= 8
