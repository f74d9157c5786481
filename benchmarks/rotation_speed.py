"""The time to compile one rotation, interleaved with its peers on one core.

python benchmarks/rotation_speed.py [--angles 300] [--epsilons 1e-10 1e-20] [--profile]

CUDA-Q and pygridsynth are timed too if they are installed; `--peers cudaq` leaves the slow one out.
"""

import argparse
import cProfile
import math
import os
import pstats
import random
import statistics
import time
import warnings
from collections import defaultdict
from contextlib import suppress
from functools import partial

from qiskit.synthesis import gridsynth_rz

from qiskit_pqf import Protocol, synthesize_rz
from qiskit_pqf._kernel import describe_path

REFERENCE = "Qiskit `gridsynth_rz`"
WARM_UP = 20
OURS = {
    "T": {},
    "V": {"basis": "clifford+v"},
    "K": {"basis": "clifford+pi/12"},
    "T, mixing": {"mixing": True},
    "V, mixing": {"basis": "clifford+v", "mixing": True},
    "K, mixing": {"basis": "clifford+pi/12", "mixing": True},
    "T, `rounds=0`": {"rounds": 0},
}


def cudaq():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from cudaq.synth import gridsynth

    # Its epsilon is an operator norm, which is half the diamond distance.
    return {"CUDA-Q `gridsynth`": lambda theta, epsilon: gridsynth(theta, epsilon / 2)}


def pygridsynth():
    from mpmath import mpf
    from pygridsynth import gridsynth_gates

    return {"pygridsynth": lambda theta, epsilon: gridsynth_gates(mpf(theta), mpf(epsilon))}


PEERS = {"cudaq": cudaq, "pygridsynth": pygridsynth}


def measure(tools, epsilon, angles, rng):
    """Return the processor time of each call in ms, by row. Every angle is new."""
    times = defaultdict(list)
    for _ in range(WARM_UP + angles):
        theta = rng.uniform(-math.pi, math.pi)
        # Whichever tool follows a peer finds the processor's caches cold, so they take turns.
        for name in rng.sample(list(tools), len(tools)):
            start = time.process_time()
            result = tools[name](theta, epsilon)
            times[name].append(1e3 * (time.process_time() - start))
            if isinstance(result, Protocol):
                result.to_circuit()
                times[name, "circuit"].append(1e3 * (time.process_time() - start))
            del result
    return {name: values[WARM_UP:] for name, values in times.items()}


def cells(times, name):
    reference, mean = statistics.fmean(times[REFERENCE]), statistics.fmean(times[name])
    tail = statistics.quantiles(times[name], n=100, method="inclusive")[-1]
    whole = times.get((name, "circuit"))
    with_circuit = f"{statistics.fmean(whole) / reference:.3f}" if whole else ""
    return f"{mean:.2f} ({tail:.1f}) | {mean / reference:.3f} | {with_circuit}"


def profile(epsilon, angles, rng):
    synthesize_rz(0.3, epsilon).to_circuit()
    with cProfile.Profile() as profiler:
        measure({"T": synthesize_rz}, epsilon, angles, rng)
    pstats.Stats(profiler).strip_dirs().sort_stats("cumulative").print_stats(35)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--angles", type=int, default=300)
    parser.add_argument("--epsilons", type=float, nargs="+", default=[1e-10, 1e-20])
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--profile", action="store_true", help="profile the defaults instead")
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    rng, epsilons = random.Random(arguments.seed), arguments.epsilons
    if arguments.profile:
        profile(epsilons[0], arguments.angles, rng)
        return
    tools = {REFERENCE: gridsynth_rz}
    for name in arguments.peers:
        with suppress(ImportError):
            tools |= PEERS[name]()
    tools |= {name: partial(synthesize_rz, **options) for name, options in OURS.items()}
    results = [measure(tools, epsilon, arguments.angles, rng) for epsilon in epsilons]
    print(f"{describe_path()}. Mean ms (99th percentile), and shares of Qiskit's mean.\n")
    print("| Tool |", " | ".join(f"ms at {e:g} | Share | With circuit" for e in epsilons), "|")
    print("| --- " * (1 + 3 * len(epsilons)) + "|")
    for name in tools:
        print(f"| {name} |", " | ".join(cells(times, name) for times in results), "|")


if __name__ == "__main__":
    main()
