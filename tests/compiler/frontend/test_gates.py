"""Gates with exact rules equal Qiskit's matrices, global phase included."""

import io
import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
)
from qiskit.circuit import library as lib
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Pauli, SparseObservable, SparsePauliOp, random_clifford
from qiskit.synthesis import LieTrotter, MatrixExponential, SuzukiTrotter
from qiskit.transpiler.passes import HLSConfig

from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.circuits._gates import GATES
from tests.compiler.blocks import (
    MP,
    angles,
    as_circuit,
    diamond,
    holding,
    inexact,
    miss,
    precise,
    prepared,
)

STANDARD = {
    name: gate
    for name, gate in lib.get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate)
}


def standard(name, values=(0.3, -1.1, 2.6, 0.7)):
    gate = STANDARD[name]
    return gate.base_class(*values[: len(gate.params)])


@pytest.mark.parametrize("name", STANDARD)
@pytest.mark.parametrize("values", [(0.3, -1.1, 2.6, 0.7), (math.pi, 0.2, 9.0, 0), (0, 1, 2, 3)])
def test_standard_gate(name, values):
    circuit = holding(standard(name, values), spare=1)
    for basis in BASES:
        block = prepared(circuit, 0, basis).block
        assert miss(block, circuit) < 1e-13
        assert block.error < 1e-15


@pytest.mark.parametrize("name", [name for name in STANDARD if name != "global_phase"])
@pytest.mark.parametrize(
    ("count", "state", "annotated"), [(1, 0, False), (1, 0, True), (2, 1, False)]
)
def test_controlled_standard_gate(name, count, state, annotated):
    circuit = holding(standard(name).control(count, ctrl_state=state, annotated=annotated))
    assert miss(prepared(circuit, 0).block, circuit) < 1e-12


def test_sums_of_parameters_are_not_rounded():
    theta, phi, lam, gamma = map(MP.mpf, (0.3, 0.1, 0.7, 1e-20))
    circuit = holding(lib.CUGate(0.3, 0.1, 0.7, 1e-20))
    ideal, cos, sin = MP.eye(4), MP.cos(theta / 2), MP.sin(theta / 2)
    ideal[1, 1], ideal[1, 3] = MP.expj(gamma) * cos, -MP.expj(gamma + lam) * sin
    ideal[3, 1], ideal[3, 3] = MP.expj(gamma + phi) * sin, MP.expj(gamma + phi + lam) * cos
    block = prepared(circuit, epsilon=1e-60).block
    assert diamond(precise(block), ideal) <= block.error + 1e-100 < 1e-60


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(("controls", "spare"), [(2, 0), (3, 0), (3, 1), (4, 0)])
def test_multi_controlled_x_is_exact_in_every_basis(basis, controls, spare):
    circuit = holding(lib.MCXGate(controls), spare)
    block = prepared(circuit, basis=basis, epsilon=1e-60).block
    ideal = MP.matrix(Operator(circuit).data.real.round().tolist())
    assert diamond(precise(block), ideal) <= block.error + 1e-100 < 1e-60


@pytest.mark.parametrize(("controls", "spare"), [(3, 1), (4, 1), (4, 2), (5, 2)])
def test_an_idle_qubit_in_any_state_makes_multi_controlled_x_clifford_t(controls, spare):
    circuit = holding(lib.MCXGate(controls, ctrl_state=1), spare)
    block = prepared(circuit).block
    assert inexact(block) == 0
    assert len(angles(block)) <= 16 * controls
    assert miss(block, circuit) < 1e-12


def test_a_wide_controlled_rotation_needs_few_rotations():
    circuit = holding(lib.RYGate(0.3).control(6, annotated=True))
    block = prepared(circuit).block
    assert inexact(block) <= 4
    assert miss(block, circuit) < 1e-12


