"""Keep Toffoli gates whole: for a target that has them, and to count them for any other."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from itertools import islice

from qiskit_pqf.compiler.ir._builder import CX, SDG, H, S, X, Z
from qiskit_pqf.compiler.ir._fold import map_blocks
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._program import Block, Call, Controlled, Op, Rotation, Step, qubits_of
from qiskit_pqf.compiler.library._toffoli import CCZ, TOFFOLI, x_by_toffolis


def seal_toffolis(program: Block, native: Collection[str]) -> Block:
    """Return the program with each Toffoli gate as ``ccx`` or ``ccz``, whichever is `native`."""
    if not native:
        return program
    return map_blocks(
        program, lambda block: with_toffolis_sealed(_with_few_controls(block), native)
    )


def _inlined(block: Block) -> Block:
    is_flat = all(callee.is_routine or callee.is_subroutine for callee in block.callees)
    return block if is_flat else inline(block)


def _with_few_controls(block: Block) -> Block:
    """Write each X with many controls as Toffoli gates, if there is an idle qubit to borrow."""

    def written(step: Step) -> Sequence[Step]:
        if type(step) is not Controlled or step.angle is not None:
            return (step,)
        *controls, target = step.qubits
        used = set(step.qubits)
        idle = list(islice((q for q in range(block.width) if q not in used), len(controls)))
        return x_by_toffolis(controls, target, idle) if idle and controls[2:] else (step,)

    flat = _inlined(block)
    if Controlled not in map(type, flat.steps):
        return flat
    return replace(flat, steps=[new for step in flat.steps for new in written(step)])


def with_toffolis_sealed(block: Block, native: Collection[str] = ("ccx", "ccz")) -> Block:
    """Return one block with its Toffoli gates as routines, and without pairs that cancel."""
    flat = _inlined(block)
    if Controlled not in map(type, flat.steps):
        return flat
    steps: list[Step] = []
    old, is_skipped = flat.steps, False
    for place, step in enumerate(old):
        if is_skipped:
            is_skipped = False
        elif type(step) is not Controlled or step.angle is not None or len(step.qubits) != 3:
            steps.append(step)
        elif "ccz" not in native:
            steps.append(Call(TOFFOLI, step.qubits))
        elif steps[-1:] == [turn := Op(H, step.qubits[2:])] == old[place + 1 : place + 2]:
            steps[-1], is_skipped = Call(CCZ, step.qubits), True
        elif "ccx" in native:
            steps.append(Call(TOFFOLI, step.qubits))
        else:
            steps += [turn, Call(CCZ, step.qubits), turn]
    return replace(flat, steps=_without_pairs(steps, flat.width))


def _without_pairs(steps: list[Step], width: int) -> list[Step]:
    """Cancel equal Toffoli gates that commute, qubit by qubit, with all that lies between them."""
    # The last step on each qubit that does not commute with Z, and the last for X.
    z_since, x_since = [-1] * width, [-1] * width
    waiting: dict[Hashable, int] = {}
    cancelled = set()
    for place, step in enumerate(steps):
        what, qubits = step[0], qubits_of(step)
        if type(step) is Rotation or what is CCZ or what is Z or what is S or what is SDG:
            controls, targets = qubits, qubits[:0]
        elif what is TOFFOLI or what is CX or what is X:
            controls, targets = qubits[:-1], qubits[-1:]
        else:
            controls = targets = qubits
        if what is TOFFOLI or what is CCZ:
            ends = [*((q, z_since[q], 0) for q in controls), *((q, x_since[q], 1) for q in targets)]
            key = frozenset(ends)
            if key in waiting:
                cancelled |= {waiting.pop(key), place}
            else:
                waiting[key] = place
        for qubit in controls:
            x_since[qubit] = place
        for qubit in targets:
            z_since[qubit] = place
    return [step for place, step in enumerate(steps) if place not in cancelled]
