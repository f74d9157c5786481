"""Time the one transpile call beside Qiskit's Clifford+T pipeline.

    python benchmarks/circuit_speed.py            # circuits from Qiskit's library
    python benchmarks/circuit_speed.py FOLDER     # every OpenQASM file in FOLDER

Each timing has a fresh process, so caches are cold. One rotation by another angle goes first, so
imports are not counted. Both sides get an error of 1e-10 for each rotation. A circuit that needs no
approximation is listed, and left out of the geometric mean.
"""

import argparse
import multiprocessing
import statistics
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from circuit_counts import EPSILON, load_circuits, qiskit_pipeline
from qiskit import QuantumCircuit, transpile

from qiskit_pqf._tables import text_table


def one_call(circuit):
    config = {"epsilon": EPSILON}
    return transpile(
        circuit, unitary_synthesis_method="pqf", unitary_synthesis_plugin_config=config
    )


def seconds(compiler, circuit, clock):
    warm_up = QuantumCircuit(1)
    warm_up.rz(0.123456, 0)
    warnings.simplefilter("ignore", UserWarning)
    compiler(warm_up)
    start = clock()
    compiler(circuit)
    return clock() - start


def cold_seconds(*arguments):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(seconds, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of .qasm files")
    parser.add_argument("--repeats", type=int, default=1, help="keep the best of this many")
    parser.add_argument("--cpu", action="store_true", help="CPU time in place of wall time")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter
    warnings.simplefilter("ignore", UserWarning)
    rows, ratios = [], []
    for name, circuit in load_circuits(arguments.folder).items():
        runs = [
            [cold_seconds(compiler, circuit, clock) for compiler in (one_call, qiskit_pipeline)]
            for _ in range(max(1, arguments.repeats))
        ]
        ours, theirs = map(min, zip(*runs, strict=True))
        if one_call(circuit).metadata["pqf"]["rotations_after"]:
            ratios.append(ours / theirs)
        rows.append([name, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}"])
    print(text_table(rows, ["circuit", "PQF (s)", "Qiskit (s)", "ratio"]))
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nOver {len(ratios)} circuits: geometric mean {mean:.2f}, worst {max(ratios):.2f}")


if __name__ == "__main__":
    main()
