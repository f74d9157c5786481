"""What the search for the best use of ``total_epsilon`` saves, and what it takes.

    python benchmarks/budget.py [FOLDER]

FOLDER may hold ``ftcircuitbench/ising_2d_64q.qasm`` and ``hamiltonians/*.json``, whose key
``jordan_wigner_hamiltonian`` maps Pauli strings to coefficients. A molecule has two first-order
Trotter steps of time 0.02. Equal shares are the same estimate at ``epsilon=report.epsilon``.
"""

from __future__ import annotations

import argparse
import json
import time
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from qiskit_pqf import Report, estimate, load
from qiskit_pqf._tables import text_table
from qiskit_pqf.protocols._synthesis import PLAN_CACHE

BUDGET = 1e-3


def molecule(path: Path, step: float, steps: int) -> QuantumCircuit:
    terms = json.loads(path.read_text())["jordan_wigner_hamiltonian"]
    gate = PauliEvolutionGate(SparsePauliOp.from_list(terms.items()), step)
    circuit = QuantumCircuit(gate.num_qubits)
    for _ in range(steps):
        circuit.append(gate, circuit.qubits)
    return circuit


def distinct_angles(count: int) -> QuantumCircuit:
    circuit = QuantumCircuit(count)
    for qubit, angle in enumerate(np.random.default_rng(0).uniform(0, 6, count)):
        circuit.rz(angle, qubit)
    return circuit


def timed(circuit: QuantumCircuit, **options: object) -> tuple[Report, float]:
    PLAN_CACHE.clear()
    start = time.process_time()
    return estimate(circuit, **options), time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path)
    circuits = {"1,000 distinct angles": distinct_angles(1000)}
    if folder := parser.parse_args().folder:
        circuits["ising_2d_64q"] = load(folder / "ftcircuitbench" / "ising_2d_64q.qasm")
        paths = sorted(folder.glob("hamiltonians/*.json"))
        circuits |= {path.stem[:4]: molecule(path, 0.02, 2) for path in paths}
    rows = []
    for name, circuit in circuits.items():
        for mixing in (False, True):
            ours, seconds = timed(circuit, total_epsilon=BUDGET, mixing=mixing)
            equal, before = timed(circuit, epsilon=ours.epsilon, mixing=mixing)
            counts = (f"{report.expected_count:,.0f}" for report in (equal, ours))
            spent = (f"{report.error / BUDGET:.1%}" for report in (equal, ours))
            rows.append(
                [name + ", mixing" * mixing, *counts, *spent, f"{before:.2f}", f"{seconds:.2f}"]
            )
    heads = [f"{what}, {how}" for what in ("T", "spent", "seconds") for how in ("equal", "search")]
    print(text_table(rows, ["circuit", *heads]))


if __name__ == "__main__":
    main()
