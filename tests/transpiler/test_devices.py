"""Targets that are directed, in pieces or short of gates, and what follows the one call."""

import math
from itertools import repeat

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import IfElseOp, Parameter, library
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import DensityMatrix, Operator, SparsePauliOp, random_statevector
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer import AerSimulator
from qiskit_aer.library import SetStatevector
from qiskit_aer.primitives import EstimatorV2

from qiskit_pqf import PQFError, strip_flags
from qiskit_pqf.compiler.backend._simulator import overwrites_workspace
from qiskit_pqf.compiler.ir._program import Block, Op
from tests.compiler.replay import Replay, distance, gate_counts, pqf, qpy_round_trip, t_count
from tests.readout import fourier_readout
from tests.transpiler.test_targets import (
    CLIFFORD_T,
    CONFIG,
    ONE_WAY,
    assert_does_triangle,
    backend,
    target_of,
    triangle,
)

A, B, C, D = map(Parameter, "abcd")
LOCAL = (library.HGate(), library.SGate(), library.TGate())


def pairs(circuit, physical):
    place = dict(zip(circuit.qubits, physical, strict=True))
    for item in circuit.data:
        qubits = tuple(place[qubit] for qubit in item.qubits)
        if item.name in ("cx", "swap"):
            yield qubits
        for body in getattr(item.operation, "blocks", ()):
            yield from pairs(body, qubits)


@pytest.mark.parametrize("layout", [[0], [1]])
def test_a_cnot_in_a_body_is_turned_along_its_edge(layout):
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(2)):
        circuit.rx(0.3, 0)
    out = pqf(circuit, CONFIG, coupling_map=[[0, 1]], initial_layout=layout)
    assert set(pairs(out, range(2))) == {(0, 1)}
    assert distance(Replay(out, 1, repeat(1)).operator, library.RXGate(0.6).to_matrix()) <= 2e-4


@pytest.mark.parametrize("level", [0, 2])
def test_a_directed_map_is_kept_with_no_basis_gates(level):
    out = pqf(triangle(), CONFIG, coupling_map=ONE_WAY, optimization_level=level)
    assert set(pairs(out, range(5))) <= set(ONE_WAY.get_edges())
    assert set(gate_counts(out)) <= {*CLIFFORD_T, "swap", "if_else", "measure"}
    assert t_count(out) == t_count(pqf(triangle(), CONFIG, optimization_level=level))
    assert_does_triangle(out)


@pytest.mark.parametrize("where", [{}, {"backend": AerSimulator()}, {"basis_gates": CLIFFORD_T}])
def test_an_estimator_gets_the_value_through_apply_layout(where):
    circuit = QuantumCircuit(2)
    circuit.ry(0.9, 1)
    out = pqf(circuit, CONFIG, **where)
    assert [register.name for register in out.qregs] == ["q", "pqf_ancilla"]
    for version in (out, qpy_round_trip(out)):
        observable = SparsePauliOp("ZI").apply_layout(version.layout)
        (result,) = EstimatorV2().run([(version, observable)]).result()
        assert result.data.evs == pytest.approx(math.cos(0.9), abs=1e-3)
    assert pqf(circuit, CONFIG | {"rounds": 0}, **where).layout is None


def test_a_circuit_that_ends_in_measurements_is_exported_with_its_registers():
    circuit = QuantumCircuit(2, 1)
    circuit.ry(0.9, 1)
    circuit.measure(1, 0)
    assert "qubit[1] pqf_ancilla;" in qasm3.dumps(pqf(circuit, CONFIG))
    with circuit.if_test((0, 1)):
        circuit.x(0)
    assert pqf(circuit, CONFIG).layout.final_index_layout() == [0, 1]


def test_no_workspace_qubit_is_in_use_when_aer_sets_the_state():
    state = Op(SetStatevector([1, 0]), (0,))
    held = Op(library.HGate(), (1,))
    assert overwrites_workspace(Block(1, [held, state], workspace=1))
    assert not overwrites_workspace(Block(1, [state, held], workspace=1))


def chain_of(state):
    circuit = QuantumCircuit(3)
    circuit.initialize(state)
    circuit.save_matrix_product_state("chain")
    return AerSimulator(method="matrix_product_state").run(circuit).result().data()["chain"]


