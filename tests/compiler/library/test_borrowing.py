"""An X with many controls is exact on the ancilla, and never brings that ancilla in."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import MCXGate, RYGate, ZGate, grover_operator
from qiskit.quantum_info import Operator, Statevector, random_statevector
from qiskit.transpiler import CouplingMap

from qiskit_pqf import PQFError, estimate
from tests.compiler.blocks import holding


def compiled(circuit, **settings):
    return transpile(circuit, unitary_synthesis_method="pqf", **settings)


def assert_same_on_a_random_state(circuit):
    result, state = compiled(circuit), random_statevector(1 << circuit.num_qubits, 1)
    zero = Statevector([1, 0])
    assert result.num_qubits == circuit.num_qubits + 1
    found = state.expand(zero).evolve(result).data
    assert np.abs(found - state.evolve(Operator(circuit)).expand(zero).data).max() < 1e-12
    return result


@pytest.mark.parametrize("controls", range(3, 7))
def test_the_emitted_gates_are_exact_with_their_phase(controls):
    counts = assert_same_on_a_random_state(holding(MCXGate(controls, ctrl_state=5))).count_ops()
    assert counts["t"] + counts["tdg"] == 8 * controls - 9


@pytest.mark.parametrize("seed", range(4))
def test_random_circuits_of_many_controls(seed):
    rng, circuit = random.Random(seed), holding(MCXGate(4))
    for _ in range(8):
        count = rng.choice([2, 3, 4])
        gate = rng.choice([MCXGate(count), ZGate().control(count, annotated=True)])
        circuit.append(gate, rng.sample(range(5), count + 1))
        rng.choice([circuit.t, circuit.h, circuit.tdg])(rng.randrange(5))
    assert_same_on_a_random_state(circuit)


@pytest.mark.parametrize("controls", [8, 16, 200])
def test_the_count_is_linear(controls):
    report = estimate(holding(MCXGate(controls)))
    assert (report.worst_count, report.ancillas, report.error) == (8 * controls - 9, 1, 0)


def test_grover():
    oracle, circuit = holding(ZGate().control(11, annotated=True)), QuantumCircuit(12)
    for _ in range(5):
        circuit.compose(grover_operator(oracle), inplace=True)
    assert estimate(circuit).worst_count <= 10 * 79


def test_a_rotation_and_a_body_borrow_too():
    assert estimate(holding(RYGate(0.3).control(8, annotated=True))).expected_count < 2 * (55 + 42)
    circuit = QuantumCircuit(4, 1)
    with circuit.for_loop(range(2)):
        circuit.mcx([0, 1, 2], 3)
    assert estimate(circuit).worst_count == 30
    assert compiled(circuit).num_qubits == 5


@pytest.mark.parametrize("controls", [3, 8])
def test_no_qubit_is_added_for_it(controls):
    alone = holding(MCXGate(controls))
    assert estimate(holding(MCXGate(controls), spare=1)).ancillas == 0
    assert estimate(alone, rounds=0).ancillas == 0
    assert estimate(alone, snap_tolerance=0.5).ancillas == 0
    with pytest.raises(PQFError, match="no spare qubit"):
        compiled(alone, coupling_map=CouplingMap.from_line(controls + 1))
