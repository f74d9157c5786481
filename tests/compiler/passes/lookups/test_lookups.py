"""Tables of angles that are looked up: the emitted circuit, its error and its cost."""

import math
import random

import mpmath
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate
from qiskit_pqf.algebra._angles import exact_angle
from qiskit_pqf.compiler.library._multiplexers import PhaseTable, RotationTable
from qiskit_pqf.compiler.passes.lookups._tables import Rounded, rounded
from tests.compiler.library.arithmetic.cases import alone, compiled, sampled_inputs
from tests.compiler.passes.lookups.cases import (
    KINDS,
    applied,
    assert_within_error,
    check_case,
    sampled_catalysts,
    table_gate,
)
from tests.sparse import Simulator, distance, tagged


def dense_angles(address_bits, seed=0):
    return list(np.random.default_rng(seed).uniform(-7, 7, 1 << address_bits))


def random_vector(width, *, is_real=True):
    real, imaginary = np.random.default_rng(width).normal(size=(2, 1 << width))
    vector = real if is_real else real + 1j * imaginary
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, 3, 7])
def test_random_tables_are_within_the_error(kind, seed):
    check_case(seed, kind)


@pytest.mark.parametrize("kind", ["diagonal", "Z"])
@pytest.mark.parametrize(("width", "swaps"), [(3, 0), (7, 0), (7, 1)])
@pytest.mark.parametrize("adds", [False, True])
def test_each_method_applies_the_table(kind, width, swaps, adds, monkeypatch):
    rng = random.Random(0)
    angles = [
        math.tau * rng.getrandbits(7) / (128 if kind == "diagonal" else 64) for _ in range(32)
    ]
    methods = Rounded.methods

    def only_one(*arguments):
        return [method for method in methods(*arguments) if method[1:] == (width, swaps, adds)]

    monkeypatch.setattr(Rounded, "methods", only_one)
    circuit = alone(table_gate(kind, angles))
    with sampled_catalysts(rng):
        out = compiled(circuit, workspace=9 + (width << swaps), epsilon=1e-9)
    assert out.metadata["pqf"]["rotations_after"] <= 5
    start = tagged(sampled_inputs(circuit.num_qubits, rng, 12), out.num_qubits)
    assert_within_error(out, start, applied(kind, angles, start), is_sampled=True, tosses=[1, None])


@pytest.mark.parametrize("kind", ["diagonal", "X"])
@pytest.mark.parametrize("controls", [0, 1, 2])
def test_an_inverted_table_under_controls_is_looked_up(kind, controls):
    rng = random.Random(0)
    angles = [math.tau * rng.getrandbits(4) / 16 for _ in range(32)]
    gate = table_gate(kind, angles).inverse()
    own = gate.num_qubits
    circuit = QuantumCircuit(own + controls)
    gate = gate.control(controls, annotated=True) if controls else gate
    circuit.append(gate, [*range(own, own + controls), *range(own)])
    with sampled_catalysts(rng):
        out = compiled(circuit, workspace=30, epsilon=1e-6)
    assert out.metadata["pqf"]["rotations_after"] < 16
    start = tagged(sampled_inputs(own + controls, rng, 12), out.num_qubits)
    on = {key: value for key, value in start.items() if ~key >> own & (1 << controls) - 1 == 0}
    expected = {key: value for key, value in start.items() if key not in on}
    expected |= applied(kind, [-angle for angle in angles], on)
    assert_within_error(out, start, expected, is_sampled=True, tosses=[None])


def test_an_edited_inverse_is_taken_as_it_is_written():
    gate = library.UCRYGate([0.0, math.pi, math.pi, 0.0]).inverse()
    gate.definition.x(1)
    assert Operator(compiled(alone(gate))).equiv(Operator(gate))


