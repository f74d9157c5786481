"""Each command gives what the library gives for the same options."""

import dataclasses
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from qiskit import qasm2, qasm3, qpy, transpile
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate, synthesize_rz
from qiskit_pqf.compiler.program._options import Options

FLAGS = {
    "": {},
    "--epsilon 1e-4 --basis clifford+v": {"epsilon": 1e-4, "basis": "clifford+v"},
    "--rounds 1 --search pslq": {"rounds": 1, "search": "pslq"},
    "--mixing --seed 0": {"mixing": True, "seed": 0},
}
CIRCUIT_FLAGS = {
    **FLAGS,
    "--total-epsilon 1e-3 --ancillas 2 --mixing": {
        "total_epsilon": 1e-3,
        "ancillas": 2,
        "mixing": True,
    },
    "--snap-tolerance 0.2 -O 0": {"snap_tolerance": 0.2, "optimization_level": 0},
}


def qft():
    return qasm2.load("qft.qasm", custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def through_json(value):
    return json.loads(json.dumps(value))


@pytest.mark.parametrize("flags", FLAGS)
def test_rz_prints_the_protocol(cli, flags):
    protocol = synthesize_rz("pi/128", **FLAGS[flags])
    assert cli(f"rz pi/128 {flags}") == (0, f"{protocol}\n", "")
    assert json.loads(cli(f"rz {flags} --json pi/128").out) == through_json(protocol.to_dict())


@pytest.mark.parametrize("angle", ["-0.3", "-1e-3", "-pi/8", "-π/8", "-(1+pi)", "-.5", "-sqrt(2)"])
def test_a_negative_angle_works_as_typed(cli, angle):
    expected = f"{synthesize_rz(angle, epsilon=1e-3)}\n"
    assert cli(f"rz {angle} --epsilon 1e-3").out == expected
    assert cli(f"rz --epsilon 1e-3 {angle}").out == expected
    assert cli(f"rz --epsilon 1e-3 -- {angle}").out == expected


@pytest.mark.parametrize("flags", CIRCUIT_FLAGS)
def test_compile_writes_the_one_transpile_call_and_estimate_prints_its_bill(cli, flags):
    options = dict(CIRCUIT_FLAGS[flags])
    report = estimate(qft(), **options)
    compiled = transpile(
        qft(),
        optimization_level=options.pop("optimization_level", 2),
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config=options,
    )
    status, text, summary = cli(f"compile qft.qasm {flags}")
    assert (status, summary) == (0, f"{report}\n")
    assert text.count(";") - text.count("gphase") == qasm3.dumps(compiled).count(";")
    assert cli(f"estimate qft.qasm {flags}") == (0, f"{report}\n", "")
    assert json.loads(cli(f"estimate qft.qasm {flags} --json").out) == report.to_dict()


@pytest.mark.parametrize("basis", ["clifford+t", "clifford+v", "clifford+pi/12"])
def test_the_written_file_does_what_the_input_does(cli, basis):
    run = cli(f"compile qft.qasm -q -o out.qasm --rounds 0 --total-epsilon 1e-3 --basis {basis}")
    assert run == (0, "", "")
    ideal, written = (
        Operator(circuit.remove_final_measurements(inplace=False)).data
        for circuit in (qft(), qasm3.load("out.qasm"))
    )
    phase = np.vdot(ideal, written)
    assert np.linalg.norm(written - ideal * phase / abs(phase), 2) < 1e-3


@pytest.mark.parametrize("name", ["out.qasm", "out.qpy"])
@pytest.mark.parametrize("flags", ["", "--mixing", "--basis clifford+v", "--basis clifford+pi/12"])
def test_our_own_output_is_read_back_and_is_no_dearer(cli, name, flags):
    first = json.loads(cli(f"estimate qft.qasm --epsilon 1e-4 {flags} --json").out)
    cli(f"compile qft.qasm -o {name} --epsilon 1e-4 {flags}")
    again = json.loads(cli(f"estimate {name} {flags} --json").out)
    assert again["rotations_after"] == 0
    assert 0 < again["worst_count"] <= first["worst_count"]


def test_the_format_follows_the_name_unless_it_is_given(cli):
    for words in ("a.QPY", "b.bin --format qpy", "c.qpy --format qasm3"):
        cli(f"compile qft.qasm --epsilon 1e-2 -o {words}")
    written = qasm3.load("c.qpy")
    for name in ("a.QPY", "b.bin"):
        with open(name, "rb") as stream:
            assert qpy.load(stream)[0].count_ops() == written.count_ops()


def test_compare_has_a_row_for_each_basis_and_protocol(cli):
    rows = json.loads(cli("estimate qft.qasm --compare --json --epsilon 1e-6").out)
    assert rows == [
        estimate(qft(), epsilon=1e-6, basis=basis, rounds=rounds, mixing=mixing).to_dict()
        for basis in ("clifford+t", "clifford+v", "clifford+pi/12")
        for rounds, mixing in ((0, False), (2, False), (2, True))
    ]
    table = cli("estimate qft.qasm --compare --epsilon 1e-6 --basis clifford+v").out
    counts = [f"{row['expected_count']:.1f}" for row in rows[3:6]]
    assert re.findall(r"clifford.* ([\d.]+) V", table) == counts


def test_the_unitary_count_comes_on_request(cli):
    bill = json.loads(cli("estimate qft.qasm --compare-unitary --json").out)
    assert bill["unitary_count"] == estimate(qft(), rounds=0).expected_count


def test_plots_are_png_or_svg(cli):
    assert cli("estimate qft.qasm --plot cost.png --plot-errors 1e-2,1e-3").status == 0
    assert Path("cost.png").read_bytes().startswith(b"\x89PNG")
    cli("estimate qft.qasm --plot cost.svg --compare --total-epsilon 0.1 --plot-errors 1e-2,1e-3")
    assert ElementTree.parse("cost.svg").getroot().tag.endswith("svg")
    for label in ("Error of the whole circuit", "clifford+v, mixed PQF"):
        assert label in Path("cost.svg").read_text(encoding="utf-8")


def test_every_option_is_a_flag_whose_help_gives_its_default(cli, capsys):
    with pytest.raises(SystemExit):
        cli("compile --help")
    flags = " ".join(capsys.readouterr().out.split()).partition("options:")[2]
    python_only = {"executor", "progress", "hls_config", "qubits_initially_zero"}
    for option in dataclasses.fields(Options):
        if option.name not in python_only:
            text = flags.partition(f"--{option.name.replace('_', '-')} ")[2].partition(" --")[0]
            assert text, option.name
            if stated := re.search(r"default: (.*?)\)", text):
                assert float(stated[1]) == option.default


@pytest.mark.filterwarnings("default")
def test_a_warning_is_one_line(cli):
    Path("typed.qasm").write_text('include "qelib1.inc"; qreg q[1]; rz(1.5707963) q;')
    run = cli("estimate typed.qasm")
    assert run.status == 0
    assert re.fullmatch(r"qiskit-pqf: warning: .*snap.tolerance.*\n", run.err)
