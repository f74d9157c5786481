import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import CCXGate
from qiskit.quantum_info import Operator

from tests.compiler.passes.ands.circuits import holding
from tests.compiler.passes.ands.spellings import (
    BASES,
    EXACT,
    RELATIVE_PHASE,
    network,
    respelled,
    with_spellings,
)
from tests.compiler.passes.ands.test_counts import checked, count
from tests.differential.and_cases import assert_same, by_matrices, compiled, random_state


@pytest.mark.parametrize("name", EXACT)
def test_each_spelling_takes_one_and(name):
    assert Operator(EXACT[name]) == Operator(CCXGate())
    report = checked(EXACT[name], range(8))
    assert (report["expected_count"], report["ands"]) == (4, 1)


@pytest.mark.parametrize("basis", BASES, ids=str)
@pytest.mark.parametrize("name", EXACT)
def test_a_spelled_network_costs_what_it_does_in_ccx(name, basis):
    rng = random.Random(name)
    plain = network(rng, 7, 14)
    spelled = with_spellings(plain, lambda: respelled(EXACT[name], rng, basis))
    assert count(spelled, workspace=64) <= 1.02 * count(plain, workspace=64)


@pytest.mark.parametrize("basis", BASES, ids=str)
@pytest.mark.parametrize("name", RELATIVE_PHASE)
def test_relative_phase_gates_that_undo_each_other_share_their_and(name, basis):
    rng, circuit = random.Random(0), QuantumCircuit(7)
    stairs = [(0, 1, 4), (2, 4, 5)]
    for qubits in stairs:
        circuit.compose(respelled(RELATIVE_PHASE[name], rng, basis), qubits, inplace=True)
    circuit.ccx(3, 5, 6)
    for qubits in reversed(stairs):
        circuit.compose(respelled(RELATIVE_PHASE[name].inverse(), rng, basis), qubits, inplace=True)
    assert checked(circuit, range(0, 128, 5))["expected_count"] == 12


@pytest.mark.parametrize("workspace", [0, 64])
def test_a_spelled_network_under_a_control_costs_what_it_does_in_ccx(workspace):
    plain = network(random.Random(0), 6, 8)
    spelled = with_spellings(plain, lambda: EXACT["depth 3"])
    plain, spelled = (holding(c.to_gate().control(1, annotated=True)) for c in (plain, spelled))
    out = compiled(spelled, workspace=workspace)
    assert out.metadata["pqf"]["expected_count"] <= 1.02 * count(plain, workspace=workspace)
    assert_same(by_matrices(spelled), out, random_state(7, random.Random(0)))
