"""Qiskit's library compiles to what plain `transpile` gives. `__main__` has the long mode."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import DCXGate, MultiplierGate

from tests.differential import judge
from tests.differential.cases import Case, _holding, _inverse, _redefine, draw
from tests.differential.catalogue import CIRCUITS, GATES, make
from tests.differential.judge import NoVerdict, check

pytestmark = pytest.mark.filterwarnings("ignore")


def test_the_catalogue_makes_all_of_the_library():
    failed = {}
    for name in GATES + CIRCUITS:
        try:
            assert make(name, random.Random(0), 2) is not None
        except Exception as error:
            failed[name] = error
    assert failed == {}
    assert {"RZGate", "Isometry", "QFT", "quantum_volume"} <= {*GATES, *CIRCUITS}


@pytest.mark.parametrize("first", range(0, len(GATES) + 25, 25))
def test_cases_are_within_their_reported_error(first):
    verdicts = 0
    for seed in range(first, first + 25):
        try:
            check(draw(seed))
            verdicts += 1
        except NoVerdict:
            continue
        except Exception as error:
            raise AssertionError(f"Repeat it with: python -m tests.differential {seed}") from error
    assert verdicts >= 15


def test_an_inverse_that_would_take_a_standard_name_is_judged():
    gate = _inverse(_redefine(DCXGate(), None), random.Random(0))
    assert gate.name == "dcx_dg"
    circuit = _holding(_inverse(gate, random.Random(0)))
    assert check(Case(circuit, {"epsilon": 1e-6})) is not None


def test_a_redefined_multiplier_inside_a_gate_and_a_loop_is_judged():
    body = _holding(_holding(_redefine(MultiplierGate(2), None)).to_gate())
    circuit = QuantumCircuit(8)
    circuit.for_loop(range(2), None, body, circuit.qubits, [])
    case = Case(circuit, {"epsilon": 1e-6}, {"qubits_initially_zero": False}, ["MultiplierGate[8]"])
    assert check(case) is not None


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda circuit: circuit.rz(3e-6, 0), "e-06 >"),
        (lambda circuit: circuit.cx(0, 2), ">"),
        (lambda circuit: circuit.id(0), "id is not in the target"),
    ],
)
def test_the_judge_sees_a_fault(monkeypatch, spoil, message):
    circuit = QuantumCircuit(2)
    circuit.rzx(np.e, 0, 1)
    case = Case(circuit, {"epsilon": 1e-6}, {"basis_gates": ["rz", "sx", "cx"]})
    compiled = check(case)
    spoil(compiled)
    monkeypatch.setattr(judge, "pqf", lambda *_, **__: compiled)
    with pytest.raises(AssertionError, match=message):
        check(case)
