"""Compare the T count of a rotation by each method, from an error of 1e-2 to 1e-30.

python benchmarks/multiplex_by_error.py [--plot docs/images/multiplexing.png]
"""

import argparse

import numpy as np
from multiplex_counts import holding, layer, qaoa
from qiskit.circuit.library import DiagonalGate

from qiskit_pqf import estimate
from qiskit_pqf._tables import text_table

EXPONENTS = [2, 4, 6, 10, 15, 20, 25, 30]


def series():
    """Return each method's circuit, its number of rotations, and its options."""
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, 256)
    glass = qaoa(16, 1, mixer=False)
    return {
        "one by one": (layer(40), 40, {}),
        "one by one, mixed": (layer(40), 40, {"mixing": True}),
        "independent, workspace 16": (layer(40), 40, {"workspace": 16}),
        "all pairs of 16 spins, workspace 64": (glass, 120, {"workspace": 64}),
        "256 phases, workspace 64": (
            holding(DiagonalGate(np.exp(1j * phases))),
            255,
            {"workspace": 64},
        ),
    }


def plot(path, counts):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.5, 4), layout="constrained")
    axes = figure.subplots()
    for name, values in counts.items():
        style = "o--" if name.startswith("one by one") else "o-"
        axes.semilogx([10.0**-exponent for exponent in EXPONENTS], values, style, label=name)
    axes.set(xlabel="Error of each rotation", ylabel="T gates for each rotation", ylim=0)
    axes.invert_xaxis()
    axes.legend()
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--plot", help="also draw it to this file")
    path, counts = parser.parse_args().plot, {}
    for name, (circuit, rotations, options) in series().items():
        reports = (
            estimate(circuit, epsilon=10.0**-exponent, qubits_initially_zero=False, **options)
            for exponent in EXPONENTS
        )
        counts[name] = [report.expected_count / rotations for report in reports]
    rows = [[name, *(f"{value:.1f}" for value in values)] for name, values in counts.items()]
    print(text_table(rows, ["error", *(f"1e-{exponent}" for exponent in EXPONENTS)]))
    if path:
        plot(path, counts)


if __name__ == "__main__":
    main()
