"""Processor time and peak memory of `estimate` on nested algorithms, each in a fresh process.

python benchmarks/hierarchy.py                                # every row, in a few minutes
python benchmarks/hierarchy.py trotter file --peer PYTHON     # some, beside that Python's Qualtran
"""

import argparse
import json
import multiprocessing
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import algorithms
from qiskit import QuantumCircuit

from qiskit_pqf import estimate, load


class Row(NamedTuple):
    """One circuit to cost, and the name of Qualtran's nearest bloq if it has one."""

    title: str
    build: Callable[[], QuantumCircuit]
    options: dict[str, Any]
    peer: str = ""


def spelled(name: str) -> QuantumCircuit:
    """Return 2^36 Trotter steps of 10 spins."""
    return algorithms.spellings(algorithms.ising(10), 36)[name]


def from_file(operands: str) -> QuantumCircuit:
    """Return a file of gates nested 40 deep."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "nested.qasm").write_text(algorithms.nested_file(40, operands))
        return load(path)


def hubbard(as_loops: bool) -> QuantumCircuit:
    """Return 24 bits of phase estimation on 8×8 sites."""
    step = algorithms.trotter(algorithms.hubbard(8))
    return algorithms.phase_estimation(step, 24, as_loops=as_loops)


def exponentiation(bits: int, reuses: bool, workspace: int) -> Row:
    """Return the row for a modular exponentiation."""
    build = partial(algorithms.modular_exponentiation, bits, reuses=reuses)
    return Row(f"{bits} bits, workspace={workspace}", build, {"workspace": workspace}, str(bits))


SPELLINGS = algorithms.spellings(algorithms.ising(2), 2)
BUDGET = {"workspace": 128, "total_epsilon": 1e-3}
PARTS = {
    "trotter": [Row(name, partial(spelled, name), {}, "trotter") for name in SPELLINGS],
    "file": [
        Row("on the same qubits", partial(from_file, "a, b, c"), {}),
        Row("on other qubits", partial(from_file, "b, c, a"), {}),
    ],
    "hubbard": [
        Row("annotated powers", partial(hubbard, False), BUDGET, "hubbard"),
        Row("for loops", partial(hubbard, True), BUDGET, "hubbard"),
    ],
    "distinct": [exponentiation(32, False, 0), exponentiation(32, False, 64)],
    "reused": [exponentiation(1024, True, 0)],
}


def measure(row: Row) -> str:
    """Return the count, the time of `estimate`, and the peak before and after it."""

    def peak() -> int:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10

    circuit = row.build()
    before, start = peak(), time.process_time()
    count = estimate(circuit, **row.options).expected_count
    return f"{count:>12.5g} T{time.process_time() - start:>7.2f} s{before:>7} to {peak():>4} MB"


def by_qualtran(python: str, name: str) -> str:
    """Return the peer's figures, or why it has none."""
    command = [python, str(Path(__file__).with_name("hierarchy_peer.py")), name]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    except subprocess.TimeoutExpired:
        return "no answer in 300 s"
    if run.returncode:
        return run.stderr.strip().rpartition("\n")[2]
    seconds, gates, rotations = json.loads(run.stdout)
    return f"{gates:>12.5g} T{seconds:>7.2f} s, and {rotations:.5g} rotations not synthesised"


def main() -> None:
    """Print the rows that are asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS), default=list(PARTS))
    parser.add_argument("--peer", metavar="PYTHON", help="an interpreter that has Qualtran")
    arguments = parser.parse_args()
    for part in arguments.parts:
        print(part)
        for row in PARTS[part]:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                print(f"  {row.title:<26}{pool.submit(measure, row).result()}", flush=True)
        if arguments.peer and row.peer:
            print(f"  {'Qualtran':<26}{by_qualtran(arguments.peer, row.peer)}", flush=True)


if __name__ == "__main__":
    main()
