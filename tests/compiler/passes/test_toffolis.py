"""Toffoli gates: how they are counted, and that a target which has them gets them whole."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import ModularAdderGate
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from qiskit_pqf import estimate
from tests.compiler.replay import Replay, gate_counts, pqf, t_count

GATES = ["h", "s", "sdg", "x", "z", "t", "tdg", "cx"]
ANY = {"qubits_initially_zero": False}


def scrambled(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(4)
    names = ["ccx"] * 5 + ["ccz", "ccz", "cswap", "cx", "cx", "x", "t", "s", "h"]
    for name in rng.choice(names, 14):
        width = {"ccx": 3, "ccz": 3, "cswap": 3, "cx": 2}.get(name, 1)
        getattr(circuit, name)(*map(int, rng.permutation(3 + seed % 2)[:width]))
    return circuit


def adder(bits):
    circuit = QuantumCircuit(2 * bits)
    circuit.append(ModularAdderGate(bits), circuit.qubits)
    return circuit


@pytest.mark.parametrize("seed", range(18))
def test_a_target_gets_them_whole(seed):
    native, circuit = (["ccx"], ["ccz"], ["ccx", "ccz"])[seed % 3], scrambled(seed)
    out = pqf(circuit, {"workspace": 2 * (seed >= 12)}, basis_gates=GATES + native, **ANY)
    report, counts = out.metadata["pqf"], gate_counts(out)
    assert np.allclose(Replay(out, 4, [seed % 2, 1]).operator, Operator(circuit).data)
    assert report["toffolis"] == counts["ccx"] + counts["ccz"] == sum(counts[n] for n in native)
    assert report["expected_count"] == t_count(out) <= circuit.count_ops().get("t", 0)


def test_a_spelling_in_t_gates_is_counted_and_made_whole():
    circuit = QuantumCircuit(4)
    circuit.ccx(0, 1, 2)
    circuit.ccx(0, 2, 3)
    spelled = circuit.decompose()
    report = estimate(spelled, **ANY)
    assert (report.toffolis, report.logical_counts()["tCount"]) == (2, 0)
    out = pqf(spelled, basis_gates=[*GATES, "ccx"], **ANY)
    assert (out.count_ops()["ccx"], t_count(out)) == (2, 0)
    assert np.allclose(Operator(out).data, Operator(circuit).data)


def test_a_relative_phase_toffoli_gate_counts_as_one():
    circuit = QuantumCircuit(3)
    circuit.rccx(0, 1, 2)
    assert estimate(circuit, **ANY).logical_counts()["cczCount"] == 1
    assert estimate(circuit, **ANY).kinds["toffolis"] == 4


@pytest.mark.parametrize(("controls", "idle"), [(3, 1), (4, 1), (4, 2), (5, 1), (5, 2)])
def test_many_controls_become_toffoli_gates(controls, idle):
    circuit = QuantumCircuit(controls + idle + 1)
    circuit.mcx(list(range(1, controls + 1)), 0)
    out = pqf(circuit, basis_gates=["h", "x", "cx", "ccx"], **ANY)
    assert np.allclose(Operator(out).data, Operator(circuit).data)
    assert out.count_ops()["ccx"] <= 8 * (controls - 2)


def test_a_ccz_gains_no_h_gates():
    circuit = QuantumCircuit(3)
    circuit.ccz(0, 1, 2)
    assert dict(pqf(circuit, basis_gates=[*GATES, "ccx", "ccz"]).count_ops()) == {"ccz": 1}


@pytest.mark.parametrize("workspace", [0, 3])
def test_an_adder_needs_no_t_gate(workspace):
    out = pqf(adder(4), {"workspace": workspace}, basis_gates=["h", "x", "cx", "ccx"], **ANY)
    assert np.allclose(Replay(out, 8, [1, 0, 1]).operator, Operator(adder(4)).data)
    assert out.count_ops()["ccx"] == out.metadata["pqf"]["toffolis"] <= (3 if workspace else 5)


def test_a_simulator_gets_the_gates_that_estimate_counts():
    out = pqf(scrambled(1), backend=AerSimulator())
    assert t_count(out) == estimate(scrambled(1)).expected_count > 0


def test_logical_counts_count_nothing_twice():
    circuit = QuantumCircuit(8)
    circuit.ccx(0, 1, 2)
    circuit.ccx(0, 3, 4)
    circuit.t([5, 6])
    circuit.rx(0.3, 7)
    alone = estimate(circuit, **ANY).kinds["rotations"]
    for workspace, toffolis, ands in ((0, 2, 0), (4, 0, 2)):
        report = estimate(circuit, workspace=workspace, **ANY)
        counts = report.logical_counts()
        assert (counts["cczCount"], counts["ccixCount"]) == (toffolis, ands)
        assert counts["tCount"] == 2 + np.ceil(alone)
        assert (report.toffolis, report.kinds["exact"]) == (2, 2)


def test_gates_that_cancel_are_not_counted():
    circuit = QuantumCircuit(5)
    circuit.ccx(0, 1, 2)
    circuit.ccx(0, 3, 4)
    circuit.ccx(1, 0, 2)
    assert estimate(circuit, **ANY).toffolis == 1
