"""What depends on measurements is followed for every value of the measured bits."""

from collections import Counter

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.classical import expr, types

from tests.files.reading.classical import follow
from tests.files.reading.programs import THREE, TWO


def outcomes(circuit):
    """Return the value of qubit 3 after `circuit`, for each value of those before, measured."""
    results = []
    for number in range(8):
        values = Counter()
        for place in range(3):
            values[circuit.qubits[place]] = values[circuit.clbits[place]] = number >> place & 1
        follow(circuit, values)
        results.append(values[circuit.qubits[3]])
    return results


def signed(value):
    return value - 8 if value >= 4 else value


CONDITIONS = {
    "c != 0": lambda c: c != 0,
    "c < 3": lambda c: c < 3,
    "5 <= c": lambda c: c >= 5,
    "c < 8": lambda c: True,
    "c == 9": lambda c: False,
    "c": lambda c: c != 0,
    "!c": lambda c: c == 0,
    'c == "110"': lambda c: c == 6,
    "c[1] == 1": lambda c: c & 2,
    "c[1] != true": lambda c: not c & 2,
    "c[0] > c[2]": lambda c: c & 1 > c >> 2,
    "c[0] != 0 && c[2] != 0": lambda c: c & 5 == 5,
    "!(c == 1 || ~c[0])": lambda c: c & 1 and c != 1,
    "(c[0] ^ c[1]) == 1": lambda c: (c ^ c >> 1) & 1,
    "(c & 6) == 4": lambda c: c & 6 == 4,
    "(c >> 1) != c[0]": lambda c: c >> 1 != c & 1,
    "c[{2, 0}] != 1": lambda c: c & 5 != 4,
    "c[1:2] == 1": lambda c: c >> 1 == 1,
    "uint[2](c[0:1]) >= 2": lambda c: c & 2,
    "int(c) > 4": lambda c: c > 4,
    "(int(c) << 1) == 12": lambda c: c == 6,
    "int[3](c) == 7": lambda c: c == 7,
    "int[3](c) == -2": lambda c: signed(c) == -2,
    "int[3](c) < 1": lambda c: signed(c) < 1,
    "int[3](c) >= -2": lambda c: signed(c) >= -2,
    "bool(c[2])": lambda c: c & 4,
    'rotl(c, 1) == "011"': lambda c: c == 5,
    "rotr(c ^ 1, 4) == 3": lambda c: c == 7,
    '(c | "1000") > 13': lambda c: c > 5,
    "~(c ^ uint[4](1)) == 14": lambda c: c == 0,
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_a_condition_holds_for_the_values_that_it_names(read, condition):
    circuit = read(f"{THREE}qubit r; if ({condition}) x r;")
    assert outcomes(circuit) == [bool(CONDITIONS[condition](value)) for value in range(8)]


STATEMENTS = {
    "if (c[0]) if (c[1]) x r; else { } else x r;": lambda c: c & 3 != 1,
    "switch (c) { default { } case 1, 6, 9 { x r; } }": lambda c: c in (1, 6),
    "for int i in [0:2] { if (c[i]) break; x r; }": lambda c: ((c | 8) & -(c | 8)) in (2, 8),
    "for int i in [0:2] { if (c[i]) continue; x r; }": lambda c: c.bit_count() % 2 == 0,
    "for int i in [1:3] { x r; if (c == 2) { if (c[1]) continue; } x r; }": lambda c: c == 2,
    "while (true) { if (!c[0]) break; x r; c[0] = 0; }": lambda c: c & 1,
    "bool odd = c[0] ^ c[1]; c = 0; if (odd) x r;": lambda c: (c ^ c >> 1) & 1,
    "int n = int(c); c[0:1] = 3; if (n == 4 && c == 7) x r;": lambda c: c == 4,
    "def f(qubit a) -> bit { x a; return measure a; } c[0] = f(q[2]); if (c[0]) x r;": (
        lambda c: c < 4
    ),
    "def f(qubit a) -> bit { bit b = measure a; return b; } c[0] = f(q[2]); if (c[0]) x r;": (
        lambda c: c >= 4
    ),
    "def fix(bit b, qubit a) { if (b) x a; } fix(c[0], r); fix(c[2], r);": lambda c: (
        c & 5 in (1, 4)
    ),
    "def f(bit[3] k) -> bool { return k; } if (f(c) == true) x r;": lambda c: c != 0,
    "def f(bit[3] k) -> uint[2] { return k; } if (f(c) == 1) x r;": lambda c: c & 3 == 1,
    "def f(bit[3] k) { k[0] = 0; } f(c); if (c[0]) x r;": lambda c: c & 1,
    "def f(bit[3] k) { let j = k[0:0]; j = 0; } f(c); if (c[0]) x r;": lambda c: c & 1,
    "def f(bit b, qubit a) { if (b) x a; } f(c[0] ^ c[1], r);": lambda c: (c ^ c >> 1) & 1,
    "def odd(bit[3] k) -> bit { bit p = 0; for bit b in k p ^= b; return p; } c[0] = odd(c);"
    "if (c[0]) x r;": lambda c: c.bit_count() % 2,
    "for bit b in c if (b) x r;": lambda c: c.bit_count() % 2,
    "for bit b in c { b = 0; } if (c != 0) x r;": lambda c: c != 0,
    "for bit b in c[0:0] { c = 0; if (b) x r; }": lambda c: c & 1,
    "bool done = false; while (!done) { x r; x q[0]; c[0] = measure q[0]; done = c[0]; }": (
        lambda c: c & 1 == 0
    ),
    "bool more = true; while (more) { x r; x q[1]; bit m = measure q[1]; if (m) more = false; }": (
        lambda c: c & 2 == 0
    ),
    "def once(qubit a) -> bit { x a; return measure a; } bool done = false;"
    "while (!done) { x r; done = once(q[2]); }": lambda c: c < 4,
    "bool seen = false; for bit b in c if (b) seen = true; if (seen) x r;": lambda c: c != 0,
    "bool all; all = false; for int i in [0:0] { if (c[i]) break; all = true; } if (all) x r;": (
        lambda c: c & 1 == 0
    ),
    "int n = 0; if (c[0]) n = 2; else if (c[1]) n = 1; switch (n) { case 1 { x r; } }": (
        lambda c: c & 3 == 2
    ),
    "int i = 0; if (c[0]) { int i = 1; i += 1; } if (i + 1 == 1) x r;": lambda c: True,
    "int i = 0; while (i < 3) { while (true) { if (c[0] || !c[0]) break; }"
    "if (c[i]) x r; i += 1; }": lambda c: c.bit_count() % 2,
    "bit[3] d; d[0:1] = c[1:2]; if (d == 2) x r;": lambda c: c >> 1 == 2,
    "measure q[0]; nop q, r; nop;": lambda c: False,
}


@pytest.mark.parametrize("body", STATEMENTS, ids=lambda body: body[:40])
def test_control_flow_does_what_it_says(read, body):
    circuit = read(f"{THREE}qubit r; {body}")
    assert outcomes(circuit) == [bool(STATEMENTS[body](value)) for value in range(8)]


def test_repeat_until_success_is_one_loop(read):
    body = "bool done = false; while (!done) { h q[0]; c[0] = measure q[0]; done = c[0]; }"
    assert [item.name for item in read(THREE + body).data] == ["store", "while_loop"]


def test_version_2_takes_the_conditions_of_pennylane_and_pytket(read):
    body = "qreg r[1]; if(c<=1) c[2] = 1; c[2] = (c[0] ^ c[2]); if(c[2]==1) x r[0];"
    assert outcomes(read(TWO + body)) == [1, 0, 0, 1, 1, 0, 1, 0]


def test_a_condition_takes_the_plain_form_where_it_has_one(read):
    circuit = read(THREE + "bit[1] m; if (m != 0) x q[0]; if (int[3](c) == 1) x q[0];")
    c, m = circuit.cregs
    assert [item.operation.condition for item in circuit.data] == [(m, 1), (c, 1)]


def test_the_variables_and_switches_that_qiskit_writes_are_read_back(read):
    circuit = QuantumCircuit(4, 3)
    (c,) = circuit.cregs
    masked = circuit.add_var("masked", expr.lift(6, types.Uint(3)))
    circuit.store(masked, expr.bit_and(masked, c))
    with circuit.if_test((c[0], True)), circuit.switch(masked) as case, case(0, 4):
        circuit.x(3)
    assert outcomes(read(qasm3.dumps(circuit))) == [0, 1, 0, 0, 0, 1, 0, 0]