@pytest.mark.parametrize("where", [{}, {"backend": AerSimulator()}])
@pytest.mark.parametrize("workspace", [0, 2])
@pytest.mark.parametrize("method", ["statevector", "density_matrix", "matrix_product_state"])
def test_aer_sets_a_state_beside_the_added_qubits(method, workspace, where):
    state, gates = random_statevector(8, seed=1), QuantumCircuit(3)
    gates.ccx(0, 1, 2)
    gates.rz(0.3, 0)
    circuit = QuantumCircuit(3)
    given = {"density_matrix": DensityMatrix, "matrix_product_state": chain_of}
    getattr(circuit, f"set_{method}")(given.get(method, np.array)(state))
    circuit.compose(gates, inplace=True)
    circuit.save_density_matrix()
    out = pqf(circuit, CONFIG | {"workspace": workspace}, **where)
    assert bool(out.metadata["pqf"]["workspace"]) == bool(workspace)
    found = AerSimulator(method=method).run(out, shots=4).result().data()["density_matrix"]
    assert np.allclose(found.data, DensityMatrix(state.evolve(gates)).data, atol=1e-3)


def test_aer_sets_a_stabilizer_state_beside_the_ancilla():
    bell = QuantumCircuit(2)
    bell.x(1)
    circuit = QuantumCircuit(2, 2)
    circuit.set_stabilizer(bell)
    circuit.rz(0.3, 0)
    out = pqf(circuit, CONFIG)
    (setter,) = out.get_instructions("set_stabilizer")
    assert setter.operation.params[0]["stabilizer"] == ["+IIZ", "-IZI", "+ZII"]


@pytest.mark.parametrize("as_list", [False, True])
@pytest.mark.parametrize(("config", "places"), [({"rounds": 0}, []), ({"ancillas": 2}, [1])])
def test_an_initial_layout_may_place_ancillas_that_prove_unneeded(config, places, as_list):
    circuit = QuantumCircuit(1)
    circuit.rz(0.3, 0)
    size = config.get("ancillas", 1)
    qubits = [*circuit.qubits, *QuantumRegister(size, "pqf_ancilla")]
    layout = [4, 1, 0][: len(qubits)]
    given = layout if as_list else dict(zip(qubits, layout, strict=True))
    out = pqf(circuit, CONFIG | config, initial_layout=given, coupling_map=ONE_WAY)
    assert out.layout.initial_index_layout()[: 1 + len(places)] == [4, *places]
    assert distance(Replay(out, 1).operator, Operator(circuit).data) <= 1e-4


def in_pieces(size, *edges):
    coupling_map = CouplingMap()
    for qubit in range(size):
        coupling_map.add_physical_qubit(qubit)
    for edge in edges:
        coupling_map.add_edge(*edge)
    coupling_map.make_symmetric()
    return coupling_map


@pytest.mark.parametrize("layout", [None, [4, 3, 2]])
def test_the_pool_shrinks_to_the_connected_qubits(layout):
    device = in_pieces(5, (1, 2), (2, 3), (3, 4))
    out = pqf(triangle(), CONFIG | {"ancillas": 2}, coupling_map=device, initial_layout=layout)
    assert out.metadata["pqf"]["ancillas"] == 1
    assert_does_triangle(out)


@pytest.mark.parametrize("layout", [None, [0, 1, 2]])
def test_an_unconnected_qubit_is_no_ancilla(layout):
    device = in_pieces(5, (0, 1), (1, 2), (3, 4))
    with pytest.raises(PQFError, match=r"no spare qubit connected.*rounds=0"):
        pqf(triangle(), CONFIG, coupling_map=device, initial_layout=layout)


@pytest.mark.parametrize("layout", [None, [0, 1, 4]])
def test_a_circuit_in_pieces_gets_its_ancilla_beside_the_rotation(layout):
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1)
    circuit.rx(0.3, 2)
    device = in_pieces(5, (0, 1), (1, 2), (3, 4))
    out = pqf(circuit, CONFIG, coupling_map=device, initial_layout=layout)
    assert distance(Replay(out, 3, repeat(1)).operator, Operator(circuit).data) <= 1e-4


def unitary_on(target):
    config = {"epsilon": 1e-2, "rounds": 0}
    out, free = pqf(triangle(), config, target=target), pqf(triangle(), config)
    assert t_count(out) == t_count(free)
    assert np.allclose(Operator(out).data, Operator(free).data, rtol=0, atol=1e-12)
    assert all(target.instruction_supported(i.name, parameters=i.params or None) for i in out.data)
    return out


