"""Tables of bits, SELECT and their kin, checked on basis states at full size."""

import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import CRYGate, RYGate, UCRYGate

from tests.compiler.passes.ands.circuits import holding
from tests.compiler.passes.ands.test_counts import checked, count
from tests.differential.and_cases import assert_same, by_matrices, compiled, random_state
from tests.differential.logic_cases import random_labels, select, table_of_bits
from tests.sparse import Simulator, distance, tagged


def assert_maps(out, images):
    """Check that each basis state goes to its image, with its phase."""
    state = tagged(images, out.num_qubits)
    expected = {
        key ^ start ^ end: amplitude * phase
        for (key, amplitude), (start, (end, phase)) in zip(
            state.items(), images.items(), strict=True
        )
    }
    assert distance(Simulator(out).run(state, "fair").state, expected, up_to_phase=False) < 1e-6


def test_a_table_of_1024_bytes_takes_under_850_t_gates():
    rng = random.Random(0)
    words = [rng.getrandbits(8) for _ in range(1024)]
    out = compiled(table_of_bits(words, 10, 8), workspace=128)
    assert out.metadata["pqf"]["expected_count"] <= 752
    inputs = [rng.getrandbits(18) for _ in range(8)]
    assert_maps(out, {x: (x ^ words[x % 1024] << 10, 1) for x in inputs})


def test_a_table_in_any_order_costs_more_by_degrees_as_the_workspace_shrinks():
    rng, counts = random.Random(1), []
    words = [rng.getrandbits(3) for _ in range(64)]
    circuit = table_of_bits(words, 6, 3, rng.sample(range(64), 64))
    for workspace in (0, 1, 2, 3, 5, 8, 16):
        out = compiled(circuit, workspace=workspace)
        counts.append(out.metadata["pqf"]["expected_count"])
        assert_maps(out, {x: (x ^ words[x % 64] << 6, 1) for x in range(0, 512, 23)})
    assert counts == sorted(counts, reverse=True)
    assert counts[4] <= 4 * 64


def applied(label, state):
    phase = -1 if label.startswith("-") else 1
    for qubit, letter in enumerate(reversed(label.lstrip("-"))):
        phase *= (-1) ** (letter in "YZ" and state >> qubit & 1) * (1j if letter == "Y" else 1)
        state ^= (letter in "XY") << qubit
    return state, phase


@pytest.mark.parametrize(("workspace", "most"), [(3, 12 * 128), (7, 4 * 128), (40, 3 * 128)])
def test_select_in_any_order_takes_an_and_for_each_entry(workspace, most):
    rng = random.Random(workspace)
    labels = random_labels(rng, 128, 4)
    out = compiled(select(labels, 7, rng.sample(range(128), 128)), workspace=workspace)
    assert out.metadata["pqf"]["expected_count"] <= most
    images = {}
    for address, data in ((k, rng.getrandbits(4)) for k in range(0, 128, 3)):
        image, phase = applied(labels[address], data)
        images[address | data << 7] = (address | image << 7, phase)
    assert_maps(out, images)


def test_select_keeps_its_count_under_a_control_inverted_and_in_a_loop():
    rng = random.Random(2)
    gate = select(random_labels(rng, 64, 4), 6, rng.sample(range(64), 64)).to_gate()
    assert count(holding(gate.control(1, annotated=True)), workspace=6) <= 4 * 64
    assert count(holding(gate.inverse(annotated=True)), workspace=6) <= 4 * 64
    loop = QuantumCircuit(10)
    with loop.for_loop(range(100)):
        loop.append(gate, loop.qubits)
        loop.h(range(6))
    assert count(loop, workspace=6) <= 100 * 4 * 64


def test_a_small_table_and_its_inverse_still_share_their_ands():
    table = table_of_bits([0, 1, 0, 0, 0, 2, 0, 4], 3, 4)
    circuit = table.copy()
    circuit.cx([3, 4, 5], 6)
    assert checked(circuit.compose(table.inverse()), range(8))["ands"] <= 4


@pytest.mark.parametrize("workspace", [0, 8])
def test_controls_that_cover_every_value_of_a_qubit_do_not_read_it(workspace):
    circuit = QuantumCircuit(4)
    for state in (1, 3, 5, 7):
        circuit.append(RYGate(0.37).control(3, ctrl_state=state, annotated=False), range(4))
    report = checked(circuit, range(16), workspace=workspace)
    assert report["expected_count"] == count(holding(CRYGate(0.37)), workspace=workspace)


def test_rotations_for_each_address_are_a_table_of_angles():
    rng, circuit = random.Random(3), QuantumCircuit(5)
    angles = [rng.uniform(-3, 3) for _ in range(16)]
    for state in rng.sample(range(16), 16):
        gate = RYGate(angles[state]).control(4, ctrl_state=state, annotated=True)
        circuit.append(gate, [1, 2, 3, 4, 0])
    out = compiled(circuit, workspace=16)
    assert out.metadata["pqf"]["expected_count"] <= 1.05 * count(
        holding(UCRYGate(angles)), workspace=16
    )
    assert_same(by_matrices(circuit), out, random_state(5, rng))