@pytest.mark.parametrize("seed", range(12))
def test_modifiers_on_random_gates(seed):
    base = random_circuit(3, 3, max_operands=3, seed=seed)
    base.global_phase = 0.4
    modifiers = [InverseModifier(), ControlModifier(1 + seed % 2, 1), PowerModifier(seed % 5 - 2)]
    np.random.default_rng(seed).shuffle(modifiers)
    circuit = holding(AnnotatedOperation(base.to_gate(), modifiers))
    assert miss(prepared(circuit, 0).block, circuit) < 1e-12


def test_a_conjugation_is_not_controlled():
    base = QuantumCircuit(3)
    base.h([0, 1])
    base.ccx(0, 1, 2)
    base.rz(0.3, 2)
    base.ccx(0, 1, 2)
    base.h([0, 1])
    block = prepared(holding(base.to_gate().control(1, annotated=False)), 0).block
    assert (inexact(block), len(angles(block))) == (2, 2 + 14)


def test_a_gate_that_is_controlled_first_and_bound_later():
    base = QuantumCircuit(2)
    base.rzz(2 * Parameter("a"), 0, 1)
    circuit = holding(base.to_gate().control(2, annotated=False)).assign_parameters([0.3])
    assert miss(prepared(circuit).block, circuit) < 1e-12


def test_a_controlled_gate_built_by_hand_means_its_definition():
    definition = holding(lib.RCCXGate())
    gate = ControlledGate(
        "margolus", 3, [], num_ctrl_qubits=2, definition=definition, base_gate=lib.XGate()
    )
    assert miss(prepared(holding(gate)).block, definition) < 1e-13


LIBRARY = [
    lib.QFTGate(4),
    lib.QFTGate(3).inverse(),
    lib.MCPhaseGate(0.7, 4),
    lib.MCPhaseGate(math.pi, 3, ctrl_state=2),
    lib.MCMTGate(lib.HGate(), 2, 2, ctrl_state=1),
    lib.MCMTGate(lib.RYGate(0.3), 2, 2),
    lib.MCMTGate(lib.XGate(), 2, 2).control(1, annotated=False),
    lib.C3XGate(ctrl_state=2),
    lib.C3XGate().inverse(annotated=True),
    lib.C4XGate(),
    lib.PermutationGate([2, 0, 1]),
    lib.LinearFunction([[1, 1], [0, 1]]),
    lib.PauliGate("XYZ"),
    lib.PauliProductRotationGate(Pauli("-XIY"), 0.4),
    lib.UCRXGate([0.1, 0.2, 0.5, -1.0]),
    lib.UCRYGate([0.1, 0.2, 0.5, -1.0]),
    lib.UCRZGate([0.1, 0.2]),
    lib.RVGate(0.1, -2.0, 0.5),
    lib.RVGate(0, 0, 0),
    lib.HalfAdderGate(2),
    lib.FullAdderGate(2),
    lib.ModularAdderGate(2),
    lib.MultiplierGate(2),
    lib.MultiplierGate(2, 3),
    lib.CUGate(0.1, 0.2, 0.3, 0.4).control(2, ctrl_state=1, annotated=False),
    lib.IntegerComparatorGate(3, 5),
    lib.LinearPauliRotationsGate(2, 0.3, 0.1),
    lib.PolynomialPauliRotationsGate(2, [0.3, 0.1, 0.7]),
    lib.ExactReciprocalGate(2, 0.25),
    lib.UniformSuperpositionGate(5, 3),
    lib.PhaseOracleGate("a & ~b | c"),
    lib.AndGate(3),
    lib.StatePreparation("+r1"),
    lib.StatePreparation(2, 2),
    lib.efficient_su2(3, reps=1).assign_parameters(range(12)).to_gate(),
    AnnotatedOperation(lib.RZXGate(0.9), [PowerModifier(0.3), ControlModifier(1)]),
]


