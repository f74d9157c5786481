"""``--format qasm2``, read by Qiskit's strict parser and multiplied out."""

from itertools import repeat

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2
from qiskit.circuit import Clbit, Qubit
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError, strip_flags
from tests.compiler.replay import Replay, distance
from tests.files.writing.written import conditional, written


def loaded(circuit, **options):
    return qasm2.loads(written(circuit, format="qasm2", epsilon=1e-3, **options), strict=True)


def assert_same(found, circuit, width, error):
    for outcomes in ((), repeat(1), (1, 0, 1, 1, 0)):
        operator = Replay(found, width, outcomes).operator
        assert distance(operator, Replay(circuit, width).operator) < error


@pytest.mark.parametrize("bit", [0, 1])
@pytest.mark.parametrize(
    "options",
    [{}, {"workspace": 1, "ancillas": 2}, {"compact": True, "basis": "clifford+pi/12"}],
)
def test_both_sides_of_an_if_keep_the_bound(bit, options):
    found = loaded(conditional(bit), **options)
    assert {register.size for register in found.cregs} == {1}
    assert ("pqf_workspace" in [each.name for each in found.qregs]) == ("workspace" in options)
    assert_same(found, conditional(bit), 3, 1e-2)


def test_a_loop_is_unrolled_within_the_limit():
    circuit = QuantumCircuit(2)
    with circuit.for_loop(range(3)), circuit.box():
        circuit.rx(0.4, 1)
        circuit.cx(1, 0)
    assert_same(loaded(circuit, basis="clifford+v"), circuit, 2, 3e-3)
    with circuit.for_loop(range(10**9)):
        circuit.h(0)
    with pytest.raises(PQFError, match=r"no loops.*--max-gates"):
        loaded(circuit)


def test_mixing_has_a_register_for_each_flag_and_they_can_be_stripped():
    circuit = QuantumCircuit(1, 1)
    circuit.rx(3.1, 0)
    circuit.measure(0, 0)
    found = loaded(circuit, mixing=True)
    assert [each.name for each in found.cregs[:3]] == ["c", "pqf_flag", "pqf_flag1"]
    counts = AerSimulator().run(found, shots=50, seed_simulator=1).result().get_counts()
    assert strip_flags(counts, found) == {"1": 50}


ONE, TWO = ClassicalRegister(1, "one"), ClassicalRegister(2, "two")


def under(condition, body=lambda circuit: circuit.x(0)):
    circuit = QuantumCircuit(QuantumRegister(1, "q"), ONE, TWO)
    with circuit.if_test(condition):
        body(circuit)
    return circuit


@pytest.mark.parametrize(
    ("condition", "text"),
    [
        ((TWO, 2), "two==2"),
        ((ONE[0], False), "one==0"),
        (expr.lift(ONE[0]), "one==1"),
        (expr.logic_not(ONE[0]), "one==0"),
        (expr.logic_not(TWO), "two==0"),
        (expr.equal(3, TWO), "two==3"),
        (expr.not_equal(ONE, 1), "one==0"),
        (expr.logic_not(expr.not_equal(TWO, 1)), "two==1"),
    ],
)
def test_a_condition_becomes_one_comparison(condition, text):
    assert written(under(condition), format="qasm2").endswith(f"if({text}) x q[0];\n")


def measures_then(gate):
    return lambda circuit: (circuit.measure(0, 0), gate(circuit))


def looping():
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((0, 0)):
        circuit.measure(0, 0)
    return circuit


def inner_if(circuit):
    with circuit.if_test((TWO, 1)):
        circuit.x(0)


@pytest.mark.parametrize(
    ("circuit", "reason"),
    [
        (under((TWO[1], 1)), r"two\[1\] is only a part"),
        (under(expr.less(TWO, 2)), "equals a number"),
        (under(expr.not_equal(TWO, 2)), "no else and no !="),
        (under((ONE, 0), inner_if), "no if inside another if"),
        (under((ONE, 0), measures_then(lambda circuit: circuit.x(0))), "measures into it"),
        (under((TWO, 0), measures_then(lambda circuit: circuit.rx(0.3, 0))), "a rotation needs"),
        (under((ONE, 0), lambda circuit: circuit.delay(5, 0)), "no delay"),
        (looping(), "no while loop"),
    ],
)
def test_a_circuit_with_no_such_form_is_refused_with_the_reason(circuit, reason):
    with pytest.raises(PQFError, match=f"OpenQASM 2: .*{reason}.*--format qasm3"):
        written(circuit, format="qasm2")


def test_awkward_names_and_loose_bits_keep_their_order():
    circuit = QuantumCircuit(QuantumRegister(1, "h"), ClassicalRegister(1, "Big one"))
    circuit.add_bits([Qubit(), Clbit()])
    circuit.add_register(QuantumRegister(1, "gate"), ClassicalRegister(1, "k"))
    circuit.x(1)
    circuit.measure(1, 1)
    with circuit.if_test((1, 1)):
        circuit.x(2)
    circuit.measure([0, 2], [2, 0])
    assert AerSimulator().run(loaded(circuit), shots=2).result().get_counts() == {"0 1 1": 2}
