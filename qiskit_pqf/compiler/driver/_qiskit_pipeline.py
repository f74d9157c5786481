"""What Qiskit's own Clifford+T pipeline makes of a circuit, for a row beside ours."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import generate_preset_clifford_t_pass_manager

from qiskit_pqf.circuits._private import instructions_of
from qiskit_pqf.compiler.config.limits._driver import (
    QISKIT_PIPELINE_CACHE_SHARE,
    QISKIT_PIPELINE_ERRORS,
    QISKIT_PIPELINE_MOST_GATES,
    QISKIT_PIPELINE_MOST_ROTATIONS,
)
from qiskit_pqf.compiler.cost._resources import CNOT_VOLUME, GATE_VOLUMES, sequence_volume
from qiskit_pqf.compiler.report._report import Report

_T_GATES = ("t", "tdg")
_VOLUMES = GATE_VOLUMES | {"cz": CNOT_VOLUME, "cy": CNOT_VOLUME, "swap": CNOT_VOLUME + 1}


def why_not_compared(circuit: QuantumCircuit, unitary: Report) -> str | None:
    """Return why the pipeline is not run, if it is not. `unitary` is ours with ``rounds=0``."""
    gates = unitary.expected_count + (unitary.expected_cliffords or 0) + len(circuit.data)
    if unitary.declared:
        return "it takes no declared costs"
    if circuit.has_control_flow_op():
        return "the circuit has control flow"
    if (
        unitary.rotations_before > QISKIT_PIPELINE_MOST_ROTATIONS
        or gates > QISKIT_PIPELINE_MOST_GATES
    ):
        return "it would take long"
    if not QISKIT_PIPELINE_ERRORS[0] <= _epsilon(unitary) <= QISKIT_PIPELINE_ERRORS[1]:
        return "it is compared only at errors from {:g} to {:g} for each rotation".format(
            *QISKIT_PIPELINE_ERRORS
        )
    return None


def qiskit_figures(circuit: QuantumCircuit, unitary: Report) -> dict[str, float] | None:
    """Return the figures of Qiskit's result at the same error, or None if it gives none."""
    epsilon = _epsilon(unitary)
    config = {
        "rz_synthesis_error": epsilon,
        "rz_cache_error": epsilon * QISKIT_PIPELINE_CACHE_SHARE,
    }
    try:
        result = generate_preset_clifford_t_pass_manager(rz_synthesis_config=config).run(circuit)
    except QiskitError:
        return None
    if result.has_control_flow_op():
        return None
    counts = result.count_ops()
    return {
        "expected_count": sum(counts.get(name, 0) for name in _T_GATES),
        "depth": result.depth(lambda instruction: instruction.name in _T_GATES),
        "volume": _volume(result),
        "qubits": result.num_qubits,
    }


def _epsilon(unitary: Report) -> float:
    if unitary.total_epsilon is None:
        return unitary.epsilon
    return min(QISKIT_PIPELINE_ERRORS[1], unitary.total_epsilon / max(1, unitary.rotations_before))


def _volume(circuit: QuantumCircuit) -> float:
    """Price the gates as ours are: a run with several T gates on one qubit is one sequence."""
    runs: dict[object, list[str]] = {qubit: [] for qubit in circuit.qubits}

    def finished(run: list[str]) -> float:
        count, plain = sum(map(run.count, _T_GATES)), sum(_VOLUMES.get(name, 0) for name in run)
        run.clear()
        return min(plain, sequence_volume(count, on_ancilla=False)) if count > 1 else plain

    volume = 0.0
    for instruction in instructions_of(circuit):
        name, qubits = instruction.name, instruction.qubits
        if len(qubits) == 1:
            runs[qubits[0]].append(name)
        else:
            volume += _VOLUMES.get(name, 0) + sum(finished(runs[qubit]) for qubit in qubits)
    return volume + sum(map(finished, runs.values()))
