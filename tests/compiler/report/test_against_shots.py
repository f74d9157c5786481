"""Every figure of the report, against shots of the emitted circuit under control flow."""

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_pqf import Report, estimate
from tests.compiler.replay import pqf
from tests.compiler.report.shots import Shots

CLIFFORDS = ("h", "s", "sdg", "x", "y", "z", "cx")
SHOTS = 150


def large(circuit):
    circuit.rx(0.3, 0)
    circuit.ccx(0, 1, 2)
    circuit.ry(0.7, 2)


def small(circuit):
    circuit.rx(1.1, 1)


def if_else(circuit):
    with circuit.if_test((0, 1)) as otherwise:
        large(circuit)
    with otherwise:
        small(circuit)


def else_if(circuit):
    with circuit.if_test((0, 0)) as otherwise:
        small(circuit)
    with otherwise:
        if_else(circuit)


def switch(circuit):
    with circuit.switch(circuit.clbits[0]) as case:
        with case(0):
            small(circuit)
        with case(1):
            large(circuit)


def for_loop(circuit):
    with circuit.for_loop(range(2)):
        if_else(circuit)


def while_loop(circuit):
    with circuit.while_loop((0, 1)):
        large(circuit)
        circuit.reset(1)
        circuit.measure(1, 0)


def with_bit(build, bit):
    """Return a circuit whose statement sees `bit`. The value 1 leads to the dearest branch."""
    circuit = QuantumCircuit(3, 1)
    if bit:
        circuit.x(1)
    circuit.measure(1, 0)
    build(circuit)
    return circuit


def spent(build, bit, options, shots):
    out = pqf(with_bit(build, bit), {"epsilon": 1e-3, **options}, qubits_initially_zero=False)
    runner = Shots(out, 3)
    runs = [runner.run() for _ in range(shots)]
    return Report(**out.metadata["pqf"]), lambda *names: np.array(
        [sum(run[name] for name in names) for run in runs]
    )


OPTIONS = [
    {},
    {"mixing": True},
    {"workspace": 1},
    {"workspace": 1, "mixing": True, "nested_ifs": True},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("build", [if_else, else_if, switch, for_loop, while_loop])
def test_the_report_is_what_the_dearest_branch_spends(build, options):
    report, of = spent(build, 1, options, SHOTS)

    def is_mean(figure, values):
        # A rare failure may be missing from so few shots.
        return abs(values.mean() - figure) <= 4 * values.std() / SHOTS**0.5 + 0.02 * figure

    counts, measurements = of("t", "tdg"), of("measurements")
    assert is_mean(report.expected_count, counts)
    assert is_mean(report.expected_cliffords, of(*CLIFFORDS))
    assert is_mean(report.expected_two_qubit_gates, of("cx"))
    assert is_mean(report.expected_measurements, measurements)
    assert counts.max() <= report.worst_count
    assert np.mean(counts <= report.quantiles["0.9"]) > 0.8
    assert np.mean(counts < report.quantiles["0.5"]) < 0.65
    assert measurements.max() <= report.worst_measurements
    if "nested_ifs" not in options:
        assert set(measurements) == {report.worst_measurements}
    assert set(of("own_measurements")) == {report.own_measurements}
    assert 0.7 * report.depth <= np.median(of("depth")) <= report.depth
    assert report.toffolis == 1 + (build is for_loop)
    assert sum(report.kinds.values()) == pytest.approx(report.expected_count)


@pytest.mark.parametrize("options", OPTIONS[:3], ids=str)
def test_a_split_if_makes_the_measurements_of_both_branches_in_every_shot(options):
    report, of = spent(if_else, 0, options, 5)
    assert set(of("measurements")) == {report.expected_measurements}
    assert of("t", "tdg").min() < report.expected_count


@pytest.mark.parametrize("mixing", [False, True])
def test_an_if_and_its_else_are_as_deep_as_the_deeper(mixing):
    both, alone = QuantumCircuit(1, 1), [QuantumCircuit(1), QuantumCircuit(1)]
    with both.if_test((0, 1)) as otherwise:
        both.rz(0.3, 0)
    with otherwise:
        both.rz(0.7, 0)
    alone[0].rz(0.3, 0)
    alone[1].rz(0.7, 0)
    report, parts = estimate(both, mixing=mixing), estimate(alone, mixing=mixing)
    assert report.depth == max(part.depth for part in parts)
    assert report.worst_measurements == sum(part.worst_measurements for part in parts)
    assert report.reaction_depth == report.depth + report.worst_measurements
