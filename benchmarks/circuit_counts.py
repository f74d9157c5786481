"""Compare the expected T count of whole circuits with Qiskit's Clifford+T pipeline.

    python benchmarks/circuit_counts.py            # circuits from Qiskit's library
    python benchmarks/circuit_counts.py FOLDER     # every OpenQASM file in FOLDER

Both sides get an error of 1e-10 for each rotation. A circuit that needs no approximation is listed,
and left out of the geometric means. The last columns have mixing under one error of 1e-3 for the
whole circuit, without and with the workspace, which `--workspace N` sets. Brackets hold the
workspace qubits taken.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction, library
from qiskit.quantum_info import SparsePauliOp, random_statevector
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import generate_preset_clifford_t_pass_manager

from qiskit_pqf import PQFError, estimate
from qiskit_pqf._tables import text_table
from qiskit_pqf.files.reading._files import read_circuit

EPSILON = 1e-10
BUDGET = 1e-3


def _holding(operation: Instruction) -> QuantumCircuit:
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def library_circuits() -> dict[str, QuantumCircuit]:
    """Return a fixed set of algorithms from Qiskit's circuit library."""
    rng = np.random.default_rng(7)

    def bound(circuit: QuantumCircuit) -> QuantumCircuit:
        return circuit.assign_parameters(rng.uniform(0, 2 * np.pi, circuit.num_parameters))

    def chain(labels: Iterable[str]) -> SparsePauliOp:
        terms = [
            (label, range(start, start + len(label)), rng.uniform(0.5, 1))
            for label in labels
            for start in range(7 - len(label))
        ]
        return SparsePauliOp.from_sparse_list(terms, 6)

    def evolution(*labels: str) -> QuantumCircuit:
        formula = SuzukiTrotter(order=2, reps=3)
        return _holding(library.PauliEvolutionGate(chain(labels), 1.0, synthesis=formula))

    return {
        "qft": _holding(library.QFTGate(10)),
        "phase_estimation": library.phase_estimation(5, _holding(library.RZZGate(0.7))),
        "ising": evolution("ZZ", "X"),
        "heisenberg": evolution("XX", "YY", "ZZ", "Z"),
        "qaoa": bound(library.qaoa_ansatz(chain(["ZZ"]), reps=3)),
        "efficient_su2": bound(library.efficient_su2(6)),
        "excitation_preserving": bound(library.excitation_preserving(4, reps=2)),
        "zz_feature_map": bound(library.zz_feature_map(5)),
        "quantum_volume": library.quantum_volume(5, seed=7),
        "state_preparation": _holding(library.StatePreparation(random_statevector(16, seed=7))),
    }


def load_circuits(folder: Path | None) -> dict[str, QuantumCircuit]:
    """Return the OpenQASM files of `folder` that can be read, or else the library's circuits."""
    if folder is None:
        return library_circuits()
    circuits = {}
    for path in sorted(folder.glob("*.qasm")):
        try:
            circuits[path.stem] = read_circuit(str(path))
        except PQFError as error:
            print(f"Skipped: {error}", file=sys.stderr)
    return circuits


def qiskit_pipeline(circuit: QuantumCircuit) -> QuantumCircuit:
    """Compile with Qiskit's own Clifford+T pipeline, at the same error."""
    config = {"rz_synthesis_error": EPSILON, "rz_cache_error": 1e-14}
    return generate_preset_clifford_t_pass_manager(rz_synthesis_config=config).run(circuit)


def t_count(circuit: QuantumCircuit) -> int:
    """Return the T gates of a circuit, with the most expensive body of each conditional."""
    return sum(
        max(map(t_count, item.operation.blocks))
        if item.is_control_flow()
        else item.name in ("t", "tdg")
        for item in circuit.data
    )


def plot(counts: dict[str, dict[str, float]], workspace: int, path: Path) -> None:
    """Draw each circuit's counts as bars, Qiskit's beside ours."""
    from matplotlib.figure import Figure

    labels = {"Qiskit": "Qiskit", "PQF": "qiskit-pqf", "workspace": f"with workspace={workspace}"}
    figure = Figure(figsize=(8.5, 3.4), layout="constrained")
    axes, places = figure.subplots(), np.arange(len(counts))
    for index, (key, colour) in enumerate(
        zip(labels, ("#9aa0a6", "#4c8dd6", "#123f73"), strict=True)
    ):
        heights = [each[key] / 1000 for each in counts.values()]
        axes.bar(places + (index - 1) * 0.28, heights, 0.28, label=labels[key], color=colour)
    names = (name.removeprefix("fermi_").replace("_bandedcirculant", "") for name in counts)
    axes.set_xticks(
        places, [name.replace("_", "\n", 1).replace("_", " ") for name in names], fontsize=8
    )
    axes.set_ylabel("T gates, in thousands")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    """Print the table and the geometric mean of the ratios."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of .qasm files")
    parser.add_argument("--workspace", type=int, default=64, metavar="N", help="default: 64")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also draw the counts")
    arguments = parser.parse_args()
    circuits = load_circuits(arguments.folder)
    if not circuits:
        parser.error("the folder holds no OpenQASM file that can be read")
    warnings.simplefilter("ignore", UserWarning)
    budget = {"total_epsilon": BUDGET, "mixing": True}
    settings = {
        "PQF": {"epsilon": EPSILON},
        "mixing": {"epsilon": EPSILON, "mixing": True},
        "workspace": {"epsilon": EPSILON, "workspace": arguments.workspace},
        "budget": budget,
        "budget+workspace": budget | {"workspace": arguments.workspace},
    }
    rows, ratios = [], {label: [] for label in ("PQF", "mixing", "workspace")}
    counts = {}
    for name, circuit in circuits.items():
        reports = {label: estimate(circuit, **options) for label, options in settings.items()}
        plain, theirs = reports["PQF"], t_count(qiskit_pipeline(circuit))
        counts[name] = {"Qiskit": theirs} | {k: each.expected_count for k, each in reports.items()}
        row = [name, f"{plain.rotations_before} -> {plain.rotations_after}", f"{theirs:,}"]
        for label, report in reports.items():
            count, is_allowed = report.expected_count, "workspace" in settings[label]
            row.append(f"{count:,.0f}" + f" ({report.workspace})" * is_allowed)
            if label in ratios:
                row.append(f"{count / theirs:.3f}" if theirs else "-")
                if count and theirs and plain.rotations_after:
                    ratios[label].append(count / theirs)
        rows.append(row)
    heads = [head for label in settings for head in (label, "ratio")[: 1 + (label in ratios)]]
    print(text_table(rows, ["circuit", "rotations", "Qiskit", *heads]))
    if arguments.plot:
        plot(counts, arguments.workspace, arguments.plot)
    for label, found in ratios.items():
        if found:
            mean = statistics.geometric_mean(found)
            print(
                f"{label}, {len(found)} circuits: geometric mean {mean:.3f}, worst {max(found):.3f}"
            )


if __name__ == "__main__":
    main()
