"""Time the one call with a workspace on distinct angles, beside Qiskit, and at ten times the size.

    python benchmarks/multiplex_speed.py
    python benchmarks/multiplex_speed.py --workspace 64

Times are processor time, each in a fresh process. Both sides get an error of 1e-10 for each
rotation. Qiskit is timed at the smaller size only.
"""

import argparse
import time
from functools import partial

from circuit_counts import EPSILON, qiskit_pipeline
from circuit_speed import cold_seconds
from multiplex_counts import layer, qaoa
from qiskit import transpile

from qiskit_pqf._tables import text_table


def one_call(workspace, circuit):
    config = {"epsilon": EPSILON, "workspace": workspace}
    return transpile(
        circuit, unitary_synthesis_method="pqf", unitary_synthesis_plugin_config=config
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--workspace", type=int, default=8)
    compile_ours = partial(one_call, parser.parse_args().workspace)
    pairs = {
        "layers on 20 qubits": (layer(20, 50), layer(20, 500)),
        "one layer": (layer(1000), layer(10_000)),
        "all pairs of 45 spins, and of 141": (qaoa(45, 1), qaoa(141, 1)),
    }
    rows = []
    for name, (small, large) in pairs.items():
        runs = ((qiskit_pipeline, small), (compile_ours, small), (compile_ours, large))
        theirs, ours, longer = (cold_seconds(*run, time.process_time) for run in runs)
        figures = (theirs, ours, ours / theirs, longer, longer / ours)
        rows.append([name, *(f"{figure:.2f}" for figure in figures)])
    heads = ["Qiskit (s)", "PQF (s)", "ratio", "PQF, 10,000 (s)", "growth"]
    print(text_table(rows, ["1,000 rotations", *heads]))


if __name__ == "__main__":
    main()
