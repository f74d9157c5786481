"""An operation means what it does under Qiskit's plain `transpile`, whatever its name or class."""

from itertools import permutations, product

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    EquivalenceLibrary,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
)
from qiskit.circuit import library as lib
from qiskit.quantum_info import (
    Clifford,
    Operator,
    Pauli,
    SparseObservable,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_unitary,
)
from qiskit.synthesis import LieTrotter, QDrift
from qiskit.transpiler import generate_preset_clifford_t_pass_manager
from qiskit.transpiler.passes import HLSConfig
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit_aer.noise import depolarizing_error

from qiskit_pqf import PQFError
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.frontend import _resolver
from tests.compiler.blocks import angles, as_circuit, holding, inexact, miss, prepared
from tests.compiler.frontend.test_gates import through_qpy


def plain(circuit, **arguments):
    return transpile(
        circuit,
        basis_gates=["u", "cx"],
        optimization_level=0,
        qubits_initially_zero=False,
        **arguments,
    )


def miss_of_plain(circuit, **arguments):
    block = prepared(circuit, 0, qubits_initially_zero=False, **arguments).block
    return miss(block, plain(circuit, **arguments))


def other_definition(width):
    circuit = QuantumCircuit(width)
    circuit.ry(0.4, 0)
    circuit.rz(0.7, width - 1)
    return circuit


MAKERS = {
    "diagonal": lambda: lib.DiagonalGate(np.exp(1j * np.arange(4) ** 2)),
    "evolution": lambda: lib.PauliEvolutionGate(SparsePauliOp(["XY", "ZI"], [0.3, 0.8]), 0.7),
    "half adder": lambda: lib.HalfAdderGate(1),
    "mcp": lambda: lib.MCPhaseGate(0.3, 2, ctrl_state=1),
    "mcx": lambda: lib.MCXGate(3),
    "mcmt": lambda: lib.MCMTGate(lib.HGate(), 1, 2),
    "qft": lambda: lib.QFTGate(2),
    "rxx": lambda: lib.RXXGate(0.3),
    "ucry": lambda: lib.UCRYGate([0.1, 0.7]),
    "unitary": lambda: lib.UnitaryGate(random_unitary(4, seed=1)),
    "controlled": lambda: other_definition(2).to_gate().control(1, annotated=False),
}


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("renamed", [False, True])
@pytest.mark.parametrize("change", ["none", "reverse", "replace", "subclass"])
def test_an_altered_gate(name, renamed, change):
    gate = MAKERS[name]()
    other = other_definition(gate.num_qubits)
    if change == "reverse":
        assert gate.definition is not None
        gate = gate.reverse_ops()
    elif change == "replace":
        gate.definition = other
    elif change == "subclass":

        def define(self):
            self.definition = other

        gate.__class__ = type("Own", (type(gate),), {"_define": define})
    assert miss_of_plain(holding(gate.copy("own") if renamed else gate)) < 1e-12


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("renamed", [False, True])
@pytest.mark.parametrize("annotated", [False, True])
def test_an_altered_gate_under_a_control(name, renamed, annotated):
    gate = MAKERS[name]()
    gate.definition = other_definition(gate.num_qubits)
    gate = gate.copy("own") if renamed else gate
    assert miss_of_plain(holding(gate.control(1, annotated=annotated))) < 1e-12


@pytest.mark.parametrize("gate", [lib.DCXGate(), lib.RZXGate(0.3)])
@pytest.mark.parametrize("controls", [[], [ControlModifier(1, 0)]])
def test_an_altered_standard_gate_under_an_annotated_inverse(gate, controls):
    gate = gate.to_mutable()
    gate.definition = other_definition(2)
    assert miss_of_plain(holding(AnnotatedOperation(gate, [*controls, InverseModifier()]))) < 1e-12


