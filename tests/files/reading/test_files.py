"""Files as people save them give the same circuit as clean ones."""

import gzip
import io
import math
import re
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import library

from qiskit_pqf import PQFError, load
from qiskit_pqf.files.reading._files import read_circuit

VERSION_2 = """// Schrödinger's "gate"; {
OPENQASM 2.0;
include "qelib1.inc";
qreg q[2];
h q[0];  // à côté
/* x q[1];
*/ crz(pi/8) q[0], q[1];
"""
VERSION_3 = (
    VERSION_2.replace("2.0", "3.0").replace("qelib1", "stdgates").replace("qreg q[2]", "qubit[2] q")
)

SAVED = {
    "clean": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16-le with no mark": lambda text: text.encode("utf-16-le"),
    "utf-16-be with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: (text.replace("\n", "\r\n") + "\x1a").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode("mac-roman"),
    "an ellipsis in cp1252": lambda text: text.replace("à", "… x q;").encode("cp1252"),
    "shift-jis": lambda text: text.replace("côté", "回路表").encode("shift-jis", "replace"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "no version": lambda text: text.replace("OPENQASM", "//").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def expected():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.crz(math.pi / 8, 0, 1)
    return circuit


def as_qpy(*circuits):
    stream = io.BytesIO()
    qpy.dump(list(circuits), stream)
    return stream.getvalue()


@pytest.mark.parametrize("text", [VERSION_2, VERSION_3], ids=["2", "3"])
@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_same_circuit_and_lines(read, text, form):
    assert read(SAVED[form](text)) == expected()
    with pytest.raises(PQFError, match=r"^in\.qasm, line 8: .*'nonesuch'"):
        read(SAVED[form](text + "nonesuch q[0];\n"))


def test_the_content_decides_the_format(read):
    assert read(VERSION_2, "circuit.qpy") == expected()
    assert read(as_qpy(expected()), "circuit.qasm") == expected()


@pytest.mark.parametrize("text", [VERSION_2, VERSION_3], ids=["2", "3"])
def test_includes_are_found_beside_the_file_and_keep_their_lines(read, text):
    Path("work/lib").mkdir(parents=True)
    Path("work/lib/outer.inc").write_text('// ü\ninclude "inner.inc";\n', encoding="utf-16")
    Path("work/lib/inner.inc").write_text("\n\ngate flip a { x a; }")
    text += 'include "lib/outer.inc"; flip q[1];\n'
    assert read(text, "work/main.qasm").data[-1].operation.definition.count_ops() == {"x": 1}
    with pytest.raises(PQFError, match=r"main\.qasm, line 9: "):
        read(text + "flop q[1];", "work/main.qasm")
    Path("work/lib/inner.inc").write_text("\n\ngate flip a { nonesuch a; }")
    with pytest.raises(PQFError, match=r"inner\.inc, line 3: "):
        read(text, "work/main.qasm")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "in.qasm holds no program"),
        (b"// only a comment", "in.qasm holds no program"),
        (b"\x89PNG\r\n\x1a\n\0\0", "line 1: outside a comment are bytes"),
        (VERSION_2.encode() + "rz(µ) q[0];".encode("cp1252"), "line 8: outside a comment"),
        (VERSION_2 + "/* x q;", "line 8: this comment is never closed"),
        (VERSION_2 + 'include "gone.inc";', "line 8: the included file gone.inc is missing"),
        (VERSION_2 + 'include "in.qasm";', "Does a file include itself"),
        (as_qpy(expected())[:12], "in.qasm is damaged"),
        (as_qpy(expected())[:-9], "in.qasm is damaged"),
        (b"QISKIT\x63" + as_qpy(expected())[7:], "in.qasm is QPY of version 99"),
        (as_qpy(expected(), expected()), "in.qasm holds 2 circuits"),
        (gzip.compress(VERSION_2.encode())[:30], "in.qasm is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "file",
)
def test_a_bad_file_is_refused_by_name(read, content, message):
    with pytest.raises(PQFError, match=message):
        read(content)


@pytest.mark.parametrize(
    "gate",
    [
        library.HalfAdderGate(2),
        library.FullAdderGate(2),
        library.ModularAdderGate(2),
        library.MultiplierGate(2),
        library.IntegerComparatorGate(2, 1),
        library.PiecewiseLinearPauliRotationsGate(2, [0], [1], [0]),
        library.PhaseOracleGate("a & b"),
    ],
    ids=lambda gate: type(gate).__name__,
)
def test_qpy_that_qiskit_cannot_load_is_not_called_damaged(read, gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    try:
        read(as_qpy(circuit))
    except PQFError as error:
        assert re.search(rf"holds a {type(gate).__name__}.*cannot load.*basis_gates", str(error))
    plain = transpile(circuit, basis_gates=["u", "cx", "ccx"])
    assert read(as_qpy(plain)) == plain


def test_load_takes_a_path_and_values_for_the_inputs(tmp_path):
    path = tmp_path / "in.qasm"
    path.write_text("input float a; input uint[64] n; qubit q; rz(a) q; rz(n % 10) q;")
    for angle in (math.pi / 8, "pi/8"):
        circuit = load(path, bind={"a": angle, "n": 2**63 + 1})
        assert [item.params for item in circuit.data] == [[math.pi / 8], [9]]
    for arguments, message in [
        ({"path": path}, "line 1: 'a' has no value. Give it one with bind="),
        ({"path": path, "bind": {"a": None}}, "Cannot bind a: None is not a number"),
        ({"path": path, "bind": {"a": math.nan}}, "not a finite"),
        ({"path": path, "bind": [1]}, "bind must be a dict"),
        ({"path": VERSION_2}, "path must be the name of a file"),
        ({"path": 3}, "path must be the name of a file"),
    ]:
        with pytest.raises(PQFError, match=message):
            load(**arguments)


def test_a_missing_file_is_refused_by_name(tmp_path):
    with pytest.raises(PQFError, match=r"Cannot read .*gone\.qasm: No such file"):
        read_circuit(str(tmp_path / "gone.qasm"))


def test_a_file_past_the_size_limit_is_refused_even_if_compressed(read):
    large = b" " * (64 * 2**20 + 1)
    for content in (large, gzip.compress(large, compresslevel=1)):
        with pytest.raises(PQFError, match="limit of 64 MiB"):
            read(content)
