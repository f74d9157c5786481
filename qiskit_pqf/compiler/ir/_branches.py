"""Join ``if`` statements that test one condition, so that their gates can merge."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qiskit.circuit import IfElseOp, Qubit

from qiskit_pqf.compiler.config.limits._programs import BRANCHES_MOST_WAITING
from qiskit_pqf.compiler.ir._builder import INVERSES, Builder
from qiskit_pqf.compiler.ir._inliner import inline_definitions
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow, Op, Step, qubits_of


class _JoinedIfs:
    """Statements that can all stand where the first does, and the qubits that others have used."""

    def __init__(self, position: int, flow: ControlFlow) -> None:
        self.members = {position: flow}
        self.condition = flow.operation.condition
        self.passed: set[int] = set()


def join_ifs(block: Block) -> Block:
    """Return the block with each such group as one statement, if two of them hold a cost."""
    if len(block.flows) < 2:
        return block
    groups: list[_JoinedIfs] = []
    waiting: list[_JoinedIfs] = []
    for position, step in enumerate(block.steps):
        if not _only_gates(step):
            waiting = []
            continue
        own = None
        if isinstance(step, ControlFlow):
            same = (group for group in waiting if group.condition == step.operation.condition)
            if own := next((g for g in same if g.passed.isdisjoint(step.qubits)), None):
                own.members[position] = step
            else:
                groups.append(own := _JoinedIfs(position, step))
                waiting = [own, *waiting[:BRANCHES_MOST_WAITING]]
        for group in waiting:
            if group is not own:
                group.passed.update(qubits_of(step))
    steps: list[Step | None] = list(block.steps)
    for group in groups:
        if _may_merge(flows := list(group.members.values())):
            for position in group.members:
                steps[position] = None
            steps[min(group.members)] = _joined(flows)
    kept = [step for step in steps if step is not None]
    return block if len(kept) == len(steps) else replace(block, steps=kept)


def _only_gates(step: Step) -> bool:
    """Say whether a step is a gate or an ``if`` of gates, and so changes no condition."""
    if isinstance(step, ControlFlow):
        return isinstance(step.operation, IfElseOp) and all(
            not (body.flows or body.shell.num_vars or body.shell.num_stretches)
            and all(map(_only_gates, body.steps))
            for body in step.bodies
        )
    if isinstance(step, Call):
        return not step.block.is_subroutine
    return not isinstance(step, Op) or id(step.operation) in INVERSES


def _may_merge(flows: Sequence[ControlFlow]) -> bool:
    """Say whether two statements with a cost share a qubit."""
    costly = (f for f in flows if any(type(s) is not Op for b in f.bodies for s in b.steps))
    return max(Counter(qubit for flow in costly for qubit in flow.qubits).values(), default=0) > 1


def _joined(flows: Sequence[ControlFlow]) -> ControlFlow:
    first, qubits = flows[0], list(dict.fromkeys(qubit for flow in flows for qubit in flow.qubits))
    place, bodies = {qubit: index for index, qubit in enumerate(qubits)}, []
    for side in range(max(len(flow.bodies) for flow in flows)):
        out, sources = Builder(len(qubits)), Counter[Block]()
        out.shell = first.bodies[0].shell.copy_empty_like()
        out.shell.global_phase = 0
        out.shell.add_bits([Qubit() for _ in qubits[len(first.qubits) :]])
        for flow in (flow for flow in flows if side < len(flow.bodies)):
            out.call(flow.bodies[side], [place[qubit] for qubit in flow.qubits])
            out.shell.global_phase += flow.bodies[side].shell.global_phase
            sources.update(flow.bodies[side].sources)
        out.sources = sources
        bodies.append(inline_definitions(out))
    shells = [body.shell for body in bodies]
    operation = IfElseOp(first.operation.condition, *shells, label=first.operation.label)
    return ControlFlow(operation, tuple(qubits), first.clbits, tuple(bodies))