def test_a_pauli_measurement_is_its_pauli_whatever_its_definition():
    circuits = [QuantumCircuit(2, 1), QuantumCircuit(2, 1)]
    altered = lib.PauliProductMeasurement(Pauli("XY"))
    altered.definition.ry(0.4, 0)
    circuits[0].append(altered, [0, 1], [0])
    circuits[1].append(lib.PauliProductMeasurement(Pauli("XY")), [0, 1], [0])
    assert plain(circuits[0]) == plain(circuits[1])
    assert prepared(circuits[0]).block.steps == prepared(circuits[1]).block.steps


@pytest.mark.parametrize("gate", [lib.CXGate(), lib.QFTGate(2)])
def test_a_gate_on_too_many_qubits_is_refused(gate):
    circuit = QuantumCircuit(3)
    extend(circuit, [CircuitInstruction(gate, circuit.qubits)])
    with pytest.raises(PQFError, match="acts on 2 qubits but is given 3"):
        prepared(circuit)


def test_a_gate_whose_own_control_does_something_else():
    class Own(Gate):
        def _define(self):
            self.definition = holding(lib.RXGate(0.3))

        def control(self, *_, **__):
            return ControlledGate("own", 2, [], definition=other_definition(2), base_gate=self)

    assert miss_of_plain(holding(Own("base", 1, []).control())) < 1e-12


def test_a_controlled_gate_with_the_usual_name_may_mean_something_else():
    definition = holding(lib.CRYGate(0.3))
    gate = ControlledGate("cqft", 2, [], definition=definition, base_gate=lib.QFTGate(1))
    assert miss(prepared(holding(gate)).block, definition) < 1e-13


def test_a_reversed_gate_from_a_file():
    circuit = qasm2.loads("gate g a { U(1, 0, 0) a; U(0, 0, 2) a; } qreg q[1]; g q; g q;")
    assert circuit[1].operation.definition is not None
    circuit.append(circuit[1].operation.reverse_ops(), [0])
    assert miss_of_plain(circuit) < 1e-13


def test_controls_that_qiskit_added_are_recognised_however_they_came():
    once = lib.RYGate(0.3).control(6, annotated=False)
    twice = lib.RYGate(0.3).control(3, annotated=False).control(3, annotated=False)
    later = holding(lib.RYGate(Parameter("a")).control(6, annotated=False)).assign_parameters([0.3])
    cheapest = angles(prepared(holding(lib.RYGate(0.3).control(6, annotated=True))).block)
    for circuit in (holding(once.copy("own")), holding(twice), later, through_qpy(holding(once))):
        assert angles(prepared(circuit).block) == cheapest


def test_a_controlled_gate_that_is_bound_later_costs_the_same():
    later = holding(lib.RZZGate(Parameter("a")).control(3, annotated=False)).assign_parameters(
        [0.3]
    )
    direct = holding(lib.RZZGate(0.3).control(3, annotated=True))
    assert angles(prepared(later).block) == angles(prepared(direct).block)


def test_each_use_of_a_random_formula_is_drawn_anew():
    def circuit():
        operator = SparsePauliOp(["XI", "ZZ", "IY"], [0.3, 0.4, 0.5])
        gate = lib.PauliEvolutionGate(operator, 1.0, synthesis=QDrift(reps=3, seed=1))
        return holding(gate).compose(holding(gate.copy()))

    first, second = (item.operation.definition for item in circuit().data)
    assert first != second
    assert miss(prepared(circuit()).block, first.compose(second)) < 1e-12


def test_equal_evolutions_are_expanded_once_and_unequal_ones_apart(monkeypatch):
    operators = [
        SparsePauliOp(["XY", "ZI"], [0.3, 0.8]),
        SparsePauliOp(["XY", "ZI"], [0.3, -0.8]),
        SparsePauliOp(["XY", "IZ"], [0.3, 0.8]),
        SparseObservable("X0"),
        SparseObservable("X1"),
    ]
    circuit = QuantumCircuit(2)
    for operator, reps in list(product(operators, (1, 2))) * 3:
        gate = lib.PauliEvolutionGate(operator.copy(), 0.7, synthesis=LieTrotter(reps=reps))
        circuit.append(gate, [0, 1])
    expected, expand, calls = plain(circuit), LieTrotter.expand, []
    monkeypatch.setattr(LieTrotter, "expand", lambda *both: calls.append(1) or expand(*both))
    assert miss(prepared(circuit, 0).block, expected) < 1e-12
    assert len(calls) == 10


