"""A repetition costs what it does written out, in time that follows its description."""

import math
import warnings

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Parameter, library
from qiskit.quantum_info import Operator, SparsePauliOp

from qiskit_pqf import PQFError, estimate, load
from tests.compiler.blocks import angles, holding, miss, prepared, value
from tests.compiler.hierarchy.circuits import (
    calling,
    doubling,
    looped,
    named,
    power,
    spellings,
    steps,
)
from tests.files.reading.test_nesting import SPELLINGS, program

LOOSE = {"epsilon": 1e-6}


def count(circuit, **options):
    return estimate(circuit, qubits_initially_zero=False, **LOOSE, **options).expected_count


def written(body, times):
    circuit = body.copy_empty_like()
    for _ in range(times):
        circuit.compose(body, inplace=True)
    return circuit


def each_further_pass(body, **options):
    return (count(written(body, 96), **options) - count(written(body, 32), **options)) / 64


@pytest.mark.parametrize("workspace", [0, 12])
def test_a_pass_costs_what_it_does_written_out_in_every_spelling(workspace):
    flat = each_further_pass(holding(steps()), workspace=workspace)
    assert flat < 0.75 * count(holding(steps()))
    circuits = spellings(36)
    # The other spellings are the same repeat as a power by the time that a workspace is spent.
    for name in ("loop", "loops", "power") if workspace else circuits:
        circuit = circuits[name]
        assert count(circuit, workspace=workspace) / 2**36 == pytest.approx(flat, rel=0.03), name


def test_a_controlled_repetition_does_too():
    once = AnnotatedOperation(steps(), ControlModifier(1))
    flat = each_further_pass(holding(once))
    for gate in (once.power(2**30), power(steps(), 2**30).control(), steps(2**30).control(1)):
        assert count(holding(gate)) / 2**30 == pytest.approx(flat, rel=0.03)


def test_a_hundred_passes_of_the_users_loop_cost_what_they_do_written_out():
    body = holding(steps())
    assert count(looped(body, 100)) == pytest.approx(count(written(body, 100)), rel=0.005)


def test_a_loop_that_measures_and_branches_is_rotated():
    body = QuantumCircuit(7, 1)
    body.append(steps(), range(6))
    body.measure(6, 0)
    with body.if_test((0, 1)):
        body.x(6)
    report = estimate(looped(body, 1000), **LOOSE)
    assert report.own_measurements == 1000
    assert report.expected_count == pytest.approx(count(holding(steps(1000))), rel=0.01)


def test_calls_that_alternate_are_found_to_repeat():
    half, middle = QuantumCircuit(40), QuantumCircuit(40)
    half.rx(0.25, range(40))
    middle.rzz(0.3, range(39), range(1, 40))
    period = [named("half", half), named("middle", middle), named("half", half)]
    report = estimate(calling(*period * 4000), **LOOSE)
    assert report.rotations_after < 1000
    assert report.subroutines["half"]["calls"] == 8000
    assert report.expected_count / 4000 == pytest.approx(
        count(calling(*period * 3)) - count(calling(*period * 2)), rel=0.01
    )


def test_what_commutes_with_itself_is_one_rotation_exactly():
    block = prepared(calling(power(library.RZZGate(0.1), 2**70 + 1))).block
    (angle,) = angles(block)
    assert abs(angle.radians) == angle.radians.__class__(0.1) * (2**70 + 1)
    assert block.error == 0


@pytest.mark.parametrize("controls", [0, 1])
@pytest.mark.parametrize("turn", [library.TGate(), library.RZGate(0.3)])
def test_a_high_power_on_two_qubits_is_a_few_rotations(turn, controls):
    body = QuantumCircuit(2, global_phase=0.2)
    body.h(0)
    body.append(turn, [0])
    body.cx(0, 1)
    body.h(1)
    body.append(turn, [1])
    gate = AnnotatedOperation(named("g", body), [ControlModifier(1)] * controls).power(-100_001)
    block = prepared(holding(gate)).block
    assert len(angles(block)) < 50
    assert miss(block, Operator(gate.to_matrix())) < 1e-8
    assert estimate(holding(gate), **LOOSE).subroutines["g"]["calls"] == 100_001


@pytest.mark.parametrize("workspace", [0, 16])
def test_only_the_middle_of_a_conjugation_repeats(workspace):
    body, adder = QuantumCircuit(9), library.ModularAdderGate(4)
    body.append(adder, range(8))
    body.cx(7, 8)
    body.h(8)
    body.t(8)
    body.append(adder.inverse(annotated=True), range(8))
    assert count(looped(body, 10**6), workspace=workspace) < 1.01 * 10**6


def test_the_error_counts_every_run_and_the_budget_covers_them():
    gate = doubling(named("step", holding(steps(sites=3))), 30, turns=True)
    report = estimate(calling(gate), total_epsilon=1e-3)
    assert 1e-4 < report.error <= 1e-3
    assert report.epsilon < 1e-3 / 2**30
    assert estimate(calling(gate), epsilon=1e-15).error > 2**30 * 1e-16


def test_a_seeded_coin_serves_one_run():
    circuit = calling(power(steps(), 10**6))
    assert count(circuit, mixing=True) < 0.7 * count(circuit)
    assert count(circuit, mixing=True, seed=1) == pytest.approx(count(circuit), rel=1e-3)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_nested_forty_deep_is_costed(spelling, tmp_path, keep_calls):
    keep_calls(64)
    (path := tmp_path / "deep.qasm").write_text(program(spelling, 40))
    assert estimate(load(path), **LOOSE).subroutines["g0"]["calls"] == 2**40


def test_a_loop_in_a_definition_may_use_its_parameter():
    index, body, inner = Parameter("i"), QuantumCircuit(1), QuantumCircuit(1)
    body.rz(index / 8, 0)
    inner.for_loop(range(5), index, body, [0], [])
    (angle,) = angles(prepared(calling(named("g", inner))).block)
    assert float(value(angle)) == 10 / 8


def test_a_run_past_the_limit_is_refused():
    with pytest.raises(PQFError, match="power above 1e\\+100"):
        estimate(calling(power(steps(), 2**2000)))
    with pytest.raises(PQFError, match="more than 1e\\+100 gates"):
        estimate(calling(power(named("g", calling(power(steps(), 2**200))), 2**200)))


@pytest.mark.parametrize(
    ("labels", "time", "warns"),
    [(["XI", "ZZ"], 2**20, True), (["XX", "ZZ"], 2**20, False), (["XI", "ZZ"], 15, False)],
)
def test_a_long_step_of_terms_that_do_not_commute_gets_a_warning(labels, time, warns):
    gate = library.PauliEvolutionGate(SparsePauliOp(labels), 0.1).power(time)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        block = prepared(holding(gate)).block
    assert ["do not commute" in str(each.message) for each in caught] == [True] * warns
    turns = {abs(math.sin(float(value(angle)))) for angle in angles(block)}
    assert list(turns) == [pytest.approx(abs(math.sin(0.2 * time)))]
