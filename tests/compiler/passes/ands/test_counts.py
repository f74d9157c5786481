"""The counts that ANDs reach, each from a circuit that is checked at its full size."""

import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit_aer import AerSimulator

from qiskit_pqf import estimate
from tests.compiler.passes.ands.circuits import cuccaro_adder, grover, holding, vedral_adder
from tests.differential.and_cases import assert_same, compiled, random_state
from tests.sparse import run, tagged


def checked(circuit, inputs=(), **options):
    """Return the report, once the result is seen to be right on these inputs and random ones."""
    rng, width = random.Random(1), circuit.num_qubits
    out = compiled(circuit, **{"workspace": 64, **options})
    report = out.metadata["pqf"]
    inputs = [*inputs, *(rng.getrandbits(width) for _ in range(6))]
    assert_same(circuit, out, tagged(inputs, out.num_qubits))
    if not report["rotations_after"] and not circuit.has_control_flow_op():
        assert sum(map(out.count_ops().get, ("t", "tdg"), (0, 0))) == report["expected_count"]
    return report


def near(state, width):
    """Return a state, and all that differ from it in one bit."""
    return [state, *(state ^ 1 << bit for bit in range(width))]


def count(circuit, **options):
    return estimate(circuit, qubits_initially_zero=False, **options).expected_count


@pytest.mark.parametrize("gate", [library.CCXGate(), library.CCZGate(), library.CSwapGate()])
def test_a_toffoli_gate_takes_four_t_gates_and_one_qubit(gate):
    report = checked(holding(gate), range(8))
    assert (report["expected_count"], report["workspace"], report["ands"]) == (4, 1, 1)


@pytest.mark.parametrize(("controls", "state"), [(3, 7), (4, 0), (10, 341), (60, 3**37)])
def test_x_takes_an_and_for_each_control_but_one(controls, state):
    gate = library.MCXGate(controls, ctrl_state=state)
    report = checked(holding(gate), near(state, controls + 1))
    assert report["expected_count"] == 4 * (controls - 1)
    assert report["workspace"] == report["ands"] == controls - 1


@pytest.mark.parametrize("controls", [1, 2, 12])
def test_a_phase_takes_an_and_for_each_control_and_one_rotation(controls):
    gate = library.MCPhaseGate(0.3, controls, ctrl_state=1)
    report = checked(holding(gate), near(1 | 1 << controls, controls + 1))
    rotation = count(holding(library.RZGate(0.3)))
    assert report["expected_count"] == pytest.approx(4 * controls + rotation, abs=1e-9)


@pytest.mark.parametrize("gate", [library.MCXGate(9), library.MCPhaseGate(0.3, 9)])
def test_each_amount_of_workspace_is_right_and_no_worse_than_less(gate):
    circuit = holding(gate)
    counts = [count(circuit)]
    for workspace in range(1, 11):
        report = checked(circuit, near(1023, 10), workspace=workspace)
        assert report["workspace"] <= workspace
        counts.append(report["expected_count"])
    assert counts == sorted(counts, reverse=True)


def test_grover_finds_its_item_with_400_t_gates():
    out = compiled(grover(12, 5, 1234), workspace=64, zero=True)
    assert out.metadata["pqf"]["expected_count"] <= 400
    # The state is dense, but hardly entangled.
    out.save_probabilities_dict(range(12), label="data")
    out.save_probabilities_dict(range(12, out.num_qubits), label="workspace")
    result = AerSimulator(method="matrix_product_state").run(out, shots=1).result().data()
    assert result["workspace"][0] == pytest.approx(1)
    assert result["data"][1234] == pytest.approx(math.sin(11 * math.asin(1 / 64)) ** 2)


@pytest.mark.parametrize("in_t_gates", [False, True])
@pytest.mark.parametrize(
    "adder",
    [cuccaro_adder(32), vedral_adder(32), vedral_adder(32, majority=True)],
    ids=["cuccaro", "vedral", "majority"],
)
def test_an_adder_in_toffoli_gates_takes_an_and_for_each_bit(adder, in_t_gates):
    a, b = 3**20, 2**32 - 12345
    assert run(adder, a | b << 32).state.keys() == {a | (a + b) << 32}
    out = compiled(adder.decompose("ccx") if in_t_gates else adder, workspace=64)
    assert out.metadata["pqf"]["expected_count"] <= 4 * 32
    inputs = [a | b << 32, 2**32 - 1 | 1 << 32, *(7**k % 2**adder.num_qubits for k in (50, 60, 70))]
    assert_same(adder, out, tagged(inputs, out.num_qubits))


def test_relative_phase_toffoli_gates_share_their_and():
    circuit = QuantumCircuit(5)
    circuit.rccx(0, 1, 3)
    circuit.ccx(3, 2, 4)
    circuit.rccx(0, 1, 3)
    assert checked(circuit, range(32))["expected_count"] == 8


def test_gates_under_the_same_controls_share_their_ands():
    circuit, rng = QuantumCircuit(12), random.Random(0)
    for target in range(6, 12):
        circuit.mcx(rng.sample(range(6), 6), target)
        circuit.h(target)
    assert checked(circuit, near(63, 6))["ands"] == 5


def test_a_table_written_as_controlled_gates_takes_an_and_for_each_entry():
    circuit = QuantumCircuit(8)
    for address in range(32):
        circuit.mcx(list(range(5)), 5 + address % 3, ctrl_state=address)
    assert checked(circuit, range(32))["ands"] <= 30


