"""The depth, against the circuit that is emitted."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_circuit
from qiskit.converters import dag_to_circuit

from qiskit_pqf.compiler.backend._dag import build_dag
from qiskit_pqf.compiler.backend._emission import emit
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.driver._pipeline import plan_circuit
from qiskit_pqf.compiler.planning._limits import TargetConstraints
from tests.oracle import NON_CLIFFORD


def compiled(circuit, **options):
    planned, pool, report = plan_circuit(
        circuit, Options(epsilon=1e-3, **options), TargetConstraints()
    )
    out = dag_to_circuit(build_dag(emit(planned, pool, reset=False), pool))
    return report.depth, out.depth(lambda item: item.name in NON_CLIFFORD)


@pytest.mark.parametrize("seed", range(8))
def test_the_depth_is_that_of_the_gates_outside_every_if(seed):
    circuit = random_circuit(5, 3, max_operands=3, measure=True, seed=seed)
    options = {"ancillas": 1 + seed % 3, "rounds": seed % 4, "workspace": 4 * (seed % 2)}
    found, emitted = compiled(circuit, **options)
    assert found == emitted > 0


def test_a_loop_counts_each_pass():
    body = QuantumCircuit(2)
    body.rx(0.3, 0)
    body.cx(0, 1)
    circuit = QuantumCircuit(2)
    circuit.for_loop(range(3), None, body, [0, 1], [])
    assert compiled(circuit)[0] == 3 * compiled(body)[1]
