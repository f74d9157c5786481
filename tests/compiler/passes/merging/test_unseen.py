"""A rotation is dropped only if every outcome keeps its operator, up to a phase."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_pqf.compiler.analysis import _tableau
from tests.compiler.blocks import as_circuit, inexact, prepared
from tests.compiler.passes.merging.test_merge import add_random_gates, kraus


def left(text, level=2):
    """Return the rotations left of gates such as ``rz0``; ``?`` puts one under a condition."""
    circuit = QuantumCircuit(2, 2)

    def add(name, qubits):
        values = [0.3] * {"rz": 1, "rx": 1, "ry": 1, "rzz": 1, "cp": 1}.get(name, 0)
        getattr(circuit, name)(*values, *qubits, *(qubits if name == "measure" else ()))

    for gate in text.split():
        name, qubits = gate.strip("?01"), [int(digit) for digit in gate if digit in "01"]
        if gate[0] == "?":
            with circuit.if_test((0, 1)):
                add(name, qubits)
        else:
            add(name, qubits)
    return inexact(prepared(circuit, level).block)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("rz0 measure0", 0),
        ("rz0 reset0", 0),
        ("reset0 rz0 rx0", 1),
        ("reset0 h0 rz0", 1),
        ("reset0 cx10 rz0", 1),
        ("reset0 ?x0 rz0", 1),
        ("rx0 h0 measure0", 0),
        ("rz0 h0 measure0", 1),
        ("rz0 measure1", 1),
        ("rz0 barrier0 measure0", 1),
        ("cp01 measure0 measure1", 0),
        ("cp01 measure0", 2),
        ("rzz01 measure0 h0 measure1", 0),
        ("rzz01 measure0 h1 measure1", 1),
        ("rz0 cx01 rx1 measure0", 1),
        ("rz0 rx0 measure0", 2),
        ("rx0 rz0 ry0 rx0 measure0", 2),
        ("rz1 ?rz1 ?s1 ?rz1 measure1", 0),
        ("rz1 ?rz1 ?h1 ?rz1 measure1", 2),
        ("?rz1 h1 measure1", 1),
        ("?rz1 h1 ?rz1 h1 ?rz1 measure1", 2),
        ("?rz1 cx10 measure1", 0),
        ("rz1 ?measure1", 1),
    ],
)
def test_what_is_left(text, count):
    assert left(text) == count


def test_level_1_keeps_them_as_qiskit_does():
    assert left("rz0 measure0", 1) == 1


@pytest.mark.parametrize("angle", [0.3, -8.0, 2000.0])
@pytest.mark.parametrize("flips", [0, 1])
def test_a_rotation_after_a_reset_leaves_its_phase(angle, flips):
    circuit = QuantumCircuit(1)
    circuit.reset(0)
    for _ in range(flips):
        circuit.x(0)
    circuit.rz(angle, 0)
    block = prepared(circuit).block
    assert inexact(block) == 0
    assert np.abs(kraus(as_circuit(block), [1]) - kraus(circuit, [1])).max() < 1e-12


def test_a_later_pass_of_a_loop_sees_the_rotation():
    circuit = QuantumCircuit(1, 1)
    with circuit.for_loop(range(2)):
        circuit.h(0)
        circuit.rz(0.3, 0)
    circuit.measure(0, 0)
    assert inexact(prepared(circuit).block) == 1


@pytest.mark.parametrize("window", [2, _tableau.WINDOW])
def test_every_outcome_keeps_its_operator_up_to_a_phase(window, monkeypatch):
    monkeypatch.setattr(_tableau, "WINDOW", window)
    dropped = 0
    for seed in range(25):
        rng, circuit = random.Random(seed), QuantumCircuit(3, 1)
        for _ in range(3):
            add_random_gates(circuit, rng, 5)
            with circuit.if_test((0, rng.randrange(2))):
                add_random_gates(circuit, rng, rng.randrange(1, 4))
            add_random_gates(circuit, rng, rng.randrange(3))
            qubit = rng.randrange(3)
            circuit.measure(qubit, 0) if rng.random() < 0.7 else circuit.reset(qubit)
        block = prepared(circuit).block
        dropped += inexact(prepared(circuit, 1).block) - inexact(block)
        result = as_circuit(block)
        for outcomes in np.ndindex(2, 2, 2):
            found, wanted = kraus(result, outcomes), kraus(circuit, outcomes)
            phase = np.exp(1j * np.angle(np.vdot(found, wanted)))
            assert np.abs(found * phase - wanted).max() < 1e-12
    assert dropped > 10
