"""Resynthesis wins where it is kept, and its error is counted."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_pqf.compiler.passes.merging import _reduce, _runs
from tests.compiler.blocks import angles, diamond, inexact, miss, precise, prepared
from tests.compiler.passes.merging.test_merge import add_random_gates


def layered(width, layers, seed=0):
    """Return general one-qubit gates between lines of CNOTs."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(width)
    for layer in range(layers + 1):
        for qubit in range(width):
            circuit.u(*rng.uniform(0, 6, 3), qubit)
        for qubit in range(layer % 2 if width > 2 else 0, width - 1, 2) if layer < layers else ():
            circuit.cx(qubit, qubit + 1)
    return circuit


def test_a_one_qubit_run_needs_three_rotations():
    circuit = layered(1, 10)
    block = prepared(circuit, 1).block
    assert inexact(block) == 3
    assert miss(block, circuit) < 1e-13


def test_a_two_qubit_stretch_needs_fifteen_rotations():
    circuit = layered(2, 12)
    block = prepared(circuit, 1).block
    assert inexact(block) == 15
    assert miss(block, circuit) < 1e-13


def test_each_cnot_adds_four_rotations():
    """That is the number of parameters that it adds (Shende, Markov and Bullock, 2004)."""
    circuit = layered(4, 6)
    assert inexact(prepared(circuit).block) == 3 * 4 + 4 * circuit.count_ops()["cx"]


def test_a_rotation_of_every_qubit_passes_through_exchange_gates():
    circuit = QuantumCircuit(4)
    for layer in range(4):
        for qubit in range(4):
            circuit.u(0.3, 0.5 + layer, 0.9, qubit)
        for low in (0, 2, 1):
            for gate in (circuit.rxx, circuit.ryy, circuit.rzz):
                gate(0.4, low, low + 1)
    block = prepared(circuit).block
    assert inexact(block) <= 3 * 12 + 3 * 4 + 6
    assert miss(block, circuit) < 1e-13 + block.error < 1e-10


@pytest.mark.parametrize("many", [0, _reduce.RESYNTHESIS_MANY_STRETCHES])
def test_a_long_block_is_resynthesised_and_repeats_its_angles(many, monkeypatch):
    for name, value in (
        ("RESYNTHESIS_SHORT", 0),
        ("RESYNTHESIS_MANY_STRETCHES", many),
        ("RESYNTHESIS_TRIAL_STRETCHES", 4),
    ):
        monkeypatch.setattr(_reduce, name, value)
    monkeypatch.setattr(_runs, "RUNS_MANY_FORMS", 0)
    circuit, step = QuantumCircuit(3), layered(2, 8)
    for pair in [(0, 1), (1, 2)] * 15:
        circuit.compose(step, pair, inplace=True)
    block = prepared(circuit).block
    assert inexact(block) <= 9 * 30 + 9
    assert len(block.angles) < 40
    assert miss(block, circuit) < 1e-13 + block.error < 1e-10


def test_a_gain_in_one_place_brings_no_loss_in_another():
    circuit = QuantumCircuit(4).compose(layered(2, 12), [0, 1])
    circuit.ry(-0.4, 3)
    circuit.cz(2, 3)
    circuit.ry(0.4, 3)
    circuit.cx(3, 2)
    assert inexact(prepared(circuit).block) == 15 + 2


@pytest.mark.parametrize("epsilon", [1e-6, 1e-10, 1e-13, 1e-40])
@pytest.mark.parametrize("seed", range(6))
def test_the_counted_error_is_a_bound_and_a_small_share(seed, epsilon):
    values = [0.3, 1.1, 1e-7, 1e-11, 2e-13, np.pi / 4 + 1e-7, np.pi / 2 - 0.3]
    circuit = add_random_gates(QuantumCircuit(2 + seed % 2), random.Random(seed), 50, values)
    exact = prepared(circuit, 0, epsilon=1e-100).block
    block = prepared(circuit, total_epsilon=epsilon).block
    assert diamond(precise(block), precise(exact)) <= block.error + 1e-100
    assert block.error <= epsilon / 8


def test_angles_within_epsilon_are_not_traded_for_dear_ones():
    circuit = QuantumCircuit(1)
    circuit.rz(0.3, 0)
    for gate in (circuit.rx, circuit.ry, circuit.rx, circuit.ry):
        gate(9e-4, 0)
    block = prepared(circuit, epsilon=1e-3).block
    rests = [float(angle) % (np.pi / 2) for angle in angles(block)]
    assert sum(1e-3 < rest < np.pi / 2 - 1e-3 for rest in rests) == 1


def test_with_mixing_small_angles_are_left_small():
    circuit = QuantumCircuit(1)
    for _ in range(2):
        circuit.rx(1e-4, 0)
        circuit.rz(2e-4, 0)
    assert inexact(prepared(circuit, epsilon=1e-6).block) < 4
    block = prepared(circuit, epsilon=1e-6, mixing=True).block
    rests = [float(angle) % (np.pi / 2) for angle in angles(block)]
    assert max(min(rest, np.pi / 2 - rest) for rest in rests) < 1e-3
