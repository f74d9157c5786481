"""A program as text, with each block once and its callees before it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.ir._fold import children, fold, walk
from qiskit_pqf.compiler.ir._program import (
    Block,
    Call,
    ControlFlow,
    Controlled,
    Op,
    Rotation,
    Step,
    qubits_of,
)


def program_text(root: Block) -> str:
    """Return the program as text. A routine shows its contract, and not its steps."""
    names: dict[Block, str] = {}
    uses: Counter[str] = Counter()
    hidden = set(walk(root)) - set(_shown(root))
    for block in fold(root, lambda *_: None):
        if block not in hidden:
            stem = "main" if block is root else block.name or "block"
            names[block] = f"{stem}.{uses[stem]}" if uses[stem] else stem
            uses[stem] += 1
    return "\n".join(line for block in names for line in _block_lines(block, names))


def _shown(root: Block) -> list[Block]:
    found = {root: None}
    waiting = [root]
    while waiting:
        block = waiting.pop()
        new = [] if block.is_routine else [c for c in children(block) if c not in found]
        found.update(dict.fromkeys(new))
        waiting += new
    return list(found)


def _block_lines(block: Block, names: Mapping[Block, str]) -> Iterator[str]:
    if block.is_routine:
        yield f"routine {names[block]}: {block.contract.computes}"
        return
    notes = [
        f"{block.num_qubits} qubits",
        f"workspace {block.workspace}" if block.workspace else "",
        f"phase {_angle(block.phase)}" if block.phase else "",
        f"error {block.error:.3g}" if block.error else "",
        f"zero at the start {sorted(block.assumed_zero)}" if block.assumed_zero else "",
        f"means {type(block.meaning).__name__}" if block.meaning else "",
    ]
    kind = "subroutine" if block.is_subroutine else "block"
    yield f"{kind} {names[block]} ({', '.join(filter(None, notes))}):"
    for step in block.steps:
        bits = [
            f"w{q - block.num_qubits}" if q >= block.num_qubits else f"q{q}"
            for q in qubits_of(step)
        ]
        bits += [f"c{clbit}" for clbit in getattr(step, "clbits", ())]
        yield f"  {_head(step, names)} {' '.join(bits)}".rstrip()


def _head(step: Step, names: Mapping[Block, str]) -> str:
    if isinstance(step, Op):
        return str(step.operation.name)
    if isinstance(step, Rotation):
        return f"rz({_angle(step.angle)})"
    if isinstance(step, Controlled):
        if step.angle is None:
            return "mcx"
        return f"{'mcphase' if step.is_phase else 'mcrz'}({_angle(step.angle)})"
    if isinstance(step, Call):
        return (f"repeat {step.times} " if step.repeats else "call ") + names[step.block]
    if isinstance(step, ControlFlow):
        return f"{step.operation.name} [{', '.join(names[body] for body in step.bodies)}]"
    return f"measure and fix [{' '.join(gate.operation.name for gate in step.fixup)}]"


def _angle(angle: Angle) -> str:
    return f"{float(angle):.6g}" if angle.radians or angle.atans else f"{angle.pis}·π"
