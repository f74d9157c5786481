"""Clifford and permutation gates that are too wide for any matrix, ours or the judge's."""

import random
from contextlib import suppress

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Clifford
from qiskit.transpiler import TranspilerError

from tests import sparse
from tests.compiler.replay import pqf
from tests.differential.cases import KEEP_CLIFFORD, changed
from tests.differential.catalogue import make
from tests.differential.judge import check_target

pytestmark = pytest.mark.filterwarnings("ignore")

WIDTH = 18
CLIFFORDS = ["Clifford", "GraphStateGate", "LinearFunction", "PauliGate", "PermutationGate"]
BASIS = ["h", "s", "sdg", "x", "y", "z", "cx"]


@pytest.mark.parametrize("seed", range(30))
def test_a_wide_clifford_gate_stays_exact_and_free(seed):
    rng, name = random.Random(seed), CLIFFORDS[seed % len(CLIFFORDS)]
    plain = None
    while plain is None:
        story, circuit = [name], QuantumCircuit(WIDTH)
        gate = changed(make(name, rng, WIDTH), KEEP_CLIFFORD, rng, story)
        circuit.append(gate, rng.sample(range(WIDTH), WIDTH))
        # Qiskit cannot compile a renamed gate that has no definition.
        with suppress(TranspilerError):
            plain = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    arguments = {"basis_gates": [*BASIS, "t", "tdg"], "optimization_level": seed % 4}
    compiled = pqf(circuit, **arguments)
    check_target(compiled, {"basis_gates": BASIS}, range(WIDTH))
    assert (compiled.num_qubits, compiled.metadata["pqf"]["error"]) == (WIDTH, 0), story
    assert Clifford(compiled) == Clifford(plain), story


@pytest.mark.parametrize("annotated", [False, True])
def test_a_wide_permutation_under_a_control(annotated):
    shift = library.PermutationGate(np.roll(range(WIDTH), 1))
    circuit = QuantumCircuit(WIDTH + 1)
    if annotated:
        circuit.append(shift.control(1, annotated=True), circuit.qubits)
    else:
        swaps = transpile(
            QuantumCircuit(WIDTH).compose(shift), basis_gates=["swap"], optimization_level=0
        )
        circuit.append(swaps.to_gate().control(1, annotated=False), circuit.qubits)
    compiled = pqf(circuit)
    report = compiled.metadata["pqf"]
    assert report["error"] == 0
    assert report["expected_count"] <= 7 * (WIDTH - 1)
    inputs = random.Random(1).sample(range(1 << WIDTH + 1), 8)
    moved = [
        k if k % 2 == 0 else 1 | (k >> 1) << 2 & (2 << WIDTH) - 1 | k >> WIDTH << 1 for k in inputs
    ]
    found = sparse.run(compiled, sparse.tagged(inputs, 32)).state
    assert sparse.distance(found, sparse.tagged(moved, 32)) < 1e-12
