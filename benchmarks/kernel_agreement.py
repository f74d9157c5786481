"""Compare the kernel with the Python path, gate for gate, on many seeded cases.

python -m benchmarks.kernel_agreement [--cases 100000] [--first-seed 0] [--tables]
"""

import argparse
import random
import sys
from collections import Counter

from qiskit_pqf._kernel import describe_path, kernel
from qiskit_pqf.bases._clifford_t import CLIFFORD_T
from qiskit_pqf.protocols._seam import kernel_products
from qiskit_pqf.protocols.multiplexing._synthesis import LOOSEST_EPSILON, synthesize_tables
from qiskit_pqf.protocols.multiplexing._table import Table
from tests.both_paths import kernel_plan, python_plan, random_case, without_kernel


def group(case):
    span = "ε ≥ 1e-22" if case.options.epsilon >= 1e-22 else "ε < 1e-22"
    return f"{'Hard' if case.is_hard else 'Random'} angles, {span}"


def rotation_agrees(seed):
    """Return the case's group, and whether the paths agree: None if the kernel declines."""
    case = random_case(seed)
    plan = kernel_plan(case)
    return group(case), plan and plan == python_plan(case)


def table_agrees(seed):
    """Do the same for a table of 1 to 8 such angles."""
    epsilon, rng = random_case(seed).options.epsilon, random.Random(seed)
    thetas = [random_case(rng.random(), epsilon).theta for _ in range(1 << rng.randrange(4))]
    table = Table(tuple(map(CLIFFORD_T.angle, thetas)), rng.random() < 0.8, epsilon)
    name = "Tables, ε ≥ 1e-22" if epsilon >= 1e-22 else "Tables, ε < 1e-22"
    if None in list(kernel_products([(table.distinct, min(epsilon, LOOSEST_EPSILON))], 1)):
        return name, None
    fast = synthesize_tables([table])
    with without_kernel():
        return name, synthesize_tables([table]) == fast


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--tables", action="store_true", help="compare multiplexed sequences")
    arguments = parser.parse_args()
    if kernel() is None:
        sys.exit(describe_path())
    cases, declined, mismatches = Counter(), Counter(), Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.cases):
        name, agrees = (table_agrees if arguments.tables else rotation_agrees)(seed)
        cases[name] += 1
        if agrees is None:
            declined[name] += 1
        elif not agrees:
            mismatches[name] += 1
            print("Mismatch at seed", seed, flush=True)
    print("| Cases | Number | Declined | Mismatches |\n| --- | --- | --- | --- |")
    for name, count in sorted(cases.items()):
        print(f"| {name} | {count:,} | {declined[name]:,} | {mismatches[name]} |")
    sys.exit(bool(mismatches))


if __name__ == "__main__":
    main()
