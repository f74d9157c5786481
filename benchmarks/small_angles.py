"""What mixing saves on small angles: a rotation against θ, and a Trotter circuit against its step.

python benchmarks/small_angles.py [--plot docs/images/small-angles.png]
"""

import argparse

from qiskit import QuantumCircuit

from qiskit_pqf import estimate, synthesize_rz

EPSILON = 1e-6
ANGLES = [10 ** (k / 8) for k in range(-46, 0)]
SPINS, TOTAL_EPSILON = 10, 1e-2
STEPS = [10, 30, 100, 300, 1000, 3000, 10000]
PROTOCOLS = {
    "unitary": {"rounds": 0},
    "PQF": {},
    "mixed unitary": {"rounds": 0, "mixing": True},
    "mixed PQF": {"mixing": True},
}


def ising(steps):
    """Return H = ΣZZ + 0.7·ΣX on a chain for unit time, in first-order Trotter steps."""
    step = QuantumCircuit(SPINS)
    for spin in range(SPINS - 1):
        step.rzz(2 / steps, spin, spin + 1)
    step.rx(1.4 / steps, range(SPINS))
    circuit = QuantumCircuit(SPINS)
    for _ in range(steps):
        circuit.compose(step, inplace=True)
    return circuit


def table(title, labels, series, shown):
    print(f"\n| {title} |", " | ".join(series), "|")
    print("| --- " * (1 + len(series)) + "|")
    for index in shown:
        cells = (values[index] for values in series.values())
        text = " | ".join(f"{cell:,.0f}" if cell >= 1000 else f"{cell:.3g}" for cell in cells)
        print(f"| {labels[index]:g} | {text} |")


def plot(path, by_angle, by_steps):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    for name in PROTOCOLS:
        left.loglog(ANGLES, by_angle[name], label=name)
        right.loglog(STEPS, by_steps[name], "o-")
    left.set(xlabel="θ", ylabel="Mean T count", title=f"One rotation, ε = {EPSILON:g}")
    right.set(
        xlabel="Trotter steps", title=f"{SPINS}-spin Ising chain, total ε = {TOTAL_EPSILON:g}"
    )
    left.legend()
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--plot", help="also draw both to this file")
    arguments = parser.parse_args()
    circuits = [ising(steps) for steps in STEPS]
    by_angle, by_steps = {}, {}
    for name, options in PROTOCOLS.items():
        by_angle[name] = [synthesize_rz(a, EPSILON, **options).expected_count for a in ANGLES]
        by_steps[name] = [
            estimate(circuit, total_epsilon=TOTAL_EPSILON, **options).expected_count
            for circuit in circuits
        ]
    table("θ", ANGLES, by_angle, range(6, len(ANGLES), 8))
    table("Steps", STEPS, by_steps, range(0, len(STEPS), 2))
    if arguments.plot:
        plot(arguments.plot, by_angle, by_steps)


if __name__ == "__main__":
    main()
