"""The price of a program that is not synthesised yet."""

from __future__ import annotations

from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.cost._stated import Batch, Declared
from qiskit_pqf.compiler.ir._builder import CX
from qiskit_pqf.compiler.ir._fold import per_shot
from qiskit_pqf.compiler.ir._program import Block


def typical_price(program: Block, prices: Prices) -> float:
    """Return the price of a shot at typical counts. Controlled gates must be written out."""

    def own(block: Block) -> float:
        if isinstance(block, Declared):
            return block.resources.price(prices.objective)
        if isinstance(block, Batch):
            # Each T gate follows a CNOT from about a third of the wires.
            count = block.typical_count
            return prices.of_sequence(count, count * block.num_qubits / 3)
        if block.contract.ands:
            return block.contract.ands * prices.and_gate
        price = sum(times * prices.of(angle) for angle, times in block.angles.items())
        if prices.cnot:
            price += prices.cnot * sum(times for gate, times in block.operations if gate is CX)
        return price

    return float(per_shot(program, own))