def random_gate(rng):
    part = QuantumCircuit(4)
    gates = [library.HGate(), library.XGate(), library.TGate(), library.RYGate(0.3)]
    gates += [library.CXGate(), library.CCXGate(), library.SwapGate(), library.CPhaseGate(0.2)]
    for gate in rng.choices(gates, k=rng.randint(1, 25)):
        part.append(gate, rng.sample(range(4), gate.num_qubits))
    return part.to_gate()


@pytest.mark.parametrize("seed", range(8))
def test_a_controlled_subcircuit_joins_its_controls_once(seed):
    rng = random.Random(seed)
    gate, state = random_gate(rng), rng.randrange(64)
    two, six = (holding(gate.control(k, ctrl_state=state % 2**k, annotated=True)) for k in (2, 6))
    assert count(six, workspace=64) <= count(two, workspace=64) + 4 * 4 + 1e-9


def test_an_and_is_computed_again_after_its_input_has_changed():
    circuit = QuantumCircuit(5)
    circuit.ccx(0, 1, 2)
    circuit.ccx(0, 1, 3)
    circuit.h(0)
    circuit.ccx(0, 1, 4)
    report = checked(circuit, range(32))
    assert (report["ands"], report["workspace"]) == (2, 1)


def test_cost_decides_for_each_part_of_a_circuit():
    """The T gates on qubits 0 to 2 cancel those of their Toffoli gate, as an AND would not."""
    circuit = QuantumCircuit(6)
    circuit.ccz(0, 1, 2)
    for pair in ((0, 1), (0, 2), (1, 2)):
        circuit.cx(*pair)
        circuit.t(pair[1])
        circuit.cx(*pair)
    circuit.tdg(range(3))
    circuit.ccx(3, 4, 5)
    report = checked(circuit, range(0, 64, 3))
    assert (report["expected_count"], report["ands"]) == (1 + 4, 1)


@pytest.mark.filterwarnings("ignore:The result is right only")
def test_untouched_qubits_count_as_zero_only_under_the_flag():
    circuit = QuantumCircuit(12)
    circuit.h(range(6))
    stairs = [(0, 1, 6), *((k + 2, k + 6, k + 7) for k in range(4))]
    for qubits in stairs:
        circuit.ccx(*qubits)
    circuit.cx(10, 11)
    for qubits in reversed(stairs):
        circuit.ccx(*qubits)
    out = compiled(circuit, workspace=1, zero=True)
    assert_same(circuit, out, 0)
    assert out.metadata["pqf"]["expected_count"] == 20
    assert checked(circuit, workspace=1)["expected_count"] > 20


def computed_and_undone(clauses, width):
    """Return a circuit that puts each clause on a qubit, and flips the last one if all hold."""
    circuit, there = QuantumCircuit(width + len(clauses) + 1), QuantumCircuit(width + len(clauses))
    for target, (controls, state) in enumerate(clauses, width):
        there.mcx(controls, target, ctrl_state=state)
    circuit.h(range(width))
    circuit.compose(there, inplace=True)
    circuit.mcx(list(range(width, there.num_qubits)), there.num_qubits)
    return circuit.compose(there.inverse())


def test_open_controls_share_ands_as_closed_ones_do():
    circuit = computed_and_undone([([1, 2, 3], 7), ([0, 1, 2], 3), ([2, 1, 3], 1)], 4)
    assert checked(circuit)["expected_count"] == 24
    rng = random.Random(0)
    controls = sorted({tuple(sorted(rng.sample(range(30), 3))) for _ in range(40)}, key=hash)
    closed, opened = (
        computed_and_undone([(list(each), state()) for each in controls], 30)
        for state in (lambda: 7, lambda: rng.randrange(8))
    )
    assert count(opened, workspace=200) == count(closed, workspace=200) <= 4 * (3 * 40 - 1)


@pytest.mark.filterwarnings("ignore:The result is right only")
def test_only_the_zeros_that_save_are_assumed():
    """The AND for qubit 4 can be held. That for qubit 7 has to make room, and is then copied."""
    circuit = QuantumCircuit(9)
    circuit.h(range(4))
    for target, between in ((4, [4, 5]), (7, [7, 2, 8])):
        circuit.ccx(0, 1, target)
        circuit.mcx(between[:-1], between[-1])
        circuit.ccx(0, 1, target)
        circuit.h(0)
    report = estimate(circuit, workspace=1)
    assert (report.expected_count, list(report.assumed_zero)) == (12, [7])
    assert not estimate(circuit, workspace=2).assumed_zero
    state = random_state(7, random.Random(0))
    assert_same(circuit, compiled(circuit, workspace=1, zero=True), state)


def test_toffoli_gates_with_no_and_merge_their_t_gates_wherever_the_values_return():
    """This is X with ten controls on eight borrowed qubits (Barenco et al., quant-ph/9503016)."""
    circuit, stairs = QuantumCircuit(19), [(k + 2, k + 10, k + 11) for k in range(8)]
    for steps in (stairs, stairs[:-1]):
        for qubits in [*reversed(steps), (0, 1, 10), *steps]:
            circuit.ccx(*qubits)
    assert checked(circuit, near(1023, 10), workspace=1)["expected_count"] <= 72
