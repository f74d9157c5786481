"""The arithmetic gates, from no workspace to plenty: what they do and what they cost."""

import random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Operator
from qiskit.transpiler import generate_preset_clifford_t_pass_manager

from qiskit_pqf import estimate
from tests.compiler.library.arithmetic.cases import (
    KINDS,
    adder,
    alone,
    assert_maps,
    check_case,
    comparator,
    compiled,
    multiplier,
    sampled_inputs,
    weighted,
)
from tests.differential.and_cases import assert_same, random_state
from tests.sparse import Simulator, distance, tagged

SMALL = {
    "half": adder("half", 2),
    "full": adder("full", 2),
    "modular": adder("modular", 3),
    "multiplier": multiplier(2, 2),
    "comparator": comparator(4, 5),
    "weighted": weighted([1, 3, 2]),
}

LARGE = {
    "half": (adder("half", 32), 128),
    "full": (adder("full", 32), 128),
    "modular": (adder("modular", 32), 128),
    "multiplier": (multiplier(16), 2600),
    "comparator": (comparator(16, 12345), 64),
    "weighted": (weighted(range(1, 17)), 480),
}


def count(circuit, **options):
    return estimate(circuit, qubits_initially_zero=False, **options).expected_count


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_a_random_gate_adds_what_it_should(kind, seed):
    check_case(seed, kind, largest=4 if kind == "multiplier" else 7)


@pytest.mark.parametrize("kind", KINDS)
def test_every_path_of_a_small_gate_is_right(kind):
    case = SMALL[kind]
    out = compiled(alone(case.gate), workspace=8)
    inputs = range(1 << case.gate.num_qubits)
    expected = tagged(map(case.image, inputs), out.num_qubits)
    shots = list(Simulator(out).branches(tagged(inputs, out.num_qubits)))
    assert len(shots) == 2 ** out.metadata["pqf"]["ands"] > 1
    assert max(distance(shot.state, expected, up_to_phase=False) for shot in shots) < 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_gate_is_right_and_cheap(kind):
    case, most = LARGE[kind]
    out = compiled(alone(case.gate), workspace=64)
    assert out.count_ops()["t"] + out.count_ops()["tdg"] <= most
    inputs = sampled_inputs(case.gate.num_qubits, random.Random(kind), 8)
    assert_maps(out, inputs, case.image, outcomes=[1, "fair"])


@pytest.mark.parametrize(
    ("case", "most"),
    [
        (multiplier(16), 13_540),
        (multiplier(2, 2), 106),
        (adder("modular", 2).control(1, 1, annotated=False), 99),
        (adder("half", 32), 384),
    ],
)
def test_with_no_workspace_a_gate_is_exact_and_no_dearer_than_qiskits(case, most):
    out = compiled(alone(case.gate))
    assert out.metadata["pqf"]["expected_count"] <= most
    assert out.metadata["pqf"]["error"] == 0
    inputs = sampled_inputs(case.gate.num_qubits, random.Random(most), 4)
    assert_maps(out, inputs, case.image, outcomes=["fair"])


@pytest.mark.parametrize("controls", [0, 1, 2])
def test_small_gates_are_no_dearer_than_in_qiskits_pipeline(controls):
    qiskits = generate_preset_clifford_t_pass_manager(
        rz_synthesis_config={"rz_synthesis_error": 1e-10}
    )
    for case in (adder("half", 2), adder("full", 1), adder("modular", 2), multiplier(2)):
        circuit = alone(case.gate.control(controls, annotated=True) if controls else case.gate)
        theirs = qiskits.run(circuit).count_ops()
        assert count(circuit) <= theirs["t"] + theirs.get("tdg", 0)


@pytest.mark.parametrize("workspace", [0, 2])
def test_a_controlled_multiplier(workspace):
    case = multiplier(3).control(2, 1, annotated=True)
    out = compiled(alone(case.gate), workspace=workspace)
    assert_maps(out, sampled_inputs(14, random.Random(0), 32), case.image, outcomes=["fair"])


@pytest.mark.parametrize("kind", ["half", "full", "modular", "comparator"])
def test_a_gate_is_the_unitary_of_plain_transpile(kind):
    circuit = alone(SMALL[kind].gate)
    plain = transpile(circuit, basis_gates=["u", "cx"], qubits_initially_zero=False)
    assert Operator(compiled(circuit, rounds=0, epsilon=1e-9)).equiv(Operator(plain), atol=1e-6)


def test_the_multiplier_adds_to_its_register_as_its_definition_does():
    gate = library.MultiplierGate(2, 3)
    out = compiled(alone(gate), rounds=0, epsilon=1e-9)
    assert Operator(out).equiv(Operator(gate.definition), atol=1e-6)


@pytest.mark.parametrize("kind", ["half", "full", "modular", "multiplier", "comparator"])
def test_an_inverse_costs_what_the_gate_does(kind):
    gate = SMALL[kind].gate
    assert count(alone(gate.inverse()), workspace=8) == count(alone(gate), workspace=8)


def test_an_edited_inverse_is_taken_as_it_is_written():
    gate = library.ModularAdderGate(2).inverse()
    gate.definition.x(0)
    assert Operator(compiled(alone(gate))).equiv(Operator(gate))


@pytest.mark.parametrize("kind", KINDS)
def test_more_workspace_never_costs_more(kind):
    circuit = alone((multiplier(5) if kind == "multiplier" else LARGE[kind][0]).gate)
    counts = [count(circuit, workspace=qubits) for qubits in (0, 1, 2, 5, 12, 40)]
    assert counts == sorted(counts, reverse=True)
    assert counts[1] < counts[0]


@pytest.mark.parametrize("basis", ["clifford+v", "clifford+pi/12"])
def test_the_other_bases_gain_too(basis):
    case, options = SMALL["full"], {"basis": basis, "epsilon": 1e-7}
    out = compiled(alone(case.gate), workspace=2, **options)
    assert out.metadata["pqf"]["expected_count"] < count(alone(case.gate), **options)
    assert_maps(out, range(0, 64, 5), case.image, outcomes=["fair"], tolerance=1e-5)


@pytest.mark.parametrize("workspace", [1, 4])
def test_gates_inside_control_flow(workspace):
    circuit = QuantumCircuit(6, 1)
    circuit.measure(5, 0)
    circuit.reset([2, 3, 4])
    with circuit.for_loop(range(2)):
        # The register holds 0 in the first pass only.
        circuit.append(library.HalfAdderGate(2), range(5))
        with circuit.if_test((0, 1)) as otherwise:
            circuit.append(library.IntegerComparatorGate(3, 3), [2, 3, 4, 5])
        with otherwise:
            circuit.append(library.ModularAdderGate(3).inverse(), range(6))
    out = compiled(circuit, workspace=workspace)
    assert 0 < out.metadata["pqf"]["workspace"] <= workspace
    for seed in range(2):
        state = random_state(3, random.Random(seed))
        assert_same(circuit, out, {k % 4 + k // 4 * 32: v for k, v in state.items()}, seed)
