"""Count the gates that multiplexing leaves, on work whose angles do not repeat.

    python benchmarks/multiplex_counts.py
    python benchmarks/multiplex_counts.py FOLDER     # also one Trotter step of each Hamiltonian

The error is 1e-10 for each rotation. No qubit counts as zero, except under a state preparation.
A Hamiltonian is a JSON object from Pauli labels to weights, or has one under the key
``jordan_wigner_hamiltonian``. Its step is of first order and of time 0.1, in the file's order.
"""

from __future__ import annotations

import argparse
import itertools
import json
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Instruction, library
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import Target

from qiskit_pqf import estimate
from qiskit_pqf._tables import text_table


def holding(operation: Instruction) -> QuantumCircuit:
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def layer(width: int, depth: int = 1) -> QuantumCircuit:
    """Return random rotations on every qubit, about Z and X in turn, with CNOTs between layers."""
    rng, circuit = np.random.default_rng(0), QuantumCircuit(width)
    for level in range(depth):
        for qubit in range(level % 2, width - 1, 2) if level else ():
            circuit.cx(qubit, qubit + 1)
        for qubit, angle in enumerate(rng.uniform(0, 2 * np.pi, width)):
            (circuit.rx if level % 2 else circuit.rz)(angle, qubit)
    return circuit


def qaoa(spins: int, layers: int, *, mixer: bool = True) -> QuantumCircuit:
    """Return QAOA for a spin glass with a random coupling on every pair."""
    rng, circuit = np.random.default_rng(0), QuantumCircuit(spins)
    couplings = {pair: rng.normal() for pair in itertools.combinations(range(spins), 2)}
    circuit.h(range(spins))
    for gamma, beta in rng.uniform(0.1, 1, (layers, 2)):
        for pair, coupling in couplings.items():
            circuit.rzz(gamma * coupling, *pair)
        if mixer:
            circuit.rx(beta, range(spins))
    return circuit


def evolution(terms: dict[str, float], duration: float = 0.1) -> QuantumCircuit:
    return holding(library.PauliEvolutionGate(SparsePauliOp.from_list(terms.items()), duration))


def double_excitation(angle: float = 0.37) -> QuantumCircuit:
    plus, minus = ("XXXY", "XXYX", "XYYY", "YXYY"), ("XYXX", "YXXX", "YYXY", "YYYX")
    return evolution(dict.fromkeys(plus, 1 / 8) | dict.fromkeys(minus, -1 / 8), angle)


def cases(folder: Path | None) -> list[tuple[str, QuantumCircuit, int]]:
    """Return each circuit with its name and its workspace."""
    rng = np.random.default_rng(0)
    diagonal = holding(library.DiagonalGate(np.exp(1j * rng.uniform(0, 2 * np.pi, 256))))
    state = holding(library.StatePreparation(rng.normal(size=1024), normalize=True))
    found = [
        *(("a layer of 100 random rotations", layer(100), qubits) for qubits in (1, 2, 5)),
        *(("QAOA, 16 spins, 2 layers", qaoa(16, 2), qubits) for qubits in (8, 64)),
        ("a double excitation", double_excitation(), 8),
        *(("DiagonalGate, 256 phases", diagonal, qubits) for qubits in (12, 64)),
        ("StatePreparation, real, 10 qubits", state, 64),
    ]
    for path in sorted([*folder.glob("*.json"), *folder.glob("*.txt")]) if folder else ():
        terms = json.loads(path.read_text())
        found.append((path.stem, evolution(terms.get("jordan_wigner_hamiltonian", terms)), 64))
    return found


def without_if(circuit: QuantumCircuit, workspace: int) -> float:
    """Return the count with ``rounds=0``, on a Clifford+T target with ``reset`` and no ``if``."""
    target = Target(num_qubits=circuit.num_qubits + workspace)
    known = library.get_standard_gate_name_mapping()
    for name in ("h", "s", "sdg", "x", "z", "t", "tdg", "cx", "measure", "reset"):
        target.add_instruction(known[name])
    out = transpile(
        circuit,
        target=target,
        qubits_initially_zero=False,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config={"rounds": 0, "workspace": workspace},
    )
    return out.metadata["pqf"]["expected_count"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of Hamiltonians")
    rows = []
    for name, circuit, workspace in cases(parser.parse_args().folder):
        shared = {"qubits_initially_zero": name.startswith("State")}
        plain, mixed = (estimate(circuit, mixing=mixing, **shared) for mixing in (False, True))
        ours, both = (
            estimate(circuit, workspace=workspace, mixing=m, **shared) for m in (False, True)
        )
        counts = (report.expected_count for report in (plain, mixed, ours, both))
        cnots = (report.expected_two_qubit_gates for report in (plain, ours))
        rows.append([name, *(f"{x:,.0f}" for x in (workspace, *counts, *cnots))])
    heads = ["T, none", "T, mixing alone", "T", "T, with mixing", "CNOTs, none", "CNOTs"]
    print(text_table(rows, ["circuit", "workspace", *heads]))
    counts = (
        f"{without_if(layer(100), qubits):,.0f} at workspace {qubits}" for qubits in (0, 1, 8)
    )
    print("\nThe layer with rounds=0, on a target with no if:", "; ".join(counts))


if __name__ == "__main__":
    main()
