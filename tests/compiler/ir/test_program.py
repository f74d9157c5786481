"""The fold, the map, the inliner, the printer and the validator."""

import logging
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ForLoopOp, IfElseOp, library

from qiskit_pqf import estimate
from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.ir._allocator import ALLOC, FREE
from qiskit_pqf.compiler.ir._builder import CX, H
from qiskit_pqf.compiler.ir._fold import (
    fold,
    map_blocks,
    occurrences,
    per_shot,
    repeated_blocks,
    walk,
)
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._printer import program_text
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow, Controlled, Op, Rotation
from qiskit_pqf.compiler.ir._validator import InvalidProgram, validate
from qiskit_pqf.compiler.library._and import AND, UNAND

T = Angle.of_pi(1, 4)


def doubling(depth):
    block = Block(1, [Rotation(T, 0)], name="leaf", is_subroutine=True)
    for _ in range(depth):
        block = Block(1, [Call(block, (0,)), Call(block, (0,), (), 3)], is_subroutine=True)
    return block


def rotations(block):
    return block.angles.total()


def test_a_fold_visits_a_shared_block_once():
    root = doubling(60)
    leaf, *others = fold(root, lambda *_: None)
    assert (leaf.name, len(others)) == ("leaf", 60)
    assert per_shot(root, rotations) == occurrences(root, counts_repeats=True)[leaf] == 4**60
    assert occurrences(root, counts_repeats=False)[leaf] == 2**60
    assert repeated_blocks(root) == set(walk(root)) - {root}


def test_a_shot_takes_one_branch_and_every_pass():
    one, two = (Block(1, [Rotation(T, 0)] * n) for n in (1, 2))
    shell = QuantumCircuit(1, 1)
    choice = ControlFlow(IfElseOp((shell.clbits[0], 1), shell, shell), (0,), (0,), (one, two))
    loop = ControlFlow(ForLoopOp(range(5), None, shell), (0,), (0,), (Block(1, [choice]),))
    assert per_shot(Block(1, [choice, loop]), rotations) == 2 + 5 * 2


def test_a_map_keeps_the_sharing_and_leaves_routines_sealed():
    root = Block(3, [Call(doubling(40), (0,)), Call(AND, (0, 1, 2))])
    assert map_blocks(root, lambda block: block) is root
    emptied = map_blocks(root, lambda b: replace(b, steps=[]) if rotations(b) else b)
    assert len(list(walk(emptied))) == len(list(walk(root)))
    assert per_shot(emptied, rotations) == rotations(AND) == 4


def test_the_inliner_adds_up_phase_and_error_and_keeps_what_it_must():
    inner = Block(2, [Rotation(T, 1), Controlled(None, (0, 1))], T, 0.25)
    kept = [Call(AND, (0, 1, 2)), Call(doubling(1), (1,))]
    flat = inline(Block(3, [Call(inner, (2, 0), (), 2), *kept]))
    assert flat.steps == [Rotation(T, 0), Controlled(None, (2, 0))] * 2 + kept
    assert (flat.phase, flat.error) == (T * 2, 0.5)


def test_a_program_prints_each_block_once():
    steps = [Call(AND, (0, 1, 2)), Call(doubling(1), (2,), (), 9), Call(UNAND, (0, 1, 2))]
    assert program_text(Block(2, steps, workspace=1)).splitlines() == [
        "routine and: |a, b, 0⟩ → |a, b, a·b⟩",
        "subroutine leaf (1 qubits):",
        "  rz(1/4·π) q0",
        "subroutine block (1 qubits):",
        "  call leaf q0",
        "  repeat 3 leaf q0",
        "routine unand: |a, b, a·b⟩ → |a, b, 0⟩",
        "block main (2 qubits, workspace 1):",
        "  call and q0 q1 w0",
        "  repeat 9 block w0",
        "  call unand q0 q1 w0",
    ]


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ([Op(CX, (0, 0))], "twice"),
        ([Op(H, (3,))], "lacks"),
        ([Rotation(T * 2, 0)], "Clifford"),
        ([Controlled(None, (0, 1))], "too few controls"),
        ([Call(AND, (0, 1))], "gives 2 qubits"),
        ([Op(H, (2,))], "not allocated"),
        ([Call(AND, (0, 1, 2))], "still in use"),
        ([Call(ALLOC, (2,)), Call(AND, (0, 1, 2))], "which is in use"),
        ([Call(ALLOC, (2,)), Call(FREE, (2,)), Op(H, (2,))], "not allocated"),
    ],
)
def test_the_validator_names_each_broken_rule(steps, fault):
    with pytest.raises(InvalidProgram, match=fault):
        validate(Block(2, steps, workspace=1))


def everything():
    body = QuantumCircuit(8, 1)
    body.append(library.QFTGate(6), range(6))
    body.append(library.HalfAdderGate(3), range(7))
    body.mcp(0.3, [0, 1, 2], 7)
    body.append(library.UCRYGate([0.1 * k * k for k in range(16)]), range(5))
    circuit = body.copy()
    circuit.measure(7, 0)
    circuit.if_else((0, 1), body, body.inverse(), body.qubits, body.clbits)
    circuit.for_loop(range(50), None, body, body.qubits, body.clbits)
    return circuit


@pytest.mark.parametrize("workspace", [0, 1, 3, 40])
def test_the_log_validates_each_pass_and_says_what_it_saved(caplog, workspace):
    with caplog.at_level(logging.DEBUG, "qiskit_pqf"):
        report = estimate(everything(), workspace=workspace, qubits_initially_zero=False)
    assert any(line.startswith("merge_rotations: ") and "saves" in line for line in caplog.messages)
    winner = caplog.messages[-1].removesuffix(" wins")
    assert f"{winner} costs {report.expected_count:.1f}" in caplog.messages
