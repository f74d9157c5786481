"""Circuits that repeat and double their angles. `adder_cases` has the long mode."""

import pytest

from tests.differential.adder_cases import check, miss, random_state, repeating_circuit
from tests.differential.and_cases import compiled

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("first", [0, 12])
def test_cases_are_within_their_reported_error(first):
    reports = [check(seed) for seed in range(first, first + 12)]
    assert sum(report["ands"] > 0 for report in reports) >= 8


def test_the_check_sees_a_wrong_angle_and_a_workspace_qubit_left_set():
    circuit = repeating_circuit(0)
    out, state = compiled(circuit, workspace=2, epsilon=1e-8), random_state(circuit.num_qubits, 0)
    turned, left = out.copy(), out.copy()
    turned.rz(1e-5, 0)
    left.x(-1)
    assert miss(circuit, out, state) < out.metadata["pqf"]["error"] < miss(circuit, turned, state)
    assert miss(circuit, left, state) > 1
