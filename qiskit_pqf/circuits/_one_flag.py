"""One protocol as a circuit on a single flag bit, as `Protocol.to_circuit` gives it."""

from __future__ import annotations

from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister

from qiskit_pqf.circuits._emit import ANCILLA_NAME, FLAG_NAME, fill
from qiskit_pqf.protocols._nesting import nested
from qiskit_pqf.protocols._nodes import Coin
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._schedule import schedule_protocol

_ALONE = QuantumCircuit(QuantumRegister(1, "q"), name="pqf_rz")
_WITH_ANCILLA = _ALONE.copy()
_WITH_ANCILLA.add_register(QuantumRegister(1, ANCILLA_NAME), ClassicalRegister(1, FLAG_NAME))


def protocol_circuit(plan: Plan) -> QuantumCircuit:
    """Return a new circuit for the plan."""
    if not plan.needs_ancilla:
        circuit = _ALONE.copy_empty_like()
        circuit.global_phase = plan.phase
        return fill(circuit, plan.schedule)
    circuit = _WITH_ANCILLA.copy_empty_like()
    if isinstance(plan.root, Coin):
        # A flat schedule would need a flag for each branch that is open.
        return fill(circuit, nested(plan).schedule)
    # Unlike `plan.schedule`, this does not stay in the cache of plans, for the collector to visit.
    return fill(circuit, schedule_protocol(plan.root, plan.after))
