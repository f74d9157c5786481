"""The report, the error budget, the warning of few digits, and mixing."""

import json
import math
import statistics
import warnings
from itertools import repeat

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qiskit_pqf import PQFError, Report, estimate, synthesize_rz
from qiskit_pqf.compiler.report._report import format_bound
from tests import oracle
from tests.compiler.replay import Replay, distance, gate_counts, pqf


def rotations(*angles):
    """Return rotations on one qubit, which barriers keep from merging."""
    circuit = QuantumCircuit(1, 1)
    for angle in angles:
        circuit.rz(angle, 0)
        circuit.barrier()
    return circuit


def loop(times, body):
    circuit = QuantumCircuit(1, 1)
    circuit.for_loop(range(times), None, body, [0], [0])
    return circuit


def test_the_figures_are_those_of_the_emitted_gates():
    circuit = rotations(0.3, math.pi / 4, -1.1)
    report = estimate(circuit, epsilon=1e-3)
    found = oracle.branches(pqf(circuit, {"epsilon": 1e-3}))
    counts, measurements = oracle.count_distribution(found), oracle.measurement_distribution(found)
    mean, variance = oracle.mean_and_variance(counts)
    assert report.expected_count == pytest.approx(mean)
    assert report.standard_deviation == pytest.approx(math.sqrt(variance))
    assert report.worst_count == max(counts)
    for level, value in report.quantiles.items():
        below = sum(chance for count, chance in counts.items() if count < value)
        assert below < float(level) <= below + counts[value]
    assert report.expected_measurements == pytest.approx(oracle.mean_and_variance(measurements)[0])
    assert report.worst_measurements == max(measurements)
    assert oracle.worst_distance(found, 0.3 + oracle.MP.pi / 4 - 1.1) <= report.error <= 2e-3


def test_rotations_are_counted_before_and_after_merging():
    circuit = QuantumCircuit(1)
    circuit.rz(0.25, 0)
    circuit.rz(0.5, 0)
    merged, as_written = estimate(circuit), estimate(circuit, optimization_level=0)
    assert (merged.rotations_before, merged.rotations_after) == (2, 1)
    assert (as_written.rotations_before, as_written.rotations_after) == (2, 2)
    assert merged.expected_count == pytest.approx(synthesize_rz(0.75).expected_count)


def test_the_report_is_json_and_a_table():
    report = estimate(rotations(0.3), compare_unitary=True)
    assert Report(**json.loads(json.dumps(report.to_dict()))) == report
    assert report.unitary_count == synthesize_rz(0.3, rounds=0).expected_count
    assert estimate(rotations(0.3)).unitary_count is None
    for table in (str(report), report._repr_html_()):
        assert "Expected T count" in table
        assert f"{report.expected_count:.1f}" in table
        assert "T count with rounds=0" in table
    assert (format_bound(1.231e-7), format_bound(1e-3)) == ("1.24e-07", "0.001")


def test_estimate_refuses_what_is_not_a_circuit():
    with pytest.raises(PQFError, match="QuantumCircuit or a list of them, not a str"):
        estimate([rotations(0.3), "rz(0.3) q;"])


def test_a_list_of_circuits_gets_a_list_of_reports():
    circuits = [rotations(0.3), rotations(0.5, 0.7)]
    assert estimate(circuits, rounds=1) == [estimate(each, rounds=1) for each in circuits]
    assert (estimate(circuits[:1]), estimate([])) == ([estimate(circuits[0])], [])


def test_a_for_loop_counts_every_iteration_and_a_branch_the_dearest():
    one = synthesize_rz(0.3)
    choice = QuantumCircuit(1, 1)
    choice.if_else((0, 1), rotations(0.3), rotations(0.3, 0.3), [0], [0])
    report = estimate(loop(50, choice))
    assert report.expected_count == pytest.approx(100 * one.expected_count)
    assert report.variance == pytest.approx(100 * one.variance)
    assert report.error == pytest.approx(100 * one.error, rel=1e-9, abs=0)
    assert (report.worst_count, report.branches) == (100 * one.worst_count, 1)
    assert "most expensive branch" in str(report)


def test_a_while_loop_counts_once_and_takes_no_total_budget():
    circuit = QuantumCircuit(1, 1)
    circuit.while_loop((0, 1), loop(2, rotations(0.3)), [0], [0])
    report = estimate(circuit)
    assert report.worst_count == 2 * synthesize_rz(0.3).worst_count
    assert report.while_loops == 1
    assert "one iteration" in str(report)
    with pytest.raises(PQFError, match=r"while loop.*no bound"):
        pqf(circuit, {"total_epsilon": 1e-3})


