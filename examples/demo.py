"""Compile phase estimation with PQF, compare its T count with Qiskit's, and run it on Aer.

Usage: python examples/demo.py [OUTPUT.qasm]
"""

import math
import sys
from pathlib import Path

from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.quantum_info import Statevector
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import generate_preset_clifford_t_pass_manager
from qiskit_aer import AerSimulator

from qiskit_pqf import strip_flags

EPSILON = 1e-10
PHASE = 0.3
BITS = 4
SHOTS = 2000


def phase_estimation() -> QuantumCircuit:
    """Return the circuit that writes PHASE, to BITS binary digits, on its first qubits."""
    circuit = QuantumCircuit(BITS + 1, BITS)
    circuit.x(BITS)
    circuit.h(range(BITS))
    for bit in range(BITS):
        circuit.cp(2 * math.pi * PHASE * 2**bit, bit, BITS)
    return circuit.compose(synth_qft_full(BITS, inverse=True), range(BITS))


def qiskit_t_count(circuit: QuantumCircuit) -> int:
    """Return the T count from Qiskit's own Clifford+T pipeline, at the same error."""
    config = {"rz_synthesis_error": EPSILON, "rz_cache_error": EPSILON / 1e4}
    gates = generate_preset_clifford_t_pass_manager(rz_synthesis_config=config).run(circuit)
    return sum(gates.count_ops().get(name, 0) for name in ("t", "tdg"))


def compare_distributions(counts: dict[str, int], ideal: dict[str, float]) -> float:
    """Print the likeliest outcomes, and return the total variation distance."""
    print(f"\n{'phase':>8}{'ideal':>8}{'Aer':>8}")
    for outcome in sorted(ideal, key=ideal.get, reverse=True)[:5]:
        seen = counts.get(outcome, 0) / SHOTS
        print(f"{int(outcome, 2) / 2**BITS:8.4f}{ideal[outcome]:8.3f}{seen:8.3f}")
    return sum(abs(counts.get(key, 0) / SHOTS - ideal.get(key, 0)) for key in {*counts, *ideal}) / 2


def main(output: Path) -> None:
    circuit = phase_estimation()
    ideal = Statevector(circuit).probabilities_dict(range(BITS))
    circuit.measure(range(BITS), range(BITS))

    compiled = transpile(
        circuit,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config={"epsilon": EPSILON},
    )
    report = compiled.metadata["pqf"]
    print(f"Phase estimation of {PHASE} to {BITS} bits, each rotation within {EPSILON:g}\n")
    print(f"T gates, Qiskit's Clifford+T pipeline: {qiskit_t_count(circuit)}")
    print(f"T gates, PQF on average:               {report['expected_count']:.0f}")

    counts = AerSimulator(seed_simulator=1).run(compiled, shots=SHOTS).result().get_counts()
    distance = compare_distributions(strip_flags(counts, compiled), ideal)
    print(f"\nTotal variation distance over {SHOTS} shots: {distance:.3f}")
    if distance > math.sqrt(2**BITS / SHOTS):
        sys.exit("That is more than shot noise explains.")

    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(qasm3.dumps(compiled), encoding="utf-8")
    print(f"Wrote the circuit as OpenQASM 3 to {output}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "demo.qasm"))
