"""The option `workspace`, with the other options, on targets, on Aer and in files."""

import io
import random

import pytest
from qiskit import QuantumCircuit, qasm3, qpy, transpile
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError, estimate
from tests.differential.and_cases import assert_same, compiled, random_case, random_state
from tests.sparse import Simulator, distance


def controlled_gates():
    circuit = QuantumCircuit(5)
    circuit.mcx([0, 1, 2, 3], 4)
    circuit.mcp(0.3, [0, 1], 4)
    circuit.cswap(0, 1, 2)
    return circuit


def certain_outcome():
    """Return a circuit that always measures 1011 and takes ANDs and a rotation to do so."""
    circuit = QuantumCircuit(4, 4)
    circuit.x([0, 1])
    circuit.h([2, 3])
    circuit.mcp(0.3, [0, 1], 2)
    circuit.h(3)
    circuit.ccx(0, 1, 3)
    circuit.ccx(0, 3, 2)
    circuit.p(0.3, 2)
    circuit.h(2)
    circuit.measure(range(4), range(4))
    return circuit


@pytest.mark.parametrize("value", [-1, 1.5, True, "8", None, float("nan"), [2]])
def test_a_bad_value_is_refused_by_name(value):
    with pytest.raises(PQFError, match="workspace"):
        estimate(controlled_gates(), workspace=value)


def test_a_huge_workspace_is_only_a_limit():
    assert estimate(controlled_gates(), workspace=10**18).workspace == 3


def test_a_circuit_that_gains_nothing_is_compiled_as_without():
    circuit = QuantumCircuit(3)
    circuit.rz(0.3, 0)
    circuit.ccx(0, 1, 2)
    circuit.ccx(0, 1, 2)
    circuit.t(1)
    assert compiled(circuit, workspace=8) == compiled(circuit)


@pytest.mark.parametrize("mix", ["phases", "controls", "flow"])
def test_the_count_is_never_above_that_with_none(mix):
    for seed in range(6):
        none, *others = (estimate(random_case(seed, mix), workspace=n) for n in (0, 1, 5))
        for report in others:
            assert report.expected_count <= none.expected_count
            assert report.expected_count < none.expected_count or not report.workspace


@pytest.mark.parametrize(
    "options",
    [
        {"basis": "clifford+v"},
        {"basis": "clifford+pi/12"},
        {"rounds": 0},
        {"total_epsilon": 1e-7},
        {"ancillas": 3},
    ],
    ids=str,
)
def test_it_is_right_and_pays_with_other_options(options):
    circuit = controlled_gates()
    out = compiled(circuit, workspace=4, **options)
    report = out.metadata["pqf"]
    assert_same(circuit, out, random_state(5, random.Random(0)))
    assert report["ands"]
    assert report["expected_count"] < estimate(circuit, **options).expected_count
    assert report["error"] <= options.get("total_epsilon", 1e-8)


@pytest.mark.parametrize("options", [{"basis": "clifford+v"}, {"rounds": 0}], ids=str)
def test_the_error_of_an_and_is_in_the_report(options):
    circuit, state = controlled_gates(), random_state(5, random.Random(0))
    out = compiled(circuit, workspace=4, epsilon=1e-3, **options)
    ideal, result = Simulator(circuit).run(state), Simulator(out)
    gaps = [distance(result.run(state, seed=seed).state, ideal.state) for seed in range(3)]
    assert 1e-6 < max(gaps) < out.metadata["pqf"]["error"]


@pytest.mark.parametrize("seed", [None, 3])
def test_it_works_with_mixing(seed):
    circuit = controlled_gates()
    out = compiled(circuit, workspace=4, mixing=True, seed=seed)
    assert out.metadata["pqf"]["expected_count"] < estimate(circuit, workspace=4).expected_count
    # One draw of the coins is off by the square root of the error.
    assert_same(circuit, out, random_state(5, random.Random(0)), tolerance=1e-3)


def test_the_report_counts_the_ands_of_a_shot():
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(7)):
        circuit.mcx([0, 1, 2], 3)
        circuit.h(0)
    report = estimate(circuit, workspace=8)
    assert (report.ands, report.workspace, report.expected_count) == (14, 2, 56)
    assert report.expected_measurements == 14


@pytest.mark.parametrize(("size", "workspace"), [(5, 0), (6, 1), (7, 2), (12, 3)])
def test_it_shrinks_to_the_spare_qubits_of_a_target(size, workspace):
    circuit = QuantumCircuit(5, 5)
    circuit.x(range(4))
    circuit.h(4)
    circuit.mcx([0, 1, 4, 2], 3)
    circuit.mcx([0, 1, 3, 4], 2)
    circuit.measure(range(5), range(5))
    out = transpile(
        circuit,
        coupling_map=CouplingMap.from_line(size),
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config={"workspace": 64, "rounds": 0},
        seed_transpiler=1,
    )
    assert out.num_qubits == size
    assert out.metadata["pqf"]["workspace"] <= workspace
    assert bool(out.metadata["pqf"]["workspace"]) == bool(workspace)
    result = Simulator(out)
    assert {result.run(0, seed=seed).clbits % 32 for seed in range(12)} == {0b01111, 0b10111}


def _through_qpy(circuit):
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return qpy.load(io.BytesIO(stream.getvalue()))[0]


@pytest.mark.parametrize(
    "stored",
    [lambda circuit: circuit, _through_qpy, lambda circuit: qasm3.loads(qasm3.dumps(circuit))],
    ids=["as it is", "QPY", "OpenQASM 3"],
)
def test_the_result_runs_on_aer(stored):
    out = compiled(certain_outcome(), workspace=8, zero=True, epsilon=1e-4)
    assert out.metadata["pqf"]["ands"]
    counts = AerSimulator(seed_simulator=1).run(stored(out), shots=64).result().get_counts()
    assert {key.split()[-1] for key in counts} == {"1011"}
    assert len(counts) > 1
