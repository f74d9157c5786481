"""Routines whose cost is stated, and not read from their steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.cost._resources import AND_GATES, T_VOLUME, TOFFOLI_VOLUME, Resources
from qiskit_pqf.compiler.ir._program import Block, Contract


@dataclass(eq=False, repr=False)
class Declared(Block):
    """A routine that spends `resources`, whatever its steps are.

    Attributes:
        resources: What one run spends.
        reactions: The most steps in a row that wait for a measurement.
    """

    resources: Resources = field(default_factory=Resources)
    reactions: int = 0


def declared_block(name: str, num_qubits: int, t: float = 0, toffolis: float = 0) -> Declared:
    """Return a gate that is known by its cost alone. Its gates are taken to run one by one."""
    t, toffolis = math.ceil(t), math.ceil(toffolis)
    resources = Resources(
        toffoli_gates=AND_GATES * toffolis,
        exact_gates=t,
        toffolis=toffolis,
        volume=t * T_VOLUME + toffolis * TOFFOLI_VOLUME,
    )
    contract = Contract("what its caller declared")
    return Declared(
        num_qubits, name=name, contract=contract, resources=resources, reactions=t + toffolis
    )


@dataclass(eq=False, repr=False)
class Batch(Block):
    """A routine for several rotations at once. It gets its steps only if its program is planned.

    Attributes:
        rotations: How many it stands for. It may have the error of them all.
        typical_count: The T gates that it is likely to take.
        table: What `synthesize` needs to know.
        synthesize: Given batches and the error of one rotation, returns each with its steps, phase
            and error. It is None in those.
    """

    rotations: int = 0
    typical_count: float = 0.0
    table: Hashable = None
    synthesize: Callable[[Sequence[Batch], float, Options], list[Batch]] | None = None
