"""Microsoft's estimator takes `Report.logical_counts()`, and counts a unitary circuit as we do."""

import nbformat
import pytest
from qdk import openqasm
from qdk.estimator import LogicalCounts
from qiskit import QuantumCircuit, qasm3

from qiskit_pqf import Report, estimate
from tests.compiler.replay import pqf
from tests.test_notebooks import FOLDER, run


def rotations():
    circuit = QuantumCircuit(2, 2)
    for step in range(10):
        circuit.ry(0.1 + 0.07 * step, 0)
        circuit.rzz(0.9 + 0.05 * step, 0, 1)
    circuit.measure([0, 1], [0, 1])
    return circuit


def test_the_counts_of_a_unitary_circuit_are_those_that_the_estimator_finds_itself():
    out = pqf(rotations(), {"rounds": 0})
    theirs = openqasm.estimate(qasm3.dumps(out))
    counts = Report(**out.metadata["pqf"]).logical_counts()
    assert counts == dict(theirs["logicalCounts"])
    ours = LogicalCounts(counts).estimate()
    for figure in ("physicalQubits", "runtime"):
        assert ours["physicalCounts"][figure] == theirs["physicalCounts"][figure]


@pytest.mark.parametrize("options", [{}, {"mixing": True}, {"workspace": 8}], ids=str)
def test_the_estimator_prices_the_mean(options):
    report = estimate(rotations(), **options)
    result = LogicalCounts(report.logical_counts()).estimate()["physicalCounts"]
    assert result["breakdown"]["numTstates"] == pytest.approx(report.expected_count, abs=1)
    unitary = LogicalCounts(estimate(rotations(), rounds=0).logical_counts()).estimate()
    assert 0 < result["runtime"] < unitary["physicalCounts"]["runtime"]


def test_the_estimator_overprices_the_circuit_itself():
    out = pqf(rotations(), {})
    theirs = openqasm.estimate(qasm3.dumps(out))["logicalCounts"]["tCount"]
    assert theirs > 1.25 * out.metadata["pqf"]["expected_count"]


def test_the_costing_tutorial_runs_to_its_table_of_machines(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(FOLDER / "costing_an_algorithm.ipynb", as_version=4)
    (cell,) = (cell for cell in notebook.cells if "needs-peers" in cell.metadata.get("tags", ()))
    cell.outputs = []
    run(notebook, skipped_tag="")
    assert "".join(output.text for output in cell.outputs).count(" ms\n") == 8
