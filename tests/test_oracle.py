"""The judge is right about circuits whose answers are known, and catches wrong ones."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from qiskit.circuit import ClassicalRegister, Gate, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr
from qiskit.circuit.library import RXGate, RYGate, RZGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from tests import oracle
from tests.oracle import MP

TINY = MP.mpf(10) ** -200


def one_round(restore_ancilla=True):
    """Return the round with W = H·T·H: the identity with probability cos²(π/8), and else T."""
    circuit = QuantumCircuit(2, 1)
    circuit.cx(0, 1)
    circuit.h(1)
    circuit.t(1)
    circuit.h(1)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    with circuit.if_test((0, 1)):
        if restore_ancilla:
            circuit.x(1)
        circuit.t(0)
    return circuit


def coin(if_one, if_zero=()):
    """Return a circuit that flips a fair coin and applies one of two lists of gates."""
    circuit = QuantumCircuit(2, 1)
    circuit.h(1)
    circuit.measure(1, 0)
    circuit.reset(1)
    with circuit.if_test((0, 1)) as otherwise:
        for name in if_one:
            getattr(circuit, name)(0)
    with otherwise:
        for name in if_zero:
            getattr(circuit, name)(0)
    return circuit


def test_matrices_agree_with_qiskit():
    known = dict(get_standard_gate_name_mapping())
    for axis, rotation in zip("xyz", (RXGate, RYGate, RZGate), strict=True):
        known["v" + axis] = rotation(2 * math.atan(2))
        known["v" + axis + "dg"] = rotation(-2 * math.atan(2))
    known["k"] = np.diag([1, np.exp(1j * math.pi / 6)])
    known["kdg"] = known["k"].conj()
    for name, rows in oracle.MATRICES.items():
        assert np.allclose(np.array(rows, dtype=complex), Operator(known[name]).data), name


def test_a_round_has_the_branches_worked_out_by_hand():
    success, failure = oracle.branches(one_round())
    assert abs(success.probability - MP.cos(MP.pi / 8) ** 2) < TINY
    assert (success.outcomes, success.count, failure.outcomes, failure.count) == ((0,), 1, (1,), 2)
    assert success.distance(0) < TINY
    assert failure.distance(sympy.pi / 4) < TINY
    mean, variance = oracle.mean_and_variance(oracle.count_distribution([success, failure]))
    assert (mean, variance) == pytest.approx((1 + math.sin(math.pi / 8) ** 2, 1 / 8))


@pytest.mark.parametrize("offset", [Fraction(1, 10**100), Fraction(1, 10**7), Fraction(3)])
def test_distance_is_the_diamond_norm_not_halved(offset):
    circuit = QuantumCircuit(1)
    circuit.append(Gate("k", 1, []), [0])
    theta = sympy.pi / 6 + 2**1000 * sympy.pi + sympy.Rational(offset)
    (branch,) = oracle.branches(circuit)
    expected = 2 * MP.sin(MP.mpf(offset.numerator) / offset.denominator / 2)
    assert abs(branch.distance(theta) - expected) < TINY
    assert oracle.distance(branch.operator, oracle.rz(theta)) / expected == pytest.approx(1)


def test_a_wrong_rare_branch_is_seen():
    assert oracle.worst_distance(oracle.branches(one_round()), 0) > 0.7


def test_an_ancilla_left_at_one_is_refused():
    with pytest.raises(AssertionError, match="ancilla"):
        oracle.branches(one_round(restore_ancilla=False))


def test_a_measurement_that_reads_the_data_is_refused():
    circuit = QuantumCircuit(2, 1)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    circuit.reset(1)
    with pytest.raises(AssertionError, match="unitary"):
        oracle.branches(circuit)


def test_a_rotation_left_in_the_circuit_is_refused():
    circuit = QuantumCircuit(1)
    circuit.rz(0.1, 0)
    with pytest.raises(AssertionError, match="rz"):
        oracle.branches(circuit)


def test_average_distance_of_known_channels():
    # Over- and under-rotating by δ dephases with probability sin²(δ/2).
    dephasing = oracle.branches(coin(["t"], ["tdg"]))
    assert abs(oracle.average_distance(dephasing, 0) - 2 * MP.sin(MP.pi / 8) ** 2) < TINY
    assert abs(oracle.average_distance(oracle.branches(coin(["x"])), 0) - 1) < TINY
    same = oracle.branches(coin(["h", "t"], ["h", "t"]))
    assert abs(oracle.average_distance(same, 0.3) - same[0].distance(0.3)) < TINY


def test_many_coins_merge_into_few_branches():
    circuit = QuantumCircuit(2, 1)
    for _ in range(60):
        circuit.compose(coin(["z"]), inplace=True)
    found = oracle.branches(circuit)
    assert [float(branch.probability) for branch in found] == pytest.approx([0.25] * 4)
    assert list(oracle.measurement_distribution(found)) == [60]


def test_nested_conditions_on_registers_and_expressions():
    flags = ClassicalRegister(2)
    circuit = QuantumCircuit(QuantumRegister(2), flags)
    for flag in reversed(flags):
        circuit.h(1)
        circuit.measure(1, flag)
        circuit.reset(1)
    with circuit.if_test(expr.logic_not(flags[0])):
        circuit.t(0)
        with circuit.if_test((flags, 2)):
            circuit.t(0)
    counts = {branch.bits: branch.count for branch in oracle.branches(circuit)}
    assert counts == {(0, 0): 1, (0, 1): 2, (1, 0): 0, (1, 1): 0}


def test_follow_takes_the_forced_outcomes_and_the_final_layout():
    circuit = QuantumCircuit(3, 1)
    circuit.h(0)
    circuit.cx(0, 2)
    circuit.compose(one_round(), [2, 1], inplace=True)
    circuit.swap(0, 1)
    ideal = QuantumCircuit(2)
    ideal.h(0)
    ideal.cx(0, 1)
    success = oracle.follow(circuit, [0, 2], final=[1, 2])
    failure = oracle.follow(circuit, [0, 2], itertools.repeat(1), final=[1, 2])
    assert oracle.distance(success.operator, Operator(ideal).data) < 1e-14
    assert oracle.distance(failure.operator, Operator(ideal).data) == pytest.approx(
        2 * math.sin(math.pi / 8)
    )
    with pytest.raises(AssertionError, match="ancilla"):
        oracle.follow(circuit, [0, 2])
