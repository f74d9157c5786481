"""Snapping, the error that it counts, and the tallies."""

import math

import pytest
from qiskit import QuantumCircuit

from tests.compiler.blocks import MP, angles, inexact, prepared, value


def turning(*values):
    circuit = QuantumCircuit(len(values))
    for qubit, angle in enumerate(values):
        circuit.rz(angle, qubit)
    return circuit


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("angle", [1e-7, math.pi / 4 + 1e-7, 1e-11, 1e300])
def test_an_angle_is_kept_as_it_is(level, angle):
    result = prepared(turning(angle, angle), level)
    assert [value(kept) for kept in angles(result.block)] == [MP.mpf(angle)] * 2
    assert (result.block.error, result.near_exact) == (0, 0)


def test_float_noise_is_snapped_only_where_the_budget_allows():
    circuit = QuantumCircuit(1)
    for angle in (0.1, 0.2, -0.3):
        circuit.rz(angle, 0)
    residue = MP.mpf(0.1) + MP.mpf(0.2) - MP.mpf(0.3)
    loose, tight = prepared(circuit).block, prepared(circuit, epsilon=1e-20).block
    assert angles(loose) == []
    assert residue <= loose.error < 1.001 * residue
    assert [value(angle) for angle in angles(tight)] == [residue]


def test_one_budget_is_shared_over_loop_turns_and_not_spent_in_a_while_loop():
    def looping(loop):
        circuit = QuantumCircuit(1, 1)
        with loop(circuit):
            circuit.rz(1e-13, 0)
        return inexact(prepared(circuit, total_epsilon=1e-6).block)

    assert looping(lambda circuit: circuit.for_loop(range(10))) == 0
    assert looping(lambda circuit: circuit.for_loop(range(10**8))) == 1
    assert looping(lambda circuit: circuit.while_loop((0, 1))) == 1


@pytest.mark.parametrize("level", [0, 2])
def test_angles_with_few_digits_are_noticed_and_snapped_on_request(level):
    circuit = turning(1.5707963, -0.7854, 3.14159, 0.7854312, 1.57, math.pi / 2 - math.pi / 2**20)
    result = prepared(circuit, level)
    assert (result.near_exact, inexact(result.block)) == (3, 6)
    snapped = prepared(
        turning(1.5707963, -0.7854, 3.14159), snap_tolerance=result.near_exact_distance
    )
    misses = (MP.pi / 2 - 1.5707963) + (0.7854 - MP.pi / 4) + (MP.pi - 3.14159)
    assert (snapped.near_exact, inexact(snapped.block)) == (0, 0)
    assert misses <= snapped.block.error < 1.001 * misses
