"""Random nested circuits, with their calls kept, against the same circuits written out."""

import random

import numpy as np
import pytest
from qiskit.quantum_info import Operator

from qiskit_pqf import estimate
from qiskit_pqf.compiler.ir._fold import walk
from qiskit_pqf.compiler.ir._program import Call, ControlFlow, Rotation
from qiskit_pqf.compiler.ir._validator import validate
from tests.compiler.blocks import prepared, value
from tests.compiler.hierarchy.circuits import flattened, random_nested
from tests.compiler.replay import pqf
from tests.differential.dense import Branch
from tests.differential.judge import distance

pytestmark = pytest.mark.filterwarnings("ignore:The result is right only")


def matrix(block):
    """Return a block's operator, with its phase. A repeat is a power of its callee's."""
    phase = float(value(block.phase)) + float(block.shell.global_phase)
    out = Operator(np.exp(1j * phase) * np.eye(1 << block.width))
    for step in block.steps:
        if isinstance(step, Rotation):
            half = np.exp(0.5j * float(value(step.angle)))
            out = out.compose(np.diag([1 / half, half]), [step.qubit])
        elif isinstance(step, Call | ControlFlow):
            once = matrix(step.bodies[0]).data
            out = out.compose(np.linalg.matrix_power(once, step.times), list(step.qubits))
        else:
            out = out.compose(step.operation, list(step.qubits))
    return out


def runs(circuit, names):
    """Return how often a circuit with no ``if`` runs gates of these names."""
    total = 0
    for item in circuit.data:
        if item.name == "for_loop":
            total += len(item.operation.params[0]) * runs(item.operation.blocks[0], names)
        elif not (item.is_standard_gate() or item.name in ("reset", "measure", "if_else")):
            total += runs(item.operation.definition, names)
        total += item.name in names
    return total


def test_the_small_budget_keeps_calls_and_repeats(keep_calls):
    keep_calls()
    blocks = [block for seed in range(6) for block in walk(prepared(random_nested(seed)).block)]
    assert {times > 1 for block in blocks for _, times in block.calls} == {True, False}


@pytest.mark.parametrize("seed", range(12))
def test_calls_and_loops_are_the_operator_written_out(seed, keep_calls):
    circuit = random_nested(seed)
    keep_calls([2, 10, 40][seed % 3], inlined_parts=seed % 2 * 1000)
    block = prepared(circuit).block
    validate(block)
    assert np.linalg.norm(matrix(block).data - Operator(flattened(circuit)).data, 2) < 1e-9


OPTIONS = [
    {"rounds": 0},
    {"rounds": 0, "compact": True},
    {"workspace": 2, "ancillas": 2},
    {"workspace": 4, "rounds": 0},
    {"workspace": 3, "compact": True},
]


@pytest.mark.parametrize("seed", range(5))
def test_the_compiled_circuit_is_within_its_error_and_report(seed, keep_calls):
    circuit, options = random_nested(seed), OPTIONS[seed % 5] | {"total_epsilon": 1e-3}
    keep_calls([10, 2, 40][seed % 3], inlined_parts=seed % 2 * 1000)
    out = pqf(circuit, options, qubits_initially_zero=False)
    report, rng = out.metadata["pqf"], random.Random(seed)
    inputs = np.linalg.qr(np.random.default_rng(seed).normal(size=(16, 2)))[0]
    branch = Branch(out, 4, 0, inputs, choose=lambda: rng.getrandbits(1))
    assert (
        distance(branch.columns, Operator(flattened(circuit)).data @ inputs)
        <= report["error"] + 1e-9
    )
    assert max(branch.leak, report["error"]) <= 1e-3
    own = sum(entry["own_count"] for entry in report["subroutines"].values())
    assert own == pytest.approx(report["expected_count"])
    if options.get("rounds") == 0:
        assert runs(out, ("t", "tdg")) == pytest.approx(report["expected_count"])
    again = estimate(circuit, qubits_initially_zero=False, **options)
    assert again.expected_count == report["expected_count"]
