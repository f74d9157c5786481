"""Qiskit's library compiles to what plain `transpile` gives. `__main__` has the long mode."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit

from tests.differential import judge
from tests.differential.cases import Case, draw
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


@pytest.mark.parametrize("seed", [34565, 40506], ids=["standard name", "nested multiplier"])
def test_cases_that_meet_a_stated_difference_from_qiskit_are_judged(seed):
    assert check(draw(seed)) is not None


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
