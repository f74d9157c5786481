"""A state is its amplitudes on |0…0⟩, and Qiskit's definition on every other input."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, Statevector, random_statevector, random_unitary

from tests.compiler.blocks import angles, as_circuit, holding, miss, prepared
from tests.compiler.library.test_matrices import nudged

GAUSSIAN = np.exp(-5.25 * np.linspace(-3, 3, 8) ** 2)
GAUSSIAN /= np.linalg.norm(GAUSSIAN)
STATES = [
    random_statevector(8, seed=1).data,
    random_unitary(8, 5).data[:, 0],
    GAUSSIAN,
    np.array([1, 0, 0, 0, 0, 0, 0, -1]) / np.sqrt(2),
    np.array([1, 1e-11, 0, 1e-9j]),
    np.array([0.6, 1e-12, -0.8, 0]),
    np.array([0, 1j]),
]
KINDS = [lib.StatePreparation, lambda state: lib.Isometry(state, 0, 0)]


def state_miss(block, state):
    return np.linalg.norm(Statevector(as_circuit(block)).data - state)


@pytest.mark.parametrize("state", STATES)
def test_a_prepared_state_keeps_its_smallest_amplitudes(state):
    for kind in (*KINDS, lib.Initialize):
        block = prepared(holding(kind(state)), epsilon=1e-20).block
        assert state_miss(block, state) < 1e-14
        assert block.error < 1e-20


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("kind", KINDS)
def test_on_other_inputs_it_is_qiskits_circuit(state, kind):
    circuit = holding(kind(state))
    block = prepared(circuit, qubits_initially_zero=False).block
    assert miss(block, circuit) <= block.error + 1e-14 < 1e-9
    assert state_miss(block, state) <= block.error + 1e-14


def test_a_state_on_a_touched_qubit():
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.prepare_state(GAUSSIAN)
    assert miss(prepared(circuit).block, circuit) < 1e-10


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_state_and_its_inverse_cancel_in_either_order(state, kind):
    forward = holding(kind(state))
    backward = forward.inverse()
    assert miss(prepared(backward.compose(forward), 0).block, np.eye(len(state))) < 1e-13
    block = prepared(forward.compose(backward), 0).block
    assert state_miss(block, np.eye(len(state))[0]) <= block.error + 1e-14


def test_a_name_does_not_say_the_direction():
    gate = lib.StatePreparation(random_statevector(4, seed=2))
    circuit = holding(gate.copy("prepare_dg")).compose(holding(gate.inverse().copy("unprepare")))
    assert state_miss(prepared(circuit).block, [1, 0, 0, 0]) < 1e-13


@pytest.mark.parametrize("kind", KINDS)
def test_a_reversed_state_is_its_reversed_definition(kind):
    gate = kind(STATES[0])
    forward = Operator(gate.definition)
    circuit = holding(gate).reverse_ops()
    assert not Operator(circuit).equiv(forward)
    assert miss(prepared(circuit).block, circuit) < 1e-13


@pytest.mark.parametrize("kind", [*KINDS, lib.Initialize])
@pytest.mark.parametrize("support", [(0, 63), (37,)])
def test_ghz_and_basis_states_on_untouched_qubits_are_free(kind, support):
    state = np.zeros(64)
    state[list(support)] = len(support) ** -0.5
    circuit = QuantumCircuit(7)
    circuit.x(6)
    circuit.barrier()
    circuit.append(holding(kind(state)).to_instruction(), range(6))
    block = prepared(circuit).block
    assert angles(block) == []
    assert state_miss(block, np.kron([0, 1], state)) < 1e-14


def test_qubits_in_a_loop_or_under_a_control_are_not_untouched():
    gate = lib.StatePreparation(STATES[3])
    circuit = QuantumCircuit(3)
    with circuit.for_loop(range(2)):
        circuit.append(gate, range(3))
    assert miss(prepared(circuit).block.steps[0].bodies[0], gate) < 1e-13
    for other in (gate.control(1, annotated=True), gate.repeat(2).inverse(annotated=True)):
        assert miss(prepared(holding(other)).block, other) < 1e-12


@pytest.mark.parametrize("matrix", [random_unitary(8, seed=2).data, nudged(lib.CCXGate(), 1e-11)])
def test_isometry(matrix):
    block = prepared(holding(lib.Isometry(matrix[:, :2], 0, 0)), epsilon=1e-20).block
    assert np.abs(Operator(as_circuit(block)).data[:, :2] - matrix[:, :2]).max() < 1e-13


def test_an_isometry_with_ancillas():
    circuit = holding(lib.Isometry(random_unitary(4, seed=2).data[:, :2], 1, 1))
    for at_zero in (False, True):
        assert miss(prepared(circuit, qubits_initially_zero=at_zero).block, circuit) < 1e-13
