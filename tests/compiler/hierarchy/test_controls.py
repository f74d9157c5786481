"""A controlled U·V·U⁻¹ has the control on V alone, and ``if`` statements on one condition merge."""

import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_qft_full

from qiskit_pqf import estimate
from qiskit_pqf.compiler.ir import _modifiers
from tests.compiler.blocks import holding, miss, prepared
from tests.compiler.hierarchy.circuits import calling, doubling, named, power, steps
from tests.compiler.replay import pqf
from tests.differential.and_cases import assert_same, random_state


def count(circuit, **options):
    return estimate(circuit, qubits_initially_zero=False, **options).expected_count


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("workspace", [0, 64])
def test_a_draper_adder_has_the_control_on_its_middle(workspace):
    hand, fourier = QuantumCircuit(17), synth_qft_full(8, do_swaps=False)
    hand.compose(fourier, range(9, 17), inplace=True)
    for low in range(8):
        for shift in range(8 - low):
            hand.mcp(math.pi / 2**shift, [0, 1 + low], 9 + low + shift)
    hand.compose(fourier.inverse(), range(9, 17), inplace=True)
    gate = library.DraperQFTAdder(8).to_gate().control(annotated=True)
    assert count(holding(gate), workspace=workspace) <= 1.01 * count(hand, workspace=workspace)


@pytest.mark.parametrize("workspace", [0, 8])
@pytest.mark.parametrize("annotated", [False, True])
def test_a_grover_operator_has_no_control_on_its_preparation(annotated, workspace):
    oracle, state = QuantumCircuit(4), QuantumCircuit(4)
    oracle.h(3)
    oracle.mcx([0, 1, 2], 3)
    oracle.h(3)
    state.ry(0.3, range(4))
    state.rzz(0.5, range(3), range(1, 4))
    state.rx(0.4, range(4))
    gate = library.grover_operator(oracle, state).to_gate()
    controlled = holding(gate.control(annotated=annotated))
    assert count(controlled, workspace=workspace) < count(holding(gate), workspace=workspace) + 40
    assert miss(prepared(controlled).block, Operator(controlled)) < 1e-9


def test_a_vast_u_is_matched_through_its_calls(keep_calls):
    keep_calls(64)
    u = named("u", calling(doubling(steps(sites=3), 30, turns=True), power(steps(sites=3), 10**9)))
    gate = named("g", calling(u, library.RZGate(0.3), u.inverse(annotated=True)))
    extra = count(holding(gate.control(annotated=True))) / count(holding(gate))
    assert extra == pytest.approx(1, abs=0.02)


def test_calls_that_are_matched_whole_keep_their_phases(monkeypatch):
    monkeypatch.setattr(_modifiers, "_OPENED_UP_TO", (0,))
    body = QuantumCircuit(2, global_phase=0.7)
    body.rxx(0.3, 0, 1)
    body.t(1)
    other = body.inverse()
    other.global_phase += 0.5
    gate = named("g", calling(named("u", body), library.RZGate(0.3), named("v", other)))
    circuit = holding(gate.control(annotated=True))
    assert miss(prepared(circuit).block, Operator(circuit)) < 1e-12


def two_ifs(between=lambda circuit: None, second=(0, 1)):
    circuit = QuantumCircuit(3, 2)
    circuit.measure(2, 0)
    with circuit.if_test((0, 1)):
        circuit.rz(0.3, 0)
    between(circuit)
    with circuit.if_test(second):
        circuit.cx(0, 1)
        circuit.rz(0.4, 0)
    return circuit


def with_else(circuit):
    with circuit.if_test((0, 1)) as otherwise:
        circuit.s(0)
    with otherwise:
        circuit.h(1)


@pytest.mark.parametrize(
    ("circuit", "rotations"),
    [
        (two_ifs(), 1),
        (two_ifs(lambda circuit: circuit.h(2)), 1),
        (two_ifs(with_else), 1),
        (two_ifs(lambda circuit: circuit.h(0)), 2),
        (two_ifs(lambda circuit: circuit.measure(1, 0)), 2),
        (two_ifs(second=(0, 0)), 2),
        (two_ifs(second=(1, 1)), 2),
    ],
)
def test_ifs_on_one_condition_merge_their_rotations(circuit, rotations):
    out = pqf(circuit, {"rounds": 0}, qubits_initially_zero=False)
    assert out.metadata["pqf"]["rotations_after"] == rotations
    for seed in range(2):
        assert_same(circuit, out, random_state(3, random.Random(seed)), seed)


def test_two_ifs_cost_one_rotation():
    assert count(two_ifs()) == pytest.approx(count(holding(library.RZGate(0.3 + 0.4))))
