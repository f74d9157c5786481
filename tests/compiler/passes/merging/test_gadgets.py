"""Gadgets and measured steps are opaque, and stop only what touches their qubits."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_pqf.algebra._angles import exact_angle
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.ir._allocator import FREE
from qiskit_pqf.compiler.ir._builder import CX, H, X
from qiskit_pqf.compiler.ir._program import Block, Call, FeedForward, Op, Rotation
from qiskit_pqf.compiler.library._and import AND, UNAND
from qiskit_pqf.compiler.passes.merging._blocks import reduce_block
from tests.compiler.blocks import as_circuit, prepared
from tests.compiler.passes.merging.test_merge import add_random_gates, kraus

MEASURED = FeedForward((Op(X, (0,)), Op(CX, (1, 0))), (2, 0))


@pytest.mark.parametrize("seed", range(12))
def test_every_outcome_keeps_its_operator(seed):
    rng, steps = random.Random(seed), []
    at = [tuple(rng.sample(range(4), 3)) for _ in range(2)]
    for opaque in (Call(AND, at[0]), MEASURED, Call(UNAND, at[1]), Call(FREE, (3,))):
        gates = add_random_gates(QuantumCircuit(4), rng, 12)
        steps += prepared(gates, 0).block.steps
        steps += [opaque, *prepared(gates.inverse(), 0).block.steps]
    block = Block(2, steps, workspace=2)
    result = reduce_block(block, Options()).block
    assert result.workspace == 2
    assert result.callees == block.callees
    for outcomes in np.ndindex(2, 2):
        found, wanted = (kraus(as_circuit(part), outcomes) for part in (result, block))
        assert np.abs(found - wanted).max() < 1e-12


@pytest.mark.parametrize("opaque", [Call(FREE, (2,)), MEASURED])
@pytest.mark.parametrize(("qubit", "left"), [(1, 1), (2, 7)])
def test_only_gates_on_other_qubits_pass(opaque, qubit, left):
    turn = exact_angle(0.3)
    before = [Op(X, (qubit,)), Rotation(turn, qubit), Op(H, (qubit,))]
    after = [Op(H, (qubit,)), Rotation(-turn, qubit), Op(X, (qubit,))]
    block = Block(2, [*before, opaque, *after], workspace=1)
    assert len(reduce_block(block, Options()).block.steps) == left


@pytest.mark.parametrize(("turn", "qubit", "left"), [([], 0, 1), ([], 2, 2), ([Op(H, (0,))], 0, 2)])
def test_z_passes_a_qubit_that_is_only_read(turn, qubit, left):
    gates = [*turn, Rotation(exact_angle(0.3), qubit), *turn]
    block = Block(3, [*gates, Call(AND, (0, 1, 2)), *gates])
    assert reduce_block(block, Options()).block.angles.total() == left
