"""Our count beside Qiskit's, for each gate of its library at three sizes.

    python benchmarks/library_gates.py [--above] [NAME ...]

Both compile the gate alone, at 1e-10 for each rotation, and must be right on every input. Ours is
the expected T count. The exit status is 1 if a count is above Qiskit's.
"""

from __future__ import annotations

import argparse
import inspect
import sys
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Gate, Instruction
from qiskit.circuit import library as lib
from qiskit.quantum_info import (
    Pauli,
    SparsePauliOp,
    random_hermitian,
    random_statevector,
    random_unitary,
)
from qiskit.transpiler import TranspilerError, generate_preset_clifford_t_pass_manager

from qiskit_pqf import estimate

SMALL, MEDIUM, LARGE = (1, 2, 3), (2, 3, 5), (3, 8, 16)

Family = tuple[tuple[int, ...], Callable[[int], Instruction]]


def angles(count: int) -> list[float]:
    """Return angles that are nothing special."""
    return np.random.default_rng(count).uniform(0.2, 2.9, count).tolist()


def chain(width: int) -> SparsePauliOp:
    """Return the Heisenberg model on a line."""
    terms = [(pair, [k, k + 1], 0.7) for k in range(width - 1) for pair in ("XX", "YY", "ZZ")]
    return SparsePauliOp.from_sparse_list(terms, width)


def formula(width: int) -> str:
    """Return a Boolean formula in `width` variables."""
    return " & ".join(f"(x{k} | ~x{(k + 1) % width})" for k in range(width - 1))