def test_a_while_loop_of_exact_gates_takes_a_total_budget():
    circuit = rotations(0.3)
    circuit.while_loop((0, 1), rotations(math.pi / 4), [0], [0])
    assert estimate(circuit, total_epsilon=1e-3).epsilon == 1e-3


def test_the_budget_is_split_over_inexact_rotations_and_iterations():
    circuit = rotations(0.3, math.pi / 4).compose(loop(3, loop(2, rotations(0.5, 0.7))))
    out = pqf(circuit, {"total_epsilon": 1e-3})
    report = out.metadata["pqf"]
    assert report["epsilon"] == pytest.approx(1e-3 / 13)
    for outcomes in ((), repeat(1)):
        found = Replay(out, 1, outcomes).operator
        assert distance(found, Replay(circuit, 1).operator) <= report["error"] <= 1e-3


def test_snapping_is_paid_from_the_budget():
    circuit = loop(10, rotations(math.pi / 2 + 6e-5, 0.3))
    report = estimate(circuit, total_epsilon=1e-3, snap_tolerance=1e-4)
    assert report.epsilon == pytest.approx(4e-5)
    assert 6e-4 < report.error <= 1e-3
    with pytest.raises(PQFError, match=r"used up.*snap_tolerance"):
        estimate(circuit, total_epsilon=5e-4, snap_tolerance=1e-4)


def test_a_budget_too_thin_to_split_is_refused():
    with pytest.raises(PQFError, match="least epsilon"):
        estimate(rotations(0.3, 0.5), total_epsilon=1e-100)


def test_angles_with_few_digits_get_one_warning_whose_advice_works():
    circuit = rotations(1.5707963, 0.3, 0.7853982, 1.5707963)
    with pytest.warns(UserWarning, match="3 rotations") as caught:
        before = pqf(circuit).metadata["pqf"]
    (message,) = (str(warning.message) for warning in caught)
    tolerance = float(message.split("snap_tolerance=")[1].split()[0])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        after = estimate(circuit, snap_tolerance=tolerance)
        estimate(circuit, epsilon=1e-6)
    assert f"about {before['expected_count'] - after.expected_count:.0f} T gates" in message
    assert after.error >= 2 * (math.pi / 2 - 1.5707963)


@pytest.mark.parametrize("rounds", [0, 2])
def test_mixing_bounds_the_average_channel_of_the_circuit(rounds):
    config = {"epsilon": 1e-6, "mixing": True, "rounds": rounds}
    out = pqf(rotations(0.5, 0.5), config)
    report, found = estimate(rotations(0.5, 0.5), **config), oracle.branches(out)
    assert out.metadata["pqf"] == report.to_dict()
    assert oracle.average_distance(found, 1) <= report.error <= 2e-6
    mean, _ = oracle.mean_and_variance(oracle.count_distribution(found))
    assert report.expected_count == pytest.approx(mean)
    assert mean < 0.7 * estimate(rotations(0.5, 0.5), epsilon=1e-6, rounds=rounds).expected_count


def test_a_seed_draws_each_rotation_its_own_coins():
    circuit, config = rotations(*[0.3] * 100), {"epsilon": 1e-4, "mixing": True, "rounds": 0}
    outs = [pqf(circuit, config | {"seed": seed}) for seed in range(6)]
    assert outs[0] == pqf(circuit, config | {"seed": 0}) != outs[1]
    assert (outs[0].num_qubits, outs[0].num_clbits) == (1, 1)
    assert outs[0].metadata["pqf"] == estimate(circuit, seed=0, **config).to_dict()
    assert outs[0].metadata["pqf"]["worst_count"] == sum(
        gate_counts(outs[0])[name] for name in ("t", "tdg")
    )
    # Errors of either sign add like a random walk. With one coin for all they would add in line.
    singles = (pqf(rotations(0.3), config | {"seed": seed}) for seed in range(20))
    step = statistics.fmean(
        distance(*(Operator(c).data for c in (s, rotations(0.3)))) for s in singles
    )
    walks = [distance(Operator(out).data, Operator(circuit).data) for out in outs]
    assert statistics.fmean(walks) < 30 * step


def test_a_seeded_loop_keeps_the_bound_though_its_coins_could_not_be_drawn_again():
    circuit = loop(200, rotations(0.3))
    out = pqf(circuit, {"total_epsilon": 1e-3, "mixing": True, "seed": 1})
    found = Replay(out, 1).operator
    assert distance(found, Replay(circuit, 1).operator) <= out.metadata["pqf"]["error"] <= 1e-3
