"""Control flow, instructions that pass through, and refusals."""

import math

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Gate, Instruction, Parameter
from qiskit.circuit import library as lib
from qiskit.circuit.classical import expr, types
from qiskit.circuit.singleton import SingletonGate
from qiskit_aer import AerSimulator

from qiskit_pqf import PQFError
from qiskit_pqf.compiler.frontend import _limits
from qiskit_pqf.compiler.ir._program import ControlFlow
from tests.compiler.blocks import angles, as_circuit, holding, inexact, miss, prepared


def final_state(circuit):
    circuit = circuit.copy()
    circuit.save_statevector()
    return AerSimulator().run(circuit, shots=1).result().get_statevector()


def test_nested_control_flow_is_lowered_in_place():
    circuit = QuantumCircuit(3, 2)
    circuit.x(0)
    circuit.measure(0, 1)
    with circuit.while_loop((0, 0)):
        with circuit.switch(circuit.cregs[0]) as case:
            with case(2), circuit.for_loop(range(3)):
                circuit.u(0.3, 0.2, 0.1, 2)
            with case(case.DEFAULT):
                circuit.ry(1.0, 2)
        circuit.measure(0, 0)
    with circuit.if_test((1, 0)) as otherwise:
        circuit.rx(0.4, 1)
    with otherwise:
        circuit.cry(0.5, 2, 1)
    circuit.delay(10, 1)
    before = circuit.copy()
    result = prepared(circuit)
    assert circuit == before
    assert result.rotations_before == inexact(result.block) == 7
    assert final_state(as_circuit(result.block)).equiv(final_state(circuit))


def test_variables_keep_their_scopes():
    circuit = QuantumCircuit(1)
    outer = circuit.add_var("outer", expr.lift(3, types.Uint(4)))
    with circuit.while_loop(expr.less(outer, 5)):
        inner = circuit.add_var("inner", expr.bit_not(outer))
        circuit.rz(0.3, 0)
        circuit.store(outer, inner)
    assert as_circuit(prepared(circuit).block) == circuit


def test_a_box_stays_a_box():
    circuit = QuantumCircuit(2)
    with circuit.box(duration=8, unit="dt"):
        circuit.rzz(0.3, 0, 1)
    (box,) = as_circuit(prepared(circuit).block).data
    assert (box.name, box.operation.duration) == ("box", 8)
    assert dict(box.operation.body.count_ops()) == {"cx": 2, "rz": 1}


def test_a_loop_parameter_is_bound_turn_by_turn():
    circuit = QuantumCircuit(2)
    with circuit.for_loop(range(1, 4)) as i, circuit.for_loop((2, 5)) as j:
        circuit.rx(0.1 * i * j, 1)
    assert miss(prepared(circuit).block, QuantumCircuit(2).compose(lib.RXGate(4.2), [1])) < 1e-13


@pytest.mark.parametrize(("jump", "total"), [("break_loop", 0.21), ("continue_loop", 1.43)])
def test_an_unrolled_loop_still_jumps(jump, total):
    circuit = QuantumCircuit(2, 1)
    with circuit.for_loop(range(1, 5)) as i:
        circuit.rx(0.01 * i, 0)
        circuit.measure(1, 0)
        circuit.x(1)
        with circuit.if_test((0, 1)):
            getattr(circuit, jump)()
        circuit.rx(0.18 if jump == "break_loop" else 0.3325 * i, 0)
    ideal = QuantumCircuit(2)
    ideal.rx(total, 0)
    assert final_state(as_circuit(prepared(circuit).block)).equiv(final_state(ideal))


def test_a_loop_that_ignores_its_parameter_stays_a_loop():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(10**9)):
        circuit.rz(0.3, 0)
    (loop,) = prepared(circuit, 0).block.steps
    assert isinstance(loop, ControlFlow)
    assert len(angles(loop.bodies[0])) == 1


