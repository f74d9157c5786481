"""The mean expected count of one random Z-rotation, beside Qiskit's gridsynth.

python benchmarks/rotation_counts.py [--angles 1000] [--seed 0]
"""

import argparse
import math
import random
import statistics
from concurrent.futures import ProcessPoolExecutor

from qiskit.synthesis import gridsynth_rz

from qiskit_pqf import synthesize_rz

EPSILONS = (1e-6, 1e-10, 1e-20)
BASES = ("clifford+t", "clifford+v", "clifford+pi/12")
PROTOCOLS = {
    "rounds=0": {"rounds": 0},
    "rounds=1": {"rounds": 1},
    "rounds=2": {"rounds": 2},
    "rounds=0, mixing": {"rounds": 0, "mixing": True},
    "rounds=2, mixing": {"rounds": 2, "mixing": True},
}


def ours(angles, epsilon, options):
    return [synthesize_rz(theta, epsilon, **options).expected_count for theta in angles]


def qiskit(angles, epsilon, _):
    counts = (gridsynth_rz(theta, epsilon).count_ops() for theta in angles)
    return [count.get("t", 0) + count.get("tdg", 0) for count in counts]


def cell(counts):
    error = statistics.stdev(counts) / math.sqrt(len(counts))
    return f"{statistics.fmean(counts):.2f} ± {error:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--angles", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = random.Random(arguments.seed)
    angles = [rng.uniform(-math.pi, math.pi) for _ in range(arguments.angles)]
    rows = [(BASES[0], "Qiskit gridsynth", qiskit, {})] + [
        (basis, name, ours, {"basis": basis, **options})
        for basis in BASES
        for name, options in PROTOCOLS.items()
    ]
    print("| Basis | Protocol |", " | ".join(f"{epsilon:g}" for epsilon in EPSILONS), "|")
    print("| --- " * (2 + len(EPSILONS)) + "|")
    with ProcessPoolExecutor() as pool:
        jobs = [
            [pool.submit(run, angles, e, options) for e in EPSILONS] for *_, run, options in rows
        ]
        for (basis, name, *_), row in zip(rows, jobs, strict=True):
            cells = " | ".join(cell(job.result()) for job in row)
            print(f"| {basis} | {name} | {cells} |", flush=True)
    protocols = [synthesize_rz(theta) for theta in angles]
    worst = statistics.fmean(protocol.worst_count for protocol in protocols)
    odds = statistics.fmean(protocol.distribution[protocol.worst_count] for protocol in protocols)
    print(f"\nWith the defaults, the worst case is {worst:.0f} T, in one shot of {1 / odds:,.0f}.")


if __name__ == "__main__":
    main()
