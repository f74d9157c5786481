"""The volume, against results of the FLASQ code in Qualtran.

They are recorded in its ``surface_code/flasq/golden_values_test.py``. That code is in no release
yet. Its runs have our reaction time, and grow a T state in 9 blocks where we take 2.
"""

import math

import pytest
from qiskit import QuantumCircuit

from qiskit_pqf import estimate
from qiskit_pqf.compiler.cost._resources import AND_VOLUME, CNOT_VOLUME, sequence_volume

MORE_FOR_EACH_T = 9 - 2
ROTATION = 4.86 - 0.53 * math.log2(1e-3)
"""The T gates that it takes a rotation to have."""


@pytest.mark.parametrize(
    ("side", "layers", "rotations", "whole", "steps"),
    [(11, 20, 7381, 3906336.31, 17675.73), (10, 100, 30100, 14418725.64, 72093.63)],
)
def test_an_ising_model_on_a_torus(side, layers, rotations, whole, steps):
    # Each edge has two CNOTs, and one edge of each row and column goes back across the grid.
    distance = layers * 2 * (2 * side) * 2 * (side - 1)
    each = sequence_volume(ROTATION, on_ancilla=True) + MORE_FOR_EACH_T * ROTATION
    idling = side**2 * steps
    assert rotations * each + distance * CNOT_VOLUME == pytest.approx(whole - idling, rel=1e-6)


@pytest.mark.parametrize(
    ("ands", "rotations", "whole", "clifford"),
    [(4, 3, 2625.06, 1534.40), (11, 4, 8970.45, 6938.24), (39, 6, 68818.69, 63475.37)],
)
def test_hamming_weight_phasing(ands, rotations, whole, clifford):
    # It counts the distance that an AND spans, which is 2 for us, with the Clifford gates.
    ours = ands * (AND_VOLUME - 2 * CNOT_VOLUME)
    ours += rotations * sequence_volume(ROTATION, on_ancilla=True)
    more = MORE_FOR_EACH_T * (4 * ands + rotations * ROTATION)
    assert ours + more == pytest.approx(whole - clifford, abs=0.02)


def test_the_report_adds_up_the_gates():
    circuit = QuantumCircuit(5)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.t(1)
    circuit.s(2)
    circuit.x(3)
    circuit.rz(0.3, 4)
    report = estimate(circuit, optimization_level=0)
    assert report.volume == pytest.approx(7 + 5 + 9 + 5.5 + 11 * report.kinds["rotations"] + 45)
    assert estimate(circuit, basis="clifford+v").volume is None


def test_an_and_and_its_undoing_are_priced_whole():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    report = estimate(circuit, workspace=1, qubits_initially_zero=False)
    assert (report.volume, report.reaction_depth) == ((74 + 10) + 5 + 5, 2)
