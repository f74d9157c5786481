"""Each routine of the library computes what it states."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.driver._pipeline import plan_circuit
from qiskit_pqf.compiler.frontend._lowering import Lowering
from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.library._and import AND
from qiskit_pqf.compiler.library.arithmetic._meanings import (
    Addition,
    Comparator,
    Multiplication,
    WeightedSum,
)
from qiskit_pqf.compiler.planning._limits import TargetConstraints
from tests.compiler.blocks import holding
from tests.compiler.library.statements import assert_computes


def ising():
    circuit = QuantumCircuit(9)
    for _ in range(12):
        circuit.rz(0.3, range(9))
        circuit.rx(0.6, range(8))
    return circuit


def routines_of(circuit, **options):
    options = Options(qubits_initially_zero=False, **options)
    program = plan_circuit(circuit, options, TargetConstraints()).planned.block
    return [block for block in walk(program) if block.is_routine]


@pytest.mark.parametrize(
    ("circuit", "workspace", "among"),
    [
        (holding(library.MCXGate(4)), 8, {"and", "unand"}),
        (ising(), 16, {"full_adder", "unfull_adder"}),
        (holding(library.QFTGate(12)), 32, {"half_catalysis", "unhalf_catalysis", "alloc", "free"}),
        (holding(library.HalfAdderGate(4)), 2, {"adder"}),
        (holding(library.MultiplierGate(3)), 16, {"multiplier"}),
        (holding(library.MCXGate(9)), 0, {"c9z"}),
    ],
)
def test_every_routine_that_is_used_computes_its_statement(circuit, workspace, among):
    routines = routines_of(circuit, workspace=workspace)
    assert among <= {routine.name for routine in routines}
    for routine in routines:
        if not routine.contract.computes.startswith("≈"):
            assert_computes(routine, routine.contract.computes)


@pytest.mark.parametrize(
    "meaning",
    [
        Addition(4, 5),
        Addition(4, 4, True, controls=2),
        Addition(3, 3, subtracts=True),
        Multiplication(6, 5, controls=1),
        WeightedSum(3, 4, (3, 1, 7)),
        Comparator(5, 1, 11, True),
        Comparator(4, 1, 6, False, controls=1),
    ],
    ids=repr,
)
@pytest.mark.parametrize("clean", [0, 2, 20])
@pytest.mark.parametrize("into_zero", [False, True])
def test_arithmetic_computes_its_statement(meaning, clean, into_zero):
    written = meaning.written(clean, into_zero=into_zero)
    block = Lowering(Options(), 1e-10).expand(written.out)
    assert_computes(block, meaning.statement(len(written.clean_qubits), into_zero=into_zero))


@pytest.mark.parametrize(
    "wrong",
    ["|a, b, 0⟩ → |a, b, a⟩", "|a, b, 0⟩ → (−1)^(a)·|a, b, a·b⟩", "|a, b, c⟩ → |a, b, c ⊕ a·b⟩"],
)
def test_a_wrong_statement_is_seen(wrong):
    with pytest.raises(AssertionError, match="does not compute"):
        assert_computes(AND, wrong)
