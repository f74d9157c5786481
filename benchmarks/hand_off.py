"""Qubit-seconds in Microsoft's two estimators: our counts, beside those of the uncompiled circuit.

    python benchmarks/hand_off.py FOLDER

FOLDER holds ``ftcircuitbench/fermi_hubbard_2d_*.qasm`` and ``hamiltonians/h006*.json``. It needs
the ``peers`` extra. Every row has the same total error. The estimator gives a third of that to the
uncompiled circuit's rotations, so a third is our ``total_epsilon``, and it keeps the rest.
"""

from __future__ import annotations

import argparse
import os
import warnings
from pathlib import Path
from typing import Any

# The QDK reads this as it is imported.
os.environ["QDK_PYTHON_TELEMETRY"] = "none"

from budget import molecule
from qdk import openqasm, qre
from qdk.estimator import LogicalCounts
from qdk.qre.application import QSharpApplication
from qdk.qre.models import GateBased, RoundBasedFactory, SurfaceCode
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit.library import CDKMRippleCarryAdder, ModularAdderGate

from qiskit_pqf import estimate, load
from qiskit_pqf._tables import text_table

ERROR = 3e-3
_GATES = ["h", "s", "sdg", "x", "y", "z", "cx", "cz", "ccx", "t", "tdg", "rx", "ry", "rz"]


def uncompiled(circuit: QuantumCircuit) -> dict[str, int]:
    """Return what the QDK counts in the circuit, once Qiskit has written it in standard gates."""
    text = qasm3.dumps(transpile(circuit, basis_gates=_GATES, optimization_level=1))
    return dict(openqasm.estimate(text)["logicalCounts"])


def in_estimator(counts: dict[str, int], error: float) -> float:
    """Return the qubit-seconds of ``qdk.estimator``, on its default machine."""
    found = LogicalCounts(counts).estimate({"errorBudget": error})["physicalCounts"]
    return found["physicalQubits"] * found["runtime"] * 1e-9


def in_qre(counts: dict[str, int], error: float) -> float:
    """Return the least qubit-seconds on the frontier of ``qdk.qre``, on a like machine."""
    table = qre.estimate(
        QSharpApplication(LogicalCounts(counts)),
        GateBased(error_rate=1e-3, gate_time=50, measurement_time=100),
        SurfaceCode.q() * RoundBasedFactory.q(),
        max_error=error,
    )
    return min(entry.qubits * entry.runtime * 1e-9 for entry in table)


def cases(folder: Path) -> list[tuple[str, QuantumCircuit, QuantumCircuit, list[dict[str, Any]]]]:
    """Return each name, our input, the estimator's input, and the options to try."""
    hubbard = load(min(folder.glob("ftcircuitbench/fermi_hubbard_2d_*.qasm")))
    hydrogen = molecule(next(folder.glob("hamiltonians/h006*.json")), 0.1, 1)
    adder = QuantumCircuit(512)
    adder.append(ModularAdderGate(256), adder.qubits)
    coins = {"mixing": True, "nested_ifs": True}
    rotations = [{}, {"mixing": True}, coins, *(coins | {"workspace": n} for n in (8, 16))]
    return [
        ("Hubbard model", hubbard, hubbard, rotations),
        ("H6", hydrogen, hydrogen, rotations),
        (
            "256-bit adder",
            adder,
            CDKMRippleCarryAdder(256, "fixed"),
            [{}, {"workspace": 64}, {"workspace": 255}],
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore", DeprecationWarning)
    rows = []
    for name, circuit, plain, settings in cases(parser.parse_args().folder):
        found = [("uncompiled", uncompiled(plain), ERROR)]
        for options in settings:
            report = estimate(
                circuit, total_epsilon=ERROR / 3, qubits_initially_zero=False, **options
            )
            label = ", ".join(f"{key}={value}" for key, value in options.items()) or "default"
            found.append((label, report.logical_counts(), ERROR - report.error))
        for label, counts, error in found:
            costs = (f"{each(counts, error):,.0f}" for each in (in_estimator, in_qre))
            rows.append([name, label, f"{counts['numQubits']:,}", *costs])
    print(text_table(rows, ["circuit", "options", "qubits", "qdk.estimator", "qdk.qre"]))


if __name__ == "__main__":
    main()
