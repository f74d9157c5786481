"""How much faster all cores make `estimate` than one. Run it on an idle machine.

python benchmarks/kernel_cores.py [--angles 20000] [--runs 5]
"""

import argparse
import os
import statistics
import time
from itertools import count

from qiskit.utils import should_run_in_parallel
from scale import distinct_rotations

from qiskit_pqf import estimate
from qiskit_pqf._kernel import describe_path


def seconds(circuit, is_parallel):
    """Return the wall time and the processor time."""
    with should_run_in_parallel.override(is_parallel):
        wall, processor = time.perf_counter(), time.process_time()
        estimate(circuit)
        return time.perf_counter() - wall, time.process_time() - processor


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--angles", type=int, default=20_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    seeds, gains = count(), []
    estimate(distinct_rotations(100, next(seeds)))
    print(f"{describe_path()}, {os.cpu_count()} cores, {arguments.angles:,} distinct angles")
    for _ in range(arguments.runs):
        one, _ = seconds(distinct_rotations(arguments.angles, next(seeds)), False)
        many, busy = seconds(distinct_rotations(arguments.angles, next(seeds)), True)
        gains.append(one / many)
        print(f"One core {one:.2f} s; all {many:.2f} s, with {busy / many:.2f} busy", flush=True)
    print(f"{statistics.median(gains):.2f} times as fast ({min(gains):.2f} to {max(gains):.2f})")


if __name__ == "__main__":
    main()
