"""What OpenQASM 2 and 3 programs mean, and where they are refused."""

import math

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import CXGate, RXGate
from qiskit.quantum_info import Operator

from qiskit_pqf import PQFError

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3]; creg c[3];\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q; bit[3] c;\n'
in_both_versions = pytest.mark.parametrize("head", [TWO, THREE], ids=["2", "3"])


def nested_gates(depth, calls):
    """Return one line that defines g0 to g<depth>, each of which calls the last `calls` times."""
    bodies = (f"gate g{n + 1} a {{ {f'g{n} a; ' * calls}}} " for n in range(depth))
    return "gate g0 a { h a; } " + "".join(bodies)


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
        h q; run q[0], q[1]; U(0.1, -0.2,3.0) q[2];
        c[0] = measure q[0]; s q[1]; t q[1];
        if (c[0]) x q[0]; y q[0]; z q[0];
        if (c == 2) { x q[1]; h q[1]; } else { t q[2]; reset q[2]; s q[2]; } h q[0]; t q[0];
        if (!c[1]) x q[2]; else y q[2]; z q[2];
        while (c[2]) { h q[2]; c[2] = measure q[2]; } barrier q; inv @ s q[0]; h q[0];"""
    )
    assert read(program) == qasm3.loads(program)


@in_both_versions
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("h q[0] h q[1];", ""),
        ("h r[0];", "'r'"),
        ("h q[3];", "range"),
        ("h q[99999999999999999999999];", ""),
        ("cx q[0], q[0];", "duplicate"),
        ("rz(“1”) q[0];", ""),
        ("rz(1/0) q[0];", "by zero"),
        ("rz(9**9**9) q[0];", "outside the sizes|too large"),
        ("rz(1e999) q[0];", "not below|too large"),
        ("rz(1e200*1e109) q[0];", "too large"),
        ("rz(exp(exp(9))) q[0];", "outside the sizes|too large"),
        ("qreg big[1000000000];", "more than 100,000 qubits"),
        (nested_gates(60, 2), "gate 'g16' expands to more than the limit of 100,000"),
        (nested_gates(70, 1), "gate 'g64' nests definitions deeper than the limit of 64"),
        (nested_gates(10, 2) + "qreg r[9000]; g10 r;", "limit of 10,000,000 operations"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_refused_with_its_line(read, head, body, cause):
    with pytest.raises(PQFError, match=rf"^in\.qasm, line 5: .*({cause})"):
        read(f"{head}x q[0];\n{body}\nx q[1];")


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        (TWO + "rz(9^9^9) q[0];", "outside the sizes"),
        (THREE + "rz(3/4*pi) q[0];", r"division of integers.*3\.0/4"),
        (THREE + "rz(sqrt(-1)) q[0];", "domain|nonnegative"),
        (THREE + "ctrl(1000000000) @ x q[0], q[1];", "more controls than qubits"),
        (THREE + "x $1000000000;", "past the limit"),
        (THREE + "for int i in [0:9999] for int j in [0:9999] rz(i + j) q[0];", "10,000,000"),
        (THREE + "float a = 0.1; a = 0.2; rz(a) q[0];", "not supported"),
        (THREE + f"pow(2) @ ctrl(8) @ x {', '.join(f'r[{n}]' for n in range(9))};", "on 8 qubits"),
        ("OPENQASM 2.0;\nqreg q[1];\n\nh q;", "'h' is not defined. First include"),
        (THREE + "def f() { }", "not supported"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_fault_of_one_version_is_refused_with_its_line(read, program, cause):
    with pytest.raises(PQFError, match=rf"^in\.qasm, line 4: .*({cause})"):
        read(program)


@in_both_versions
def test_nesting_within_the_limits_is_read(read, head):
    circuit = read(head + nested_gates(5, 2) + "g5 q[0];")
    assert circuit.decompose(reps=6, gates_to_decompose="g*").count_ops() == {"h": 32}
