"""Lending workspace qubits."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ForLoopOp

from qiskit_pqf.compiler.program._steps import Block, Flow, Gadget
from qiskit_pqf.compiler.workspace._routines import AND, RELEASE, UNAND
from qiskit_pqf.compiler.workspace._scratch import Scratch


def pair(qubit):
    return [Gadget(AND, (0, 1, qubit)), Gadget(UNAND, (0, 1, qubit))]


def test_a_freed_qubit_is_used_again():
    old = Block(QuantumCircuit(2), pair(2), workspace=1)
    scratch = Scratch(old, 1)
    assert scratch.spare(0, 1) == 0
    new = scratch.block([*old.steps, *pair(scratch.take())])
    assert (new.workspace, new.steps) == (1, pair(2) * 2)


def test_a_qubit_held_across_an_old_one_is_another():
    old = Block(QuantumCircuit(2), pair(2), workspace=1)
    scratch = Scratch(old, 2)
    start, end = pair(scratch.take())
    new = scratch.block([start, *old.steps, end])
    assert [step.qubits[2] for step in new.steps] == [2, 3, 3, 2]
    with pytest.raises(AssertionError):
        Scratch(old, 1).block([start, *old.steps, end])


def test_a_body_reuses_what_it_had_in_passing_and_keeps_what_is_busy_outside():
    body = Block(QuantumCircuit(2), pair(2), workspace=2)
    loop = Flow(ForLoopOp(range(2), None, QuantumCircuit(2)), (0, 1, 3, 2), (), (body,))
    start, end = pair(2)
    old = Block(QuantumCircuit(2), [start, loop, Gadget(RELEASE, (3,)), end], workspace=2)
    outer = Scratch(old, 2)
    inner = outer.inside(1, body)
    new_body = inner.block([*body.steps, *pair(inner.take())])
    assert new_body.steps == pair(3) * 2
    new = outer.block([start, *outer.flow(1, [new_body]), *old.steps[2:]])
    assert new.workspace == 2
    assert new.steps[1].qubits == (0, 1, 2, 3)
    assert new.steps[2:] == old.steps[2:]
