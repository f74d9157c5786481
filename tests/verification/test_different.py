"""No wrong circuit is called equivalent, and no right one different."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, library

from qiskit_pqf import PQFError, Verdict, verify
from qiskit_pqf.verification import _strategy
from qiskit_pqf.verification.core._angles import Unknowns
from qiskit_pqf.verification.deciding._dense import by_one_input
from qiskit_pqf.verification.deciding._sparse import by_basis_states
from tests.verification import cases
from tests.verification.cases import compiled, holding
from tests.verification.mutants import KINDS, mutant, simulated_gap

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def small():
    circuit = QuantumCircuit(3)
    circuit.u(0.3, 0.5, 0.7, 0)
    circuit.ccx(0, 1, 2)
    circuit.rzz(0.4, 0, 2)
    circuit.ry(1.1, 1)
    return circuit


@pytest.mark.parametrize("workspace", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_mutants_are_judged_as_a_simulation_judges_them(kind, workspace):
    out, rng = compiled(small(), epsilon=1e-5, workspace=workspace), random.Random(kind)
    for _ in range(4):
        if (pair := mutant(small(), out, kind, rng)) is not None:
            is_harmful = simulated_gap(*pair) > 3 * out.metadata["pqf"]["error"]
            assert verify(*pair).status == ("different" if is_harmful else "equivalent")


@pytest.mark.parametrize("kind", ["inverted", "fallback", "source angle"])
def test_a_wide_mutant_is_different_and_the_place_is_named(kind):
    pair = mutant(cases.layers(), compiled(cases.layers()), kind, random.Random(0))
    verdict = verify(*pair)
    assert (verdict.status, "instruction" in verdict.reason) == ("different", True)


@pytest.mark.parametrize("kind", ["dropped", "inverted", "fix-up", "condition"])
def test_a_broken_and_in_a_wide_adder_is_different(kind):
    source = holding(library.HalfAdderGate(12))
    pair = mutant(source, compiled(source, workspace=12), kind, random.Random(1))
    assert simulated_gap(*pair) > 0.1
    assert verify(*pair).status == "different"


def test_simulation_finds_no_difference_in_a_right_circuit(monkeypatch):
    def only_simulation(checker, _):
        form = _strategy._Form(lambda _: (checker._problem, Unknowns(0.0)))
        return [_strategy._Try(way, form) for way in (by_basis_states, by_one_input)]

    monkeypatch.setattr(_strategy.Checker, "_attempts", only_simulation)
    for config in ({}, {"workspace": 2}, {"mixing": True}, {"rounds": 0}):
        assert verify(small(), compiled(small(), **config)).status == "inconclusive"


def test_a_fault_on_one_input_in_a_billion():
    out = compiled(holding(library.MCXGate(30)), workspace=32)
    verdict = verify(holding(library.MCXGate(30, ctrl_state=(1 << 30) - 2)), out)
    assert (verdict.status, "basis state" in verdict.reason) == ("different", True)


def test_a_fault_far_below_the_doubles():
    source = cases.layers()
    out = compiled(source, epsilon=1e-30)
    source.rx(1e-22, 3)
    assert verify(source, out).status == "different"


def test_the_error_of_a_loop_counts_for_each_pass():
    def loop(angle):
        circuit = QuantumCircuit(24)
        with circuit.for_loop(range(10**6)):
            circuit.rzz(angle, 0, 23)
            circuit.h(0)
        return circuit

    verdict = verify(loop(0.3), loop(0.3 + 1e-12), 1e-5)
    assert verdict.error == pytest.approx(1e-6, rel=1e-3)
    assert not verify(loop(0.3), loop(0.3 + 1e-12), 1e-7)


def test_a_changed_block_of_the_users_is_not_equivalent():
    out = compiled(cases.dynamic())
    for place, item in enumerate(cases.dynamic().data):
        if item.is_control_flow():
            source, bodies = cases.dynamic(), [body.copy() for body in item.operation.blocks]
            bodies[-1].data.insert(
                0, CircuitInstruction(library.RXGate(1e-4), bodies[-1].qubits[:1])
            )
            source.data[place] = item.replace(operation=item.operation.replace_blocks(bodies))
            assert not verify(source, out)


def test_an_added_qubit_must_end_in_zero():
    out = compiled(small(), epsilon=1e-4)
    out.x(3)
    assert verify(small(), out).status == "different"


def test_only_the_reported_qubits_are_taken_as_zero():
    source = holding(library.StatePreparation([0.6, 0, 0, 0.8]))
    out = compiled(source, {"qubits_initially_zero": True})
    verdict = verify(source, out)
    assert (verdict.status, "[0, 1] are |0⟩" in verdict.reason) == ("equivalent", True)
    del out.metadata["pqf"]["assumed_zero"]
    verdict = verify(source, out)
    assert (verdict.status, "assumed_zero" in verdict.reason) == ("different", True)
    assert verify(source, out, assumed_zero=[0, 1])


def test_the_report_is_not_believed():
    out = compiled(small(), epsilon=1e-4)
    out.metadata["pqf"] |= {"error": 1e-9, "epsilon": 1e-10}
    assert not verify(small(), out)


def test_one_seed_is_not_within_the_bound():
    verdict = verify(small(), compiled(small(), mixing=True, seed=1, epsilon=1e-8))
    assert (verdict.status, "seed" in verdict.reason) == ("different", True)


def test_the_work_is_bounded(monkeypatch):
    monkeypatch.setattr(_strategy, "_STEPS", (1e3, 1e3))
    monkeypatch.setattr(_strategy, "_STEPS_EACH", 0)
    verdict = verify(cases.layers(), compiled(cases.layers()))
    assert (verdict.status, "limit of work" in verdict.reason) == ("inconclusive", True)


def test_only_equivalent_is_true():
    statuses = ("equivalent", "different", "inconclusive")
    assert [bool(Verdict(status, 0.0, "")) for status in statuses] == [True, False, False]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({}, "no report"),
        ({"tolerance": -1}, "tolerance"),
        ({"tolerance": np.nan}, "tolerance"),
        ({"tolerance": 1, "assumed_zero": [3]}, "assumed_zero"),
        ({"tolerance": 1, "compiled": "out.qasm"}, "QuantumCircuit"),
    ],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(PQFError, match=named):
        verify(**{"source": small(), "compiled": small()} | arguments)
