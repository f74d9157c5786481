"""What OpenQASM 2 and 3 programs mean."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import CXGate, RGate, RXGate
from qiskit.quantum_info import Operator

from tests.files.reading.programs import THREE, TWO, in_both_versions, nested_gates


def test_gates_of_the_older_qelib1_are_known(read):
    body = "sx q[0]; cswap q[0],q[1],q[2]; rzz(1) q[0],q[1]; cp(asin(1)) q[1],q[2]; u0(1e9) q[0];"
    expected = QuantumCircuit(3, 3)
    expected.sx(0)
    expected.cswap(0, 1, 2)
    expected.rzz(1, 0, 1)
    expected.cp(math.pi / 2, 1, 2)
    expected.id(0)
    assert read(TWO + body) == expected


def test_the_files_own_definition_of_a_familiar_name_wins(read):
    body = "gate swap a,b { cx a,b; } gate p(t) a { rx(t) a; } swap q[0],q[1]; p(0.3) q[0];"
    first, second = (Operator(step.operation) for step in read(TWO + body).data)
    assert (first, second) == (Operator(CXGate()), Operator(RXGate(0.3)))


def test_version_3_has_constants_powers_functions_and_counted_loops(read):
    circuit = read(
        THREE
        + """const int n = 6 / 2;
        float[64] third = 1.0 / n;
        gate turn(third) a { rz(third * sqrt(4) + 1) a; }
        for int i in [0:n - 2] { for int j in [n - 1:-1:i + 1] cp(π / 2**(j - i)) q[i], q[j]; }
        for uint i in {2, 0} ry(arccos(third)) q[i]; x q[1]; h q[1];
        turn(0.25) q[n - 1];"""
    )
    expected = QuantumCircuit(3)
    for i, j in ((0, 2), (0, 1), (1, 2)):
        expected.cp(math.pi / 2 ** (j - i), i, j)
    expected.ry(math.acos(1 / 3), [2, 0])
    expected.x(1)
    expected.h(1)
    expected.rz(1.5, 2)
    assert Operator(circuit) == Operator(expected)


def test_a_loop_that_ignores_its_counter_stays_a_loop(read):
    expected = QuantumCircuit(3, 3)
    with expected.for_loop(range(1, 10**9 + 1)):
        expected.rz(0.3, 1)
    assert read(THREE + "for int i in [1:10**9] { rz(0.3) q[1]; }") == expected


@pytest.mark.parametrize(("test", "value"), [("== 1", True), ("== 0", False), ("!= 0", True)])
def test_version_3_compares_a_bit_with_a_number(read, test, value):
    circuit = read(f"{THREE}if (c[1] {test}) x q[0];")
    assert circuit.data[0].operation.condition == (circuit.clbits[1], value)


def test_plain_calls_are_read_as_qiskits_importer_reads_them(read):
    program = (
        THREE
        + """gate run a, b { h a; rz(-1.5e-3) b; cx a,b; }
        h q; run q[0], q[1]; U(0, -0.2,3.0) q[2];
        c[0] = measure q[0]; s q[1]; t q[1];
        if (c[0]) x q[0]; y q[0]; z q[0];
        if (c == 2) { x q[1]; h q[1]; } else { t q[2]; reset q[2]; s q[2]; } h q[0]; t q[0];
        if (!c[1]) x q[2]; else y q[2]; z q[2];
        while (c[2]) { h q[2]; c[2] = measure q[2]; } barrier q; inv @ s q[0]; h q[0];"""
    )
    assert read(program) == qasm3.loads(program)


@in_both_versions
def test_nesting_within_the_limits_is_read(read, head):
    circuit = read(head + nested_gates(5, 2) + "g5 q[0];")
    assert circuit.decompose(reps=6, gates_to_decompose="g*").count_ops() == {"h": 32}


def circuit_of(*gates, width=3):
    """Return the circuit of `gates`, each a method's name and its arguments."""
    circuit = QuantumCircuit(width)
    for name, *arguments in gates:
        getattr(circuit, name)(*arguments)
    return circuit


