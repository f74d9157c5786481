"""Merging keeps the operator, with signs, and stops at whatever is not a gate."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.circuits._gates import GATES
from qiskit_pqf.compiler.analysis import _tableau
from qiskit_pqf.compiler.passes.merging import _merge
from tests.compiler.blocks import angles, as_circuit, inexact, miss, prepared

CLIFFORDS = ["h", "s", "sdg", "x", "y", "z", "sx"]
ANGLES = [0.3, -0.3, 1.1, math.pi / 2 - 0.3, math.pi / 4, math.pi / 8]


def add_random_gates(circuit, rng, count, values=ANGLES):
    for _ in range(count):
        pair, kind = rng.sample(range(circuit.num_qubits), 2), rng.random()
        if kind < 0.25:
            getattr(circuit, rng.choice(CLIFFORDS))(pair[0])
        elif kind < 0.5:
            getattr(circuit, rng.choice(["cx", "cz", "swap"]))(*pair)
        else:
            getattr(circuit, rng.choice(["rz", "rz", "p", "rx", "ry"]))(rng.choice(values), pair[0])
    return circuit


@pytest.mark.parametrize("seed", range(100))
def test_random_circuits_keep_their_operator_and_gain_no_rotation(seed):
    circuit = add_random_gates(QuantumCircuit(2 + seed % 3), random.Random(seed), 60)
    basis = list(BASES)[seed // 3 % 3]
    result = prepared(circuit, basis=basis)
    assert miss(result.block, circuit) < 1e-13 + result.block.error
    assert inexact(result.block, basis) <= result.rotations_before


@pytest.mark.parametrize("seed", range(10))
def test_a_circuit_and_its_inverse_leave_nothing(seed):
    circuit = add_random_gates(QuantumCircuit(4), random.Random(seed), 200)
    assert angles(prepared(circuit.compose(circuit.inverse())).block) == []


def kraus(circuit, outcomes):
    """Return the operator of the run on which the measurements give `outcomes`, in order."""
    outcomes, bits = iter(outcomes), {}
    width = circuit.num_qubits
    total = np.eye(2**width, dtype=complex)

    def apply(matrix, qubits):
        nonlocal total
        axes, front = [width - 1 - qubit for qubit in qubits[::-1]], range(len(qubits))
        moved = np.moveaxis(total.reshape([2] * width + [-1]), axes, front)
        product = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
        total = np.moveaxis(product, front, axes).reshape(total.shape)

    def run(body):
        nonlocal total
        for item in body.data:
            qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
            if item.name == "if_else":
                bit, wanted = item.operation.condition
                if bits.get(bit, 0) == wanted:
                    run(item.operation.blocks[0])
            elif item.name in ("measure", "reset"):
                outcome, matrix = next(outcomes), np.zeros((2, 2))
                matrix[outcome * (item.name == "measure"), outcome] = 1
                bits.update(dict.fromkeys(item.clbits, outcome))
                apply(matrix, qubits)
            elif item.name != "barrier":
                apply(item.matrix, qubits)
        total = total * np.exp(1j * body.global_phase)

    run(circuit)
    return total


@pytest.mark.parametrize("seed", range(12))
def test_measurements_and_conditions_between_rotations(seed):
    rng, circuit = random.Random(seed), QuantumCircuit(3, 1)
    for _ in range(3):
        add_random_gates(circuit, rng, 8)
        qubit = rng.randrange(3)
        circuit.measure(qubit, 0) if rng.random() < 0.7 else circuit.reset(qubit)
        add_random_gates(circuit, rng, 4)
        with circuit.if_test((0, 1)):
            add_random_gates(circuit, rng, 2)
    result = as_circuit(prepared(add_random_gates(circuit, rng, 8), 1).block)
    for outcomes in np.ndindex(2, 2, 2):
        assert np.abs(kraus(result, outcomes) - kraus(circuit, outcomes)).max() < 1e-12


def between(add):
    circuit = QuantumCircuit(2, 1)
    circuit.rz(0.3, 0)
    add(circuit)
    circuit.rz(0.4, 0)
    return circuit


def conditional_x(circuit, qubit):
    with circuit.if_test((0, 1)):
        circuit.x(qubit)


@pytest.mark.parametrize(
    "add",
    [
        lambda circuit, qubit: circuit.measure(qubit, 0),
        lambda circuit, qubit: circuit.reset(qubit),
        lambda circuit, qubit: circuit.barrier(qubit),
        lambda circuit, qubit: circuit.delay(4, qubit),
        conditional_x,
    ],
)
def test_what_is_no_gate_ends_a_merge_on_its_own_qubits(add):
    assert inexact(prepared(between(lambda circuit: add(circuit, 0)), 1).block) == 2
    assert inexact(prepared(between(lambda circuit: add(circuit, 1))).block) == 1


def test_a_saved_state_and_a_jump_end_every_merge():
    pytest.importorskip("qiskit_aer")
    assert inexact(prepared(between(lambda circuit: circuit.save_probabilities([1]))).block) == 2
    circuit = QuantumCircuit(2, 1)
    with circuit.for_loop(range(2)):
        circuit.rz(0.3, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
        circuit.rz(0.4, 0)
    assert inexact(prepared(circuit).block) == 2


def test_level_0_merges_nothing():
    assert inexact(prepared(between(lambda circuit: None), 0).block) == 2


def test_a_clifford_sum_joins_the_frame():
    circuit = QuantumCircuit(1)
    circuit.rx(0.5, 0)
    circuit.rz(0.3, 0)
    circuit.rz(math.pi / 2 - 0.3, 0)
    circuit.ry(-0.5, 0)
    block = prepared(circuit).block
    assert angles(block) == []
    assert 0 < block.error < 1e-15


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("seed", range(8))
def test_a_circuit_in_the_basis_gets_no_dearer(basis, seed):
    rng, circuit = random.Random(seed), QuantumCircuit(2)
    names = list(BASES[basis].gates)
    chosen = rng.choices([*names, *names, "h", "s", "cx"], k=80) + [names[0]] * 40
    for name in chosen:
        circuit.append(GATES[name], rng.sample(range(2), 2) if name == "cx" else [seed % 2])
    block = prepared(circuit, basis=basis).block
    counts = [BASES[basis].exact_count(angle) for angle in angles(block)]
    assert None not in counts
    assert sum(counts) <= sum(name in names for name in chosen)
    assert block.error == 0
    assert miss(block, circuit) < 1e-12


@pytest.mark.parametrize("seed", range(10))
def test_the_window_slides_without_harm(seed, monkeypatch):
    monkeypatch.setattr(_tableau, "WINDOW", 2 + 3 * seed)
    monkeypatch.setattr(_merge, "WINDOW", 2 + 3 * seed)
    circuit = add_random_gates(QuantumCircuit(4), random.Random(seed), 300)
    result = prepared(circuit)
    assert miss(result.block, circuit) < 1e-12
    assert inexact(result.block) < result.rotations_before


def test_a_long_commuting_run_merges_completely():
    pairs = [(a, b) for a in range(50) for b in range(a)]
    circuit = QuantumCircuit(50)
    for pair in pairs * 3:
        circuit.rzz(0.1, *pair)
    assert inexact(prepared(circuit).block) == len(pairs)