FAMILIES: dict[str, Family] = {
    "AndGate": (MEDIUM, lib.AndGate),
    "BitFlipOracleGate": (MEDIUM, lambda n: lib.BitFlipOracleGate(formula(n))),
    "BitwiseXorGate": (LARGE, lambda n: lib.BitwiseXorGate(n, 5)),
    "DiagonalGate": (MEDIUM, lambda n: lib.DiagonalGate(np.exp(1j * np.array(angles(1 << n))))),
    "ExactReciprocalGate": (MEDIUM, lambda n: lib.ExactReciprocalGate(n, 2.0**-n)),
    "FullAdderGate": ((1, 4, 32), lib.FullAdderGate),
    "GraphStateGate": (LARGE, lambda n: lib.GraphStateGate(np.ones((n, n)) - np.eye(n))),
    "HalfAdderGate": ((1, 4, 32), lib.HalfAdderGate),
    "HamiltonianGate": (SMALL, lambda n: lib.HamiltonianGate(random_hermitian(1 << n, seed=n), 1)),
    "Initialize": (MEDIUM, lambda n: lib.Initialize(random_statevector(1 << n, seed=n))),
    "InnerProductGate": (LARGE, lib.InnerProductGate),
    "IntegerComparatorGate": (MEDIUM, lambda n: lib.IntegerComparatorGate(n, (2 << n) // 3)),
    "Isometry": (SMALL, lambda n: lib.Isometry(random_unitary(2 << n, n).data[:, :2], 0, 0)),
    "LinearAmplitudeFunctionGate": (
        MEDIUM,
        lambda n: lib.LinearAmplitudeFunctionGate(n, 0.7, 0.1, (0, 1), (0, 1)),
    ),
    "LinearFunction": (LARGE, lambda n: lib.LinearFunction(np.tri(n, dtype=bool))),
    "LinearPauliRotationsGate": (LARGE, lambda n: lib.LinearPauliRotationsGate(n, 0.3, 0.7)),
    "MCGupDiag": (SMALL, lambda n: lib.MCGupDiag(random_unitary(2, n).data, n, 0, 0)),
    "MCMTGate": (LARGE, lambda n: lib.MCMTGate(lib.XGate(), 4, n)),
    "MCMTGate of Ry": (MEDIUM, lambda n: lib.MCMTGate(lib.RYGate(0.3), n, n)),
    "MCPhaseGate": ((2, 4, 8), lambda n: lib.MCPhaseGate(0.3, n)),
    "MCU1Gate": (MEDIUM, lambda n: lib.MCU1Gate(0.3, n)),
    "MCXGate": (LARGE, lib.MCXGate),
    "MCXGrayCode": (MEDIUM, lib.MCXGrayCode),
    "MCXRecursive": (LARGE, lib.MCXRecursive),
    "MCXVChain": (LARGE, lib.MCXVChain),
    "MSGate": (MEDIUM, lambda n: lib.MSGate(n, 0.3)),
    "ModularAdderGate": ((2, 4, 32), lib.ModularAdderGate),
    "MultiplierGate": ((2, 4, 8), lib.MultiplierGate),
    "OrGate": (MEDIUM, lib.OrGate),
    "PauliEvolutionGate": (LARGE, lambda n: lib.PauliEvolutionGate(chain(n), 0.3)),
    "PauliGate": (LARGE, lambda n: lib.PauliGate(("XYZ" * n)[:n])),
    "PauliProductRotationGate": (LARGE, lambda n: lib.PauliProductRotationGate(Pauli("Y" * n), 1)),
    "PermutationGate": (LARGE, lambda n: lib.PermutationGate(np.roll(range(n), 1))),
    "PhaseOracleGate": (MEDIUM, lambda n: lib.PhaseOracleGate(formula(n))),
    "PiecewiseChebyshevGate": (
        (2, 3, 4),
        lambda n: lib.PiecewiseChebyshevGate(np.sqrt, n, 2, [2, 1 << n]),
    ),
    "PiecewiseLinearPauliRotationsGate": (
        MEDIUM,
        lambda n: lib.PiecewiseLinearPauliRotationsGate(n, [0, 3], [0.3, 0.5], [0.1, 0.7]),
    ),
    "PiecewisePolynomialPauliRotationsGate": (
        (2, 3, 4),
        lambda n: lib.PiecewisePolynomialPauliRotationsGate(n, [0, 3], [angles(3), angles(2)]),
    ),
    "PolynomialPauliRotationsGate": (
        MEDIUM,
        lambda n: lib.PolynomialPauliRotationsGate(n, angles(4)),
    ),
    "QFTGate": (LARGE, lib.QFTGate),
    "QuadraticFormGate": (MEDIUM, lambda n: lib.QuadraticFormGate(n, np.tri(n), np.ones(n), 1)),
    "RVGate": (SMALL, lambda n: lib.RVGate(*angles(3 * n)[:3])),
    "StatePreparation": (MEDIUM, lambda n: lib.StatePreparation(random_statevector(1 << n, n))),
    "UCGate": (SMALL, lambda n: lib.UCGate([random_unitary(2, k).data for k in range(1 << n)])),
    "UCPauliRotGate": (MEDIUM, lambda n: lib.UCPauliRotGate(angles(1 << n), "Y")),
    "UCRXGate": (MEDIUM, lambda n: lib.UCRXGate(angles(1 << n))),
    "UCRYGate": (MEDIUM, lambda n: lib.UCRYGate(angles(1 << n))),
    "UCRZGate": (MEDIUM, lambda n: lib.UCRZGate(angles(1 << n))),
    "UniformSuperpositionGate": (
        (2, 4, 8),
        lambda n: lib.UniformSuperpositionGate((2 << n) // 3, n),
    ),
    "UnitaryGate": (SMALL, lambda n: lib.UnitaryGate(random_unitary(1 << n, n))),
    "WeightedSumGate": (MEDIUM, lambda n: lib.WeightedSumGate(n, list(range(1, n + 1)))),
}
"""The sizes of each gate that has a size, and how to make it."""


def fixed_families() -> Iterator[tuple[str, Family]]:
    """Yield each gate of one size. Its three sizes are itself, and it with 1 and 3 controls."""
    gates = [*lib.get_standard_gate_name_mapping().values(), lib.C3XGate(), lib.C4XGate()]
    for gate in gates:
        if isinstance(gate, Gate):
            bound = gate.base_class(*angles(len(gate.params)))
            yield (
                gate.base_class.__name__,
                ((0, 1, 3), lambda n, base=bound: base.control(n, annotated=False) if n else base),
            )


def holding(gate: Instruction) -> QuantumCircuit:
    """Return the circuit of one gate."""
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def main() -> int:
    """Print a line for each gate, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="only gates whose names start so")
    parser.add_argument("--above", action="store_true", help="only gates that cost us more")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    peer = generate_preset_clifford_t_pass_manager(
        rz_synthesis_config={"rz_synthesis_error": 1e-10, "rz_cache_error": 1e-14},
        qubits_initially_zero=False,
    )
    families = dict(sorted([*FAMILIES.items(), *fixed_families()]))
    classes = [kind for kind in vars(lib).values() if inspect.isclass(kind)]
    gates = {kind.__name__ for kind in classes if issubclass(kind, Gate)}
    if missing := gates - {*families, ControlledGate.__name__}:
        print("Not measured:", ", ".join(sorted(missing)))
    ratios = []
    for name, (sizes, make) in families.items():
        if not name.startswith(tuple(arguments.names or [""])):
            continue
        cells, is_above = [], False
        for size in sizes:
            circuit = holding(make(size))
            ours = estimate(circuit, qubits_initially_zero=False).expected_count
            try:
                counts = peer.run(circuit).count_ops()
            except TranspilerError:
                cells.append(f"{size:3}: {ours:8,.0f} / {'refused':8}")
                continue
            theirs = counts.get("t", 0) + counts.get("tdg", 0)
            ratios += [ours / theirs if theirs else np.inf] if ours or theirs else []
            is_above |= ours > theirs
            cells.append(f"{size:3}: {ours:8,.0f} {'>' if ours > theirs else '/'} {theirs:<8,}")
        if is_above or not arguments.above:
            print(f"{name:38}", *cells, flush=True)
    above = sum(ratio > 1 for ratio in ratios)
    print(f"{len(ratios)} need T gates. Ours over Qiskit's: median {np.median(ratios):.2f}.")
    print(f"{above} are above Qiskit's.")
    return int(above > 0)


if __name__ == "__main__":
    sys.exit(main())
