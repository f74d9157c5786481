"""Gadgets and workspace qubits, from blocks that are written by hand."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import BreakLoopOp
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from qiskit_pqf import strip_flags
from qiskit_pqf.algebra._angles import Angle, exact_angle
from qiskit_pqf.compiler.driver import _choice
from qiskit_pqf.compiler.driver._strategies import PLAIN
from qiskit_pqf.compiler.driver._trace import run
from qiskit_pqf.compiler.ir._builder import CX
from qiskit_pqf.compiler.ir._program import Block, Call, Contract, Op, Rotation
from qiskit_pqf.compiler.library._and import AND, UNAND, routine
from tests.compiler.replay import Replay, distance, pqf, qpy_round_trip

TOFFOLI = routine(
    "toffoli",
    4,
    [Call(AND, (0, 1, 3)), Op(CX, (3, 2)), Call(UNAND, (0, 1, 3))],
    Contract("Toffoli"),
)
CONFIG = {"workspace": 2, "epsilon": 1e-5}


@pytest.fixture
def rewrite(monkeypatch):
    """Make the compiler's one use of the workspace a given function of the plain block."""

    def use(change):
        def results(program, context, strategies):
            return [(0.0, PLAIN, change(run(PLAIN, program, context)))]

        monkeypatch.setattr(_choice, "_results", results)

    return use


def steps(*given, workspace=1):
    return lambda plain: Block(
        plain.num_qubits, list(given), workspace=workspace, shell=QuantumCircuit(*plain.shell.qregs)
    )


def toffoli():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    return circuit


@pytest.mark.parametrize(
    "where",
    [
        {},
        {"basis_gates": ["rz", "sx", "cz"]},
        {"coupling_map": CouplingMap.from_line(4), "initial_layout": [3, 0, 1]},
        {"qubits_initially_zero": False},
    ],
)
def test_nested_gadgets_are_exact_on_each_outcome(rewrite, where):
    rewrite(steps(Call(TOFFOLI, (0, 1, 2, 3))))
    out = pqf(toffoli(), CONFIG, **where)
    report = out.metadata["pqf"]
    assert (report["workspace"], report["ancillas"]) == (1, 0)
    assert report["flag_registers"] == ["pqf_flag"]
    assert ("reset" in out.count_ops()) == ("qubits_initially_zero" in where)
    for version, outcome in product((out, qpy_round_trip(out)), (0, 1)):
        assert np.allclose(Replay(version, 3, [outcome]).operator, Operator(toffoli()).data)


def test_a_gadget_keeps_its_phase_and_borrows_an_ancilla(rewrite):
    turn = [Op(CX, (0, 1)), Rotation(Angle.of_pi(1, 4), 1), Op(CX, (0, 1))]
    lent = Block(2, turn, exact_angle(0.5), name="lent", contract=Contract("Rz", borrows=True))
    rewrite(steps(Call(lent, (0,)), Call(lent, (1,)), Call(TOFFOLI, (0, 1, 2, 3))))
    circuit = QuantumCircuit(3, global_phase=1)
    circuit.rz(np.pi / 4, [0, 1])
    circuit.compose(toffoli(), inplace=True)
    expensive = circuit.copy()
    expensive.rz(0.3, 2)
    out = pqf(expensive, CONFIG)
    assert [register.name for register in out.qregs] == ["q", "pqf_ancilla", "pqf_workspace"]
    assert np.allclose(Replay(out, 3, [1]).operator, Operator(circuit).data)


@pytest.mark.parametrize("ancillas", [1, 2])
def test_a_gadget_holds_inexact_rotations(rewrite, ancillas):
    inner = [Call(AND, (0, 1, 2)), Rotation(Angle.of_pi(1, 7), 2), Call(UNAND, (0, 1, 2))]
    phase = routine("phase", 3, inner, Contract("a controlled phase"))
    rewrite(steps(Call(phase, (0, 1, 3)), Call(phase, (1, 2, 4)), workspace=2))
    circuit = QuantumCircuit(3)
    circuit.cp(np.pi / 7, [0, 1], [1, 2])
    out = pqf(circuit, CONFIG | {"ancillas": ancillas})
    assert out.num_clbits == 3
    for outcomes in ((), (1,) * 9, (0, 1, 1, 0, 1)):
        assert distance(Replay(out, 3, outcomes).operator, Operator(circuit).data) < 2e-5


@pytest.mark.parametrize("through_qasm", [False, True])
def test_aer_runs_a_workspace_in_a_loop_that_jumps(rewrite, through_qasm):
    circuit = QuantumCircuit(3, 3)
    circuit.x([0, 1])
    with circuit.for_loop(range(2)):
        circuit.ccx(0, 1, 2)
        circuit.measure(2, 2)
        with circuit.if_test((2, 1)):
            circuit.break_loop()
    circuit.measure([0, 1, 2], [0, 1, 2])

    def change(plain):
        (loop,) = plain.flows
        (body,) = loop.bodies
        place = [*map(loop.qubits.index, range(3)), 3]
        start = next(i for i, step in enumerate(body.steps) if getattr(step, "clbits", ()))
        assert isinstance(body.flows[0].bodies[0].steps[0].operation, BreakLoopOp)
        inner = [Call(TOFFOLI, tuple(place)), *body.steps[start:]]
        inner = [step for step in inner if type(step) is Call or getattr(step, "clbits", ())]
        wide = loop._replace(
            qubits=(*loop.qubits, 3), bodies=(replace(body, steps=inner, workspace=1),)
        )
        return replace(plain, steps=[wide if s is loop else s for s in plain.steps], workspace=1)

    rewrite(change)
    out = pqf(circuit, CONFIG, backend=AerSimulator())
    assert out.metadata["pqf"]["workspace"] == 1
    if through_qasm:
        out = qasm3.loads(qasm3.dumps(out))
    counts = AerSimulator().run(out, shots=40, seed_simulator=1).result().get_counts()
    assert len(counts) == 2
    assert strip_flags(counts, out) == {"111": 40}
