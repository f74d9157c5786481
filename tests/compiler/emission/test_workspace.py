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
from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler import _ways
from qiskit_pqf.compiler.program._fragment import CX
from qiskit_pqf.compiler.program._steps import Block, Fixed, Gadget, Rotation, Routine
from qiskit_pqf.compiler.workspace._routines import AND, UNAND, routine
from tests.compiler.replay import Replay, distance, pqf, qpy_round_trip

TOFFOLI = routine(
    "toffoli", 4, [Gadget(AND, (0, 1, 3)), Fixed(CX, (3, 2)), Gadget(UNAND, (0, 1, 3))]
)
CONFIG = {"workspace": 2, "epsilon": 1e-5}


@pytest.fixture
def rewrite(monkeypatch):
    """Make the compiler's one use of the workspace a given function of the plain block."""

    def use(change):
        monkeypatch.setattr(_ways, "candidates", lambda _, plain, *__: [(0.0, change(plain))])

    return use


def steps(*given, workspace=1):
    return lambda plain: Block(no_phase(plain), list(given), 0, workspace)


def no_phase(block):
    shell = block.shell.copy_empty_like()
    shell.global_phase = 0
    return shell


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
    rewrite(steps(Gadget(TOFFOLI, (0, 1, 2, 3))))
    out = pqf(toffoli(), CONFIG, **where)
    report = out.metadata["pqf"]
    assert (report["workspace"], report["ancillas"]) == (1, 0)
    assert report["flag_registers"] == ["pqf_flag"]
    assert ("reset" in out.count_ops()) == ("qubits_initially_zero" in where)
    for version, outcome in product((out, qpy_round_trip(out)), (0, 1)):
        assert np.allclose(Replay(version, 3, [outcome]).operator, Operator(toffoli()).data)


def test_a_gadget_keeps_its_phase_and_borrows_an_ancilla(rewrite):
    turn = [Fixed(CX, (0, 1)), Rotation(Angle.of_pi(1, 4), 1), Fixed(CX, (0, 1))]
    lent = Routine("lent", Block(QuantumCircuit(2, global_phase=0.5), turn), borrows=True)
    rewrite(steps(Gadget(lent, (0,)), Gadget(lent, (1,)), Gadget(TOFFOLI, (0, 1, 2, 3))))
    circuit = QuantumCircuit(3, global_phase=1)
    circuit.rz(np.pi / 4, [0, 1])
    circuit.compose(toffoli(), inplace=True)
    dear = circuit.copy()
    dear.rz(0.3, 2)
    out = pqf(dear, CONFIG)
    assert [register.name for register in out.qregs] == ["q", "pqf_ancilla", "pqf_workspace"]
    assert np.allclose(Replay(out, 3, [1]).operator, Operator(circuit).data)


@pytest.mark.parametrize("ancillas", [1, 2])
def test_a_gadget_holds_inexact_rotations(rewrite, ancillas):
    inner = [Gadget(AND, (0, 1, 2)), Rotation(Angle.of_pi(1, 7), 2), Gadget(UNAND, (0, 1, 2))]
    phase = routine("phase", 3, inner)
    rewrite(steps(Gadget(phase, (0, 1, 3)), Gadget(phase, (1, 2, 4)), workspace=2))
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
        inner = [Gadget(TOFFOLI, tuple(place)), *body.steps[start:]]
        inner = [step for step in inner if type(step) is Gadget or getattr(step, "clbits", ())]
        wide = loop._replace(qubits=(*loop.qubits, 3), bodies=(Block(body.shell, inner, 0, 1),))
        return replace(plain, steps=[wide if s is loop else s for s in plain.steps], workspace=1)

    rewrite(change)
    out = pqf(circuit, CONFIG, backend=AerSimulator())
    assert out.metadata["pqf"]["workspace"] == 1
    if through_qasm:
        out = qasm3.loads(qasm3.dumps(out))
    counts = AerSimulator().run(out, shots=40, seed_simulator=1).result().get_counts()
    assert len(counts) == 2
    assert strip_flags(counts, out) == {"111": 40}
