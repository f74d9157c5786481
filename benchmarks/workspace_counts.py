"""Show what a workspace saves on controlled gates, arithmetic and tables, and what it costs.

    python benchmarks/workspace_counts.py            # gates from Qiskit's library
    python benchmarks/workspace_counts.py FOLDER     # every OpenQASM file in FOLDER

The error is 1e-10 for each rotation. No qubit counts as zero, except under a state preparation.
"""

from __future__ import annotations

import argparse
import statistics
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction, library

from qiskit_pqf import Report, estimate
from qiskit_pqf._tables import text_table
from qiskit_pqf.files.reading._files import read_circuit

WORKSPACES = (0, 1, 16, 64, 128)
DETAILED = 64
"""The workspace whose qubits, measurements and depth are shown beside those with none."""

_STATE = "StatePreparation, real, 10 qubits"


def _holding(operation: Instruction) -> QuantumCircuit:
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def grover(width: int, iterations: int) -> QuantumCircuit:
    """Return a search for the state in which all qubits are 1."""
    oracle = _holding(library.ZGate().control(width - 1, annotated=False))
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for _ in range(iterations):
        circuit.compose(library.grover_operator(oracle), inplace=True)
    return circuit


def ripple_carry_adder(bits: int) -> QuantumCircuit:
    """Return the adder of Cuccaro et al. (quant-ph/0410184), in Toffoli gates and CNOTs."""
    circuit = QuantumCircuit(2 * bits + 2)
    stages = [(first, first + 1, first + 2) for first in range(0, 2 * bits, 2)]
    for carry, b, a in stages:
        circuit.cx(a, [b, carry])
        circuit.ccx(carry, b, a)
    circuit.cx(2 * bits, 2 * bits + 1)
    for carry, b, a in reversed(stages):
        circuit.ccx(carry, b, a)
        circuit.cx(a, carry)
        circuit.cx(carry, b)
    return circuit


def three_sat(variables: int, clauses: int, rng: np.random.Generator) -> library.PhaseOracleGate:
    """Return the oracle of random clauses with three literals each."""

    def clause() -> str:
        chosen = rng.choice(variables, 3, replace=False)
        return " | ".join(f"{'~' * rng.integers(2)}x{index}" for index in chosen)

    return library.PhaseOracleGate(" & ".join(f"({clause()})" for _ in range(clauses)))


def select(labels: list[str], rng: np.random.Generator) -> QuantumCircuit:
    """Return one controlled Pauli string for each address, in a random order."""
    bits = len(labels).bit_length() - 1
    circuit = QuantumCircuit(bits + len(labels[0]))
    for address in rng.permutation(len(labels)).tolist():
        gate = library.PauliGate(labels[address]).control(bits, ctrl_state=address, annotated=True)
        circuit.append(gate, circuit.qubits)
    return circuit


def library_circuits() -> dict[str, QuantumCircuit]:
    """Return a fixed set of controlled gates, arithmetic gates, oracles and tables."""
    rng = np.random.default_rng(0)
    state = rng.normal(size=1024)
    phases = rng.uniform(0, 2 * np.pi, 256)
    found = {
        "Toffoli": library.CCXGate(),
        "controlled swap": library.CSwapGate(),
        "X, 10 controls": library.MCXGate(10, ctrl_state=0b1011001110),
        "cp": library.CPhaseGate(0.3),
        "phase, 10 controls": library.MCPhaseGate(0.3, 10),
        "Grover, 12 qubits, 5 iterations": grover(12, 5),
        "32-bit adder in Toffolis": ripple_carry_adder(32),
        "HalfAdderGate(32)": library.HalfAdderGate(32),
        "FullAdderGate(32)": library.FullAdderGate(32),
        "ModularAdderGate(32)": library.ModularAdderGate(32),
        "IntegerComparatorGate(16, 12345)": library.IntegerComparatorGate(16, 12345),
        "WeightedSumGate, weights 1 to 16": library.WeightedSumGate(16, list(range(1, 17))),
        "MultiplierGate(16)": library.MultiplierGate(16),
        "PhaseOracleGate, 16 clauses of 3-SAT": three_sat(16, 16, rng),
        "table, 1,024 x 8 bits": select(
            ["".join(rng.choice(["I", "X"], 8)) for _ in range(1024)], rng
        ),
        "SELECT, 1,024 strings on 10 qubits": select(
            ["".join(rng.choice(list("IXYZ"), 10)) for _ in range(1024)], rng
        ),
        "DiagonalGate, 256 phases": library.DiagonalGate(np.exp(1j * phases)),
        _STATE: library.StatePreparation(state / np.linalg.norm(state)),
        "its inverse": library.StatePreparation(state / np.linalg.norm(state), inverse=True),
    }
    return {
        name: item if isinstance(item, QuantumCircuit) else _holding(item)
        for name, item in found.items()
    }


def _price(without: Report, report: Report) -> list[str]:
    figures = ("qubits", "expected_measurements", "depth", "expected_two_qubit_gates")
    return [f"{getattr(without, name):,.0f} -> {getattr(report, name):,.0f}" for name in figures]


def main() -> None:
    """Print the counts, what they cost, and for files the geometric mean of the ratios."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of .qasm files")
    folder = parser.parse_args().folder
    if folder is None:
        circuits = library_circuits()
    else:
        circuits = {path.stem: read_circuit(str(path)) for path in sorted(folder.glob("*.qasm"))}
    if not circuits:
        parser.error("the folder holds no OpenQASM file")
    counts, prices, ratios = [], [], []
    for name, circuit in circuits.items():
        reports = {
            workspace: estimate(circuit, workspace=workspace, qubits_initially_zero=name == _STATE)
            for workspace in WORKSPACES
        }
        counts.append([name, *(f"{report.expected_count:,.0f}" for report in reports.values())])
        prices.append([name, *_price(reports[0], reports[DETAILED])])
        if reports[DETAILED].expected_count:
            ratios.append(reports[DETAILED].expected_count / reports[0].expected_count)
    print(text_table(counts, ["expected T, by workspace", *map(str, WORKSPACES)]), end="\n\n")
    heads = [f"workspace 0 -> {DETAILED}", "qubits", "measurements", "depth", "two-qubit gates"]
    print(text_table(prices, heads))
    if folder is not None and ratios:
        print(f"\nGeometric mean of the counts' ratios: {statistics.geometric_mean(ratios):.3f}")


if __name__ == "__main__":
    main()
