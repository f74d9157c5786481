"""Small circuits with adders end in the ideal state on every path, within the reported error."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit

from tests.compiler.passes.hamming_weight.circuits import chain, heisenberg
from tests.differential.adder_cases import miss, random_state, rounded
from tests.differential.and_cases import compiled
from tests.sparse import Simulator, distance, run, tagged


def layers(angles, count=1):
    """Return layers of a rotation on each qubit, about Z and X in turn."""
    circuit = QuantumCircuit(len(angles))
    for layer in range(count):
        for qubit, angle in enumerate(angles):
            (circuit.rx if layer % 2 else circuit.rz)(angle, qubit)
    return circuit


def triangle():
    """Return three rotations whose strings are dependent, so that one needs a copy."""
    circuit = QuantumCircuit(3)
    for bond in [(0, 1), (1, 2), (0, 2)]:
        circuit.ryy(0.3, *bond)
    return circuit


def every_input(circuit, out):
    """Return all inputs at once, and what `circuit` makes of them."""
    state = tagged(range(1 << circuit.num_qubits), out.num_qubits)
    return state, run(circuit, state).state


@pytest.mark.parametrize(
    ("circuit", "rounds", "ands", "rotations"),
    [
        (layers([0.3] * 3), 1, 1, 2),
        (layers([0.3, -0.3, 0.3 + math.pi / 2, 0.6, math.pi - 0.6]), 0, 2, 3),
        (triangle(), 1, 1, 2),
        (layers([0.3, 0.3], 3), 0, 3, 4),
        (layers([math.pi / 8], 3), 2, 3, 1),
        (layers([math.pi / 16, -math.pi / 8], 2), 0, 4, 2),
    ],
    ids=["equal", "signs-and-doubles", "copy", "catalyst", "eighth", "gradient"],
)
def test_every_branch_is_within_the_error(circuit, rounds, ands, rotations):
    out = compiled(circuit, level=0, workspace=4, rounds=rounds, epsilon=1e-7)
    report = out.metadata["pqf"]
    assert (report["ands"], report["rotations_after"]) == (ands, rotations)
    state, ideal = every_input(circuit, out)
    shots = list(Simulator(out, 1e-13).branches(state))
    assert len(shots) >= 2**ands
    assert sum(shot.probability for shot in shots) == pytest.approx(1)
    assert max(distance(shot.state, ideal) for shot in shots) <= report["error"] <= rotations * 1e-7


def test_a_circuit_with_no_catalyst_keeps_its_global_phase():
    circuit = layers([0.3, -0.3, 0.3 + math.pi / 2, -0.3 - math.pi, 0.6, 0.6 + 2 * math.pi])
    circuit.ryy(0.3, 0, 1)
    out = compiled(circuit, workspace=4, rounds=0)
    state, ideal = every_input(circuit, out)
    assert out.metadata["pqf"]["ands"]
    assert distance(run(out, state, "fair").state, ideal, up_to_phase=False) < 1e-8


def test_angles_taken_as_equal_are_in_the_error():
    epsilon = 1e-5
    circuit = layers([0.3] * 4 + [0.3 + 0.9 * epsilon] * 3)
    out = compiled(circuit, workspace=8, epsilon=epsilon)
    report = out.metadata["pqf"]
    exact = compiled(layers([0.3] * 7), workspace=8, epsilon=epsilon).metadata["pqf"]
    assert report["ands"] == exact["ands"] == 4
    assert report["error"] == pytest.approx(exact["error"] + 2.7 * epsilon)
    # Between two states, the diamond distance is twice this one.
    cat = {0: 0.5**0.5, 127: 0.5**0.5}
    assert epsilon / 4 < 2 * miss(circuit, out, cat) <= report["error"]


@pytest.mark.parametrize("budget", [{"epsilon": 1e-5}, {"total_epsilon": 4e-4}])
def test_a_quarter_turn_typed_with_few_digits_parts_no_adder_and_is_in_the_error(budget):
    model = heisenberg(6, chain(6), 2)
    circuit = rounded(model, 6)
    out = compiled(circuit, workspace=8, **budget)
    report = out.metadata["pqf"]
    exact = compiled(model, workspace=8, **budget).metadata["pqf"]
    assert report["rotations_after"] <= exact["rotations_after"] < 15
    assert 1e-6 < 2 * miss(circuit, out, random_state(6, 0)) <= report["error"] <= 4e-4


def test_angles_further_apart_than_epsilon_stay_apart():
    circuit = layers([0.3 + 2.1e-5 * index for index in range(7)])
    assert compiled(circuit, workspace=8, epsilon=1e-5).metadata["pqf"]["ands"] == 0


def looped(passes):
    circuit = QuantumCircuit(2)
    with circuit.for_loop(range(passes)):
        circuit.rz(math.pi / 16, 0)
        circuit.rz(math.pi / 8, 1)
        circuit.cx(0, 1)
        circuit.h(0)
        # Otherwise the whole loop is one unitary of 15 rotations.
        circuit.barrier()
    return circuit


def test_the_error_of_a_catalyst_counts_once_however_often_it_serves():
    out = compiled(looped(100), workspace=4, epsilon=1e-4)
    report = out.metadata["pqf"]
    assert report["ands"] == 200
    assert report["error"] <= 2e-4
    assert 2 * miss(looped(100), out, random_state(2, 0)) <= report["error"]


def test_a_mixed_catalyst_is_within_the_error_on_average():
    circuit = looped(12)
    out = compiled(circuit, workspace=4, epsilon=1e-4, mixing=True, rounds=0)
    state, ideal = every_input(circuit, out)
    simulator, shots, waiting = Simulator(out, 1e-12), [], [[]]
    while waiting:
        start, taken = waiting.pop(), []

        def choose(clbit, chance, start=start, taken=taken):
            # Both outcomes of undoing an AND leave the same state, so one stands for both.
            if clbit is not None and abs(chance - 0.5) < 1e-9:
                return 1
            taken.append(start[len(taken)] if len(taken) < len(start) else 0)
            return taken[-1]

        shots.append(simulator.run(state, choose))
        waiting += [[*taken[:k], 1] for k in range(len(start), len(taken))]
    keys = list({key for shot in shots for key in shot.state} | set(ideal))

    def density(state):
        vector = np.array([state.get(key, 0) for key in keys])
        return np.outer(vector, vector.conj())

    mean = np.average([density(s.state) for s in shots], 0, [s.probability for s in shots])
    error = out.metadata["pqf"]["error"]
    assert np.abs(np.linalg.eigvalsh(mean - density(ideal))).sum() <= error <= 2e-4
    assert max(distance(shot.state, ideal) for shot in shots) > error


def test_a_catalyst_outlives_a_while_loop_and_a_break():
    circuit = QuantumCircuit(4, 1)
    circuit.rx(0.3, range(3))
    with circuit.while_loop((0, 0)), circuit.for_loop(range(6)):
        circuit.rz(0.3, range(4))
        circuit.h(range(4))
        circuit.measure(3, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
    circuit.rz(-0.3, range(4))
    out = compiled(circuit, workspace=5, epsilon=1e-9)
    assert out.count_ops()["reset"] > out.metadata["pqf"]["ancillas"]
    assert max(miss(circuit, out, random_state(4, seed), seed) for seed in range(3)) < 1e-7