@pytest.mark.parametrize("gate", LIBRARY, ids=lambda gate: gate.name)
def test_library_gate(gate):
    circuit = holding(gate)
    block = prepared(circuit, qubits_initially_zero=False).block
    assert miss(block, circuit) < 1e-12
    assert block.error < 1e-11


@pytest.mark.parametrize("value", range(-1, 10))
@pytest.mark.parametrize("at_least", [True, False])
def test_comparator(value, at_least):
    block = prepared(holding(lib.IntegerComparatorGate(3, value, at_least), spare=1)).block
    matrix = Operator(as_circuit(block)).data
    images = [k ^ ((k % 8 >= value) == at_least) << 3 for k in range(32)]
    assert np.allclose(matrix[images, range(32)], 1)
    assert inexact(block) == 0


def test_clifford_operator():
    clifford = random_clifford(3, seed=1)
    assert Operator(as_circuit(prepared(holding(clifford)).block)).equiv(clifford.to_matrix())


@pytest.mark.parametrize(
    "gate", [lib.HalfAdderGate(4), lib.FullAdderGate(4), lib.ModularAdderGate(4)]
)
def test_adders_are_clifford_t(gate):
    assert inexact(prepared(holding(gate)).block) == 0


def test_weighted_sum_needs_no_ancilla():
    block = prepared(holding(lib.WeightedSumGate(2, [3, 2]))).block
    matrix = Operator(as_circuit(block)).data
    assert [
        abs(matrix[k | total << 2, k]) for k, total in enumerate((0, 3, 2, 5))
    ] == pytest.approx([1] * 4)


def test_hls_config_chooses_the_method():
    circuit = holding(lib.MCXGate(4), spare=2)
    config = HLSConfig(mcx=["n_clean_m15"])
    clean = prepared(circuit, hls_config=config).block
    assert len(angles(clean)) < len(angles(prepared(circuit).block))
    assert np.allclose(Operator(as_circuit(clean)).data[:, :32], Operator(circuit).data[:, :32])
    assert (
        miss(prepared(circuit, hls_config=config, qubits_initially_zero=False).block, circuit)
        < 1e-12
    )


@pytest.mark.parametrize(
    "formula",
    [LieTrotter(reps=3), SuzukiTrotter(4, reps=2), LieTrotter(wrap=True), MatrixExponential()],
)
def test_pauli_evolution_is_its_product_formula(formula):
    operator = SparsePauliOp(["XYI", "IZZ", "III", "YIX"], [0.3, -0.8, 0.5, 0.1])
    gate = lib.PauliEvolutionGate(operator, 0.7, synthesis=formula)
    assert miss(prepared(holding(gate)).block, gate.definition) < 1e-12


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("label", ["X0+", "r1l", "-ZY", "1"])
def test_evolution_under_projectors(label):
    circuit = holding(lib.PauliEvolutionGate(SparseObservable(label), 0.7))
    assert miss(prepared(circuit).block, circuit) < 1e-12


@pytest.mark.parametrize("name", ["rz", "t", "cx", "vz", "mcx", "qft", "unitary", "measure"])
def test_a_custom_gate_may_have_any_name(name):
    gate = Gate(name, 1, [0.5])
    gate.definition = holding(lib.RXGate(0.2))
    assert miss(prepared(holding(gate)).block, lib.RXGate(0.2)) < 1e-14


def through_qpy(circuit):
    file = io.BytesIO()
    qpy.dump(circuit, file)
    file.seek(0)
    return qpy.load(file)[0]


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    "trip", [QuantumCircuit.copy, through_qpy, lambda c: qasm3.loads(qasm3.dumps(c))]
)
def test_the_gates_of_a_basis_stay_exact(basis, trip):
    for name in BASES[basis].gates:
        block = prepared(trip(holding(GATES[name])), basis=basis, epsilon=1e-60).block
        assert [BASES[basis].exact_count(angle) for angle in angles(block)] == [1]
        assert block.error == 0
        assert miss(block, GATES[name]) < 1e-14
