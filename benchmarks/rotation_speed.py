"""The time to compile one rotation to a circuit, interleaved with its peers on one core.

python benchmarks/rotation_speed.py [--angles 300] [--profile]

pygridsynth is timed too if it is installed (the `bench` extra).
"""

import argparse
import cProfile
import importlib.util
import math
import os
import pstats
import random
import statistics
import time

from qiskit.synthesis import gridsynth_rz

from qiskit_pqf import synthesize_rz

EPSILONS = (1e-10, 1e-20, 1e-30)
REFERENCE = "Qiskit gridsynth_rz"


def ours(**options):
    return lambda theta, epsilon: synthesize_rz(theta, epsilon, **options).to_circuit()


def pygridsynth(theta, epsilon):
    from mpmath import mpf
    from pygridsynth import gridsynth_gates

    return gridsynth_gates(mpf(theta), mpf(epsilon))


def contenders():
    found = {
        REFERENCE: gridsynth_rz,
        "T, rounds=1": ours(rounds=1),
        "T, rounds=2": ours(rounds=2),
        "V, rounds=2": ours(basis="clifford+v"),
        "π/12, rounds=2": ours(basis="clifford+pi/12"),
        "T, rounds=2, mixing": ours(mixing=True),
    }
    if importlib.util.find_spec("pygridsynth"):
        found["pygridsynth"] = pygridsynth
    return found


def measure(tools, epsilon, angles, rng):
    """Return each tool's times in ms. Every angle is new; the first, a warm-up, is left out."""
    times = {name: [] for name in tools}
    for _ in range(angles + 1):
        theta = rng.uniform(-math.pi, math.pi)
        for name, tool in tools.items():
            start = time.perf_counter()
            tool(theta, epsilon)
            times[name].append(1e3 * (time.perf_counter() - start))
    return {name: values[1:] for name, values in times.items()}


def profile(angles, rng):
    tool = ours(rounds=1)
    measure({"warm-up": tool}, EPSILONS[0], 20, rng)
    with cProfile.Profile() as profiler:
        measure({"profiled": tool}, EPSILONS[0], angles, rng)
    pstats.Stats(profiler).strip_dirs().sort_stats("cumulative").print_stats(35)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--angles", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--profile", action="store_true", help="profile rounds=1 at 1e-10 instead")
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    rng = random.Random(arguments.seed)
    if arguments.profile:
        profile(arguments.angles, rng)
        return
    tools = contenders()
    results = [measure(tools, epsilon, arguments.angles, rng) for epsilon in EPSILONS]
    print("Mean ms (99th percentile), and the ratio of the mean to Qiskit's\n")
    print("| Tool |", " | ".join(f"{epsilon:g} | ratio" for epsilon in EPSILONS), "|")
    print("| --- " * (1 + 2 * len(EPSILONS)) + "|")
    for name in tools:
        cells = []
        for times in results:
            mean, tail = statistics.fmean(times[name]), statistics.quantiles(times[name], n=100)[-1]
            cells.append(
                f"{mean:.1f} ({tail:.1f}) | {mean / statistics.fmean(times[REFERENCE]):.2f}"
            )
        print(f"| {name} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