def test_a_chosen_method_runs_once_for_equal_gates():
    class Counting(HighLevelSynthesisPlugin):
        runs = 0

        def run(self, gate, **_):
            self.runs += 1
            return other_definition(gate.num_qubits)

    circuit, plugin = QuantumCircuit(3), Counting()
    for qubits in permutations(range(3), 2):
        circuit.append(lib.QFTGate(2), qubits)
    config = HLSConfig(qft=[plugin])
    block = prepared(circuit, hls_config=config, qubits_initially_zero=False).block
    assert plugin.runs == 1
    assert miss(block, plain(circuit, hls_config=config)) < 1e-12


WIDE = 40


@pytest.mark.parametrize(
    "gate",
    [
        lib.PermutationGate(np.roll(range(7), 1)),
        lib.PermutationGate(np.roll(range(WIDE), 1)),
        lib.LinearFunction(np.tri(WIDE)),
        lib.GraphStateGate(1 - np.eye(WIDE, dtype=int)),
        lib.PauliGate("XYZI" * (WIDE // 4)),
        lib.PauliProductRotationGate(Pauli("XYZI" * (WIDE // 4)), np.pi / 2),
        random_clifford(WIDE, seed=1),
        Clifford(QuantumCircuit(1)),
    ],
    ids=lambda gate: gate.name,
)
def test_a_wide_clifford_gate_costs_nothing(gate):
    expected = Clifford(plain(holding(gate)))
    inverse = AnnotatedOperation(gate, InverseModifier())
    cases = [(gate, expected), (inverse, expected.adjoint())]
    if isinstance(gate, Gate):
        cases.append((gate.copy("own"), expected))
    for operation, clifford in cases:
        block = prepared(holding(operation)).block
        assert (angles(block), block.error) == ([], 0)
        assert Clifford(as_circuit(block)) == clifford


def test_the_matrix_that_qiskit_makes_of_a_power_of_a_permutation_costs_nothing():
    gate = lib.PermutationGate(np.roll(range(7), 1))
    block = prepared(holding(gate.power(2))).block
    assert angles(block) == []
    assert Clifford(as_circuit(block)) == Clifford(plain(holding(gate).repeat(2)))


def test_the_multiplier_is_its_definition_where_qiskits_plugin_loses_a_carry():
    gate = lib.MultiplierGate(2)
    block = prepared(holding(gate, spare=1), qubits_initially_zero=False).block
    state = Statevector.from_int(0b0111_11_11, 512).evolve(as_circuit(block))
    assert state.probabilities()[(7 + 3 * 3) % 16 << 4 | 0b11_11] == pytest.approx(1)


def test_a_renamed_adder_is_still_cheap():
    assert inexact(prepared(holding(lib.HalfAdderGate(4).copy("add"))).block) == 0


@pytest.mark.parametrize("width", [3, 4])
def test_a_uniform_superposition_after_qpy(width):
    gate = lib.UniformSuperpositionGate(5, width)
    for whole in (gate, gate.repeat(2), gate.repeat(2).control(2, annotated=False)):
        block = prepared(through_qpy(holding(whole))).block
        assert miss(block, holding(whole)) < 1e-11


def test_a_gate_from_the_equivalence_library(monkeypatch):
    library, angle = EquivalenceLibrary(), Parameter("angle")
    monkeypatch.setattr(_resolver, "SessionEquivalenceLibrary", library)
    first, second = Gate("first", 2, [angle]), Gate("second", 2, [angle])
    library.add_equivalence(first, holding(second))
    library.add_equivalence(second, holding(first))
    with pytest.raises(PQFError, match="'first' is opaque"):
        prepared(holding(Gate("first", 2, [0.3])))
    library.add_equivalence(second, holding(lib.RZXGate(2 * angle)))
    assert miss(prepared(holding(Gate("first", 2, [0.3]))).block, lib.RZXGate(0.6)) < 1e-14


def test_an_opaque_gate_with_a_standard_name_is_that_gate():
    assert miss_of_plain(holding(Gate("rzx", 2, [0.3]))) < 1e-14


@pytest.mark.parametrize(
    "config",
    [
        HLSConfig(annotated=["default"]),
        HLSConfig(qft=[("full", {"approximation_degree": 1})]),
        HLSConfig(use_default_on_unspecified=False, annotated=["default"]),
    ],
)
@pytest.mark.parametrize("modifier", [InverseModifier(), ControlModifier(1, 0), PowerModifier(2)])
def test_hls_config_and_annotations(config, modifier):
    for base in (lib.QFTGate(3), holding(lib.QFTGate(3)).to_gate()):
        circuit = holding(AnnotatedOperation(base, modifier))
        assert miss_of_plain(circuit, hls_config=config) < 1e-12


def test_the_class_of_a_multi_controlled_x_says_more_than_its_base_gate():
    gate = lib.MCXGate(3)
    gate.base_gate = lib.ZGate()
    assert miss_of_plain(holding(gate)) < 1e-12


@pytest.mark.parametrize(
    "modifiers",
    [
        [PowerModifier(2), PowerModifier(0.5)],
        [PowerModifier(0.5), InverseModifier()],
        [InverseModifier(), PowerModifier(0.5)],
        [PowerModifier(-0.5)],
        [PowerModifier(0.5), PowerModifier(3), PowerModifier(0.5)],
        [ControlModifier(1, 0), PowerModifier(-0.3), ControlModifier(2, 1)],
    ],
)
@pytest.mark.parametrize("gate", [lib.XGate(), lib.RXGate(5.0), MAKERS["evolution"]()])
def test_modifiers_apply_in_order(gate, modifiers):
    """Plain `transpile` multiplies the powers together, which `Operator` shows to be wrong."""
    circuit = holding(AnnotatedOperation(gate, modifiers))
    ideal = holding(AnnotatedOperation(lib.UnitaryGate(Operator(plain(holding(gate)))), modifiers))
    assert miss(prepared(circuit, 0).block, ideal) < 1e-11


@pytest.mark.parametrize("name", ["x", "y", "z", "h", "s", "sdg", "sx", "t", "rx", "ry", "p", "u"])
def test_many_targets_share_their_controls(name):
    base = lib.get_standard_gate_name_mapping()[name]
    base = base.base_class(*(0.3, 0.5, 0.7)[: len(base.params)])
    circuit = holding(lib.MCMTGate(base, 2, 3, ctrl_state=1))
    block = prepared(circuit).block
    assert miss(block, plain(circuit)) < 1e-12
    assert name not in "xyz" or len(angles(block)) == 7


def test_a_wide_multi_target_x_is_one_tree():
    circuit = holding(lib.MCMTGate(lib.XGate(), 4, 16))
    # That is 24 from Qiskit 2.6 on.
    theirs = generate_preset_clifford_t_pass_manager().run(circuit).count_ops()
    assert len(angles(prepared(circuit).block)) <= theirs["t"] + theirs["tdg"]


def test_a_noise_channel_is_kept():
    circuit = holding(depolarizing_error(0.1, 1).to_instruction())
    assert [step.operation.name for step in prepared(circuit).block.steps] == ["quantum_channel"]


def test_a_definition_that_cannot_be_used_is_refused():
    gate = Gate("wide", 1, [])
    gate.definition = other_definition(2)
    with pytest.raises(PQFError, match="wide on qubit 0 has a definition on 2 qubits"):
        prepared(holding(gate))
    with pytest.raises(PQFError, match="has a definition that cannot be built"):
        prepared(holding(lib.StatePreparation(9, 2)))
