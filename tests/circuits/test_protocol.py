import io
import json
import math
import pickle

import numpy as np
import pytest
from qiskit import qasm3, qpy
from qiskit.circuit import Parameter, Qubit
from qiskit.circuit.library import RZGate
from qiskit.quantum_info import Operator

from qiskit_pqf import PQFError, synthesize_rz
from qiskit_pqf.bases._registry import BASES, NON_CLIFFORD_GATES
from qiskit_pqf.circuits._gates import GATES
from tests import oracle

every_basis = pytest.mark.parametrize("basis", BASES)


@pytest.mark.parametrize("name", NON_CLIFFORD_GATES)
def test_a_named_gate_has_its_matrix_definition_and_inverse(name):
    gate, expected = GATES[name], np.array(oracle.MATRICES[name], dtype=complex)
    assert np.allclose(gate.to_matrix(), expected, rtol=0, atol=1e-15)
    assert np.allclose(Operator(gate.definition).data, expected, rtol=0, atol=1e-15)
    assert gate.inverse().name in NON_CLIFFORD_GATES
    assert np.allclose(gate.inverse().to_matrix(), expected.conj().T, rtol=0, atol=1e-15)


@every_basis
@pytest.mark.parametrize("theta", [0.3, -2.0, 5.0, 9.0, math.pi, -math.pi / 4, 2 * math.pi])
def test_a_unitary_circuit_has_the_right_global_phase(basis, theta):
    circuit = synthesize_rz(theta, basis=basis, rounds=0).to_circuit()
    assert np.allclose(Operator(circuit).data, RZGate(theta).to_matrix(), rtol=0, atol=1e-9)


@every_basis
@pytest.mark.parametrize("mixing", [False, True])
def test_a_circuit_survives_openqasm_and_qpy(basis, mixing):
    protocol = synthesize_rz(-2.0, 1e-5, basis, mixing=mixing)
    circuit, file = protocol.to_circuit(), io.BytesIO()
    qpy.dump(circuit, file)
    for loaded in (qasm3.loads(qasm3.dumps(circuit)), qpy.load(io.BytesIO(file.getvalue()))[0]):
        found = oracle.branches(loaded)
        assert oracle.average_distance(found, -2.0) <= protocol.error
        assert max(branch.count for branch in found) == protocol.worst_count


def test_changing_a_circuit_leaves_later_ones_alone():
    protocol = synthesize_rz(0.3, basis="clifford+v")
    before = qasm3.dumps(protocol.to_circuit())
    circuit = protocol.to_circuit()
    circuit.data[-1].operation.blocks[0].h(0)
    circuit.clear()
    assert qasm3.dumps(protocol.to_circuit()) == before


def test_the_tables_and_the_dict_show_each_stage():
    protocol = pickle.loads(pickle.dumps(synthesize_rz("pi/128", 1e-30)))
    stages = json.loads(json.dumps(protocol.to_dict()))["stages"]
    assert [stage["name"] for stage in stages] == ["round 1", "round 2", "fallback"]
    mean = sum(stage["count"] * stage["reached"] for stage in stages)
    assert mean == pytest.approx(protocol.expected_count)
    assert sum(stage["count"] for stage in stages) == protocol.worst_count
    for text in (str(protocol), protocol._repr_html_()):
        assert all(stage["name"] in text and str(stage["count"]) in text for stage in stages)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("epsilon", bad) for bad in (0, -1e-3, 2, 1e-101, math.nan, "1e-3", None, True, 10**400)),
        *(("rounds", bad) for bad in (-1, 17, 1.5, True, None)),
        ("basis", "clifford+x"),
        ("basis", ["clifford+t"]),
        ("search", "grid"),
        ("mixing", "no"),
        ("seed", -1),
    ],
    ids=lambda x: str(x)[:12],
)
def test_a_bad_option_is_refused_by_name(option, value):
    with pytest.raises(PQFError, match=option):
        synthesize_rz(0.3, **{option: value})


def test_a_qiskit_parameter_works_once_it_is_bound():
    beta = Parameter("beta")
    with pytest.raises(PQFError, match="unbound parameter 'beta'"):
        synthesize_rz(2 * beta)
    assert synthesize_rz((2 * beta).bind({beta: 0.15})).to_dict() == synthesize_rz(0.3).to_dict()


def test_a_shared_gate_cannot_be_changed():
    gate = synthesize_rz(math.pi / 6, basis="clifford+pi/12").to_circuit().data[0].operation
    with pytest.raises(TypeError, match="immutable"):
        gate.label = "mine"
    assert pickle.loads(pickle.dumps(gate)) == gate


@pytest.mark.parametrize("options", [{}, {"mixing": True}, {"rounds": 0}, {"basis": "clifford+v"}])
def test_changing_a_circuit_changes_no_later_one(options):
    def listed(circuit):
        blocks = (getattr(item.operation, "blocks", ()) for item in circuit.data)
        inside = [listed(block) for each in blocks for block in each]
        return (
            [item.name for item in circuit.data],
            circuit.metadata.copy(),
            circuit.width(),
            inside,
        )

    def spoil(circuit):
        for item in circuit.data:
            for block in getattr(item.operation, "blocks", ()):
                spoil(block)
        circuit.metadata["spoilt"] = True
        circuit.add_bits([Qubit()])
        circuit.y(0)

    protocol = synthesize_rz(0.3, **options)
    before = listed(protocol.to_circuit())
    spoil(protocol.to_circuit())
    assert listed(protocol.to_circuit()) == before
