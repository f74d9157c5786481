"""Replace whole arithmetic gates and tables of angles by routines that use the workspace."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import cast

from qiskit.circuit import Barrier, QuantumCircuit, Reset

from qiskit_pqf.compiler.lowering.reversible._meanings import Arithmetic
from qiskit_pqf.compiler.lowering.reversible._writer import Clean, Writer
from qiskit_pqf.compiler.program._costs import rough_value
from qiskit_pqf.compiler.program._fragment import Call, Controlled, Fragment, Node, qubits_of
from qiskit_pqf.compiler.program._steps import Block, Flow, Gadget, Routine, Step, passes
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace._catalyst import prepare_catalyst, reset_catalyst
from qiskit_pqf.compiler.workspace._routines import AND, UNAND
from qiskit_pqf.compiler.workspace._scratch import Scratch
from qiskit_pqf.compiler.workspace.lookups._choice import choose_lookups
from qiskit_pqf.compiler.workspace.lookups._gradient import (
    CLIFFORD_BITS,
    Addition,
    gradient_angles,
    write_addition,
)

_NEAR = 8
"""How many steps to look, each way, for another gate under the same controls."""


def with_arithmetic(block: Block, allowance: Allowance) -> Block | None:
    """Return a lowered block with routines for its calls; None if nothing gains.

    `block` is lowered, and has no workspace yet.
    """
    runs = _runs(block)
    if not runs:
        return None
    rewriter = _Rewriter(runs, allowance)
    out = rewriter.circuit(block)
    return out if rewriter.has_gained else None


def _runs(block: Block) -> Counter[Fragment]:
    """Return how often each fragment is called, with every branch taken."""
    nodes = cast(list[Node], block.steps)
    runs = Counter([node.fragment for node in nodes if type(node) is Call])
    for flow in block.flows:
        for body in flow.bodies:
            runs.update({f: passes(flow.operation) * times for f, times in _runs(body).items()})
    return runs


class _Rewriter:
    """Rewrites one circuit. A routine is made once, however often it is used."""

    def __init__(self, runs: Counter[Fragment], allowance: Allowance) -> None:
        self._allowance = allowance
        self._lookups = choose_lookups(runs, allowance)
        self._adding = {f for f, (_, method) in self._lookups.chosen.items() if method.adds}
        self._arithmetic = cache(self._new_arithmetic)
        self._lookup = cache(self._new_lookup)
        self._addition = cache(self._new_addition)
        self.has_gained = False

    def circuit(self, block: Block) -> Block:
        """Rewrite the outermost block, which holds the gradient from its first use to its last."""
        scratch, out = Scratch(block, self._allowance.qubits), list[Node]()
        at_zero = self._allowance.options.qubits_initially_zero
        zero = set(range(block.width) if at_zero else ())
        uses = [position for position, step in enumerate(block.steps) if self._adds(step)]
        angles = gradient_angles(self._lookups.gradient)[:-CLIFFORD_BITS]
        catalyst: list[int] = []
        for position in range(len(block.steps)):
            if uses and position == uses[0]:
                catalyst = [scratch.take() for _ in angles]
                for angle, qubit in zip(angles, catalyst, strict=True):
                    out += prepare_catalyst(angle, qubit)
            out += self._step(block, position, scratch, catalyst, zero)
            if uses and position == uses[-1]:
                out += map(reset_catalyst, catalyst)
                out += scratch.release(catalyst)
        return scratch.block(out)

    def _adds(self, step: Node) -> bool:
        """Say whether a step needs the gradient."""
        if isinstance(step, Flow):
            return any(not self._adding.isdisjoint(_runs(body)) for body in step.bodies)
        return isinstance(step, Call) and step.fragment in self._adding

    def _step(
        self, block: Block, position: int, scratch: Scratch, catalyst: Sequence[int], zero: set[int]
    ) -> Sequence[Node]:
        """Rewrite one step, and keep up `zero`, the qubits that are known to hold |0⟩."""
        nodes = cast(list[Node], block.steps)
        step = nodes[position]
        out: Sequence[Node] = [step]
        if isinstance(step, Call):
            near = nodes[max(0, position - _NEAR) : position + _NEAR + 1]
            spare = scratch.spare(position)
            shared = self._under_shared_controls(step, near, scratch, spare, zero)
            out = shared or [self._call(step, scratch, spare, catalyst, zero)]
        elif isinstance(step, Flow) and any(map(_runs, step.bodies)):
            held = catalyst if self._adds(step) else ()
            bodies = [self._body(body, position, scratch, len(held)) for body in step.bodies]
            out = scratch.flow(position, bodies, held)
        if isinstance(step[0], Reset):
            zero.update(qubits_of(step))
        elif not isinstance(step[0], Barrier):
            zero.difference_update(qubits_of(step))
        return out

    def _body(self, body: Block, position: int, outer: Scratch, held: int) -> Block:
        scratch, catalyst = outer.inside(position, body, held), range(body.width, body.width + held)
        out: list[Node] = []
        zero: set[int] = set()
        for index in range(len(body.steps)):
            out += self._step(body, index, scratch, catalyst, zero)
        return scratch.block(out)

    def _under_shared_controls(
        self, call: Call, near: Sequence[Node], scratch: Scratch, spare: int, zero: set[int]
    ) -> list[Node]:
        """Put the AND of a sum's controls outside it, where the gates `near` it can share that.

        Return nothing if no other has these controls, or if the sum needs the qubit that it takes.
        """
        meaning = call.fragment.meaning
        if not isinstance(meaning, Arithmetic) or not 1 < meaning.controls < spare:
            return []
        controls, rest = call.qubits[: meaning.controls], call.qubits[meaning.controls :]
        if sum(isinstance(n, Call | Controlled) and {*controls} < {*n.qubits} for n in near) < 2:
            return []
        left, into_zero = spare - len(controls), zero.issuperset(rest[-meaning.outputs :])
        routine = self._arithmetic(replace(meaning, controls=1), left + 1, into_zero)
        if routine is None or len(routine.frees) > left:
            return []
        flag = scratch.take()
        flip = Controlled(None, (*controls, flag))
        return [flip, self._gadget(routine, (flag, *rest), scratch), flip, *scratch.release([flag])]

    def _call(
        self, call: Call, scratch: Scratch, spare: int, catalyst: Sequence[int], zero: set[int]
    ) -> Node:
        fragment, qubits, routine = call.fragment, call.qubits, None
        if isinstance(meaning := fragment.meaning, Arithmetic):
            routine = self._arithmetic(meaning, spare, zero.issuperset(qubits[-meaning.outputs :]))
        elif fragment in self._lookups.chosen:
            routine = self._lookup(fragment)
            if fragment in self._adding:
                unused = self._lookups.gradient - self._lookups.chosen[fragment][0].bits
                qubits += tuple(catalyst[unused:])
        return call if routine is None else self._gadget(routine, qubits, scratch)

    def _gadget(self, routine: Routine, qubits: Sequence[int], scratch: Scratch) -> Gadget:
        self.has_gained = True
        clean = [scratch.take() for _ in routine.frees]
        scratch.give_back(len(clean))
        return Gadget(routine, (*qubits, *clean))

    def _new_arithmetic(self, meaning: Arithmetic, spare: int, into_zero: bool) -> Routine | None:
        writer = meaning.written(Clean(spare, AND, UNAND), into_zero=into_zero)
        if writer.cost >= meaning.plain_cost:
            return None
        return self._routine(meaning.name, writer, meaning.width - meaning.outputs)

    def _new_lookup(self, fragment: Fragment) -> Routine:
        table, method = self._lookups.chosen[fragment]
        spare = self._allowance.qubits - self._lookups.catalysts
        writer = table.written(method, Clean(spare, AND, UNAND), self._addition)
        return self._routine("lookup", writer, table.is_signed + table.address_bits)

    def _new_addition(self, addition: Addition) -> Routine:
        return self._routine("add_to_gradient", write_addition(addition), 0)

    def _routine(self, name: str, writer: Writer, inputs: int) -> Routine:
        """Return the routine, which leaves the values of its first `inputs` qubits as they were."""
        shell = QuantumCircuit(writer.width, global_phase=rough_value(writer.out.phase))
        body = Block(shell, cast(list[Step], writer.out.nodes), writer.out.error)
        if any(type(node) is Controlled for node in writer.out.nodes):
            body = self._allowance.reduce(body)
        return Routine(name, body, frees=tuple(writer.clean_qubits), reads=tuple(range(inputs)))
