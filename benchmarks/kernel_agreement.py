"""Compare the kernel with the Python path, gate for gate, on many seeded cases.

python -m benchmarks.kernel_agreement [--cases 100000] [--first-seed 0]
"""

import argparse
import sys
from collections import Counter

from qiskit_pqf._kernel import describe_path, kernel
from tests.both_paths import kernel_plan, python_plan, random_case


def group(case):
    span = "ε ≥ 1e-22" if case.options.epsilon >= 1e-22 else "ε < 1e-22"
    return f"{'Hard' if case.is_hard else 'Random'} angles, {span}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    if kernel() is None:
        sys.exit(describe_path())
    cases, declined, mismatches = Counter(), Counter(), Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.cases):
        case = random_case(seed)
        cases[group(case)] += 1
        if (plan := kernel_plan(case)) is None:
            declined[group(case)] += 1
        elif plan != python_plan(case):
            mismatches[group(case)] += 1
            print("Mismatch:", seed, case, flush=True)
    print("| Cases | Number | Declined | Mismatches |\n| --- | --- | --- | --- |")
    for name, count in sorted(cases.items()):
        print(f"| {name} | {count:,} | {declined[name]:,} | {mismatches[name]} |")
    sys.exit(bool(mismatches))


if __name__ == "__main__":
    main()
