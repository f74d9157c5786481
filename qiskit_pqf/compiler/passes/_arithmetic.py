"""Replace whole arithmetic gates and tables of angles by routines that use the workspace."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from qiskit_pqf.compiler.analysis._zeros import KnownZeros
from qiskit_pqf.compiler.config.limits._logic import SHARED_CONTROLS_NEAR
from qiskit_pqf.compiler.ir._allocator import Allocator
from qiskit_pqf.compiler.ir._fold import children, fold, occurrences
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    Contract,
    Controlled,
    Step,
    is_scope,
    qubits_of,
)
from qiskit_pqf.compiler.library._catalyst import prepare_catalyst, reset_catalyst
from qiskit_pqf.compiler.library.arithmetic._meanings import Arithmetic
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder
from qiskit_pqf.compiler.passes._context import Context
from qiskit_pqf.compiler.passes._toffolis import seal_toffolis
from qiskit_pqf.compiler.passes.lookups._choice import choose_lookups
from qiskit_pqf.compiler.passes.lookups._gradient import (
    CLIFFORD_BITS,
    GradientAddition,
    gradient_angles,
    write_addition,
)
from qiskit_pqf.compiler.passes.merging._blocks import reduce_block


def use_arithmetic_routines(program: Block, context: Context) -> Block:
    """Replace each meaning by a routine that uses the workspace, where that costs less."""
    runs = occurrences(program, counts_repeats=True)
    meanings = Counter({block: times for block, times in runs.items() if block.meaning})
    if not meanings:
        return program
    rewriter = _ArithmeticRewriter(program, meanings, context)
    out = rewriter.circuit(program)
    return out if rewriter.has_gained else program


def _gains_from_zero(meaning: Arithmetic, spare: int) -> bool:
    return meaning.written(spare, into_zero=True).cost < meaning.written(spare).cost


class _ArithmeticRewriter:
    """Rewrites one circuit. A routine is made once, however often it is used."""

    def __init__(self, program: Block, runs: Counter[Block], context: Context) -> None:
        self._context = context
        self._lookups = choose_lookups(runs, context)
        self._adding = {f for f, (_, method) in self._lookups.chosen.items() if method.adds}
        self._uses_gradient = fold(
            program,
            lambda block, known: block in self._adding or any(map(known.get, children(block))),
        )
        self._assumed_zero = set(program.assumed_zero)
        self._arithmetic = cache(self._new_arithmetic)
        self._gains_from_zero = cache(_gains_from_zero)
        self._lookup = cache(self._new_lookup)
        self._addition = cache(self._new_addition)
        self.has_gained = False

    def circuit(self, block: Block) -> Block:
        """Rewrite the outermost block, which holds the gradient from its first use to its last."""
        allocator, out = Allocator(block, self._context.workspace), list[Step]()
        zero = KnownZeros(self._context.zeros)
        uses = [position for position, step in enumerate(block.steps) if self._adds(step)]
        angles = gradient_angles(self._lookups.gradient)[:-CLIFFORD_BITS]
        catalyst: list[int] = []
        for position in range(len(block.steps)):
            if uses and position == uses[0]:
                catalyst = [allocator.take() for _ in angles]
                for angle, qubit in zip(angles, catalyst, strict=True):
                    out += prepare_catalyst(angle, qubit)
            out += self._step(block, position, allocator, catalyst, zero)
            if uses and position == uses[-1]:
                out += map(reset_catalyst, catalyst)
                out += allocator.release(catalyst)
        return replace(allocator.pack(out), assumed_zero=frozenset(self._assumed_zero))

    def _adds(self, step: Step) -> bool:
        """Say whether a step needs the gradient."""
        return any(self._uses_gradient[body] for body in getattr(step, "bodies", ()))

    def _step(
        self,
        block: Block,
        position: int,
        allocator: Allocator,
        catalyst: Sequence[int],
        zero: KnownZeros,
    ) -> Sequence[Step]:
        """Rewrite one step, and keep up `zero`, the qubits that are known to hold |0⟩."""
        steps = block.steps
        step = steps[position]
        out: Sequence[Step] = [step]
        if is_scope(step):
            held = catalyst if self._adds(step) else ()
            bodies = allocator.rewrite_bodies(position, partial(self._body, len(held)), len(held))
            out = allocator.scope(position, bodies, held)
        elif isinstance(step, Call):
            near = steps[
                max(0, position - SHARED_CONTROLS_NEAR) : position + SHARED_CONTROLS_NEAR + 1
            ]
            spare, meaning = allocator.spare(position), step.block.meaning
            register = step.qubits[-meaning.outputs :] if isinstance(meaning, Arithmetic) else ()
            into_zero = all(qubit in zero for qubit in register) and not step.repeats
            if into_zero and isinstance(meaning, Arithmetic) and zero.assumed(register):
                into_zero = self._gains_from_zero(meaning, spare)
            shared = self._under_shared_controls(step, near, allocator, spare, into_zero)
            out = shared or [self._call(step, allocator, spare, catalyst, into_zero)]
            if into_zero and out[0] is not step:
                self._assumed_zero |= zero.assumed(register)
        zero.follow(step[0], qubits_of(step))
        return out

    def _body(self, held: int, body: Block, allocator: Allocator) -> Block:
        catalyst = range(body.width, body.width + held)
        out: list[Step] = []
        zero = KnownZeros()
        for index in range(len(body.steps)):
            out += self._step(body, index, allocator, catalyst, zero)
        return allocator.pack(out)

    def _under_shared_controls(
        self, call: Call, near: Sequence[Step], allocator: Allocator, spare: int, into_zero: bool
    ) -> list[Step]:
        """Put the AND of a sum's controls outside it, where the gates `near` it can share that.

        Return nothing if no other has these controls, or if the sum needs the qubit that it takes.
        """
        meaning = call.block.meaning
        if not isinstance(meaning, Arithmetic) or not 1 < meaning.controls < spare:
            return []
        controls, rest = call.qubits[: meaning.controls], call.qubits[meaning.controls :]
        if sum(isinstance(n, Call | Controlled) and {*controls} < {*n.qubits} for n in near) < 2:
            return []
        left = spare - len(controls)
        routine = self._arithmetic(replace(meaning, controls=1), left + 1, into_zero)
        if routine is None or len(routine.contract.frees) > left:
            return []
        flag = allocator.take()
        flip = Controlled(None, (*controls, flag))
        return [
            flip,
            self._placed(routine, (flag, *rest), call.times, allocator),
            flip,
            *allocator.release([flag]),
        ]

    def _call(
        self, call: Call, allocator: Allocator, spare: int, catalyst: Sequence[int], into_zero: bool
    ) -> Step:
        block, qubits, routine = call.block, call.qubits, None
        if isinstance(meaning := block.meaning, Arithmetic):
            routine = self._arithmetic(meaning, spare, into_zero)
        elif block in self._lookups.chosen:
            routine = self._lookup(block)
            if block in self._adding:
                unused = self._lookups.gradient - self._lookups.chosen[block][0].bits
                qubits += tuple(catalyst[unused:])
        return call if routine is None else self._placed(routine, qubits, call.times, allocator)

    def _placed(
        self, routine: Block, qubits: Sequence[int], times: int, allocator: Allocator
    ) -> Call:
        self.has_gained = True
        clean = allocator.take_many(len(routine.contract.frees))
        allocator.give_back(clean)
        return Call(routine, (*qubits, *clean), (), times)

    def _new_arithmetic(self, meaning: Arithmetic, spare: int, into_zero: bool) -> Block | None:
        writer = meaning.written(spare, into_zero=into_zero)
        if writer.cost >= meaning.plain_cost:
            return None
        statement = meaning.statement(len(writer.clean_qubits), into_zero=into_zero)
        return self._routine(meaning.name, statement, writer, meaning.width - meaning.outputs)

    def _new_lookup(self, block: Block) -> Block:
        table, method = self._lookups.chosen[block]
        spare = self._context.workspace - self._lookups.catalysts
        writer = table.written(method, spare, self._addition)
        return self._routine(
            "qrom", "a table of phases", writer, table.is_signed + table.address_bits
        )

    def _new_addition(self, addition: GradientAddition) -> Block:
        return self._routine("add_to_gradient", repr(addition), write_addition(addition), 0)

    def _routine(self, name: str, computes: str, writer: LogicBuilder, inputs: int) -> Block:
        """Return the routine, which leaves the values of its first `inputs` qubits as they were."""
        body: Block = writer.out
        toffolis, options = 0, self._context.options
        if any(type(step) is Controlled for step in body.steps):
            body = seal_toffolis(body, options.native_toffolis)
            left = (step for step in body.steps if type(step) is Controlled)
            toffolis = sum(step.angle is None and len(step.qubits) == 3 for step in left)
            body = reduce_block(self._context.expand(body), options).block
        clean, reads = tuple(writer.clean_qubits), tuple(range(inputs))
        contract = Contract(computes, allocates=clean, frees=clean, reads=reads, toffolis=toffolis)
        return replace(body, name=name, contract=contract)
