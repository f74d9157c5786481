"""The one call on targets: gate sets, coupling maps and layouts."""

import math
from itertools import repeat

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import IfElseOp, Measure, Parameter
from qiskit.circuit.library import CXGate, CZGate, HGate, RXGate, RZGate, SGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, Layout, PassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.exceptions import InvalidLayoutError
from qiskit.transpiler.passes import CheckGateDirection, ElidePermutations, GatesInBasis
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError, PQFSynthesis, estimate
from qiskit_pqf.circuits._gates import GATES
from tests.compiler.replay import Replay, distance, gate_counts, pqf, t_count

CONFIG = {"epsilon": 1e-4}
CLIFFORD_T = ["h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"]
ONE_WAY = CouplingMap.from_line(5, bidirectional=False)


def triangle():
    circuit = QuantumCircuit(3)
    circuit.ry(0.7, 0)
    circuit.cx(0, 1)
    circuit.cx(1, 2)
    circuit.rz(-1.9, 2)
    circuit.cy(2, 0)
    circuit.tdg(0)
    circuit.rx(0.2, 1)
    return circuit


def assert_does_triangle(out):
    for outcomes in ((), (1, 0, 0, 1, 1), repeat(1)):
        found = Replay(out, 3, outcomes).operator
        assert distance(found, Operator(triangle()).data) <= out.metadata["pqf"]["error"] <= 3e-4


def assert_runs_on(out, target):
    for check, verdict in (
        (GatesInBasis(target=target), "all_gates_in_basis"),
        (CheckGateDirection(None, target), "is_direction_mapped"),
    ):
        check(out)
        assert check.property_set[verdict]


def backend(size=5, **arguments):
    return GenericBackendV2(size, control_flow=True, seed=3, **arguments)


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize(
    "where",
    [
        {"backend": AerSimulator()},
        {"basis_gates": CLIFFORD_T},
        {"basis_gates": ["h", "s", "t", "cx"]},
        {"basis_gates": ["sx", "sdg", "tdg", "cz"]},
        {"basis_gates": ["h", "s", "t", "tdg", "cx"], "coupling_map": ONE_WAY},
        {"coupling_map": CouplingMap.from_line(5)},
    ],
)
def test_the_target_never_changes_the_t_count(where, level):
    free = pqf(triangle(), CONFIG, optimization_level=level)
    out = pqf(triangle(), CONFIG, optimization_level=level, **where)
    assert t_count(out) == t_count(free) > 0
    assert out.metadata == free.metadata
    if "basis_gates" in where:
        assert set(gate_counts(out)) <= {*where["basis_gates"], "if_else", "measure"}
    assert_does_triangle(out)


def test_a_target_without_s_builds_it_from_t_and_says_so():
    with pytest.warns(UserWarning, match="Add 's'"):
        out = pqf(triangle(), CONFIG, basis_gates=["h", "t", "cx"])
    assert set(gate_counts(out)) == {"h", "t", "cx", "if_else", "measure"}
    assert_does_triangle(out)


@pytest.mark.parametrize("basis", ["clifford+t", "clifford+v", "clifford+pi/12"])
@pytest.mark.parametrize("entangler", ["cx", "cz", "ecr"])
def test_a_backend_with_one_way_couplings_gets_its_own_gates(entangler, basis):
    device = backend(basis_gates=["rz", "sx", "x", entangler], coupling_map=ONE_WAY)
    out = pqf(triangle(), {"epsilon": 5e-5, "basis": basis}, backend=device)
    assert_runs_on(out, device.target)
    assert_does_triangle(out)


@pytest.mark.parametrize(
    "gates", [["u", "cx"], ["rx", "ry", "rxx"], ["r", "rzz"], ["p", "h", "cp"], ["u3", "iswap"]]
)
@pytest.mark.parametrize("basis", ["clifford+t", "clifford+v"])
def test_translation_keeps_the_operator_with_its_phase(gates, basis):
    config = {"epsilon": 1e-4, "rounds": 0, "basis": basis}
    out, free = pqf(triangle(), config, basis_gates=gates), pqf(triangle(), config)
    assert set(gate_counts(out)) <= set(gates)
    assert np.allclose(Operator(out).data, Operator(free).data, rtol=0, atol=1e-12)
    assert np.allclose(Operator(out).data, Operator(triangle()).data, rtol=0, atol=4e-4)


def target_of(*operations):
    target = Target()
    for operation in (*operations, Measure()):
        target.add_instruction(operation)
    target.add_instruction(IfElseOp, name="if_else")
    return target


@pytest.mark.parametrize(("basis", "name"), [("clifford+v", "vz"), ("clifford+pi/12", "k")])
def test_one_named_gate_in_the_target_does_the_work_of_its_kind(basis, name):
    config = {"epsilon": 5e-5, "basis": basis}
    free = gate_counts(pqf(triangle(), config))
    out = pqf(triangle(), config, target=target_of(HGate(), SGate(), CXGate(), GATES[name]))
    assert gate_counts(out)[name] == sum(n for gate, n in free.items() if gate[0] == name[0]) > 0
    assert_does_triangle(out)


