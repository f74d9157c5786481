"""Values and gates as the specification of OpenQASM 3.1 defines them.

Gates are judged after compiling, against matrices that are written here from its formulas.
"""

import random
import warnings
from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator
from scipy.linalg import schur

from tests.compiler.replay import distance, pqf
from tests.files.reading.programs import THREE

ANGLES = "angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] d = 5 * (pi / 4);"
BITS = 'const bit[8] a = "10001111"; const bit[8] b = "0111_0000";'
GRID = "array[int[8], 2, 3] m = {{0, 1, 2}, {3, 4, 5}};"
SUM = """def sum(readonly array[int[8], #dim=1] v) -> int {
    int n = 0; for int k in v n += k; return n;
}"""
SET = "def set(mutable array[int[8], #dim=1] v) { v[sizeof(v) - 1] += 10; }"

VALUES = [
    (ANGLES, "a + b", pi),
    (ANGLES, "b - a", 5 * pi / 4),
    (ANGLES, "a / uint[4](2)", 3 * pi / 8),
    (ANGLES, "2 * d", pi / 2),
    (ANGLES, "d / b", 10),
    (ANGLES, "-b", 15 * pi / 8),
    (ANGLES, "~b + b", 15 * pi / 8),
    (ANGLES, "(a ^ d) & a", 5 * pi / 8),
    (ANGLES, "d + pi", pi / 4),
    (ANGLES, "b + 0.3", pi / 8 + 0.3),
    (ANGLES, "0.5 * d", 5 * pi / 8),
    (ANGLES, "b + angle[6](pi / 32)", 5 * pi / 32),
    (ANGLES, "angle[3](a) + angle[3](b)", pi),
    (ANGLES, "bit[4](d)[1:3]", 5),
    (ANGLES, "cos(d)", np.cos(5 * pi / 4)),
    (ANGLES, "d == 5 * pi / 4 && 2 * d < d && bool(b) && !(d + d + d + d + d + d + d + d)", 1),
    (ANGLES + "a += d; a /= 1; b[3] = 1;", "a + b", 5 * pi / 4),
    ("angle[4] a = 9 * (pi / 8);", "(a << 2) + (a >> 2)", 3 * pi / 4),
    ("angle[8] a = pi;", "a + a", 0),
    ("angle a = -pi / 2;", "a / 2", 3 * pi / 4),
    ("angle[64] a = 3 * pi / 2;", "4 * a == 0", 1),
    ("angle a = 0.3;", "float(a) == 0.3", 1),
    ("float[32] f = pi; angle[40] a = f;", "a == pi", 1),
    ("", 'angle[4]("0010")', pi / 4),
    ("", "angle[8](6.283185307179586 * (127. / 512.))", pi / 2),
    ("def twice(angle[4] t) -> angle[4] { return 2 * t; }", "twice(3 * pi / 2)", pi),
    (BITS, '(a << 1) == "00011110"', 1),
    (BITS, "rotl(a, 2)", 0b00111110),
    (BITS, "rotr(a, -2) == rotl(a, 10)", 1),
    (BITS, "(a | b) + (a & b) + ~a", 255 + 0b01110000),
    (BITS, "popcount(a) + sizeof(a)", 13),
    (BITS, "int[8](a)", -113),
    (BITS, "a[{7, 4, 0}]", 0b101),
    (BITS + "int n = 0; for bit k in a[3:4] n = 10 * n + k;", "n", 10),
    ("uint[4] u = 12;", "0.1 * (u << 1)", 0.8),
    ("uint[4] u = 12; uint[4] v = u + u; u += 5;", "10 * v + u", 81),
    ("uint[4] u = 12;", "u + u - u + uint[4](u * u)", 12),
    ("uint[6] u = 37;", "rotl(u, 3) + popcount(u)", 47),
    ("int[8] n = -2;", "uint[8](n) + int[8](uint[8](n)) + (n >> 1) + n[-1]", 252),
    ('int[32] n = 15; n[4:7] = "1010";', "n + n[0:2:31]", 0xAF + 3),
    ("", "int[8](2.5) + int(-2.5) + 0x10 + 0o7 + 0b11 + 1_0", 36),
    ("", "pow(4, -2) + mod(7, 4) + -2**2 + 2**3**2", 511.0625),
    ("float[32] f = 0.1;", "f * 3", float(np.float32(0.1) * np.float32(3))),
    ("float[32] f = 0.1;", "f * 3.0", float(np.float32(0.1)) * 3),
    ("uint[4] u; u = 3;", "u", 3),
    (GRID + SUM, "sum(m[0:1, 0]) + 10 * sum(m[:, 1]) + 100 * sum(m[0:1][0])", 353),
    (GRID, "m[1, -1] + m[1][0] + sizeof(m) + sizeof(m, 1) + m[1, 2][2]", 14),
    (GRID + SUM + "m[:, 0] = m[:, 2]; m[0, 1] = 7; m[1, 1][0] = 1;", "sum(m[0] ++ m[1])", 26),
    (GRID + "m[0] = m[0, -1:-1:0];", "100 * m[0, 0] + 10 * m[0, 1] + m[0, 2]", 210),
    (GRID + "array[int[8], 3] row = m[1]; row[0] = 9;", "m[1, 0]", 3),
    (GRID + SET + "for int i in [1:3] set(m[:, 1]); set(m[0]);", "m[1, 1] + m[0, 2]", 46),
    ("array[angle[3], 2] a; for int i in [0:1] a[i] = pi + i * pi / 2;", "a[0] + a[1]", pi / 2),
    ("const int n = 2; def f(uint[n] k) -> uint[n] { int n = 9; return k << 1; }", "f(3)", 2),
]


