"""Arithmetic, ANDs and adders in one circuit, on the same qubits."""

import logging
import random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.transpiler import CouplingMap

from qiskit_pqf import estimate
from tests.compiler.passes.ands.circuits import holding
from tests.differential.and_cases import assert_same, compiled, random_state


def count(circuit, workspace):
    return estimate(circuit, workspace=workspace, qubits_initially_zero=False).expected_count


def layers(width, depth):
    circuit = QuantumCircuit(width)
    for _ in range(depth):
        circuit.rz(0.3, range(width))
        circuit.rx(0.3, range(width))
    return circuit


def in_turn(*parts):
    circuit = QuantumCircuit(max(part.num_qubits for part in parts))
    for part in parts:
        circuit.compose(part, range(part.num_qubits), inplace=True)
        circuit.barrier()
    return circuit


def phases(angles):
    circuit = QuantumCircuit(2)
    for angle in angles:
        circuit.cp(angle, 0, 1)
        circuit.h([0, 1])
    return circuit


def test_each_part_gains_as_it_does_alone():
    gates = (library.HalfAdderGate(6), library.MCXGate(9), library.QFTGate(12))
    parts = [*map(holding, gates), layers(12, 4), phases([0.11, 0.37, 0.59])]
    assert count(in_turn(*parts), 64) < 1.03 * sum(count(part, 64) for part in parts)


@pytest.mark.parametrize("workspace", [1, 2, 3, 5, 12])
def test_all_kinds_together_are_right(workspace):
    gates = (library.HalfAdderGate(2), library.MCXGate(4), library.QFTGate(4))
    circuit = in_turn(layers(5, 1), *map(holding, gates), layers(5, 1))
    out = compiled(circuit, workspace=workspace)
    assert 0 < out.metadata["pqf"]["workspace"] <= workspace
    assert_same(circuit, out, random_state(5, random.Random(workspace)))


def test_equal_phases_that_no_adder_can_share_take_an_and_each():
    assert count(phases([0.3] * 8), 64) <= 8 * count(phases([0.3]), 64) + 1e-9


def test_held_ands_do_not_starve_the_adders():
    outer = QuantumCircuit(28)
    for first in range(16, 28, 3):
        outer.ccx(first, first + 1, first + 2)
        outer.t(first + 2)
    circuit = outer.copy()
    # The control orders the layers between the two halves, and leaves their inputs as they are.
    circuit.cx(range(18, 28, 3), 0)
    circuit.cx(0, range(1, 16))
    circuit.compose(layers(16, 6), range(16), inplace=True)
    for qubit in range(16):
        circuit.cz(qubit, range(18, 28, 3))
    circuit.compose(outer, inplace=True)
    assert count(circuit, 4) <= count(layers(16, 6), 4) + 2 * 4 * 8


@pytest.mark.parametrize(
    "circuit",
    [holding(library.QFTGate(16)), in_turn(layers(8, 3), holding(library.MCXGate(5)))],
    ids=["Fourier transform", "layers and X"],
)
def test_strategies_share_their_common_passes(caplog, circuit):
    with caplog.at_level(logging.DEBUG, "qiskit_pqf"):
        count(circuit, 64)
    passes = [message.split(":")[0] for message in caplog.messages]
    assert 1 <= passes.count("phase_by_hamming_weight") <= 3
    assert passes.count("merge_rotations") <= 3
    assert caplog.messages[-1].endswith("Hamming-weight phasing and multiplexing' wins")


@pytest.mark.parametrize(("angle", "workspace", "ancillas"), [(0, 3, 0), (0.3, 2, 1)])
def test_the_last_spare_qubit_is_an_ancilla_only_if_one_is_needed(angle, workspace, ancillas):
    circuit = holding(library.MCXGate(4), library.RZGate(angle))
    report = transpile(
        circuit,
        coupling_map=CouplingMap.from_full(8),
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config={"workspace": 64},
    ).metadata["pqf"]
    assert (report["workspace"], report["ancillas"]) == (workspace, ancillas)
