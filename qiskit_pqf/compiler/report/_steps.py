"""What the steps of one block spend, apart from its calls and its control flow."""

from __future__ import annotations

from collections.abc import Iterable
from operator import mul

from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.compiler.cost._resources import (
    AND_VOLUME,
    CNOT_VOLUME,
    GATE_VOLUMES,
    TOFFOLI_GATES,
    Resources,
    sequence_volume,
)
from qiskit_pqf.compiler.cost._stated import Batch, Declared
from qiskit_pqf.compiler.ir._builder import CX, INVERSES
from qiskit_pqf.compiler.ir._program import Block, FeedForward
from qiskit_pqf.compiler.ir._tally import tally
from qiskit_pqf.protocols._nodes import Finish
from qiskit_pqf.protocols._plan import Plan


def own_resources(block: Block, uses: list[tuple[Plan, int]], basis: Basis) -> Resources:
    """Return what a block spends, given its plans with how often it uses each."""
    if isinstance(block, Declared):
        return block.resources
    own = _of_plans(uses, basis).plus(_of_cliffords(block))
    if ands := block.contract.ands:
        volume = ands * AND_VOLUME
        return own._replace(
            rotation_gates=0, toffoli_gates=own.gates, exact_gates=0, ands=ands, volume=volume
        )
    if toffolis := block.contract.toffolis:
        gates = min(own.exact_gates, TOFFOLI_GATES * toffolis)
        return own.plus(Resources(toffoli_gates=gates, exact_gates=-gates, toffolis=toffolis))
    if isinstance(block, Batch):
        return own._replace(rotation_gates=own.gates, exact_gates=0)
    return own


def _of_cliffords(block: Block) -> Resources:
    gates = [(gate, times) for gate, times in block.operations if id(gate) in INVERSES]
    found = Resources(
        cliffords=sum(times for _, times in gates),
        two_qubit_gates=sum(times for gate, times in gates if gate is CX),
        volume=sum(times * GATE_VOLUMES.get(gate.name, 0) for gate, times in gates),
    )
    fixups = tally([step[0] for step in block.steps if type(step) is FeedForward])
    if fixups and block.is_routine:
        # Its H gates turn a measurement to the X basis, and a CNOT to a CZ. Both cost the same.
        found = found._replace(volume=found.two_qubit_gates * CNOT_VOLUME)
    for fixup, times in fixups:
        cnots = sum(len(gate.qubits) == 2 for gate in fixup)
        # Half of the shots run a fix-up, but the model keeps room for it in all.
        each = Resources(
            measurements=1,
            cliffords=len(fixup) / 2,
            two_qubit_gates=cnots / 2,
            volume=cnots * CNOT_VOLUME,
        )
        found = found.plus(each, times)
    return found


def _of_plans(uses: list[tuple[Plan, int]], basis: Basis) -> Resources:
    repeats = [times for _, times in uses]

    def total(column: Iterable[float]) -> float:
        return sum(map(mul, column, repeats))

    figures = [plan.figures for plan, _ in uses]
    exact = volume = approximate = 0.0
    for (plan, times), own in zip(uses, figures, strict=True):
        root, count = plan.root, own.expected_count
        is_unitary = type(root) is Finish
        if isinstance(root, Finish) and count <= 1:
            volume += times * sum(GATE_VOLUMES.get(name, 0) for name in root.word + plan.after)
        else:
            volume += times * sequence_volume(count, on_ancilla=own.expected_two_qubit_gates > 0)
        if is_unitary and basis.exact_count(plan.angle) is not None:
            exact += times * count
        else:
            approximate += times * count
    return Resources(
        rotation_gates=approximate,
        exact_gates=exact,
        measurements=total(own.expected_measurements for own in figures),
        cliffords=total(own.expected_cliffords for own in figures),
        two_qubit_gates=total(own.expected_two_qubit_gates for own in figures),
        volume=volume,
    )
