"""Write each Toffoli gate that is spelled in Clifford and T gates as the one step that it is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import permutations

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._cliffords import INVERSE, THEN, WORDS
from qiskit_pqf.compiler.analysis._toffolis import Spelling, eighths_of, find_toffolis
from qiskit_pqf.compiler.config.limits._library import TOFFOLI_NETWORK_SMALL
from qiskit_pqf.compiler.ir._builder import CX, INVERSES, Builder, X
from qiskit_pqf.compiler.ir._fold import fold, per_shot
from qiskit_pqf.compiler.ir._inliner import inline_all_but
from qiskit_pqf.compiler.ir._program import Block, Call, Controlled, step_size
from qiskit_pqf.compiler.ir._repeats import is_definition
from qiskit_pqf.compiler.library.logic._delaying import delay_one_qubit_gates


def under_controls(block: Block, control: Callable[[Block], Block]) -> Block:
    """Return ``control(block)``, with its Toffoli gates found first if that costs less.

    Under a control, each T gate of a spelling would be two rotations that are not exact.
    """
    lifted = fold(block, _in_definition)[block]
    if lifted is block:
        return control(block)
    return min(control(block), control(lifted), key=lambda each: per_shot(each, _weight))


def _in_definition(block: Block, known: Mapping[Block, Block]) -> Block:
    if not is_definition(block) or block.width < 3:
        return block
    if any(known[callee] is not callee for callee in block.callees):
        steps = [s._replace(block=known[s.block]) if type(s) is Call else s for s in block.steps]
        block = replace(block, steps=steps)
    flat = inline_all_but(
        block, lambda call: not is_definition(call.block) or step_size(call) > TOFFOLI_NETWORK_SMALL
    )
    return block if (lifted := with_toffolis(flat)) is flat else lifted


def _weight(block: Block) -> int:
    """Count the controls past the first. A turn under controls is worth about ten more."""
    gates = [step for step in block.steps if type(step) is Controlled]
    return sum(len(gate.qubits) - 2 + 10 * (gate.angle is not None) for gate in gates)


def with_toffolis(block: Block) -> Block:
    """Return the block with a controlled X for each spelling; the same object if it has none."""
    t_gates = sum(times for angle, times in block.angles.items() if eighths_of(angle))
    if t_gates < 3 and not any(
        type(step) is Controlled and len(step.qubits) == 2 and eighths_of(step.angle)
        for step in block.steps
    ):
        return block
    places = {each.place: each for each in find_toffolis(block.steps, block.width)}
    if not places:
        return block
    taken = {position for each in places.values() for position in each.positions}
    out = Builder.like(block)
    for position, step in enumerate(block.steps):
        if position in places:
            _write(out, places[position])
        elif position not in taken:
            out.add(step)
    return delay_one_qubit_gates(out)


def _write(out: Builder, spelling: Spelling) -> None:
    qubits, (bases, terms, images) = spelling.qubits, spelling.gate
    changes = [
        (gate, qubit)
        for qubit, frame, basis in zip(qubits, spelling.frames, bases, strict=True)
        for gate in WORDS[THEN[INVERSE[frame]][basis][0]]
    ]
    for gate, qubit in changes:
        out.gate(gate, qubit)
    for mask in (7, 3, 5, 6, 1, 2, 4, 0):
        own = [qubit for bit, qubit in enumerate(qubits) if mask >> bit & 1]
        if terms[mask]:
            out.controlled_phase(_angle(terms[mask]), own)
    for control, target in _cnots()[tuple(images[1 << bit] ^ images[0] for bit in range(3))]:
        out.gate(CX, qubits[control], qubits[target])
    for bit, qubit in enumerate(qubits):
        if images[0] >> bit & 1:
            out.gate(X, qubit)
    for gate, qubit in reversed(changes):
        out.gate(INVERSES[id(gate)], qubit)


@cache
def _angle(sixteenths: int) -> Angle:
    return Angle.of_pi(sixteenths - 16 * (sixteenths > 8), 8)


@cache
def _cnots() -> dict[tuple[int, ...], list[tuple[int, int]]]:
    """Return the fewest CNOTs for each linear map of three bits, by the images of the bits."""
    found: dict[tuple[int, ...], list[tuple[int, int]]] = {(1, 2, 4): []}
    for images in (waiting := list(found)):
        for control, target in permutations(range(3), 2):
            moved = tuple(image ^ (image >> control & 1) << target for image in images)
            if moved not in found:
                found[moved] = [*found[images], (control, target)]
                waiting.append(moved)
    return found
