"""The longest time that any of the tests' hard angles takes, for each basis and epsilon.

python -m benchmarks.hard_angles [--search pslq] [--mixing]
"""

import argparse
import time

from qiskit_pqf import synthesize_rz
from tests.hard_angles import hard_angles

EPSILONS = (1, 0.4, 1e-2, 1e-6, 1e-10, 1e-20, 1e-40, 1e-60)


def seconds(theta, epsilon, **options):
    start = time.perf_counter()
    synthesize_rz(theta, epsilon, **options)
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--search", default="lattice")
    parser.add_argument("--mixing", action="store_true")
    options = vars(parser.parse_args())
    seconds("pi/7", 1e-3, **options)
    print("| Basis |", " | ".join(f"{epsilon:g}" for epsilon in EPSILONS), "|")
    print("| --- " * (1 + len(EPSILONS)) + "|")
    for basis in ("clifford+t", "clifford+v", "clifford+pi/12"):
        worst = [
            max(
                seconds(theta, epsilon, basis=basis, rounds=rounds, **options)
                for theta in hard_angles(epsilon)
                for rounds in (0, 2, 16)
            )
            for epsilon in EPSILONS
        ]
        print(f"| {basis} |", " | ".join(f"{value:.2f}" for value in worst), "|", flush=True)


if __name__ == "__main__":
    main()
