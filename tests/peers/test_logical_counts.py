"""Microsoft's two estimators take `Report.logical_counts()`, and count a circuit as we do."""

import nbformat
import pytest
from qdk import openqasm, qre
from qdk.estimator import LogicalCounts
from qdk.qre.application import QSharpApplication
from qdk.qre.models import GateBased, RoundBasedFactory, SurfaceCode
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Qubit

from qiskit_pqf import Report, estimate
from tests.compiler.replay import pqf
from tests.test_notebooks import FOLDER, run

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def in_qre(counts):
    """Return the least run time and the least qubit-seconds that ``qdk.qre`` finds."""
    table = qre.estimate(
        QSharpApplication(LogicalCounts(counts)),
        GateBased(error_rate=1e-3, gate_time=50, measurement_time=100),
        SurfaceCode.q() * RoundBasedFactory.q(),
        max_error=1e-3,
    )
    return min(e.runtime for e in table), min(e.qubits * e.runtime for e in table)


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
    # It takes 4 T states for an AND, as we do, so nothing is counted twice.
    assert result["breakdown"]["numTstates"] == pytest.approx(report.expected_count, abs=1)
    unitary = LogicalCounts(estimate(rotations(), rounds=0).logical_counts()).estimate()
    assert 0 < result["runtime"] < unitary["physicalCounts"]["runtime"]


def test_toffoli_gates_go_in_the_field_that_the_estimator_gives_them():
    circuit = QuantumCircuit(5)
    for first in range(3):
        circuit.ccx(first, first + 1, first + 2)
    circuit.t(4)
    theirs = dict(openqasm.estimate(qasm3.dumps(circuit))["logicalCounts"])
    assert estimate(circuit, qubits_initially_zero=False).logical_counts() == theirs


def test_the_trace_of_qre_holds_our_counts():
    circuit = rotations()
    circuit.add_bits([Qubit()])
    circuit.ccx(0, 1, 2)
    counts = estimate(circuit, workspace=1, qubits_initially_zero=False).logical_counts()
    trace = QSharpApplication(LogicalCounts(counts)).get_trace(None)
    assert counts["ccixCount"] == 1
    assert trace.compute_qubits == counts["numQubits"]
    assert trace.depth == counts["tCount"] + counts["ccixCount"] + counts["measurementCount"]


def test_in_qre_nested_coins_halve_the_time_and_beat_a_unitary():
    nested, flat, unitary = (
        in_qre(estimate(rotations(), **options).logical_counts())
        for options in ({"mixing": True, "nested_ifs": True}, {"mixing": True}, {"rounds": 0})
    )
    assert 0 < nested[0] < flat[0] / 2
    assert nested[1] < unitary[1] / 2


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
