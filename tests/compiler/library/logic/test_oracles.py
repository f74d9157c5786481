"""Oracles, against the values that Qiskit's own evaluator gives their expressions."""

import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import BitFlipOracleGate, PhaseOracleGate, grover_operator

from qiskit_pqf import PQFError, estimate
from qiskit_pqf.compiler.library.logic import _oracles
from tests.compiler.passes.ands.circuits import holding
from tests.compiler.passes.ands.test_counts import count, near
from tests.differential.and_cases import compiled
from tests.differential.logic_cases import random_expression, three_sat
from tests.sparse import Simulator, distance, tagged


@pytest.fixture
def no_truth_table(monkeypatch):
    for kind in (PhaseOracleGate, BitFlipOracleGate):
        monkeypatch.setattr(kind, "_define", lambda self: pytest.fail("Qiskit built the oracle."))


def sat_oracle(variables, clauses, kind=PhaseOracleGate):
    expression, solution = three_sat(random.Random(variables), variables, clauses)
    return kind(expression, var_order=[f"x{index}" for index in range(variables)]), solution


def checked_count(gate, inputs, workspace):
    out, formula = compiled(holding(gate), workspace=workspace), gate.boolean_expression
    state, expected = tagged(inputs, out.num_qubits), {}
    for key, amplitude in state.items():
        value = int(formula.simulate([bool(key >> bit & 1) for bit in range(formula.num_bits)]))
        if isinstance(gate, PhaseOracleGate):
            expected[key] = amplitude * (-1) ** value
        else:
            expected[key ^ value << formula.num_bits] = amplitude
    report = out.metadata["pqf"]
    found = Simulator(out).run(state, "fair").state
    assert distance(found, expected, up_to_phase=report["rotations_after"] > 0) < 1e-6
    assert report["workspace"] <= workspace
    return report["expected_count"]


@pytest.mark.parametrize("seed", range(12))
def test_an_expression_is_right_in_any_workspace_and_takes_an_and_for_each_operator(seed):
    rng = random.Random(seed)
    text = random_expression(rng, 6, 14)
    gate = (PhaseOracleGate, BitFlipOracleGate)[seed % 2](text)
    inputs = range(0, 1 << gate.num_qubits, 1 + 2 * (gate.num_qubits > 5))
    counts = [checked_count(gate, inputs, workspace) for workspace in (0, seed % 4 + 1, 64)]
    assert counts[-1] <= 4 * min(14, text.count("&") + text.count("|"))
    assert counts[1] <= counts[0]


def test_a_sum_of_eight_products_takes_56_t_gates(no_truth_table):
    gate = PhaseOracleGate(" | ".join(f"(a{k} & b{k})" for k in range(8)))
    assert checked_count(gate, [0, 0x5555, *near(0xAAAA, 16)], 64) == 56


def test_common_parts_share_their_and():
    assert count(holding(BitFlipOracleGate("((a&b) | c) ^ ((b&a) & d) ^ (a|b)")), workspace=9) == 12


def test_sixty_variables_cost_more_by_degrees_as_the_workspace_shrinks(no_truth_table):
    gate, solution = sat_oracle(60, 120)
    counts = [checked_count(gate, near(solution, 1), workspace) for workspace in (400, 128, 32)]
    assert counts[0] <= 4 * (3 * 120 - 2)
    assert counts[0] < counts[1] < counts[2] < 3 * counts[0]


@pytest.mark.parametrize("workspace", [0, 1, 2])
def test_a_formula_with_no_truth_table_borrows_qubits(monkeypatch, no_truth_table, workspace):
    monkeypatch.setattr(_oracles, "ORACLES_MOST_TABULATED", 0)
    gate, solution = sat_oracle(9, 6, BitFlipOracleGate)
    checked_count(gate, near(solution, 10), workspace)


def test_a_deep_expression_in_half_the_qubits_costs_a_small_multiple(no_truth_table):
    text = "x0"
    for index in range(1, 41):
        text = f"(x{index} {'&|'[index % 2]} {text})"
    assert count(holding(BitFlipOracleGate(text)), workspace=20) <= 3 * 4 * 40


def test_a_large_oracle_with_no_workspace_is_refused_by_the_name_of_the_option(no_truth_table):
    with pytest.raises(PQFError, match=r"60 variables.*workspace=\d+"):
        compiled(holding(sat_oracle(60, 120)[0]))


def test_controls_inverses_and_loops_keep_the_count(no_truth_table):
    gate, _ = sat_oracle(60, 120)
    alone, step = count(holding(gate), workspace=400), grover_operator(holding(gate))
    assert count(holding(gate.inverse(annotated=True)), workspace=400) == alone
    assert count(holding(gate.control(2, annotated=True)), workspace=400) == alone + 8
    loop = QuantumCircuit(60)
    with loop.for_loop(range(1000)):
        loop.compose(step, inplace=True)
    assert count(loop, workspace=400) == 1000 * (alone + 4 * 58)


def test_the_plain_inverse_of_an_earlier_oracle_is_recognised():
    gate = PhaseOracleGate(" | ".join(f"(a{k} & b{k})" for k in range(4)))
    circuit = holding(gate)
    circuit.h(circuit.qubits)
    circuit.append(gate.inverse(), circuit.qubits)
    assert count(circuit, workspace=64) == 2 * 24


def test_an_oracle_with_another_definition_keeps_it():
    gate = PhaseOracleGate("a & b & c")
    gate.definition = QuantumCircuit(3)
    assert count(holding(gate), workspace=4) == 0


@pytest.mark.parametrize("text", ["a and b", "a + b", "a & 1"])
def test_what_qiskit_cannot_evaluate_is_refused(text):
    with pytest.raises(PQFError, match="operators ~ & "):
        estimate(holding(PhaseOracleGate(text)))
