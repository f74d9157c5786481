"""Time and memory on large workloads, each measured in a fresh process.

python benchmarks/scale.py                 # everything, in a few minutes
python benchmarks/scale.py growth refusal  # or only some parts, which --help lists
"""

import argparse
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from commands import run_command
from qiskit import QuantumCircuit, qasm2, transpile

from qiskit_pqf import PQFError, estimate

QUBITS = 50
SPAWN = multiprocessing.get_context("spawn")


def distinct_rotations(number, seed=0):
    """Return rotations by distinct angles, no two of which merge."""
    rng = random.Random(seed)
    circuit = QuantumCircuit(QUBITS)
    for index in range(number):
        qubit = index % QUBITS
        circuit.h(qubit)
        circuit.rz(rng.uniform(-3, 3), qubit)
        circuit.cx(qubit, (qubit + 1) % QUBITS)
    return circuit


def trotter(rotations, spread=0.65):
    """Return steps of an Ising ring, written out in full. Any `spread` gives it 100 angles."""
    rng = random.Random(0)
    step = QuantumCircuit(QUBITS)
    for qubit in range(QUBITS):
        step.rzz(rng.uniform(0.05, 0.05 + spread), qubit, (qubit + 1) % QUBITS)
    for qubit in range(QUBITS):
        step.rx(rng.uniform(0.05, 0.05 + spread), qubit)
    circuit = QuantumCircuit(QUBITS)
    for _ in range(rotations // len(step.data)):
        circuit.compose(step, inplace=True)
    return circuit


def one_call(circuit, **options):
    out = transpile(
        circuit, unitary_synthesis_method="pqf", unitary_synthesis_plugin_config=options
    )
    return f"{out.metadata['pqf']['rotations_after']:,} rotations after merging"


def estimate_only(circuit, **options):
    return f"{estimate(circuit, **options).rotations_after:,} rotations after merging"


def refused(circuit):
    try:
        return one_call(circuit)
    except PQFError as error:
        return str(error).split(". ")[0]


def measure(work, build, size, processes=0):
    """Return the wall and CPU seconds and the peak megabytes of `work`, with what it says."""
    circuit, options = build(size), {}
    if processes:
        options["executor"] = ProcessPoolExecutor(processes, mp_context=SPAWN)
    # Imports, the workers' too, are not what is measured.
    one_call(distinct_rotations(64, seed=1), **options)
    wall, cpu = time.perf_counter(), time.process_time()
    remark = work(circuit, **options)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    if processes:
        options["executor"].shutdown()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return wall, cpu, peak / (2**20 if sys.platform == "darwin" else 2**10), remark


def run(label, *arguments):
    with ProcessPoolExecutor(1, mp_context=SPAWN) as fresh:
        wall, cpu, peak, remark = fresh.submit(measure, *arguments).result()
    print(f"{label:<42}{wall:7.1f} s{cpu:7.1f} s CPU{peak:7.0f} MB  {remark}", flush=True)
    return wall, peak


def growth():
    small = run("transpile, 1,000 distinct rotations", one_call, distinct_rotations, 1_000)
    large = run("transpile, 10,000 distinct rotations", one_call, distinct_rotations, 10_000)
    print(f"  time grows {large[0] / small[0]:.1f}-fold, memory {large[1] / small[1]:.1f}-fold")


def trotter_estimate():
    run("estimate, 1,000,000 Trotter rotations", estimate_only, trotter, 1_000_000)


def trotter_compile():
    # Only where angles are equal does a workspace have much to do.
    for flags, spread in (("--compact", 0.65), ("--compact --workspace 64", 0)):
        lines = qasm2.dumps(trotter(2 * QUBITS, spread)).splitlines()
        head, step, times = lines[: -2 * QUBITS], lines[-2 * QUBITS :], []
        for size in (100_000, 1_000_000):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "trotter.qasm")
                path.write_text("\n".join(head + step * (size // len(step))))
                seconds, memory, output = run_command(f"compile {flags}", path)
            times.append(seconds)
            print(
                f"compile {flags}, {size:,} Trotter rotations: {seconds:.1f} s CPU, "
                f"{memory:.0f} MB, and {output:.0f} MB of text",
                flush=True,
            )
        print(f"  time grows {times[1] / times[0]:.1f}-fold", flush=True)


def refusal():
    run("transpile, 100,000 distinct rotations", refused, distinct_rotations, 100_000)
    run("transpile, 1,000,000 Trotter rotations", refused, trotter, 1_000_000)


def processes():
    for name, work in (("estimate", estimate_only), ("transpile", one_call)):
        gains, job = [], (work, distinct_rotations, 2_000)
        for _ in range(3):
            serial, _ = run(f"{name}, 2,000 angles", *job)
            shared, _ = run(f"{name}, 2,000 angles, two processes", *job, 2)
            gains.append(serial / shared)
        least, median, most = sorted(gains)
        print(f"  two processes give {median:.2f} times the speed ({least:.2f} to {most:.2f})")


PARTS = {
    "growth": growth,
    "trotter": trotter_estimate,
    "compact": trotter_compile,
    "refusal": refusal,
    "processes": processes,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    for part in chosen:
        PARTS[part]()