@pytest.mark.parametrize(("head", "expression", "value"), VALUES, ids=[row[1] for row in VALUES])
def test_an_expression_has_its_value(read, head, expression, value):
    (item,) = read(f"{THREE}{head} rz({expression}) q[0];").data
    assert item.params[0] == pytest.approx(value, abs=1e-14)


def u(θ, φ, λ):
    plus, minus = 1 + np.exp(1j * θ), 1 - np.exp(1j * θ)
    top = [plus, -1j * np.exp(1j * λ) * minus]
    return np.array([top, [1j * np.exp(1j * φ) * minus, np.exp(1j * (φ + λ)) * plus]]) / 2


def u3(θ, φ, λ):
    return np.exp(-0.5j * (θ + φ + λ)) * u(θ, φ, λ)


def power(matrix, exponent):
    """Return the principal power: each eigenvalue has its angle in (−π, π]."""
    diagonal, basis = schur(matrix, output="complex")
    angles = np.angle(np.diag(diagonal) * np.exp(-1e-9j)) + 1e-9
    return basis @ np.diag(np.exp(1j * exponent * angles)) @ basis.conj().T


def controlled(matrix, value=1):
    """Return the gate with a new first qubit, which is the lowest, as its control."""
    on = np.diag([1 - value, value])
    return np.kron(matrix, on) + np.kron(np.eye(len(matrix)), np.eye(2) - on)


X = u(pi, 0, pi) * np.exp(-0.5j * pi)
GATES = {
    "x": X,
    "z": u(0, 0, pi),
    "t": u(0, 0, pi / 4),
    "h": u(pi / 2, 0, pi) * np.exp(-0.25j * pi),
    "rz(2)": u(0, 0, 2) * np.exp(-1j),
    "U(pi, 0, pi)": u(pi, 0, pi),
    "U(8, -1, 2)": u(8, -1, 2),
    "u3(0, 0, pi)": u3(0, 0, pi),
    "u3(1, 5, 4)": u3(1, 5, 4),
    "u2(1, 2)": u3(pi / 2, 1, 2),
    "gphase(2)": np.exp([[2j]]),
    "X": X,
    "own(1.5)": np.linalg.matrix_power(u3(0.5, 1.5, 0), 3) @ u(1.5, 0, 1).conj().T,
}
DEFINITIONS = """
gate X a { U(pi, 0, pi) a; gphase(-pi / 2); }
gate own(t) a { inv @ U(t, 0, 1) a; for int i in [1:3] u3(0.5, t, 0) a; }
"""
MODIFIERS = {
    "inv": lambda matrix: matrix.conj().T,
    "ctrl": controlled,
    "negctrl": lambda matrix: controlled(matrix, 0),
    **{f"pow({k})": lambda matrix, k=k: power(matrix, k) for k in (2, -3, 0, 29, 0.5, -0.5, 1.3)},
}


def check_compiled(circuit, expected):
    compiled = pqf(circuit, {"rounds": 0, "epsilon": 1e-4})
    assert distance(Operator(compiled).data, expected) <= compiled.metadata["pqf"]["error"] + 1e-7


def check_modified(read, gate, modifiers):
    expected = GATES[gate]
    for modifier in reversed(modifiers):
        expected = MODIFIERS[modifier](expected)
    width = len(expected).bit_length() - 1
    call = " @ ".join([*modifiers, gate]) + " " + ", ".join(f"q[{k}]" for k in range(width))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*phase of U")
        circuit = read(f'include "stdgates.inc"; {DEFINITIONS} qubit[{width}] q; {call};')
    assert np.allclose(Operator(circuit).data, expected), call
    check_compiled(circuit, expected)


@pytest.mark.parametrize("gate", GATES)
def test_a_gate_has_its_matrix_under_any_modifiers(read, gate):
    rng = random.Random(gate)
    for modifiers in ([], ["inv", "pow(0.5)"], ["pow(0.5)", "pow(2)"], ["pow(-0.5)"]):
        check_modified(read, gate, ["ctrl", *modifiers])
    for _ in range(4):
        modifiers = rng.choices(list(MODIFIERS), k=2)
        modifiers.insert(rng.randrange(3), "negctrl")
        check_modified(read, gate, modifiers)
    if "gphase" not in gate:
        check_modified(read, gate, [])