def test_every_path_of_a_small_lookup_is_right():
    angles = [math.pi * sign for sign in (0, 1, 1, 0, 1, 0, 0, 0, 0, 0, 1, 1, 1, 0, 1, 0)]
    out = compiled(alone(table_gate("diagonal", angles)), workspace=4)
    start = tagged(range(16), out.num_qubits)
    shots = list(Simulator(out).branches(start))
    assert len(shots) > 1
    expected = applied("diagonal", angles, start)
    assert max(distance(shot.state, expected, up_to_phase=False) for shot in shots) < 1e-9


def test_real_catalysts_serve_every_pass_of_a_loop():
    rng = random.Random(1)
    angles = [math.tau * rng.getrandbits(5) / 16 for _ in range(8)]
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(3)):
        circuit.append(table_gate("Y", angles), range(4))
    out = compiled(circuit, workspace=16, epsilon=1e-6)
    assert out.metadata["pqf"]["rotations_after"] == 2
    start = expected = tagged([0, 5, 10, 15], out.num_qubits)
    for _ in range(3):
        expected = applied("Y", angles, expected)
    assert_within_error(out, start, expected)


def test_a_table_at_full_size():
    kind, angles, rng = "Y", dense_angles(8), random.Random(0)
    circuit = QuantumCircuit(9)
    circuit.append(table_gate(kind, angles), circuit.qubits)
    circuit.append(table_gate(kind, angles), circuit.qubits)
    with sampled_catalysts(rng):
        out = compiled(circuit, workspace=128, epsilon=1e-8)
    assert out.metadata["pqf"]["expected_count"] < 4000
    start = tagged(sampled_inputs(circuit.num_qubits, rng, 3), out.num_qubits)
    expected = applied(kind, [2 * angle for angle in angles], start)
    assert_within_error(out, start, expected, is_sampled=True, tosses=[None])


@pytest.mark.parametrize("is_real", [True, False])
def test_a_state_is_prepared_by_lookups(is_real):
    vector = random_vector(6, is_real=is_real)
    with sampled_catalysts(random.Random(2)):
        options = {"workspace": 40, "epsilon": 1e-3, "qubits_initially_zero": True}
        out = compiled(alone(library.StatePreparation(vector)), **options)
    assert out.metadata["pqf"]["workspace"] > 12
    assert_within_error(out, 0, dict(enumerate(vector)), is_sampled=True, tosses=[None])


@pytest.mark.parametrize("gate", [library.StatePreparation, library.Initialize])
def test_a_state_on_ten_qubits_costs_a_quarter(gate):
    assert estimate(alone(gate(random_vector(10))), workspace=128).expected_count <= 11_500


@pytest.mark.parametrize("mixing", [False, True])
def test_the_rounding_is_inside_the_total_error(mixing):
    angles = dense_angles(6)
    circuit, options = alone(table_gate("Z", angles)), {"total_epsilon": 1e-3, "mixing": mixing}
    report = estimate(circuit, workspace=64, **options)
    assert report.error <= 1e-3
    assert report.expected_count < estimate(circuit, **options).expected_count


def test_a_small_table_is_left_as_rotations():
    assert estimate(alone(table_gate("Z", dense_angles(3))), workspace=200).workspace == 0


@pytest.mark.parametrize("tolerance", [0.3, 1e-10, 1e-30])
@pytest.mark.parametrize(("kind", "scale"), [(PhaseTable, 1), (RotationTable, -0.5)])
def test_the_error_of_a_rounded_table_is_a_bound(kind, scale, tolerance):
    values = [*dense_angles(4, seed=1)[:-2], 1e18, -1e-40]
    table = rounded(kind(tuple(map(exact_angle, values))), tolerance)
    with mpmath.workprec(400):
        offset = mpmath.mpf(values[0]) if kind is PhaseTable else 0
        moved = max(
            abs(mpmath.expjpi(mpmath.mpf(2 * entry) / 2**table.bits) - mpmath.expj(angle))
            for entry, value in zip(table.entries, values, strict=True)
            for angle in [mpmath.mpf(value) * scale - offset]
        )
    assert table.error / 2 < 2 * moved <= table.error <= tolerance