@pytest.mark.parametrize(
    ("body", "gates"),
    [
        ("let low = q[1:2]; rz(0.3) low[1];", [("rz", 0.3, 2)]),
        ("let r = q[2] ++ q[{1, 0}]; ccx r[0], r[1], r[-1];", [("ccx", 2, 1, 0)]),
        ("let r = q[-1:-1:1]; cx r, q[1:-1:0];", [("cx", 2, 1), ("cx", 1, 0)]),
        ("h q[1:]; x q[:0]; s q[0:2:2];", [("h", [1, 2]), ("x", 0), ("s", [0, 2])]),
        ("gate rk(k) a { p(2*pi/2**k) a; } rk(4) q[0];", [("p", math.pi / 8, 0)]),
        ("gate g(t) a { rx(sin(t)/t - 1) a; } g(2) q[0];", [("rx", math.sin(2) / 2 - 1, 0)]),
        ("gate g a { for int i in [1:2] rx(0.1) a; } inv @ g q[0];", [("rx", -0.2, 0)]),
        ("const int[32] n = 5; const uint[2] m = n / 2; x q[m];", [("x", 2)]),
        ("const float[32] t = 0.1; rx(1e6 * t) q[0];", [("rx", 1e6 * float(np.float32(0.1)), 0)]),
        ("const angle[3] t = -0.8; crz(t) q[0], q[1];", [("crz", 7 * math.pi / 4, 0, 1)]),
        ("rx(pi) q[0]; { float pi = 0.5; rx(pi) q[0]; }", [("rx", math.pi + 0.5, 0)]),
        ("rx(6/2) q[0]; rx(-2*3/4.0) q[0]; rx(3*0.5/4) q[0];", [("rx", 1.875, 0)]),
        ("float a = 0.1; rx(a) q[0]; a *= 3; rx(a) q[0];", [("rx", 0.4, 0)]),
        ("int i = 0; while (i < 2) { x q[i]; i += 1; } h q[i];", [("x", [0, 1]), ("h", 2)]),
        ("uint[3] a = 6; for uint i in [0:2] if (bool(a[i])) x q[i];", [("x", [1, 2])]),
        ("for int i in [0:9] { if (i == 1) continue; if (i > 2) break; x q[i]; }", [("x", [0, 2])]),
        ("array[float[64], 2] a = {0.1, 0.2}; for float t in a rx(t) q[0];", [("rx", 0.3, 0)]),
        ("switch (2) { case 0 { x q[0]; } case 1, 2 { y q[0]; } default { } }", [("y", 0)]),
        ("int i = 0; x q[i]; { int i = 1; x q[i]; } h q[i];", [("x", [0, 1]), ("h", 0)]),
        ("sxdg q[0]; gate sxdg a { x a; } sxdg q[0];", [("sxdg", 0), ("x", 0)]),
        ("gate h a { h a; s a; } h q[0];", [("h", 0), ("s", 0)]),
        ("ryy(0.3) q[0], q[1]; ccz q[0], q[1], q[2];", [("ryy", 0.3, 0, 1), ("ccz", 0, 1, 2)]),
        ("ctrl @ gphase(0.3) q[1];", [("p", 0.3, 1)]),
        ("negctrl @ gphase(0.3) q[1];", [("x", 1), ("p", 0.3, 1), ("x", 1)]),
        ("gate g a { gphase(0.3); } ctrl @ g q[1], q[0];", [("p", 0.3, 1)]),
        ("negctrl @ ctrl @ x q[0], q[1], q[2];", [("x", 0), ("ccx", 0, 1, 2), ("x", 0)]),
        ("pow(0.5) @ rz(4) q[0];", [("rz", 2, 0)]),
        ("let r = {q[2], q[0]}; cx r[0], r[1];", [("cx", 2, 0)]),
        ("inv @ pow(0.5) @ x q[0];", [("sxdg", 0)]),
        ("gate g a { rx(0.5) a; } pow(2**10) @ ctrl @ g q[0], q[1];", [("crx", 512, 0, 1)]),
        ("@note a; b\npragma x q[1];\nx q[0];", [("x", 0)]),
        (
            """def half(float t) -> float { return t / 2; }
            def ladder(qubit[2] r, float t) { for int i in [0:1] rx(half(t) + i) r[i]; }
            ladder(q[1:2], 1);""",
            [("rx", 0.5, 1), ("rx", 1.5, 2)],
        ),
        (
            "def f(int n) { if (n < 0) return; x q[n]; f(n - 2); } f(2);",
            [("x", [0, 2])],
        ),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_what_version_3_means(read, body, gates):
    assert Operator(read(THREE + body)) == Operator(circuit_of(*gates))


def test_a_fractional_power_is_principal_unless_qiskit_reads_the_file_otherwise(read):
    principal = read("qubit[3] q; pow(0.5) @ phaseshift(4) q[0];")
    assert Operator(principal) == Operator(circuit_of(("p", 2 - math.pi, 0)))
    program = THREE + "pow(0.5) @ p(4) q[0];"
    with pytest.warns(UserWarning, match="by scaling the angle"):
        assert read(program) == qasm3.loads(program)


def test_gates_under_one_of_our_flags_are_one_block_until_it_is_measured(read):
    program = "qreg q[1]; creg pqf_flag[1];" + "if(pqf_flag==1) h q;" * 1500
    program += "if(pqf_flag==1) measure q -> pqf_flag; if(pqf_flag==1) x q; if(pqf_flag==0) y q;"
    blocks = [(i.operation.condition[1], i.operation.blocks[0].count_ops()) for i in read(program)]
    assert blocks == [(1, {"h": 1500}), (1, {"measure": 1}), (1, {"x": 1}), (0, {"y": 1})]


def test_version_2_may_use_the_keywords_of_version_3_as_names(read):
    body = "qreg input[1]; gate inv(angle) bit { rx(angle^2/2 + 1/2) bit; } inv(-3) input[0];"
    assert Operator(read(TWO + body)) == Operator(circuit_of(("rx", 5, 3), width=4))


def test_pennylanes_phase_has_its_own_sign_and_is_applied_once(read):
    circuit = read(TWO + "gphase(0.2) q[0],q[1]; gphase(0.1) ;")
    assert Operator(circuit) == Operator(np.exp(-0.3j) * np.eye(8))


def test_brakets_matrix_has_its_first_qubit_highest(read):
    matrix = "[[1.0, 0, 0, 0], [0, 1.0, 0, 0], [0, 0, 0, -1.0im], [0, 0, 0 + 1.0im, 0]]"
    program = f"OPENQASM 3.0; qubit[3] q; v q[1];\n#pragma braket unitary({matrix}) q[2], q[0]\n"
    assert Operator(read(program)) == Operator(circuit_of(("sx", 1), ("cy", 2, 0)))


def test_brakets_feed_forward_reads_the_bit_of_its_key(read):
    circuit = read("qubit[3] q; measure_ff(7) q[0]; measure_ff(3) q[1]; cc_prx(1, 2, 3) q[2];")
    _, measured, turned = circuit.data
    assert turned.operation.condition == (measured.clbits[0], True)
    assert Operator(turned.operation.blocks[0].data[0].operation) == Operator(RGate(1, 2))


def test_a_program_with_no_version_line_is_known_by_its_declarations(read):
    circuit = read("gate g(θ) a { U(0, 0, θ) a; }\nqubit q;\ng(0.3) q;")
    assert Operator(circuit) == Operator(circuit_of(("p", 0.3, 0), width=1))


@in_both_versions
def test_a_gate_is_built_once_for_each_list_of_angles(read, head):
    circuit = read(head + "gate g(t) a { rx(t) a; } g(1) q[0]; g(2) q[0]; g(1.0) q[1];")
    first, second, third = (item.operation for item in circuit.data)
    assert first is third
    assert Operator(second) == Operator(RXGate(2))
