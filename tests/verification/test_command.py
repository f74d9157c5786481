"""`qiskit-pqf verify`, and `compile --verify`."""

import json

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import SGate, TGate

from qiskit_pqf import Verdict, dump
from qiskit_pqf.cli import _verify
from tests.cli.conftest import cli, folder  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    "flags",
    [
        "-o out",
        "-o out --format qpy",
        "-o out --format qasm2 --workspace 4",
        "-o out --compact --mixing",
    ],
)
def test_a_written_file_verifies_with_no_flag(cli, flags):  # noqa: F811
    assert cli(f"compile qft.qasm -q --epsilon 1e-6 {flags}").status == 0
    run = cli("verify qft.qasm out --json")
    assert (run.status, json.loads(run.out)["status"]) == (0, "equivalent")


def test_the_status_tells_the_verdicts_apart(cli, folder):  # noqa: F811
    for name, gate in (("t", TGate()), ("s", SGate()), ("hidden", Gate("hidden", 1, []))):
        circuit = QuantumCircuit(1)
        circuit.append(gate, [0])
        dump(circuit, folder / name, "qpy")
    runs = [cli(f"verify t {name} --tolerance 1e-9") for name in ("t", "s", "hidden")]
    assert [(run.status, run.out.split(":")[0]) for run in runs] == [
        (0, "equivalent"),
        (3, "different"),
        (4, "inconclusive"),
    ]
    assert cli("verify t s --tolerance 1e-9 --assumed-zero all").status == 0
    unstated = cli("verify t t")
    assert (unstated.status, "--tolerance" in unstated.err) == (1, True)


def test_compile_checks_before_it_writes(cli, folder, monkeypatch):  # noqa: F811
    run = cli("compile qft.qasm -o out --epsilon 1e-4 --verify")
    assert (run.status, run.err.startswith("equivalent")) == (0, True)
    written = (folder / "out").read_bytes()
    monkeypatch.setattr(_verify, "verify", lambda *_, **__: Verdict("different", 2.0, "No."))
    assert cli("compile qft.qasm -o out --epsilon 1e-3 --verify").status == 3
    assert (folder / "out").read_bytes() == written
