"""Time the reading of OpenQASM, beside Qiskit's readers.

    python benchmarks/reading.py [--mebibytes 64] [FILE ...]

With no file, programs of plain gates are generated. Times are processor time. The reference parser
behind `qiskit.qasm3.loads` is too slow for a whole file, so Qiskit reads only the first lines.
"""

import argparse
import random
import resource
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

from qiskit import qasm2, qasm3

from qiskit_pqf._tables import text_table
from qiskit_pqf.files.reading._files import read_circuit

HEADS = {
    2: 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[100];\n',
    3: 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[100] q;\n',
}
STATEMENTS = {
    "repeated gates": lambda rng: "cx q[{}],q[{}];\n".format(*rng.sample(range(100), 2)),
    "distinct angles": lambda rng: f"rz(pi*{rng.random():.10f}) q[{rng.randrange(100)}];\n",
}
PEER_LINES = {2: 50_000, 3: 2000}


def generated(folder, size):
    """Yield a file of at most `size` bytes for each version and kind of statement."""
    rng = random.Random(0)
    for version, head in HEADS.items():
        for kind, statement in STATEMENTS.items():
            path = folder / f"{kind}, OpenQASM {version}"
            with path.open("w", newline="") as stream:
                written = stream.write(head)
                while written < size - 100:
                    written += stream.write(statement(rng))
            yield path


def rate(read, source, size):
    """Return the megabytes that `read` takes in a second."""
    start = time.process_time()
    read(source)
    return f"{size / 1e6 / (time.process_time() - start):.3g}"


def row(path):
    """Return the table's row for one file."""
    with path.open() as stream:
        version = 3 if "OPENQASM 3" in stream.read(1000) else 2
        stream.seek(0)
        start = "".join(islice(stream, PEER_LINES[version]))
    size, peer = path.stat().st_size, (qasm3 if version == 3 else qasm2).loads
    ours, theirs = rate(read_circuit, str(path), size), rate(peer, start, len(start))
    return [path.name, f"{size / 1e6:.1f}", ours, theirs]


def main():
    """Print the table, and the peak memory."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, help="with one statement on each line")
    parser.add_argument("--mebibytes", type=float, default=4, help="of each generated program")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files = arguments.files or generated(Path(folder), arguments.mebibytes * 2**20)
        rows = [row(path) for path in files]
    print(text_table(rows, ["file", "MB", "ours (MB/s)", "Qiskit (MB/s)"]))
    unit = 1 if sys.platform == "darwin" else 1024
    print(
        f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB"
    )


if __name__ == "__main__":
    main()
