"""A sparse matrix, or a small definition of one, costs about what its gate does."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, random_unitary

from qiskit_pqf import estimate
from tests.compiler.blocks import diamond, holding, inexact, miss, precise, prepared


@pytest.mark.parametrize("phase", [1, np.exp(0.7j)])
@pytest.mark.parametrize(
    ("gate", "count"),
    [
        (lib.RCCXGate(), 4),
        (lib.CCXGate(ctrl_state=1), 7),
        (lib.CSwapGate(), 7),
        (lib.CHGate(), 2),
        (lib.CSXGate(), 3),
        (lib.HGate().control(2, annotated=False), 9),
        (lib.ZGate().control(4, annotated=False), 23),
        (lib.ModularAdderGate(2), 7),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_the_matrix_of_a_gate_costs_what_the_gate_does(gate, count, phase):
    circuit = holding(lib.UnitaryGate(Operator(gate).data * phase))
    assert estimate(circuit).expected_count == count
    assert miss(prepared(circuit).block, circuit) < 1e-12


@pytest.mark.parametrize("basis", ["clifford+t", "clifford+v"])
@pytest.mark.parametrize("seed", range(9))
def test_random_sparse_matrices_keep_their_operator(seed, basis):
    rng, size = np.random.default_rng(seed), 4 << seed % 3
    phases = np.exp(0.25j * np.pi * rng.integers(8, size=size) * rng.choice([0, 1, 4, 0.37]))
    two_level, pair = np.eye(size, dtype=complex), rng.choice(size, 2, replace=False)
    two_level[np.ix_(pair, pair)] = random_unitary(2, seed).data
    for matrix in (np.diag(phases)[rng.permutation(size)], two_level * phases[0]):
        circuit = holding(lib.UnitaryGate(matrix))
        block = prepared(circuit, basis=basis).block
        assert miss(block, circuit) < 1e-13 + block.error < 1e-11
        assert basis != "clifford+t" or inexact(block) < 4 * size


def exported(circuit):
    return qasm2.loads(qasm2.dumps(circuit), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize(("controls", "state"), [(3, 7), (3, 2), (4, 15), (5, 31)])
def test_an_exported_x_costs_what_it_did(controls, state, spare):
    circuit = holding(lib.MCXGate(controls, ctrl_state=state), spare)
    found, wanted = estimate(exported(circuit)), estimate(circuit)
    assert (found.expected_count, found.ancillas) == (wanted.expected_count, wanted.ancillas)
    assert 0 < found.error < 1e-11


def test_so_does_one_from_openqasm_3():
    circuit = qasm3.loads(qasm3.dumps(holding(lib.MCXGate(3), 1)))
    assert estimate(circuit).expected_count <= 16
    assert miss(prepared(circuit).block, circuit) < 1e-13


@pytest.mark.parametrize(("shift", "is_taken"), [(1e-13, True), (1e-10, False), (1e-5, False)])
def test_the_distance_of_a_definition_is_counted_or_kept(shift, is_taken):
    body = lib.C3XGate().definition.copy()
    body.rx(shift, 1)
    circuit = holding(body.to_gate(), 1)
    block = prepared(circuit).block
    assert (inexact(block) == 0) == is_taken
    written = prepared(circuit.decompose(), 0, epsilon=1e-40).block
    assert not is_taken or diamond(precise(block), precise(written)) <= block.error


def test_a_definition_still_cancels_its_inverse():
    gate, circuit = lib.C3XGate().definition.to_gate(), QuantumCircuit(4)
    circuit.append(gate, range(4))
    circuit.append(gate.inverse(), range(4))
    report = estimate(circuit)
    assert (report.expected_count, report.ancillas) == (0, 0)