def test_an_imported_loop_stays_a_loop():
    text = "qubit q; for int i in [0:999999] { for int j in [0:999999] { U(0, 0, 0.3) q; } }"
    assert len(angles(prepared(qasm3.loads(text)).block)) == 1


class OwnSingleton(SingletonGate):
    def __init__(self, label=None):
        super().__init__("own", 1, [], label=label)

    def _define(self):
        self.definition = holding(lib.RXGate(0.2))


def test_a_singleton_gate_of_the_user():
    assert miss(prepared(holding(OwnSingleton())).block, lib.RXGate(0.2)) < 1e-14


def test_directives_and_other_instructions_pass_through():
    circuit = QuantumCircuit(1, 1)
    circuit.save_statevector()
    circuit.append(Instruction("measure_2", 1, 1, []), [0], [0])
    circuit.delay(Parameter("wait"), 0)
    circuit.reset(0)
    assert as_circuit(prepared(circuit).block) == circuit


def test_an_instruction_with_measurements_keeps_its_bits():
    inner = QuantumCircuit(2, 2)
    inner.measure([0, 1], [1, 0])
    circuit = QuantumCircuit(3, 3)
    circuit.append(inner.to_instruction(), [2, 0], [1, 2])
    assert [step[1:] for step in prepared(circuit).block.steps] == [((2,), (2,)), ((0,), (1,))]


BETA = Parameter("beta")


@pytest.mark.parametrize(
    "gate",
    [
        lib.RZGate(2 * BETA),
        lib.MCPhaseGate(BETA, 2),
        lib.RVGate(BETA, 0, 1),
        lib.RYGate(BETA).control(2, annotated=True),
        lib.PauliEvolutionGate(lib.pauli_evolution.SparsePauliOp("XX"), BETA),
        lib.HamiltonianGate([[1, 0], [0, -1]], BETA),
        holding(lib.RXGate(BETA)).to_gate(),
    ],
    ids=lambda gate: gate.name,
)
def test_an_unbound_parameter_is_named_with_its_gate_and_qubit(gate):
    circuit = QuantumCircuit(6, 1)
    with circuit.if_test((0, 1)):
        circuit.append(gate, range(3, 3 + gate.num_qubits))
    with pytest.raises(PQFError, match=rf"{gate.name} on qubits? 3.* unbound parameter 'beta'"):
        prepared(circuit)


@pytest.mark.parametrize("angle", [math.inf, math.nan])
def test_a_non_finite_angle_is_refused(angle):
    with pytest.raises(PQFError, match=r"crx on qubits 0, 1 .* not a finite"):
        prepared(holding(lib.CRXGate(angle)))


@pytest.mark.parametrize("name", ["mystery", "rz", "qft"])
def test_an_opaque_gate_is_refused(name):
    with pytest.raises(PQFError, match=f"'{name}' is opaque"):
        prepared(holding(Gate(name, 1, [])))


def test_a_matrix_that_is_not_unitary_is_refused():
    with pytest.raises(PQFError, match=r"unitary on qubit 0 .* not finite and unitary"):
        prepared(holding(lib.UnitaryGate([[1, 1], [0, 1]], check_input=False)))


def nested_text(levels, body):
    gates = "".join(f"gate g{k + 1}(x) q {{ {body.format(k)} }}" for k in range(levels))
    return qasm2.loads(f"gate g0(x) q {{ U(x,0,0) q; }} {gates} qreg q[1]; g{levels}(0.1) q[0];")


def test_exponentially_many_distinct_gates_are_refused(monkeypatch):
    monkeypatch.setattr(_limits, "NESTING_MAX_VARIANTS", 500)
    with pytest.raises(PQFError, match=r"limit of 30,000,000 gates.*max_gates"):
        prepared(nested_text(60, "g{0}(x + 1) q; g{0}(2 * x) q;"))


def test_deep_definitions_are_refused():
    assert inexact(prepared(nested_text(190, "g{0}(x) q;")).block) == 1
    with pytest.raises(PQFError, match="more than 200 levels deep"):
        prepared(nested_text(250, "g{0}(x) q;"))
