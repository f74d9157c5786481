import random
from itertools import repeat

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from tests.compiler.replay import Replay, distance, pqf


@pytest.mark.parametrize("outcome", [0, 1])
def test_each_outcome_keeps_the_bound_when_a_phase_and_a_toffoli_share_an_and(outcome):
    rng = random.Random(outcome)
    for _ in range(25):
        circuit = QuantumCircuit(3)
        circuit.cp(rng.uniform(-3, 3), 0, 1)
        circuit.ccx(0, 1, 2)
        config = {"epsilon": 1e-4, "rounds": 0, "workspace": 1}
        out = pqf(circuit, config, qubits_initially_zero=False)
        report = out.metadata["pqf"]
        assert report["ands"] == 1
        found = Replay(out, 3, repeat(outcome)).operator
        assert distance(found, Operator(circuit).data) <= report["error"]
