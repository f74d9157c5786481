"""Rotations inside the user's own control flow."""

from itertools import repeat

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import RXGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from qiskit_pqf import strip_flags
from tests.compiler.replay import Replay, distance, gate_counts, pqf, qpy_round_trip


def nested(bit):
    """Return a circuit whose conditions all read `bit`, from a qubit that it resets to it."""
    circuit = QuantumCircuit(2, 1)
    if bit:
        circuit.x(1)
    circuit.measure(1, 0)
    with circuit.for_loop(range(3)):
        circuit.rx(0.3, 0)
        with circuit.if_test((0, 1)) as otherwise:
            circuit.ry(0.5, 0)
            circuit.continue_loop()
        with otherwise, circuit.box():
            circuit.rzz(0.7, 0, 1)
        with circuit.if_test((0, 0)):
            circuit.break_loop()
    with circuit.switch(circuit.cregs[0]) as case:
        with case(0):
            circuit.h(0)
        with case(case.DEFAULT):
            circuit.rx(1.1, 0)
    with circuit.while_loop((0, 1)):
        circuit.ry(1.3, 0)
        circuit.x(1)
        circuit.measure(1, 0)
    return circuit


@pytest.mark.parametrize("bit", [0, 1])
@pytest.mark.parametrize("ancillas", [1, 2])
@pytest.mark.parametrize("where", [{}, {"basis_gates": ["rz", "sx", "cz"]}])
def test_nested_control_flow_keeps_the_bound_on_every_path(bit, ancillas, where):
    out = pqf(nested(bit), {"epsilon": 1e-6, "ancillas": ancillas}, **where)
    ideal = Replay(nested(bit), 1).operator
    for outcomes in ((), repeat(1), (0, 1, 0, 1, 1)):
        found = Replay(out, 1, outcomes).operator
        assert distance(found, ideal) <= out.metadata["pqf"]["error"] < 1e-5


def test_a_loop_is_routed_with_its_ancilla():
    step = QuantumCircuit(3)
    step.rx(0.4, 0)
    step.rzz(0.9, 0, 2)
    step.cx(1, 2)
    step.cx(0, 1)
    circuit = QuantumCircuit(3)
    circuit.for_loop(range(2), None, step, circuit.qubits, [])
    out = pqf(circuit, {"total_epsilon": 1e-4}, coupling_map=CouplingMap.from_line(4))
    for outcomes in ((), repeat(1)):
        assert distance(Replay(out, 3, outcomes).operator, Operator(step).power(2).data) <= 1e-4


@pytest.mark.parametrize("through_qasm", [False, True])
def test_aer_runs_rotations_in_loops_with_jumps(through_qasm):
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop(range(9)):
        circuit.rx(0.4, 0)
        with circuit.if_test((1, 1)):
            circuit.break_loop()
        circuit.x(1)
        circuit.measure(1, 1)
    circuit.rx(-0.8, 0)
    circuit.measure(0, 0)
    out = pqf(circuit, {"epsilon": 1e-4}, backend=AerSimulator())
    if through_qasm:
        out = qasm3.loads(qasm3.dumps(out))
    counts = AerSimulator().run(out, shots=300, seed_simulator=1).result().get_counts()
    assert strip_flags(counts, out) == {"10": 300}


def test_classical_variables_reach_a_body_that_gains_an_ancilla():
    circuit = QuantumCircuit(1)
    turn = circuit.add_var("turn", True)
    with circuit.if_test(turn):
        circuit.rx(0.9, 0)
        circuit.store(turn, False)
    with circuit.if_test(turn):
        circuit.rx(2.0, 0)
    out = pqf(circuit, {"epsilon": 1e-4}, basis_gates=["h", "s", "t", "cx"])
    for outcomes in ((), repeat(1)):
        assert distance(Replay(out, 1, outcomes).operator, RXGate(0.9).to_matrix()) <= 1e-4


@pytest.mark.parametrize("jump", ["break_loop", "continue_loop"])
@pytest.mark.parametrize("gates", [None, ["h", "s", "t", "cx"]])
def test_a_jump_does_not_skip_the_swaps_that_restore_the_layout(jump, gates):
    circuit = QuantumCircuit(3, 1)
    with circuit.for_loop(range(2)):
        circuit.rx(0.4, 0)
        circuit.swap(0, 1)
        circuit.cx(0, 2)
        circuit.ry(0.7, 2)
        with circuit.if_test((0, 0)):
            circuit.cx(2, 1)
            getattr(circuit, jump)()
        circuit.h(1)
    where = {"coupling_map": CouplingMap.from_line(6), "initial_layout": [0, 5, 3]}
    out = pqf(circuit, {"epsilon": 1e-4}, basis_gates=gates, **where)
    for version in (out, qpy_round_trip(out)):
        for outcomes in ((), repeat(1)):
            found = Replay(version, 3, outcomes).operator
            assert distance(found, Replay(circuit, 3).operator) <= 4e-4


@pytest.mark.parametrize("bits", [(0, 0), (0, 1), (1, 0), (1, 1)])
@pytest.mark.parametrize("config", [{}, {"ancillas": 2}, {"compact": True}])
def test_conditional_rotations_measure_outside_the_users_if(bits, config):
    circuit = QuantumCircuit(3, 2)
    for place, bit in enumerate(bits):
        if bit:
            circuit.x(2)
        circuit.measure(2, place)
        circuit.reset(2)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.rx(0.3, 0)
        with circuit.if_test((1, 1)):
            circuit.rzz(0.7, 1, 0)
        circuit.h(1)
    with otherwise:
        circuit.ry(0.5, 1)
    out = pqf(circuit, {"epsilon": 1e-5} | config)
    assert gate_counts(out)["measure"] == out.count_ops()["measure"] == 2 + 3 * 2
    for outcomes in ((), repeat(1), (1, 0, 1)):
        assert distance(Replay(out, 2, outcomes).operator, Replay(circuit, 2).operator) <= 2e-5


@pytest.mark.parametrize("config", [{}, {"ancillas": 3}, {"ancillas": 3, "mixing": True}], ids=str)
@pytest.mark.parametrize("angles", [(), (0.3, 1e-4, 0.9)])
def test_every_flag_is_measured_into(angles, config):
    circuit = QuantumCircuit(4)
    circuit.mcx([0, 1, 2], 3)
    for qubit, angle in enumerate(angles):
        with circuit.for_loop(range(2)):
            circuit.ry(angle, qubit // 2)
    out = pqf(circuit, config | {"epsilon": 1e-4})
    bodies = [out, *(item.operation.blocks[0] for item in out.get_instructions("for_loop"))]
    written = {item.clbits[0] for body in bodies for item in body.get_instructions("measure")}
    assert written == set(out.clbits)
    assert out.num_qubits > 4