@pytest.mark.parametrize(
    ("body", "gates"),
    [
        ("angle[8] a = pi; crz(a + a) q[0], q[1];", ""),
        ("angle[8] a = 3 * pi / 2; if (2 * a < a) x q[0];", "x0"),
        ("array[int[8], 2, 2] m = {{0, 1}, {2, 3}}; for int i in m[0:1, 0] x q[i];", "x0 x2"),
        ("x q[0:2:3];", "x0 x2"),
        ("@note dir/*.qasm\nx q[0]; /* c */\nh q[0];", "x0 h0"),
        ("s q[1]; @a.b it's; {\n@c include 'gone';\nx q[0]; // it's\nh q[0];", "s1 x0 h0"),
        ("pragma dir/*.qasm; x q[1];\nx q[0]; /* c */ #pragma a // b\nh q[0];", "x0 h0"),
        ("inv /* c */ @s q[0]; inv\n@s q[0];", "z0"),
        ("nop q[0], q[1]; gate nop a { x a; } nop q[0];", "x0"),
        ("pow(10**18 + 1) @ x q[0]; pow(10**18 + 2) @ t q[1];", "x0 s1"),
        ("pow(10**18 + 2) @ p(pi / 4) q[0];", "s0"),
    ],
)
def test_a_program_compiles_to_its_gates(read, body, gates):
    expected = QuantumCircuit(3)
    for gate in gates.split():
        getattr(expected, gate[0])(int(gate[1]))
    check_compiled(read(THREE + body), Operator(expected).data)


@pytest.mark.parametrize("kind", ["gate {} a", "def {}(qubit a)"])
def test_a_gate_may_have_any_name_that_qiskit_uses(read, kind):
    names = "store pauli_product_rotation pauli_product_measurement unitary if_else for_loop"
    for name in [*names.split(), "break_loop", "initialize", "mcx", "rz", "clifford", "save_state"]:
        call = f"{name}(q);" if "def" in kind else f"{name} q;"
        check_compiled(read(f"qubit q; {kind.format(name)} {{ U(pi, 0, pi) a; }} {call}"), X)


@pytest.mark.parametrize(
    ("body", "warns"),
    [
        ("ctrl @ U(1, 2, 3) q[0], q[1]; ctrl @ u3(1, 2, 3) q[0], q[1];", True),
        ("gate g a { u2(1, 2) a; } gate f a { inv @ g a; } ctrl @ f q[0], q[1];", True),
        ("pow(0.5) @ U(pi, 0, pi) q[0];", True),
        ("U(1, 2, 3) q; inv @ u3(1, 2, 3) q; cu(1, 2, 3, 4) q[0], q[1];", False),
        ("ctrl @ U(0, 2, 3) q[0], q[1]; ctrl @ u3(1, 2, -2) q[0], q[1];", False),
        ("gate g a { U(1, 2, 3) a; inv @ U(1, 0, 0) a; } ctrl @ g q[0], q[1];", False),
    ],
)
def test_there_is_one_warning_where_qiskits_phase_gives_another_gate(read, body, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        circuit = read(THREE + body)
    assert len(caught) == warns
    assert Operator(circuit).equiv(Operator(qasm3.loads(THREE + body))) != warns


@pytest.mark.parametrize("includes", [[], ["stdgates.inc"]])
def test_qiskits_export_means_what_qiskit_means(read, includes):
    circuit = QuantumCircuit(3)
    circuit.u(1, 2, 3, 0)
    circuit.cu(1, 2, 3, 4, 0, 1)
    circuit.ccx(0, 1, 2)
    circuit.csx(2, 0)
    assert Operator(read(qasm3.dumps(circuit, includes=includes))).equiv(Operator(circuit))


@pytest.mark.parametrize(
    ("bits", "end"), [("bit[1] b;", "b[0] = measure q[0];"), ("", "#pragma braket result state")]
)
def test_brakets_export_means_what_braket_means(read, bits, end):
    with pytest.warns(UserWarning, match="as Braket reads it"):
        circuit = read(
            f"OPENQASM 3.0;\n{bits}\nqubit[2] q;\nctrl @ U(pi, 0, pi) q[0], q[1];\n{end}"
        )
    assert Operator(circuit.remove_final_measurements(inplace=False)) == Operator(controlled(X))


def test_single_qubits_and_bits_keep_their_names(read):
    circuit = read("qubit a; qubit _qubit1; output bit result; h a; result = measure a;")
    assert [each.name for each in (*circuit.qregs, *circuit.cregs)] == ["a", "result"]
    assert circuit.num_qubits == 2


def test_physical_qubits_keep_their_numbers_and_it_is_said(read):
    with pytest.warns(UserWarning, match=r"\$k becomes physical\[k\], in a register of 3"):
        circuit = read("OPENQASM 3.0; bit c; h $2; c = measure $2;")
    assert circuit.data[0].qubits == (circuit.qregs[0][2],)
