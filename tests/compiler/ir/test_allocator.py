"""Lending workspace qubits."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ForLoopOp

from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow
from qiskit_pqf.compiler.ir._validator import validate
from qiskit_pqf.compiler.library._and import AND, UNAND


def pair(qubit):
    return [Call(AND, (0, 1, qubit)), Call(UNAND, (0, 1, qubit))]


def test_a_freed_qubit_is_used_again():
    old = Block(2, pair(2), workspace=1)
    allocator = Allocator(old, 1)
    assert allocator.spare(0, 1) == 0
    new = allocator.pack([*old.steps, *pair(allocator.take())])
    assert (new.workspace, new.steps) == (1, pair(2) * 2)


def test_a_qubit_held_across_an_old_one_is_another():
    old = Block(2, pair(2), workspace=1)
    allocator = Allocator(old, 2)
    start, end = pair(allocator.take())
    new = allocator.pack([start, *old.steps, end])
    assert [step.qubits[2] for step in new.steps] == [2, 3, 3, 2]
    with pytest.raises(AssertionError):
        Allocator(old, 1).pack([start, *old.steps, end])


def test_a_body_reuses_what_it_had_in_passing_and_keeps_what_is_live_outside():
    body = Block(2, pair(3), workspace=2, passing=1)
    loop = ControlFlow(ForLoopOp(range(2), None, QuantumCircuit(2)), (0, 1, 2, 3), (), (body,))
    start, end = pair(2)
    old = Block(2, [start, loop, end], workspace=2)
    outer = Allocator(old, 2)
    bodies = outer.rewrite_bodies(1, lambda b, inner: inner.pack([*b.steps, *pair(inner.take())]))
    assert bodies[0].steps == pair(3) * 2
    new = outer.pack([start, *outer.scope(1, bodies), end])
    assert new.workspace == 2
    assert new.steps[1].qubits == (0, 1, 2, 3)
    assert new.steps[::2] == [start, end]
    validate(new)
