"""What the first release stored still opens, whole.

Commit 7959895 wrote the files in `format_1`, from `source()` and from Rz(π/128). Never remake them.
"""

import json
from dataclasses import fields
from itertools import repeat
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.quantum_info import Operator

from qiskit_pqf import PQFError, Report, estimate, strip_flags, synthesize_rz
from qiskit_pqf.files.reading._files import read_circuit
from tests.compiler.replay import Replay, distance, pqf

FOLDER = Path(__file__).parent / "format_1"
NAMES = ["plain", "mixing", "v", "k"]


def source():
    circuit = QuantumCircuit(2)
    circuit.ry(0.9, 0)
    circuit.rzz(0.3, 0, 1)
    return circuit


def compiled(name):
    with (FOLDER / "compiled.qpy").open("rb") as file:
        return qpy.load(file)[NAMES.index(name)]


def stored_json(name):
    return json.loads((FOLDER / name).read_text())


@pytest.mark.parametrize("name", ["report.json", *NAMES])
def test_a_report_loads_with_every_figure(name):
    stored = compiled(name).metadata["pqf"] if name in NAMES else stored_json(name)
    report = Report(**stored)
    assert report.to_dict().items() >= stored.items()
    assert (report.workspace, report.ands, report.depth) == (0, 0, None)
    assert f"{stored['expected_count']:,.1f}" in str(report)
    assert Report(**json.loads(json.dumps(report.to_dict()))) == report


def test_the_fields_of_a_report_keep_their_places():
    stored = list(stored_json("report.json"))
    assert [field.name for field in fields(Report)][: len(stored)] == stored


def test_an_old_report_says_why_it_has_no_logical_counts():
    with pytest.raises(PQFError, match="earlier version"):
        Report(**stored_json("report.json")).logical_counts()


def test_a_protocol_is_described_by_the_same_keys():
    stored, now = stored_json("protocol.json"), synthesize_rz("pi/128", 1e-6).to_dict()
    assert now.keys() >= stored.keys()
    for old, new in zip(stored["stages"], now["stages"], strict=True):
        assert new.keys() >= old.keys()
        assert new["name"] == old["name"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "load",
    [
        compiled,
        lambda name: qasm3.load(FOLDER / f"{name}.qasm"),
        lambda name: read_circuit(str(FOLDER / f"{name}.qasm")),
    ],
    ids=["qpy", "qiskit's importer", "our reader"],
)
def test_a_compiled_circuit_keeps_its_figures_and_its_meaning(name, load):
    circuit, stored = load(name), compiled(name).metadata["pqf"]
    report = estimate(circuit, basis=stored["basis"])
    for figure in ("expected_count", "variance", "worst_count", "expected_measurements"):
        assert getattr(report, figure) == pytest.approx(stored[figure])
    assert report.quantiles == stored["quantiles"]
    assert strip_flags({"0": 3, "1": 1}, circuit) == {"": 4}
    if name != "mixing":
        again = pqf(circuit, {"basis": stored["basis"]})
        for outcomes in ((), repeat(1)):
            found = Replay(again, 2, outcomes).operator
            assert distance(found, Operator(source()).data) <= stored["error"]
