"""Random circuits, against the same circuits uncompiled, with every added outcome forced."""

import os

import pytest

from tests.compiler.workspace.ands.cases import MIXES, check_case

_CASES = 1000 if os.environ.get("PQF_LONG") else 15


@pytest.mark.parametrize("mix", [mix for mix in MIXES if mix != "written"])
def test_a_workspace_changes_nothing_that_a_circuit_does(mix):
    reports = [check_case(seed, mix) for seed in range(_CASES)]
    assert sum(report["ands"] > 0 for report in reports) > _CASES // 2
