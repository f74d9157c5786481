"""What cannot be read is refused in the user's words, with its line."""

import pytest

from qiskit_pqf import PQFError
from tests.files.reading.programs import THREE, TWO, in_both_versions, nested_gates

DOUBLING_SUBROUTINES = "def f0() { h q[0]; } " + "".join(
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
        (THREE + "int n = 0; for int i in [0:1] { if (c[i]) break; n += 1; }", "'n' would depend"),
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
