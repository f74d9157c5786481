"""Nested gates, subroutines, loops and powers stay whole, however long they run."""

import copy

import pytest
from qiskit.circuit import AnnotatedOperation, ForLoopOp, PowerModifier
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator

from qiskit_pqf import PQFError
from qiskit_pqf.files.reading.semantics import _gates, _subroutines
from tests.files.reading.programs import THREE, TWO

LEAF = "rx(0.3) a; cx a, b; t b;"
SPELLINGS = {
    "version 2": (TWO, "gate {new} a, b {{ {old} a, b; {old} b, a; }}", "{} q[0], q[1];"),
    "gate": (THREE, "gate {new} a, b {{ {old} a, b; {old} b, a; }}", "{} q[0], q[1];"),
    "angles": (
        TWO,
        "gate {new}(t) a, b {{ {old}(t / 2) a, b; {old}(-t / 2) b, a; }}",
        "{}(1) q[0], q[1];",
    ),
    "loop": (THREE, "gate {new} a, b {{ for int i in [0:1] {{ {old} a, b; }} }}", "{} q[0], q[1];"),
    "longer loop": (
        THREE,
        "gate {new} a, b {{ for int i in [0:1] {{ {old} a, b; x a; }} }}",
        "{} q[0], q[1];",
    ),
    "power": (THREE, "gate {new} a, b {{ inv @ pow(2) @ {old} b, a; }}", "{} q[0], q[1];"),
    "def": (
        THREE,
        "def {new}(qubit a, qubit b) {{ {old}(a, b); {old}(b, a); }}",
        "{}(q[0], q[1]);",
    ),
    "def with a loop": (
        THREE,
        "def {new}(float t, qubit a, qubit b) {{ for int i in [0:1] {old}(t / 2, b, a); }}",
        "{}(1, q[0], q[1]);",
    ),
    "def on global qubits": (THREE, "def {new}() {{ {old}(); {old}(); }}", "{}();"),
}


def program(spelling, depth):
    head, level, call = SPELLINGS[spelling]
    leaf = LEAF if "global" not in spelling else "rx(0.3) q[0]; cx q[0], q[1]; t q[1];"
    first = level.partition("{{")[0].format(new="g0") + f"{{ {leaf} }}"
    levels = (level.format(new=f"g{n + 1}", old=f"g{n}") for n in range(depth))
    return head + "\n".join([first, *levels, call.format(f"g{depth}")])


def count(circuit, name, known):
    """Return how often a shot runs the gate `name`. `known` gains each distinct definition."""
    if id(circuit) not in known:
        total = 0
        for item in circuit.data:
            gate, times = item.operation, 1
            if isinstance(gate, ForLoopOp):
                total += len(gate.params[0]) * count(gate.blocks[0], name, known)
                continue
            if isinstance(gate, AnnotatedOperation):
                for modifier in gate.modifiers:
                    times *= modifier.power if isinstance(modifier, PowerModifier) else 1
                gate = gate.base_op
            is_own = gate.name.startswith("g")
            total += times * (count(gate.definition, name, known) if is_own else gate.name == name)
        known[id(circuit)] = circuit, total
    return known[id(circuit)][1]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_forty_levels_share_their_definitions_and_so_do_copies(read, spelling):
    circuit, known = read(program(spelling, 40)), {}
    assert [item.name for item in circuit.data] == ["g40"]
    assert count(circuit, "t", known) == 2**40
    assert len(known) <= 82
    definition = circuit.data[0].operation.definition
    assert circuit_to_dag(circuit).op_nodes()[0].op.definition is definition
    own = definition.copy()
    assert copy.deepcopy(own) is not own


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_three_levels_are_what_they_are_when_written_out(read, spelling):
    def leaves(depth, a, b):
        if depth == 0:
            return [f"rx(0.3) {a};", f"cx {a}, {b};", f"t {b};"]
        same, swapped = leaves(depth - 1, a, b), leaves(depth - 1, b, a)
        if spelling == "power":
            return [f"inv @ {gate}" for gate in reversed(2 * swapped)]
        if spelling == "longer loop":
            return 2 * [*same, f"x {a};"]
        if "loop" in spelling or "global" in spelling:
            return 2 * (swapped if spelling == "def with a loop" else same)
        return same + swapped

    expected = read(THREE + "".join(leaves(3, "q[0]", "q[1]")))
    assert Operator(read(program(spelling, 3))) == Operator(expected)


def test_nested_loops_stay_loops_although_their_counters_have_one_name(read):
    circuit = read(THREE + "for int _ in [0:1] { " * 40 + "t q[0];" + " }" * 40)
    assert count(circuit, "t", {}) == 2**40


def test_a_vast_power_stays_a_power(read):
    (item,) = read(
        THREE + "gate g a, b, d { ccx a, b, d; t a; } pow(2**70 + 1) @ g q[0], q[1], q[2];"
    )
    assert item.operation.modifiers == [PowerModifier(2**70 + 1)]


def test_a_subroutine_is_shared_only_where_it_does_the_same(read):
    head = (
        THREE + "def f(qubit a) { x q[0]; h a; } def g(qubit a, qubit b, int n) { f(a); rz(n) b; }"
    )
    calls = [(0, 1, 1), (1, 0, 1), (1, 1, 1), (2, 1, 2), (0, 1, 1)]
    ours = "".join(f"g(q[{a}], q[{b}], {n});" for a, b, n in calls)
    flat = "".join(f"x q[0]; h q[{a}]; rz({n}) q[{b}];" for a, b, n in calls)
    assert Operator(read(head + ours)) == Operator(read(THREE + flat))


def test_angles_that_never_repeat_meet_a_limit(read, monkeypatch):
    for module in (_gates, _subroutines):
        monkeypatch.setattr(module, "MAX_GATE_INSTANCES", 100)
    text = program("angles", 40).replace("-t / 2", "t / 3 + 1")
    with pytest.raises(PQFError, match="limit of 100 different lists of angles"):
        read(text)
    levels = (f"def g{n + 1}(int k) {{ g{n}(2 * k); g{n}(2 * k + 1); }}" for n in range(40))
    with pytest.raises(PQFError, match="10,000,000 operations"):
        read(THREE + "def g0(int k) { rz(k) q[0]; }" + "".join(levels) + "g40(1);")