def test_angles_that_the_target_fixes_are_respected():
    target = target_of(RXGate(math.pi / 2), RZGate(Parameter("a")), CZGate())
    out = pqf(triangle(), CONFIG | {"rounds": 0}, target=target)
    assert {step.params[0] for step in out.data if step.name == "rx"} == {math.pi / 2}
    assert_does_triangle(out)


def test_a_target_that_cannot_do_the_basis_is_refused():
    with pytest.raises(PQFError, match=r"no 'v[xyz](dg)?'.*cannot do it exactly"):
        pqf(triangle(), {"epsilon": 1e-3, "basis": "clifford+v"}, basis_gates=CLIFFORD_T)


@pytest.mark.parametrize("level", range(4))
def test_the_layout_tells_where_the_qubits_went(level):
    device = backend(coupling_map=CouplingMap.from_line(5))
    manager = generate_preset_pass_manager(
        level, device, unitary_synthesis_method="pqf", unitary_synthesis_plugin_config=CONFIG
    )
    circuit = triangle()
    out = manager.run(circuit)
    assert set(out.layout.final_virtual_layout().get_virtual_bits()) == set(circuit.qubits)
    assert_runs_on(out, device.target)
    assert_does_triangle(out)


QUBITS = triangle().qubits


@pytest.mark.parametrize(
    ("where", "level"),
    [
        ({"backend": backend()}, 2),
        ({"coupling_map": ONE_WAY, "basis_gates": CLIFFORD_T}, 0),
        ({}, 1),
    ],
)
@pytest.mark.parametrize(
    "layout",
    [
        [4, 0, 2],
        np.array([4, 0, 2]),
        [4, 0, 2, 3],
        dict(zip(QUBITS, [4, 0, 2], strict=True)),
        Layout(dict(zip([4, 0, 2], QUBITS, strict=True))),
        [QUBITS[1], None, QUBITS[2], None, QUBITS[0]],
    ],
)
def test_an_initial_layout_needs_only_the_users_qubits(layout, where, level):
    before = repr(layout)
    out = pqf(triangle(), CONFIG, initial_layout=layout, optimization_level=level, **where)
    assert out.layout.initial_index_layout(filter_ancillas=True) == [4, 0, 2]
    assert repr(layout) == before
    assert_does_triangle(out)


@pytest.mark.parametrize("layout", [[0, 1], [0, 1, 1], [0, 1, 7], [0, 1, 2, 3, 4]])
def test_a_bad_initial_layout_is_refused(layout):
    with pytest.raises(InvalidLayoutError, match="initial_layout"):
        pqf(triangle(), CONFIG, initial_layout=layout, coupling_map=ONE_WAY)


def test_the_ancilla_is_placed_beside_the_users_qubits():
    circuit = QuantumCircuit(1)
    circuit.rz(0.3, 0)
    out = pqf(circuit, CONFIG, initial_layout=[4], coupling_map=CouplingMap.from_line(5))
    assert out.layout.initial_index_layout()[:2] == [4, 3]


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ({"backend": backend(3)}, "no spare qubit"),
        ({"coupling_map": CouplingMap.from_line(3)}, "no spare qubit"),
        ({"backend": GenericBackendV2(5, seed=3)}, "no 'if_else'"),
        ({"backend": backend(), "routing_method": "basic"}, "routing_method"),
        ({"backend": backend(), "scheduling_method": "alap"}, "scheduling_method"),
    ],
)
def test_a_target_with_no_room_is_offered_rounds_0(where, cause):
    with pytest.raises(PQFError, match=f"{cause}.*rounds=0"):
        pqf(triangle(), CONFIG, **where)
    assert_does_triangle(pqf(triangle(), CONFIG | {"rounds": 0}, **where))


def test_an_exact_circuit_needs_no_room():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    out = pqf(circuit, backend=GenericBackendV2(3, seed=3))
    assert distance(Replay(out, 3).operator, Operator(circuit).data) < 1e-13


def test_the_pool_shrinks_to_the_spare_qubits():
    config = CONFIG | {"ancillas": 3}
    out = pqf(triangle(), config, backend=backend())
    assert (estimate(triangle(), **config).ancillas, out.metadata["pqf"]["ancillas"]) == (3, 2)
    assert_does_triangle(out)


def test_the_pass_adds_no_qubit_after_layout():
    manager = generate_preset_pass_manager(0, coupling_map=ONE_WAY)
    manager.post_routing = PassManager([PQFSynthesis(**CONFIG)])
    with pytest.raises(PQFError, match="after layout"):
        manager.run(triangle())
    manager.init, manager.post_routing = manager.post_routing, None
    assert_does_triangle(manager.run(triangle()))


def test_the_pass_can_go_before_stages_that_elide_swaps():
    circuit = triangle()
    circuit.swap(0, 2)
    manager = generate_preset_pass_manager(2, backend(), seed_transpiler=1)
    manager.pre_init = PassManager([PQFSynthesis(**CONFIG), ElidePermutations()])
    manager.init = manager.optimization = None
    out = manager.run(circuit)
    assert distance(Replay(out, 3).operator, Operator(circuit).data) <= 3e-4
