"""Repeat the paper's "Numerical Results": 1,000 angles in (0, π/2), ε from 1e-11 to 1e-40.

Results are appended to a working file as they arrive, angle by angle. Stop with Ctrl-C and the
summary covers the angles done so far; run the command again and it goes on from there.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import multiprocessing
import os
import random
import signal
import statistics
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from qiskit_pqf import synthesize_rz

ROOT = Path(__file__).resolve().parent.parent
BASES = ("clifford+t", "clifford+v", "clifford+pi/12")
SEED = 14093552

PAPER_SERIES: dict[str, dict[str, Any]] = {
    "pslq": {"rounds": 1, "search": "pslq"},
    "lattice": {"rounds": 1},
}
EXTRA_SERIES: dict[str, dict[str, Any]] = {
    "deterministic": {"rounds": 0},
    "pslq-two-rounds": {"rounds": 2, "search": "pslq"},
    "mixing": {"rounds": 1, "mixing": True},
}
SERIES = PAPER_SERIES | EXTRA_SERIES


@dataclass(frozen=True)
class Case:
    """One synthesis: the angle's place in the seeded sequence, and ε = 10^-digits."""

    angle: int
    basis: str
    series: str
    digits: int


@dataclass(frozen=True)
class Result:
    """The expected count; for the paper's series, the first round's odds and candidates too."""

    count: float
    success: float | None = None
    candidates: int | None = None


def angle(index: int) -> float:
    """Return the index-th random angle in (0, π/2), which does not depend on the run's size."""
    return random.Random(SEED + index).uniform(0, math.pi / 2)


def measure(case: Case) -> tuple[Case, Result]:
    """Synthesise one rotation."""
    epsilon = float(f"1e-{case.digits}")
    protocol = synthesize_rz(angle(case.angle), epsilon, case.basis, **SERIES[case.series])
    if case.series not in PAPER_SERIES:
        return case, Result(protocol.expected_count)
    first = protocol.to_dict()["stages"][0]
    return case, Result(protocol.expected_count, first["success_probability"], first["candidates"])


def cases(args: argparse.Namespace) -> Iterator[Case]:
    """Yield the cases angle by angle, so that any start of a run is a whole smaller run."""
    for index in range(args.angles):
        for series in args.series:
            if series in PAPER_SERIES or index < args.extra_angles:
                for basis in args.bases:
                    yield from (Case(index, basis, series, digits) for digits in args.digits)


def load(path: Path) -> dict[Case, Result]:
    """Read the working file, leaving out any line that an interruption cut short."""
    results = {}
    for line in path.read_text().splitlines() if path.exists() else []:
        try:
            case, result = json.loads(line)
        except json.JSONDecodeError:
            continue
        results[Case(**case)] = Result(**result)
    return results


def run(wanted: list[Case], results: dict[Case, Result], path: Path, jobs: int) -> None:
    """Measure the cases that `results` lacks, and add each to it and to the working file."""
    missing = [case for case in wanted if case not in results]
    path.parent.mkdir(parents=True, exist_ok=True)
    # Ctrl-C reaches the workers too, and only this process should act on it.
    pool = multiprocessing.Pool(jobs, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    with pool, path.open("a", buffering=1) as log:
        log.write("\n")
        measured = pool.imap(measure, missing, chunksize=30)
        done = len(wanted) - len(missing)
        for case, result in tqdm(measured, total=len(wanted), initial=done, smoothing=0):
            results[case] = result
            log.write(json.dumps([asdict(case), asdict(result)]) + "\n")


def summarize(wanted: list[Case], results: dict[Case, Result]) -> Iterator[dict[str, Any]]:
    """Yield a row for each basis, series and ε, over the angles that its series has finished."""
    unfinished = {(case.series, case.angle) for case in wanted if case not in results}
    groups: dict[tuple[str, str, int], list[Result]] = {}
    for case in wanted:
        if (case.series, case.angle) not in unfinished:
            groups.setdefault((case.basis, case.series, case.digits), []).append(results[case])
    for (basis, series, digits), group in sorted(groups.items()):
        counts = [result.count for result in group]
        row = {"basis": basis, "series": series, "epsilon": f"1e-{digits}", "angles": len(group)}
        row["mean"] = round(statistics.fmean(counts), 2)
        row["deviation"] = round(statistics.stdev(counts), 2) if len(counts) > 1 else 0.0
        if odds := [result.success for result in group if result.success is not None]:
            tried = [result.candidates for result in group if result.candidates is not None]
            row["success_median"] = round(statistics.median(odds), 4)
            row["success_over_97"] = round(statistics.fmean(p > 0.97 for p in odds), 3)
            row["candidates_mean"] = round(statistics.fmean(tried), 2)
            row["candidates_max"] = max(tried)
        yield row


def write_summary(rows: list[dict[str, Any]], path: Path) -> None:
    """Write the rows as CSV."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(max(rows, key=len)), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def positive(text: str) -> int:
    """Read a whole number of at least 1."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--angles", type=positive, default=1000, help="default: %(default)s")
    add(
        "--extra-angles",
        type=positive,
        default=100,
        help=f"angles for the series {', '.join(EXTRA_SERIES)} (default: %(default)s)",
    )
    add(
        "--digits",
        type=int,
        nargs="+",
        choices=range(1, 101),
        default=range(11, 41),
        metavar="N",
        help="each N stands for epsilon = 1e-N (default: 11 to 40)",
    )
    add("--bases", nargs="+", choices=BASES, default=BASES)
    add("--series", nargs="+", choices=list(SERIES), default=list(SERIES))
    add("--jobs", type=positive, default=os.cpu_count(), help="default: one for each core")
    add(
        "--work",
        type=Path,
        default=ROOT / "build" / "paper_experiment.jsonl",
        help="the working file; delete it to start afresh (default: build/paper_experiment.jsonl)",
    )
    add(
        "--output",
        type=Path,
        default=ROOT / "benchmarks" / "paper_experiment.csv",
        help="the summary (default: benchmarks/paper_experiment.csv)",
    )
    add("--summary-only", action="store_true", help="summarise the working file as it stands")
    return parser.parse_args()


def main() -> int:
    """Run or resume the experiment, and write its summary."""
    args = parse_arguments()
    wanted, results = list(dict.fromkeys(cases(args))), load(args.work)
    status = 0
    try:
        if not args.summary_only:
            run(wanted, results, args.work, args.jobs)
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to go on.", file=sys.stderr)
        status = 130
    rows = list(summarize(wanted, results))
    if not rows:
        print(f"No angle is finished yet, so {args.output} is left as it was.", file=sys.stderr)
        return status or 1
    write_summary(rows, args.output)
    print(f"Wrote {args.output}, with up to {max(row['angles'] for row in rows)} angles a point.")
    return status


if __name__ == "__main__":
    sys.exit(main())
