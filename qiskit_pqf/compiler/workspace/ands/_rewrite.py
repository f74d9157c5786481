"""Rewrite the controlled gates of a block, and of its bodies, with ANDs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from typing import cast

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._costs import Costs, rough_value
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
from qiskit_pqf.compiler.workspace.ands._products import Product, Reading, read_products
from qiskit_pqf.compiler.workspace.ands._values import Symbols, Wires
from qiskit_pqf.compiler.workspace.ands._writing import Writer


class Controls:
    """The controlled gates of a lowered circuit. They are read once, and can be written often.

    Attributes:
        products: What they come to, in the bodies too.
    """

    def __init__(self, block: Block, allowance: Allowance) -> None:
        self._allowance = allowance
        self._whole = _opened(block, allowance.costs)
        self._readings = {
            part: self._read(part)
            for part in _with_bodies(self._whole)
            if Controlled in map(type, part.steps)
        }
        self.products: list[Product] = [p for r in self._readings.values() for p in r.products]

    def __bool__(self) -> bool:
        return bool(self._readings)

    def with_ands(self, exposed: Container[Angle] = ()) -> Block:
        """Return the circuit with ANDs, and reduced.

        A phase by an angle in `exposed` goes without its last AND, and so stays three rotations.
        """
        scratch = Scratch(self._whole, self._allowance.qubits)
        return self._allowance.reduce(self._rewrite(self._whole, scratch, exposed))

    def _read(self, block: Block) -> Reading:
        options, symbols = self._allowance.options, Symbols()
        starts_at_zero = block is self._whole and options.qubits_initially_zero
        wires = Wires(block.width, symbols, block.shell.num_qubits if starts_at_zero else 0)
        reading = read_products(block.steps, wires, symbols, options.optimization_level > 0)
        link_chains(reading.products, symbols)
        return reading

    def _rewrite(self, block: Block, scratch: Scratch, exposed: Container[Angle]) -> Block:
        room = [scratch.limit - busy for busy in scratch.busy]
        flows: dict[int, Sequence[Node]] = {}
        for position, step in enumerate(block.steps):
            if type(step) is Flow and step.bodies:
                bodies = [
                    self._rewrite(body, scratch.inside(position, body), exposed)
                    for body in step.bodies
                ]
                flows[position] = scratch.flow(position, bodies)
                growth = max(body.workspace for body in bodies) - step.bodies[0].workspace
                room[position] -= max(growth, 0)
        reading = self._readings.get(block, Reading([], []))
        ways = choose_ways(reading, room, self._allowance.costs, exposed)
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


def _with_bodies(block: Block) -> Iterator[Block]:
    yield block
    for flow in block.flows:
        for body in flow.bodies:
            yield from _with_bodies(body)


def _opened(block: Block, costs: Costs) -> Block:
    """Return the block and its bodies with no calls, and with the fewest controlled nodes."""
    kinds = set(map(type, block.steps))
    if Flow in kinds:
        steps = [
            step._replace(bodies=tuple(_opened(body, costs) for body in step.bodies))
            if type(step) is Flow
            else step
            for step in block.steps
        ]
        block = replace(block, steps=steps)
    if Call in kinds:
        whole = Fragment()
        whole.nodes = list(block.steps)
        block = _following(block, flatten(whole, block.width))
    if (lifted := lift_controls(block, costs)) is not None:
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
