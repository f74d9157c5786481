"""Which steps leave the Pauli frame of other qubits as it is."""

from __future__ import annotations

from qiskit.circuit import Barrier, Delay, Measure, Reset, Store

from qiskit_pqf.compiler.program._jumps import jumps_out
from qiskit_pqf.compiler.program._steps import Flow, Gadget, Measured, Step

_LOCAL = (Barrier, Delay, Measure, Reset, Store)


def acts_locally(step: Step) -> bool:
    """Say whether a step that is no gate leaves rotations on other qubits free to pass it.

    A jump skips what follows on every qubit, and a simulator's directive may look at them all.
    """
    if isinstance(step, Flow):
        return not jumps_out(step)
    return isinstance(step, Gadget | Measured) or isinstance(step[0], _LOCAL)
