"""Each command gives what the library gives for the same options."""

import dataclasses
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.axes import Axes
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate, load, synthesize_rz
from qiskit_pqf.compiler.config._options import Options
from tests.compiler.replay import Replay, distance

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
EIGHT_AND_ONE = ", ".join(f"q[{index}]" for index in range(9)) + ";"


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
    # A phase just before a measurement may be dropped, which would change the matrix.
    circuit = qft().remove_final_measurements(inplace=False)
    qasm2.dump(circuit, "in.qasm")
    run = cli(f"compile in.qasm -q -o out.qasm --rounds 0 --total-epsilon 1e-3 --basis {basis}")
    assert run == (0, "", "")
    ideal, written = Operator(circuit).data, Operator(qasm3.load("out.qasm")).data
    phase = np.vdot(ideal, written)
    assert np.linalg.norm(written - ideal * phase / abs(phase), 2) < 1e-3


@pytest.mark.parametrize("form", ["qasm3", "qasm2", "qpy"])
@pytest.mark.parametrize(
    "flags",
    ["", "--mixing", "--workspace 8", "--basis clifford+v", "--basis clifford+pi/12 --compact"],
)
def test_our_own_output_is_read_back_at_the_same_cost(cli, form, flags):
    first = json.loads(cli(f"estimate qft.qasm --epsilon 1e-4 {flags} --json").out)
    cli(f"compile qft.qasm -o out --format {form} --epsilon 1e-4 {flags}")
    again = json.loads(cli(f"estimate out {flags} --json").out)
    assert again["rotations_after"] == 0
    assert again["expected_count"] == pytest.approx(first["expected_count"])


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


def test_a_workspace_adds_rows_to_the_comparison(cli):
    Path("x.qasm").write_text("OPENQASM 3; qubit[9] q; ctrl(8) @ x " + EIGHT_AND_ONE)
    words = "estimate x.qasm --compare --basis clifford+t --epsilon 1e-3"
    without = json.loads(cli(f"{words} --json").out)
    rows = json.loads(cli(f"{words} --workspace 7 --json").out)
    assert rows[:3] == without
    assert [(row["mixing"], row["workspace"] > 0) for row in rows[3:]] == [(0, 1), (1, 1)]
    assert rows[3]["expected_count"] < rows[1]["expected_count"]
    header, _, *lines = (
        re.split(r"  +", line) for line in cli(f"{words} --workspace 7").out.splitlines()
    )
    last = dict(zip(header, lines[-1], strict=True))
    assert last["Protocol"] == "mixed PQF, workspace"
    assert (last["Qubits"], last["Depth"]) == (str(rows[-1]["qubits"]), str(rows[-1]["depth"]))


def test_the_count_is_plotted_against_the_qubits(cli, monkeypatch):
    drawn = []
    plot = Axes.plot
    monkeypatch.setattr(Axes, "plot", lambda *a, **k: drawn.append(a[1:3]) or plot(*a, **k))
    Path("x.qasm").write_text("OPENQASM 3; qubit[9] q; ctrl(8) @ x " + EIGHT_AND_ONE)
    assert cli("estimate x.qasm --workspace 64 --plot-qubits trade.svg").status == 0
    assert "Qubits, with ancillas" in Path("trade.svg").read_text(encoding="utf-8")
    circuit = QuantumCircuit(9)
    circuit.mcx(list(range(8)), 8)
    reports = [estimate(circuit, workspace=size) for size in (64, 4, 2, 1, 0)]
    (qubits, counts), (_, volumes) = drawn
    assert set(zip(qubits, volumes, strict=True)) == {(r.qubits, r.volume) for r in reports}
    assert set(zip(qubits, counts, strict=True)) == {(r.qubits, r.expected_count) for r in reports}


def test_an_upper_bound_is_not_called_expected(cli):
    program = "OPENQASM 3; qubit q; h q; bit c = measure q; if (c) rx(0.3) q;"
    Path("if.qasm").write_text(program)
    table = cli("estimate if.qasm --compare --basis clifford+t --plot a.svg --plot-errors 0.01").out
    assert "Mean count at most" in table
    assert "Expected" not in table + Path("a.svg").read_text(encoding="utf-8")


def test_the_letters_of_a_mixed_protocol_are_explained(cli):
    assert "Each letter is the side of one coin" in cli("rz 0.3 --mixing").out
    assert "coin" not in cli("rz 0.3").out + cli("rz 0.3 --mixing --seed 1").out


@pytest.mark.parametrize("name", ["in.qasm", "in.qpy"])
def test_bind_gives_inputs_and_parameters_their_values(cli, name):
    def turned(first, second):
        circuit = QuantumCircuit(1)
        circuit.rx(2 * first, 0)
        circuit.rz(second, 0)
        return circuit

    unbound = turned(Parameter("θ"), ParameterVector("v", 1)[0])
    with open("in.qpy", "wb") as stream:
        qpy.dump(unbound, stream)
    Path("in.qasm").write_text(qasm3.dumps(unbound), encoding="utf-8")
    second = "v[0]" if name == "in.qpy" else "_v_0_"
    values = f"--bind θ=-pi/16 --bind {second}=0.3"
    report = estimate(turned(-np.pi / 16, 0.3))
    assert json.loads(cli(f"estimate {name} {values} --json").out) == report.to_dict()
    cli(f"compile {name} {values} --rounds 0 --epsilon 1e-9 -o out.qasm")
    assert Operator(qasm3.load("out.qasm")).equiv(turned(-np.pi / 16, 0.3))
    assert "--bind" in cli(f"estimate {name} --bind θ=1").err
    assert "no input 'phi' for --bind. It has " in cli(f"estimate {name} --bind phi=1").err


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
    for command in ("compile", "estimate"):
        with pytest.raises(SystemExit):
            cli(f"{command} --help")
    flags = " ".join(capsys.readouterr().out.split()).partition("options:")[2]
    python_only = {"executor", "progress", "hls_config", "qubits_initially_zero", "native_toffolis"}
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
    assert re.fullmatch(r"qiskit-pqf: warning: .* --snap-tolerance .*\n", run.err)


@pytest.mark.parametrize("output", ["out.qasm", "out.qpy"])
def test_any_input_counts_on_no_zeros(cli, output):
    Path("in.qasm").write_text("qreg q[4]; ccx q[0],q[1],q[2]; cx q[2],q[3]; ccx q[0],q[1],q[2];")
    expected = estimate(load("in.qasm"), workspace=1, qubits_initially_zero=False).to_dict()
    assert json.loads(cli("estimate in.qasm --workspace 1 --any-input --json").out) == expected
    assert cli(f"compile in.qasm --workspace 1 --any-input -o {output}").status == 0
    found = Replay(load(output), 4).operator
    assert distance(found, Operator(load("in.qasm")).data) < 1e-7
