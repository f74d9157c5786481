"""What the second release stored still opens, whole.

Commit f74a39f wrote the files in `format_2`, from `source()` and from Rz(π/128). Never remake them.
"""

import json
from dataclasses import fields
from itertools import repeat
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.quantum_info import Operator

from qiskit_pqf import Report, estimate, strip_flags, synthesize_rz
from qiskit_pqf.files.reading._files import read_circuit
from tests.compiler.replay import Replay, distance, pqf

FOLDER = Path(__file__).parent / "format_2"
NAMES = ["plain", "compact", "mixing", "workspace"]
FIGURES = ("expected_count", "variance", "worst_count")


def source():
    circuit = QuantumCircuit(4)
    circuit.ry(0.9, 0)
    circuit.mcx([0, 1, 2], 3)
    circuit.rzz(0.3, 0, 3)
    return circuit


def compiled(name):
    with (FOLDER / "compiled.qpy").open("rb") as file:
        return qpy.load(file)[NAMES.index(name)]


def stored_json(name):
    return json.loads((FOLDER / name).read_text())


def check_figures_and_meaning(circuit, stored):
    report = estimate(circuit)
    for figure in FIGURES:
        assert getattr(report, figure) == pytest.approx(stored[figure]), figure
    # Read back, the measurements that undo ANDs are the circuit's own.
    measurements = report.expected_measurements + report.own_measurements
    assert measurements == pytest.approx(stored["expected_measurements"])
    assert report.quantiles == stored["quantiles"]
    if not stored["mixing"]:
        again = pqf(circuit)
        for outcomes in ((), repeat(1)):
            found = Replay(again, 4, outcomes).operator
            assert distance(found, Operator(source()).data) <= stored["error"]


@pytest.mark.parametrize("name", ["report.json", "report_workspace.json", *NAMES])
def test_a_report_loads_with_every_figure(name):
    stored = compiled(name).metadata["pqf"] if name in NAMES else stored_json(name)
    report = Report(**stored)
    assert report.to_dict().items() >= stored.items()
    assert f"{stored['expected_count']:,.1f}" in str(report)
    assert Report(**json.loads(json.dumps(report.to_dict()))) == report


def test_the_fields_of_a_report_keep_their_places():
    stored = list(stored_json("report.json"))
    assert [field.name for field in fields(Report)][: len(stored)] == stored


def test_a_report_gives_the_logical_counts_that_it_gave():
    counts = Report(**stored_json("report_workspace.json")).logical_counts()
    assert counts.items() >= {"numQubits": 7, "tCount": 21, "measurementCount": 6}.items()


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
    circuit = load(name)
    counts = {"0" * circuit.num_clbits: 3, "1" * circuit.num_clbits: 1}
    assert strip_flags(counts, circuit) == {"": 4}
    check_figures_and_meaning(circuit, compiled(name).metadata["pqf"])


def test_openqasm_2_keeps_its_figures_and_its_meaning():
    circuit = read_circuit(str(FOLDER / "version_2.qasm"))
    check_figures_and_meaning(circuit, compiled("plain").metadata["pqf"])
