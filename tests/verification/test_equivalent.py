"""All that the compiler emits is found equivalent, with a bound that the oracle confirms."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, InverseModifier, PowerModifier, library
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, generate_preset_clifford_t_pass_manager

from qiskit_pqf import dump, load, synthesize_rz, verify
from qiskit_pqf.verification.lifting._arithmetic import arithmetic
from tests import oracle
from tests.differential.cases import draw
from tests.verification import cases
from tests.verification.cases import compiled, holding

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")

LINE = {"coupling_map": CouplingMap.from_line(30)}
WIDE = {
    "rounds": (cases.layers, {}),
    "unitary": (cases.distinct, {"rounds": 0}),
    "v": (cases.layers, {"basis": "clifford+v"}),
    "k": (lambda: holding(library.MCXGate(24)), {"basis": "clifford+pi/12", "workspace": 30}),
    "mixing": (cases.layers, {"mixing": True, "total_epsilon": 1e-3, "ancillas": 3}),
    "nested": (cases.layers, {"mixing": True, "nested_ifs": True, "workspace": 4}),
    "compact": (cases.layers, {"compact": True}),
    "euler": (cases.distinct, {"epsilon": 1e-25}),
    "cartan": (cases.blocks, {"workspace": 16}),
    "catalysts": (lambda: holding(library.QFTGate(24)), {"workspace": 64}),
    "multiplexing": (cases.distinct, {"workspace": 8}),
    "borrowing": (lambda: holding(library.MCXGate(24)), {}),
    "adder": (lambda: holding(library.HalfAdderGate(16)), {"workspace": 8}),
    "table": (cases.table, {"workspace": 16}),
    "loop": (lambda: cases.evolution(10**6), {"workspace": 8}),
    "control-flow": (cases.dynamic, {}),
    "control-flow-workspace": (cases.dynamic, {"workspace": 8}),
    "routed": (cases.layers, {"workspace": 4, "arguments": LINE}),
    "translated": (cases.layers, {"arguments": LINE | {"basis_gates": ["rz", "sx", "x", "ecr"]}}),
}


@pytest.mark.parametrize("name", WIDE)
def test_wide_results_are_equivalent(name):
    make, config = WIDE[name]
    out = compiled(source := make(), **config)
    verdict = verify(source, out)
    assert verdict.status == "equivalent", verdict.reason
    assert verdict.error <= 1.01 * out.metadata["pqf"]["error"] + 1e-12


@pytest.mark.parametrize("mixing", [False, True])
@pytest.mark.parametrize("basis", ["clifford+t", "clifford+v", "clifford+pi/12"])
@pytest.mark.parametrize(("rounds", "epsilon"), [(0, 1e-4), (2, 1e-20)])
def test_the_bound_of_one_rotation_is_its_distance(basis, mixing, rounds, epsilon):
    out = synthesize_rz(0.3, epsilon, basis, rounds, mixing=mixing).to_circuit()
    judge = oracle.average_distance if mixing else oracle.worst_distance
    distance = float(judge(oracle.branches(out), 0.3))
    source = holding(library.RZGate(0.3))
    assert verify(source, out, epsilon).error == pytest.approx(distance, rel=1e-3, abs=0)
    assert not verify(source, out, 0.99 * distance)


def test_the_differential_cases_are_never_different():
    statuses = []
    for case in map(draw, range(10)):
        out = compiled(
            case.circuit, {"qubits_initially_zero": True} | case.arguments, **case.config
        )
        statuses.append(
            verify(case.circuit, out, hls_config=case.arguments.get("hls_config")).status
        )
    assert "different" not in statuses
    assert statuses.count("equivalent") >= 9


@pytest.mark.parametrize("form", ["qasm3", "qasm2", "qpy"])
def test_a_file_that_is_read_back(form, tmp_path):
    out = compiled(source := cases.layers(), workspace=4, epsilon=1e-5)
    dump(out, tmp_path / "out", form)
    assert verify(source, load(tmp_path / "out"), 1.01 * out.metadata["pqf"]["error"])


def test_qiskits_own_result():
    config = {"rz_synthesis_error": 1e-6, "rz_cache_error": 1e-14}
    out = generate_preset_clifford_t_pass_manager(rz_synthesis_config=config).run(cases.layers())
    assert verify(cases.layers(), out, 1e-4)
    assert not verify(cases.layers(), out, 1e-8)


def test_modifiers_apply_in_order():
    gate = AnnotatedOperation(library.XGate(), [PowerModifier(0.5), InverseModifier()])
    assert Operator(gate).equiv(library.SXdgGate())
    assert verify(holding(gate), holding(library.SXdgGate()), 1e-12)
    assert not verify(holding(gate), holding(library.SXGate()), 1e-12)


def test_sums_mean_what_qiskit_says():
    for gate in (library.MultiplierGate(2), library.MultiplierGate(2, 3)):
        assert Operator(arithmetic(gate)).equiv(Operator(gate.definition))
    matrix = Operator(arithmetic(library.WeightedSumGate(3, [1, 2, 4]))).data
    assert [int(np.argmax(abs(matrix[:, k]))) >> 3 for k in range(8)] == list(range(8))


def test_a_rotation_that_only_a_measurement_follows_may_be_dropped():
    source, bare = QuantumCircuit(2, 2), QuantumCircuit(2, 2)
    source.rzz(0.3, 0, 1)
    for qubit, status in ((0, "different"), (1, "equivalent")):
        for circuit in (source, bare):
            circuit.measure(qubit, qubit)
        assert verify(source, bare, 1e-9).status == status
