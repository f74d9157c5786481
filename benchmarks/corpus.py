"""Check that a change raises no count on a folder of circuits.

    python benchmarks/corpus.py FOLDER before.json             # on the old commit
    python benchmarks/corpus.py FOLDER after.json before.json  # on the new one

Every OpenQASM file under FOLDER is estimated at workspace 0, 8 and 64, with and without mixing.
The second form lists the counts that moved, and fails if one rose by more than 1%.
"""

from __future__ import annotations

import argparse
import json
import sys
import time
import warnings
from itertools import product
from pathlib import Path

from qiskit_pqf import PQFError, estimate
from qiskit_pqf.files.reading._files import read_circuit

MOST_RISE = 1.01


def measure(folder: Path, largest: int) -> dict[str, dict[str, float]]:
    """Return the count, and the processor time that it took, for each file and setting."""
    results = {}
    for path in sorted(folder.rglob("*.qasm")):
        if path.stat().st_size > largest:
            continue
        try:
            circuit = read_circuit(str(path), {})
        except PQFError as refusal:
            print(refusal, file=sys.stderr)
            continue
        for workspace, mixing in product((0, 8, 64), (False, True)):
            start = time.process_time()
            count = estimate(circuit, workspace=workspace, mixing=mixing).expected_count
            name = f"{path.relative_to(folder)} workspace={workspace}" + " mixing" * mixing
            results[name] = {"count": count, "seconds": time.process_time() - start}
    return results


def compare(after: dict[str, dict[str, float]], before: dict[str, dict[str, float]]) -> bool:
    """Print what moved, and say whether every count is within the allowed rise."""
    names = [name for name in after if name in before]
    ratios = {
        name: (after[name]["count"] + 1e-9) / (before[name]["count"] + 1e-9) for name in names
    }
    for name in sorted(names, key=ratios.__getitem__):
        if abs(ratios[name] - 1) > 0.001:
            print(f"{ratios[name]:6.3f}  {after[name]['count']:12,.1f}  {name}")
    old, new = (sum(results[name]["seconds"] for name in names) for results in (before, after))
    print(f"{len(names)} counts, in {new:.1f} s against {old:.1f} s")
    return max(ratios.values()) <= MOST_RISE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("baseline", type=Path, nargs="?")
    parser.add_argument(
        "--largest", type=int, default=sys.maxsize, help="skip larger files (bytes)"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    results = measure(arguments.folder, arguments.largest)
    arguments.output.write_text(json.dumps(results, indent=1))
    if arguments.baseline and not compare(results, json.loads(arguments.baseline.read_text())):
        sys.exit("A count rose by more than 1%.")


if __name__ == "__main__":
    main()
