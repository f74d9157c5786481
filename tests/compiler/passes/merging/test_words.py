"""A gate that is a short word in the basis costs no more than that word."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.circuits._gates import GATES
from tests.compiler.blocks import angles, diamond, holding, inexact, miss, precise, prepared


def word(names):
    circuit = QuantumCircuit(1)
    for name in names:
        circuit.append(GATES[name], [0])
    return holding(UnitaryGate(Operator(circuit)))


@pytest.mark.parametrize("gates", [None, ["u"], ["rz", "sx"], ["rx", "ry"]])
def test_ht_to_the_fourth_costs_four(gates):
    circuit = word("ht" * 4)
    report = estimate(transpile(circuit, basis_gates=gates) if gates else circuit)
    assert (report.expected_count, report.ancillas) == (4, 0)
    assert report.error < 1e-14


@pytest.mark.parametrize(
    ("basis", "longest"), [("clifford+t", 40), ("clifford+v", 18), ("clifford+pi/12", 20)]
)
def test_random_words_of_every_length(basis, longest):
    rng, gates = random.Random(0), list(BASES[basis].gates)
    for length in range(1, longest + 1):
        syllables = ([rng.choice(gates), *rng.choice(["h", "hs"])] for _ in range(length))
        circuit = word(["h", *(name for syllable in syllables for name in syllable)])
        block = prepared(circuit, basis=basis).block
        assert inexact(block, basis) == 0
        assert sum(map(BASES[basis].exact_count, angles(block))) <= length
        assert miss(block, circuit) < 2e-14


def test_words_keep_their_rotations_from_their_neighbours():
    circuit = QuantumCircuit(2)
    for _ in range(3):
        circuit.compose(word("ht" * 5), [0], inplace=True)
        circuit.rz(0.3, 0)
        circuit.cx(0, 1)
    block = prepared(circuit).block
    assert inexact(block) == 3
    assert miss(block, circuit) < 1e-13


@pytest.mark.parametrize(("shift", "left"), [(1e-13, 0), (1e-11, 3), (1e-6, 3)])
def test_the_distance_to_a_word_is_counted_or_kept(shift, left):
    values = transpile(word("ht" * 6), basis_gates=["u"]).data[0].params
    circuit = QuantumCircuit(1)
    circuit.u(*np.add(values, shift), 0)
    block = prepared(circuit).block
    assert inexact(block) == left
    assert diamond(precise(block), precise(prepared(circuit, 0).block)) <= block.error < 1e-12