@pytest.mark.parametrize(
    "gate",
    [
        library.CRZGate(A),
        library.CRYGate(A),
        library.CYGate(),
        library.DCXGate(),
        library.CUGate(A, B, C, D),
        library.XXPlusYYGate(A, B),
        library.RZZGate(math.pi / 2),
        library.RXXGate(-math.pi / 2),
    ],
    ids=lambda gate: gate.name,
)
def test_any_clifford_entangler_will_do(gate):
    assert gate.name in unitary_on(target_of(*LOCAL, gate)).count_ops()


@pytest.mark.parametrize("bounds", [(0, math.pi / 2), (-math.pi / 2, 0)])
def test_the_bounds_on_an_angle_are_kept(bounds):
    target = target_of(*LOCAL)
    target.add_instruction(library.RZZGate(A), angle_bounds=[bounds])
    assert {item.params[0] for item in unitary_on(target).get_instructions("rzz")} == {sum(bounds)}


def test_the_root_of_an_entangler_is_used_with_a_warning():
    with pytest.warns(UserWarning, match="beyond those that the report counts"):
        unitary_on(target_of(*LOCAL, library.CSGate()))
    with pytest.raises(PQFError, match="no 'cx'"):
        unitary_on(target_of(*LOCAL, library.RZZGate(math.pi / 2 + 1e-9)))


def many_controls():
    circuit = QuantumCircuit(5)
    circuit.mcx([0, 1, 2, 3], 4)
    return circuit


@pytest.mark.parametrize("spare", [0, 1, 3])
def test_the_workspace_shrinks_to_the_spare_qubits(spare):
    config = {"epsilon": 1e-3, "workspace": 64, "rounds": 0}
    out = pqf(
        many_controls(),
        config,
        backend=backend(5 + spare, coupling_map=CouplingMap.from_line(5 + spare)),
    )
    report = out.metadata["pqf"]
    assert report["workspace"] == spare
    assert spare < 3 or report["expected_count"] == 12
    for outcomes in ((), repeat(1)):
        found = Replay(out, 5, outcomes).operator
        assert distance(found, Operator(many_controls()).data) <= report["error"] + 1e-12


def test_a_target_with_no_feed_forward_undoes_its_ands_by_gates():
    config = {"epsilon": 1e-3, "workspace": 8, "rounds": 0}
    out = pqf(many_controls(), config, backend=GenericBackendV2(9, seed=3))
    assert out.metadata["pqf"]["workspace"] > 0
    assert {"if_else", "measure"}.isdisjoint(out.count_ops())


@pytest.mark.parametrize("through", [qpy_round_trip, lambda out: qasm3.loads(qasm3.dumps(out))])
@pytest.mark.parametrize("where", [{}, {"coupling_map": CouplingMap.from_line(7)}])
def test_a_workspace_runs_on_aer_after_a_file(where, through):
    circuit = QuantumCircuit(5, 2)
    circuit.h([0, 1, 2, 3])
    circuit.compose(many_controls(), inplace=True)
    circuit.z(4)
    circuit.barrier()
    circuit.compose(many_controls(), inplace=True)
    circuit.measure([3, 4], [0, 1])
    out = through(pqf(circuit, {"workspace": 3}, **where))
    counts = AerSimulator().run(out, shots=60, seed_simulator=1).result().get_counts()
    assert len(counts) > 2
    assert set(strip_flags(counts, out)) == {"00", "01"}


def test_catalysts_run_on_a_routed_target_after_qpy():
    size, number = 5, 21
    circuit = fourier_readout(size, number)
    out = pqf(circuit, {"workspace": 64}, coupling_map=CouplingMap.from_grid(3, 4))
    assert 1 < out.metadata["pqf"]["workspace"] <= 6
    assert "reset" in out.count_ops()
    counts = AerSimulator().run(qpy_round_trip(out), shots=3).result().get_counts()
    assert strip_flags(counts, out) == {f"{number:05b}": 3}


def test_a_target_with_no_reset_gets_no_catalyst():
    circuit = QuantumCircuit(1)
    for _ in range(30):
        circuit.rz(math.pi / 8, 0)
        circuit.h(0)
        circuit.barrier()
    config, names = {"workspace": 4, "epsilon": 1e-4}, ["h", "s", "sdg", "x", "t", "cx", "measure"]
    assert gate_counts(pqf(circuit, config))["reset"]
    target = Target.from_configuration(names, num_qubits=6)
    target.add_instruction(IfElseOp, name="if_else")
    assert set(gate_counts(pqf(circuit, config, target=target))) <= {*names, "if_else", "barrier"}
