"""The sparse simulator, against Qiskit's dense one and against circuits with known results."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Statevector

from tests.sparse import Simulator, distance, run, tagged


@pytest.mark.parametrize("seed", range(10))
def test_a_unitary_circuit_gives_qiskits_state_with_its_phase(seed):
    circuit = random_circuit(5, 8, max_operands=4, seed=seed)
    circuit.global_phase = 0.3
    expected = dict(enumerate(Statevector.from_int(seed, 32).evolve(circuit).data))
    assert distance(run(circuit, seed).state, expected, up_to_phase=False) < 1e-12


def test_teleportation_across_300_qubits_works_on_every_branch():
    circuit = QuantumCircuit(300, 2)
    circuit.h(150)
    circuit.cx(150, 299)
    circuit.cx(0, 150)
    circuit.h(0)
    circuit.measure([0, 150], [0, 1])
    with circuit.if_test((circuit.clbits[1], 1)):
        circuit.x(299)
    with circuit.if_test(expr.logic_not(expr.logic_not(circuit.clbits[0]))):
        circuit.z(299)
    circuit.reset([0, 150])
    shots = list(Simulator(circuit).branches(tagged([0, 1], 300)))
    assert sorted(shot.clbits for shot in shots) == [0, 1, 2, 3]
    for shot in shots:
        assert shot.probability == pytest.approx(0.25)
        assert distance(shot.state, tagged([0, 1 << 299], 300)) < 1e-12


def test_tags_show_a_relative_phase():
    circuit = QuantumCircuit(1)
    circuit.z(0)
    assert distance(run(circuit, tagged([0, 1], 1)).state, tagged([0, 1], 1)) > 1


@pytest.mark.parametrize(("outcome", "state"), [(0, 0b10), (1, 0b01)])
def test_a_forced_outcome_decides_a_jump(outcome, state):
    circuit = QuantumCircuit(2, 1)
    with circuit.for_loop(range(3)):
        circuit.h(0)
        circuit.measure(0, 0)
        with circuit.if_test((circuit.cregs[0], 1)):
            circuit.break_loop()
        circuit.x(1)
    assert list(run(circuit, outcomes=outcome).state) == [state]
