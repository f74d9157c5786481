"""Random circuits, against the same circuits uncompiled, with the added outcomes forced."""

import pytest

from qiskit_pqf.compiler.analysis._parities import Wires
from qiskit_pqf.compiler.ir._builder import CX, H, X
from tests.differential.and_cases import MIXES, check_case

pytestmark = pytest.mark.filterwarnings("ignore:The result is right only")

_CASES = 15
_FEWER = {"oracles": 8, "tables": 8, "respelled": 8}


@pytest.mark.parametrize("mix", MIXES)
def test_a_workspace_changes_nothing_that_a_circuit_does(mix):
    cases = _FEWER.get(mix, _CASES)
    reports = [check_case(seed, mix) for seed in range(cases)]
    assert sum(report["ands"] > 0 for report in reports) > cases // 2


@pytest.mark.parametrize("overlooked", [X, CX, H], ids=lambda gate: gate.name)
def test_an_and_that_outlives_its_input_is_seen(monkeypatch, overlooked):
    apply = Wires.apply
    monkeypatch.setattr(
        Wires, "apply", lambda self, step: step[0] is overlooked or apply(self, step)
    )
    with pytest.raises(AssertionError, match="apart"):
        for seed in range(100):
            check_case(seed, "hadamard")
