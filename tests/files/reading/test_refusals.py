"""What cannot be read is refused in the user's words, with its line."""

import pytest

from qiskit_pqf import PQFError
from tests.files.reading.programs import THREE, TWO, in_both_versions, nested_gates

DOUBLING_SUBROUTINES = "def f0() { reset q[0]; } " + "".join(
    f"def f{n + 1}() {{ f{n}(); f{n}(); }} " for n in range(40)
)


@in_both_versions
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("h q[0] h q[1];", "expected ';'"),
        ("h q[0]", "expected ';'"),
        ("rz q[0];", "takes 1 angle"),
        ("cx q[0];", "acts on 2 qubit"),
        ("h c[0];", "'c' is not a qubit"),
        ("measure q -> c[0];", "3 qubit"),
        ("qreg q[1];", "already defined"),
        ("rz(sqrt(-1)) q[0];", "domain"),
        (f"rz({'(' * 2000}1{')' * 2000}) q[0];", "nested too deeply"),
        ("h r[0];", "'r'"),
        ("h q[3];", "range"),
        ("h q[99999999999999999999999];", ""),
        ("cx q[0], q[0];", "duplicate"),
        ("rz(“1”) q[0];", ""),
        ("rz(1/0) q[0];", "by zero"),
        ("rz(9**9**9) q[0];", "too large"),
        ("rz(1e999) q[0];", "too large"),
        ("rz(1e200*1e109) q[0];", "too large"),
        ("rz(exp(exp(9))) q[0];", "too large"),
        ("qreg big[1000000000];", "more than 100,000 qubits"),
        (nested_gates(70, 1), "gate 'g64' nests definitions deeper than the limit of 64"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_refused_with_its_line(read, head, body, cause):
    with pytest.raises(PQFError, match=rf"^in\.qasm, line 5: .*({cause})"):
        read(f"{head}x q[0];\n{body}\nx q[1];")


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        (TWO + "rz(9^9^9) q[0];", "too large"),
        (TWO + "opaque magic a; magic q[0];", "'magic' is opaque"),
        (TWO + "cv q[0], q[1];", "ambiguous: Braket .* pytket"),
        (THREE + "ms(0.1, 0.2, 0.3) q[0], q[1];", "ambiguous: Braket .* IonQ"),
        (THREE + "rz(3/4*pi) q[0];", r"division of integers.*3\.0/4"),
        (THREE + "rz(pi/(2^3)) q[0];", r"Write \*\* for a power"),
        (THREE + "rz(3*5/2) q[0];", "15/2 is a division of integers"),
        (THREE + "bit[9000] w; for int i in [0:2000] if (w == i) x q;", "10,000,000"),
        (THREE + "x q[-1/2];", "different ways"),
        (THREE + "ctrl(1000000000) @ x q[0], q[1];", "more controls than qubits"),
        ("OPENQASM 3;\n\n\nx $1000000000;", "past the limit"),
        (THREE + "x $0;", "cannot be mixed"),
        (THREE + "for int i in [0:999999] for int j in [0:99] rz(i + j) q[0];", "10,000,000"),
        (THREE + "for int i in [0:10**30] rz(i) q[0];", "10,000,000"),
        (THREE + DOUBLING_SUBROUTINES + "f40();", "10,000,000"),
        (THREE + "def f() { f(); } f();", "calls itself"),
        (THREE + "const uint[2] n = 4;", r"4 does not fit in the type uint\[2\]"),
        (THREE + "const int n = 1; n = 2;", "'n' is a constant"),
        (THREE + "float a = 1; if (c[0]) a = 2;", "'a' would depend on a measurement"),
        (THREE + "int n = 0; for int i in [0:1] { if (c[i]) break; n += 1; }", "arithmetic"),
        (THREE + "x q[2:0];", "2:0 is empty.*2:-1:0"),
        (THREE + "x q[0:-1:2];", "empty.*0:1:2"),
        (THREE + "x q[0, 1];", "one dimension"),
        (THREE + "let r = q ++ q[0:0];", "part of itself"),
        (THREE + "inv(2) @ x q;", "expected '@'"),
        (THREE + "array[qubit, 2] r;", "cannot hold qubits"),
        (THREE + "array[int, 3] a = {1, 2};", "shape 3"),
        (THREE + "array[int, 2, 2] a; a[0] = 1;", "shape 2"),
        (THREE + "array[int, 2] a; x q[a[1]];", "entry of 'a' has no value"),
        (THREE + "array[int, 2] a = {1, 2}; x q[a[0, 1]];", "1 dimension"),
        (THREE + "array[int, 2] a = {1, 2}; if (c[0]) a[0] = 2;", "'a' would depend"),
        (THREE + "array[bit, 2] a; a[0] = measure q[0];", "'a' would depend"),
        (THREE + "array[int, 10**5, 10**5] a;", "10,000,000 entries"),
        (
            THREE + "def f(readonly array[int, #dim=1] a) { a[0] = 1; } array[int, 1] b; f(b);",
            "const",
        ),
        (THREE + "def f(mutable array[int, 2] a) { } array[float, 2] b; f(b);", "own type"),
        (THREE + "def f() { } rz(f()) q;", "returns no value"),
        (THREE + "def f(qubit[2] a) -> bit { return measure a; } f(q[0:1]);", "2 bit"),
        (THREE + "def f() { x q[0]; } gate g a { f(); } g q[1];", "its own qubits"),
        (THREE + "uint[4] u = 12; p(u + u) q;", r"24 does not fit in uint\[4\].*wraps"),
        (THREE + "int[4] n = 7; n += 1;", r"8 does not fit in the type int\[4\]"),
        (THREE + "int n = 3; x q[~n];", "stated width"),
        (THREE + "int n = 3; x q[rotl(n, 1)];", "stated width"),
        (THREE + "angle a = 1; p(a << 1) q;", "no stated size"),
        (THREE + "angle[4] a = pi; x q[int(a)];", "cannot be cast to int"),
        (THREE + 'p(angle[8]("0010")) q;', "cannot be cast to this angle"),
        (THREE + "angle a = pi; crz(-0.5 * a) q[0], q[1];", "whether the result wraps"),
        (THREE + "angle a = pi; if (a < 2 * pi) x q;", "wraps"),
        (THREE + "angle a = pi; p(1 / a) q;", "divided by an angle"),
        (THREE + "angle[3] a = pi; if (a == c) x q;", "angle cannot be combined"),
        (THREE + "delay[2 * 10ns] q;", "arithmetic on it"),
        (THREE + "for int i in [0:10**30] x q;", "Nest two loops"),
        (THREE + "bool b = c[0]; b[0] = 1;", "'b' has no part"),
        (THREE + "const int n;", "needs a value"),
        (THREE + "end;", "'end' is not supported"),
        (THREE + "float a = 1; gate g b { rx(a) b; } g q; a = 2;", "'a' is used inside a gate"),
        (THREE + "rz(pi * int(c)) q[0];", "known only when the circuit runs"),
        (THREE + "if (c + 1 == 2) x q;", r"arithmetic \(\+\) on measured values"),
        (THREE + "if (int[3](c) < 5) x q;", "signed"),
        (THREE + "def f(bit b) { if (b) return; } f(c[0]);", "depends on a measurement"),
        (THREE + "def f(qubit a) -> bit { return measure a; } while (f(q[0])) x q;", "a bit first"),
        (THREE + "gate g a { reset a; } g q;", "only gates"),
        (THREE + "gate g a { x q[0]; } g q;", "'g' cannot see 'q'"),
        (THREE + "input float theta; rz(theta) q;", "bind={'theta': VALUE}"),
        (THREE + "cc_prx(1, 2, 3) q[0];", "no measure_ff before this has the key 3"),
        (THREE + "rx(1 + 2im) q;", "complex numbers"),
        (THREE + "delay[durationof({ x q; })] q;", "needs a device's timing"),
        (THREE + "break;", "outside a loop"),
        (THREE + "defcal x $0 { play(a, b); }", "pulse-level calibration"),
        (THREE + "extern f(int) -> int;", "no body"),
        (THREE + "#pragma braket noise bit_flip(0.1) q[0]", "'braket noise' is not a gate"),
        (THREE + "#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "needs a unitary matrix"),
        (THREE + "if (c[0]) { x q;", "ends where '}' should come"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_fault_of_one_version_is_refused_with_its_line(read, program, cause):
    with pytest.raises(PQFError, match=rf"^in\.qasm, line 4: .*({cause})"):
        read(program)
