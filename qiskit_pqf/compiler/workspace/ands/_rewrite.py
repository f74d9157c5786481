"""Rewrite the controlled gates of a block, and of its bodies, with ANDs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from qiskit_pqf.compiler.program._costs import rough_value
from qiskit_pqf.compiler.program._flatten import flatten
from qiskit_pqf.compiler.program._fragment import Call, Controlled, Fragment, Node
from qiskit_pqf.compiler.program._steps import Block, Flow, Step
from qiskit_pqf.compiler.workspace._allowance import Allowance
from qiskit_pqf.compiler.workspace._scratch import Scratch
from qiskit_pqf.compiler.workspace.ands._chains import link_chains
from qiskit_pqf.compiler.workspace.ands._choice import choose_ways
from qiskit_pqf.compiler.workspace.ands._fusing import fuse_toffolis
from qiskit_pqf.compiler.workspace.ands._holding import lifetimes
from qiskit_pqf.compiler.workspace.ands._lifting import lift_controls
from qiskit_pqf.compiler.workspace.ands._products import Reading, read_products
from qiskit_pqf.compiler.workspace.ands._values import Symbols, Wires
from qiskit_pqf.compiler.workspace.ands._ways import Way
from qiskit_pqf.compiler.workspace.ands._writing import Writer

_MANY_PHASES = 6
"""Fewer controlled phases than this gain nothing from an adder."""


def with_ands(block: Block, allowance: Allowance) -> list[Block]:
    """Return a lowered block with ANDs, and reduced; nothing if it has no controlled gate.

    An AND hides a controlled phase from the adders, which may do it for less. So a circuit with
    many of those, and other ANDs as well, is also returned with its phases left as rotations.
    """
    opened = _opened(block)
    if not any(type(step) is Controlled for part in opened.walk() for step in part.steps):
        return []
    zeros = block.shell.num_qubits if allowance.options.qubits_initially_zero else 0
    rewrite = _Rewrite(allowance, keeps_phases=False)
    blocks = [rewrite.block(opened, Scratch(opened, allowance.qubits), zeros)]
    if rewrite.phases >= _MANY_PHASES and rewrite.others:
        rewrite = _Rewrite(allowance, keeps_phases=True)
        blocks.append(rewrite.block(opened, Scratch(opened, allowance.qubits), zeros))
    return list(map(allowance.reduce, blocks))


def _opened(block: Block) -> Block:
    """Return the block and its bodies with no calls, and with the fewest controlled nodes."""
    kinds = set(map(type, block.steps))
    if Flow in kinds:
        steps = [
            step._replace(bodies=tuple(map(_opened, step.bodies))) if type(step) is Flow else step
            for step in block.steps
        ]
        block = replace(block, steps=steps)
    if Call in kinds:
        whole = Fragment()
        whole.nodes = list(block.steps)
        block = _following(block, flatten(whole, block.width))
    if (lifted := lift_controls(block.steps, block.width)) is not None:
        block = _following(block, lifted)
    if (fused := fuse_toffolis(block.steps, block.width)) is not None:
        block = replace(block, steps=cast(list[Step], fused))
    return block


def _following(block: Block, fragment: Fragment) -> Block:
    """Return the block with the nodes of `fragment`, and with its phase and error added."""
    shell = block.shell.copy_empty_like()
    shell.global_phase += rough_value(fragment.phase)
    steps = cast(list[Step], fragment.nodes)
    return Block(shell, steps, block.error + fragment.error, block.workspace)


class _Rewrite:
    """Rewrites blocks, and counts the two-qubit `phases` and the `others` that take an AND."""

    def __init__(self, allowance: Allowance, keeps_phases: bool) -> None:
        self._allowance = allowance
        self._keeps_phases = keeps_phases
        self.phases = self.others = 0

    def block(self, block: Block, scratch: Scratch, zeros: int = 0) -> Block:
        """Return the block with ANDs. Its first `zeros` qubits start in |0⟩."""
        room = [scratch.limit - busy for busy in scratch.busy]
        flows: dict[int, Sequence[Node]] = {}
        for position, step in enumerate(block.steps):
            if type(step) is Flow and step.bodies:
                bodies = [self.block(body, scratch.inside(position, body)) for body in step.bodies]
                flows[position] = scratch.flow(position, bodies)
                growth = max(body.workspace for body in bodies) - step.bodies[0].workspace
                room[position] -= max(growth, 0)
        reading, ways = self._choose(block, room, zeros)
        numbers = lifetimes(reading.products, ways, room)
        writer = Writer(reading, ways, numbers, scratch)
        products, turns = defaultdict(list), {turn.position: turn for turn in writer.turns}
        for product, way, own in zip(reading.products, ways, numbers, strict=True):
            products[product.position].append((product, way, own))
        for position, step in enumerate(block.steps):
            if position in turns:
                writer.turn(turns[position])
            if type(step) is Controlled:
                for arguments in products.get(position, ()):
                    writer.product(*arguments)
            elif position not in turns:
                writer.out.nodes += flows.get(position, (step,))
        packed = scratch.block(writer.out.nodes)
        writer.out.nodes = list(packed.steps)
        return _following(packed, writer.out)

    def _choose(self, block: Block, room: Sequence[int], zeros: int) -> tuple[Reading, list[Way]]:
        if not any(type(step) is Controlled for step in block.steps):
            return Reading([], []), []
        symbols = Symbols()
        wires = Wires(block.width, symbols, zeros)
        merges = self._allowance.options.optimization_level > 0
        reading = read_products(block.steps, wires, symbols, merges)
        link_chains(reading.products, symbols)
        ways = choose_ways(reading, room, self._allowance.costs, self._keeps_phases)
        for product, way in zip(reading.products, ways, strict=True):
            if way.depth and len(product.factors) == 2:
                self.phases += 1
            elif way.depth:
                self.others += 1
        return reading, ways
