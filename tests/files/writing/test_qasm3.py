"""What `compile` streams is the circuit that the one call gives."""

import tracemalloc

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Clbit, Instruction, Qubit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator

from qiskit_pqf import PQFError, PQFSynthesis
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.files.writing._document import compile_to_document
from qiskit_pqf.files.writing._output import write_output
from qiskit_pqf.files.writing._qasm3 import qasm3_text
from tests.compiler.backend.test_emission import nested
from tests.compiler.replay import pqf
from tests.files.writing.written import conditional, straight, written


def by_wire(circuit, qubits=None, clbits=None):
    """Return what happens on each qubit and clbit, which fixes a circuit up to its order."""
    place = dict(zip(circuit.qubits, qubits or range(circuit.num_qubits), strict=True))
    place |= zip(circuit.clbits, clbits or range(-1, -1 - circuit.num_clbits, -1), strict=True)
    wires = {}
    for item in circuit.data:
        own = [place[bit] for bit in item.qubits], [place[bit] for bit in item.clbits]
        bodies = [by_wire(body, *own) for body in getattr(item.operation, "blocks", ())]
        if bodies:
            bit, value = item.operation.condition
            entry = (place[bit], int(value), bodies)
            used = {place[bit]}.union(*bodies)
        else:
            entry, used = (item.name, own), [*own[0], *own[1]]
        for wire in used:
            wires.setdefault(wire, []).append(entry)
    return wires


@pytest.mark.parametrize(
    ("circuit", "options"),
    [
        (straight(), {}),
        (straight(), {"mixing": True, "rounds": 1}),
        (straight(), {"workspace": 2, "ancillas": 2}),
        (straight(), {"basis": "clifford+v", "compact": True}),
        (conditional(1), {"workspace": 1, "basis": "clifford+pi/12"}),
    ],
)
def test_the_text_loads_to_the_circuit_of_the_one_call(circuit, options):
    options = options | {"epsilon": 0.03}
    loaded, built = qasm3.loads(written(circuit, **options)), pqf(circuit, options)
    assert (loaded.qregs, loaded.cregs) == (built.qregs, built.cregs)
    assert loaded.global_phase == pytest.approx(built.global_phase)
    assert by_wire(loaded) == by_wire(built)


@pytest.mark.parametrize(
    ("basis", "compact"), [("clifford+t", {}), ("clifford+v", {"compact": True})]
)
def test_a_unitary_result_keeps_its_global_phase(basis, compact):
    circuit = QuantumCircuit(2, global_phase=1)
    circuit.crx(0.3, 0, 1)
    loaded = qasm3.loads(written(circuit, rounds=0, epsilon=1e-3, basis=basis, **compact))
    assert np.allclose(Operator(loaded).data, Operator(circuit).data, rtol=0, atol=2e-3)


def with_variables():
    circuit = QuantumCircuit(2, 2)
    turn = circuit.add_var("turn", True)
    circuit.delay(20, 0)
    with circuit.while_loop(expr.logic_and(turn, expr.less(circuit.cregs[0], 2))):
        circuit.rx(0.9, 0)
        circuit.store(turn, False)
        circuit.rx(0.2, 0)
    return circuit


@pytest.mark.parametrize("circuit", [nested(1), with_variables()])
def test_control_flow_has_the_lines_that_qiskit_writes(circuit):
    ours = written(circuit, epsilon=1e-2).splitlines()
    theirs = qasm3.dumps(PQFSynthesis(epsilon=1e-2)(circuit)).splitlines()
    ours = [line for line in ours if "gphase" not in line and "//" not in line]
    assert sorted(ours) == sorted(theirs)
    for name in ("q[0]", "q[1]", "pqf_ancilla", "{"):
        assert [line for line in ours if name in line] == [line for line in theirs if name in line]


def test_awkward_names_and_loose_bits_keep_their_order():
    circuit = QuantumCircuit(QuantumRegister(1, "h"), ClassicalRegister(1, "k"))
    circuit.add_bits([Qubit(), Clbit()])
    circuit.add_register(QuantumRegister(1, "my qubit"), ClassicalRegister(1, "reset"))
    circuit.p(np.pi / 6, 1)
    circuit.h(1)
    circuit.cx(1, 2)
    circuit.measure([0, 1, 2], [2, 0, 1])
    loaded = qasm3.loads(written(circuit, basis="clifford+pi/12"))
    assert loaded.cregs[0].name == "k"
    assert by_wire(loaded)[2] == by_wire(circuit)[2]
    (turn,) = (item for item in loaded.data if item.name.startswith("k_"))
    assert np.allclose(Operator(turn.operation).data, np.diag([1, 1j ** (1 / 3)]))


@pytest.mark.parametrize("circuit", [QuantumCircuit(), QuantumCircuit(0, 1), QuantumCircuit(2)])
def test_an_empty_circuit_is_written(circuit):
    assert qasm3.loads(written(circuit)) == circuit


def test_an_instruction_with_no_text_is_refused():
    circuit = QuantumCircuit(1, 1)
    circuit.append(Instruction("herald", 1, 1, []), [0], [0])
    with pytest.raises(PQFError, match="herald"):
        written(circuit)


def test_memory_does_not_grow_with_the_output(tmp_path):
    def peak_and_size(rotations):
        circuit = QuantumCircuit(1)
        for _ in range(rotations):
            circuit.rx(0.3, 0)
        document, _ = compile_to_document(circuit, Options(optimization_level=0))
        tracemalloc.start()
        write_output(str(tmp_path / "out"), qasm3_text(document))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak, (tmp_path / "out").stat().st_size

    (small, _), (large, size) = peak_and_size(100), peak_and_size(2000)
    assert large < 1.5 * small < size / 10


def test_a_failure_midway_leaves_the_old_file(tmp_path):
    def parts():
        yield "h q[0];\n" * 100_000
        raise KeyboardInterrupt

    (path := tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_output(str(path), parts())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
