"""`dump` writes what the command line does, and any other circuit that the language can hold."""

import json

import openqasm3
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Duration,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
    library,
)
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, Statevector, random_unitary

from qiskit_pqf import PQFError, dump, load
from tests.compiler.replay import pqf
from tests.files.reading.test_conditions import outcomes
from tests.files.writing.written import conditional, straight, written

KEYWORDS = "im true false case default switch pragma void readonly mutable nop pi U gphase _ sizeof"
ODD_NAMES = ["1st", "a b", "a_b", "x²", "٣", "θ", "h", "vx", "q0", "switch_dummy", "$0", "a;b", "{"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.qasm"


def text_of(circuit, path, form=None):
    dump(circuit, path, form)
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("form", ["qasm3", "qasm2"])
@pytest.mark.parametrize(
    ("circuit", "options"),
    [
        (straight(), {"mixing": True}),
        (straight(), {"basis": "clifford+v", "compact": True}),
        (conditional(1), {"workspace": 1, "basis": "clifford+pi/12"}),
    ],
)
def test_a_compiled_circuit_has_the_lines_of_the_command_line(path, circuit, options, form):
    options = options | {"epsilon": 0.03}
    ours = text_of(pqf(circuit, options), path, form).splitlines()
    theirs = written(circuit, format=form, **options).splitlines()
    # Gates on different qubits may come in another order.
    assert sorted(ours) == sorted(theirs)
    on_first = [[x for x in lines if "q[0]" in x] for lines in (ours, theirs)]
    assert on_first[0] == on_first[1]


@pytest.mark.parametrize("form", ["qasm3", "qasm2"])
def test_a_comment_gives_the_error_bound(path, form):
    compiled = pqf(straight(), {"epsilon": 0.03})
    claims = json.loads(text_of(compiled, path, form).splitlines()[2].removeprefix("// pqf: "))
    assert (claims["error"], claims["epsilon"]) == (compiled.metadata["pqf"]["error"], 0.03)
    assert "//" not in text_of(straight(), path, form)


def test_qpy_keeps_the_report(tmp_path):
    compiled = pqf(straight(), {"epsilon": 0.03})
    dump(compiled, tmp_path / "out.QPY")
    again = load(tmp_path / "out.QPY")
    assert (again, again.metadata) == (compiled, compiled.metadata)


def every_gate():
    circuit = QuantumCircuit(4, global_phase=0.4)
    for gate in library.get_standard_gate_name_mapping().values():
        if isinstance(gate, Gate):
            angles = [0.3, -1e-07, 4.4, 1.1][: len(gate.params)]
            circuit.append(gate.base_class(*angles), range(gate.num_qubits)[::-1])
    circuit.unitary(random_unitary(4, seed=1), [3, 1])
    circuit.append(library.RYGate(0.2).control(2, ctrl_state=1, annotated=False), [0, 2, 1])
    circuit.cx(0, 1, ctrl_state=0)
    return circuit


def test_every_standard_gate_keeps_its_matrix_in_each_reader(path):
    expected = Operator(every_gate())
    assert Operator(qasm3.loads(text_of(every_gate(), path))) == expected
    assert Operator(load(path)) == expected
    assert Operator(qasm2.loads(text_of(every_gate(), path, "qasm2"), strict=True)).equiv(expected)


@pytest.mark.parametrize("base", [library.UGate(1, 2, 3), library.RZGate(5), library.XGate()])
def test_modifiers_keep_their_order(path, base):
    modifiers = [PowerModifier(0.5), ControlModifier(2, 1), InverseModifier(), PowerModifier(3)]
    circuit = QuantumCircuit(4)
    circuit.append(AnnotatedOperation(base, [*modifiers, ControlModifier(1, 0)]), range(4))
    openqasm3.parse(text_of(circuit, path))
    assert Operator(load(path)) == Operator(circuit)


@pytest.mark.parametrize("form", ["qasm3", "qasm2"])
def test_a_nested_gate_is_defined_once(path, form):
    gate = library.HGate()
    for level in range(40):
        inner, gate = gate, Gate(f"level{level}", 1, [])
        gate.definition = QuantumCircuit(1)
        for _ in range(2):
            gate.definition.append(inner, [0], copy=False)
    circuit = QuantumCircuit(1)
    circuit.append(gate, [0], copy=False)
    text = text_of(circuit, path, form)
    assert text.count("gate ") == 40
    assert "gate level39 q0 { level38 q0; level38 q0; }" in text


def test_a_loop_stays_a_loop(path):
    circuit = QuantumCircuit(1)
    for values in (range(10**12), range(9, 0, -2), range(0), (4, 4, 1)):
        with circuit.for_loop(values):
            circuit.x(0)
    dump(circuit, path)
    assert [len(item.operation.params[0]) for item in load(path).data] == [10**12, 5, 3]


def test_an_instruction_that_is_no_gate_is_written_in_line(path):
    circuit = QuantumCircuit(2)
    circuit.initialize([0.6, 0, 0, 0.8j])
    dump(circuit, path)
    assert Statevector(load(path)).equiv(Statevector([0.6, 0, 0, 0.8j]))


@pytest.mark.parametrize("kind", ["qubits", "bits", "gates", "variables"])
def test_any_name_gives_text_that_the_reference_parser_takes(path, kind):
    names = [*KEYWORDS.split(), *ODD_NAMES]
    circuit = QuantumCircuit(QuantumRegister(1, "own"), ClassicalRegister(1, "out"))
    for name in names:
        if kind == "qubits":
            circuit.add_register(register := QuantumRegister(1, name))
            circuit.h(register)
        elif kind == "bits":
            circuit.add_register(register := ClassicalRegister(1, name))
            circuit.measure(0, register)
        elif kind == "gates":
            gate = Gate(name, 1, [])
            gate.definition = QuantumCircuit(1)
            gate.definition.sx(0)
            circuit.append(gate, [0])
        else:
            circuit.add_var(name, expr.lift(circuit.clbits[0]))
    text = text_of(circuit, path)
    openqasm3.parse(text)
    assert " a_b" in text or kind in ("gates", "variables")
    again = load(path)
    assert (again.num_qubits, again.num_clbits) == (circuit.num_qubits, circuit.num_clbits)
    assert len(again.data) == len(names)
    if kind != "variables":
        assert len(qasm2.loads(text_of(circuit, path, "qasm2"), strict=True).data) == len(names)


def conditions(c):
    wide = expr.cast(c, types.Uint(5))
    yield expr.bit_and(expr.bit_or(c, 1), 6)
    yield expr.equal(expr.bit_and(c, 6), 4)
    yield expr.logic_and(expr.logic_or(c[0], c[1]), expr.logic_not(expr.bit_xor(c[1], c[2])))
    yield expr.less(expr.shift_left(c, 1), 3)
    yield expr.less(expr.shift_left(wide, 2), 17)
    yield expr.equal(expr.shift_left(expr.lift(5, types.Uint(3)), c), 2)
    yield expr.greater(expr.bit_not(wide), 27)
    yield expr.index(expr.bit_not(c), 1)


def test_a_condition_means_the_same_when_it_is_read_back(path):
    for number in range(8):
        circuit = QuantumCircuit(4, 3)
        condition = list(conditions(circuit.cregs[0]))[number]
        with circuit.if_test(expr.cast(condition, types.Bool())):
            circuit.x(3)
        openqasm3.parse(text := text_of(circuit, path))
        assert outcomes(load(path)) == outcomes(circuit), text


def test_registers_that_overlap_and_times_are_written(path):
    circuit = QuantumCircuit(4, 3)
    circuit.add_register(ends := ClassicalRegister(name="ends", bits=circuit.clbits[::-2]))
    with circuit.if_test((ends, 1)):
        circuit.x(3)
    dump(circuit, path)
    assert outcomes(load(path)) == outcomes(qasm3.load(path)) == [0, 0, 0, 0, 1, 0, 1, 0]
    circuit.delay(expr.mul(circuit.add_stretch("gap"), 2), 0)
    circuit.add_var("pause", Duration.ps(1500))
    with circuit.box(duration=3, unit="us"):
        circuit.delay(20, 1)
    text = text_of(circuit, path)
    openqasm3.parse(text)
    assert all(part in text for part in ("delay[gap * 2]", "1.5ns", "box[3.0us]", "delay[20dt]"))


def test_bad_arguments_leave_the_file_as_it_was(path):
    unbound, opaque = QuantumCircuit(1), QuantumCircuit(1)
    unbound.rz(Parameter("beta"), 0)
    opaque.append(Gate("oracle", 1, []), [0])
    path.write_text("old")
    for arguments, message in [
        ((unbound, path), "unbound parameter 'beta'"),
        ((opaque, path), "'oracle' has no definition.*format='qpy'"),
        ((opaque, path, "quil"), "format must be"),
        ((path, opaque), "one QuantumCircuit and then a path"),
        ((opaque, None), "path must be"),
        ((opaque, path / "inside"), "folder does not exist"),
    ]:
        with pytest.raises(PQFError, match=message):
            dump(*arguments)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
