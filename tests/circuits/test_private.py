"""What we rely on in Qiskit's private attributes. A failure here names what has changed."""

import ast
import inspect
import re
from pathlib import Path

from qiskit import QuantumCircuit, QuantumRegister, qasm2
from qiskit.circuit import Barrier, CircuitInstruction, Clbit, Gate, Qubit
from qiskit.circuit import library as lib
from qiskit.converters import circuit_to_dag
from qiskit.utils import should_run_in_parallel

from qiskit_pqf.circuits import _private


def test_each_function_has_a_test_of_its_name():
    source = Path(_private.__file__).read_text()
    names = re.findall(r"^def ([a-z]\w*)", source, re.MULTILINE)
    assert len(names) > 5
    assert [name for name in names if not inspect.isfunction(globals().get(f"test_{name}"))] == []


def test_no_other_module_reads_a_private_attribute_of_qiskit():
    package = Path(_private.__file__).parents[1]
    ours, read = {"_replace", "_asdict", "_fields", "_make"}, []
    for path in set(package.rglob("*.py")) - {Path(_private.__file__)}:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef):
                ours.add(node.name)
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") != "self":
                read.append((path.name, node.attr))
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "getattr":
                read.append((path.name, getattr(node.args[1], "value", "")))
    private = [(file, name) for file, name in read if re.fullmatch(r"_[a-z]\w*[a-z]", str(name))]
    assert [(file, name) for file, name in private if name not in ours] == []


def test_extend():
    circuit, expected = QuantumCircuit(2), QuantumCircuit(2)
    expected.h(1)
    expected.cx(1, 0)
    first, second = circuit.qubits
    more = [
        CircuitInstruction(lib.HGate(), [second]),
        CircuitInstruction(lib.CXGate(), [second, first]),
    ]
    assert _private.extend(circuit, iter(more)) is circuit
    assert circuit == expected


def test_instructions_of():
    circuit = QuantumCircuit(2, 1)
    circuit.rz(0.3, 1)
    circuit.measure(1, 0)
    assert list(_private.instructions_of(circuit)) == list(circuit.data)


def test_register_of():
    register = QuantumRegister(2, "a")
    assert _private.register_of(register[1]) == register
    assert _private.register_of(Qubit()) is None


def test_standard_name():
    assert _private.standard_name(lib.RZGate(0.3).copy("other")) == "rz"
    assert _private.standard_name(lib.CXGate(ctrl_state=0)) == "cx"
    assert _private.standard_name(Gate("rz", 1, [0.3])) is None


def test_standard_tag():
    tag, qubit = _private.standard_tag(lib.RZGate(0)), Qubit()
    instruction = CircuitInstruction.from_standard(tag, [qubit], [0.3])
    assert instruction == CircuitInstruction(lib.RZGate(0.3), [qubit])


def test_add_bit():
    circuit, qubit, clbit = QuantumCircuit(1, 2), Qubit(), Clbit()
    _private.add_bit(circuit, qubit)
    _private.add_bit(circuit, clbit)
    assert (circuit.qubits[1:], circuit.clbits[2:]) == ([qubit], [clbit])


def test_is_directive():
    assert _private.is_directive(Barrier(1))
    assert not _private.is_directive(lib.XGate())


def test_text_source():
    text = "gate f(a) q { U(a, 0, 0) q; } gate g(a) q { U(0, a, 0) q; } qreg r[1];"
    circuit = qasm2.loads(text + "f(1) r; f(2) r; g(1) r;")
    first, second, other = (_private.text_source(item.operation) for item in circuit.data)
    assert first is second is not other
    assert other is not None
    assert _private.text_source(lib.XGate()) is None


def test_built_definition():
    gate = lib.QFTGate(2)
    assert _private.built_definition(gate) is None
    assert gate.definition is _private.built_definition(gate)
    gate.definition = None
    assert _private.built_definition(gate) is None


def test_prepares_inverse():
    gate = lib.StatePreparation([0.6, 0.8])
    assert not _private.prepares_inverse(gate.copy("a_dg"))
    assert _private.prepares_inverse(gate.inverse().copy("b"))


def test_parallel_override():
    assert _private.parallel_override() is None
    with should_run_in_parallel.override(False):
        assert _private.parallel_override() is False


def test_repeater():
    circuit = QuantumCircuit(2)
    circuit.cx(1, 0)
    dag = circuit_to_dag(circuit)
    _private.repeater(dag)(dag.op_nodes()[0])
    assert dag == circuit_to_dag(circuit.compose(circuit))
