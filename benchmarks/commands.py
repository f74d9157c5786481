"""Time commands on large files, in units of Qiskit's time on one circuit.

    python benchmarks/commands.py FOLDER

FOLDER holds the circuits of PNNL's FTCircuitBench. The unit is the processor time of Qiskit's
Clifford+T pipeline on `fermi_hubbard_2d_72q`, with cold caches and without imports. A command's
time is the processor time of its whole process.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from circuit_counts import qiskit_pipeline
from circuit_speed import cold_seconds

from qiskit_pqf._tables import text_table
from qiskit_pqf.files.reading._files import read_circuit

UNIT = "fermi_hubbard_2d_72q.qasm"
COMMANDS = (
    ("compile", "ising_2d_64q.qasm"),
    ("compile --compact", "ising_2d_64q.qasm"),
    ("compile --compact", "ising_2d_100q.qasm"),
    ("estimate", "qpe_Hubbard_8q.qasm"),
    ("compile --compact", "hhl_21q.qasm"),
)

# Linux counts the parent's memory at the fork into a child's peak, so a small process goes between.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class Usage(NamedTuple):
    """Processor seconds, and the megabytes of the peak memory and of the output."""

    seconds: float
    memory: float
    output: float


def run_command(words: str, source: Path) -> Usage:
    """Run ``qiskit-pqf`` with these words on a file."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "qiskit_pqf", *words.split(), "-q", str(source)]
        if words.startswith("compile"):
            command += ["-o", os.path.join(folder, "out.qasm")]
        seconds, peak = subprocess.check_output([sys.executable, "-c", _MEASURE, *command]).split()
        output = sum(file.stat().st_size for file in Path(folder).iterdir())
    unit = 1 if sys.platform == "darwin" else 1024
    return Usage(float(seconds), int(peak) * unit / 1e6, output / 1e6)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="FTCircuitBench's files, at any depth")
    files = {path.name: path for path in parser.parse_args().folder.rglob("*.qasm")}
    if missing := {UNIT, *(name for _, name in COMMANDS)} - set(files):
        parser.error(f"the folder has no {min(missing)}")
    peer = read_circuit(str(files[UNIT]))
    unit = min(cold_seconds(qiskit_pipeline, peer, time.process_time) for _ in range(2))
    rows = []
    for words, name in COMMANDS:
        seconds, memory, output = run_command(words, files[name])
        figures = f"{seconds:.1f}", f"{seconds / unit:.1f}", f"{memory:.0f}", f"{output:.2f}"
        rows.append([f"{words} {name}", *figures])
    print(text_table(rows, ["command", "time (s)", "units", "memory (MB)", "output (MB)"]))
    print(f"\nThe unit is {unit:.2f} s.")


if __name__ == "__main__":
    main()
