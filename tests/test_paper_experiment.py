"""The experiment's command summarises, resumes, and has shown what the docs say it shows."""

import csv
import math
import random
import statistics
import subprocess
import sys
from pathlib import Path

import pytest

from qiskit_pqf import synthesize_rz
from tests.paper_fits import fitted_count

BENCHMARKS = Path(__file__).resolve().parent.parent / "benchmarks"
SMALL = ["--digits", "11", "12", "--bases", "clifford+v", "--series", "pslq", "--jobs", "1"]


def read(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def experiment(folder, *options):
    files = ["--work", folder / "work.jsonl", "--output", folder / "summary.csv"]
    command = [sys.executable, BENCHMARKS / "paper_experiment.py", *SMALL, *files, *options]
    subprocess.run(command, check=True, capture_output=True)
    return read(folder / "summary.csv")


def test_a_run_cut_short_is_summarised_and_then_resumed(tmp_path):
    whole = experiment(tmp_path, "--angles", "4")
    angles = [random.Random(14093552 + k).uniform(0, math.pi / 2) for k in range(4)]
    counts = [
        synthesize_rz(a, 1e-11, "clifford+v", 1, search="pslq").expected_count for a in angles
    ]
    assert float(whole[0]["mean"]) == pytest.approx(statistics.mean(counts), abs=0.006)
    assert float(whole[0]["deviation"]) == pytest.approx(statistics.stdev(counts), abs=0.006)

    work = tmp_path / "work.jsonl"
    lines = work.read_text().strip().splitlines(keepends=True)
    work.write_text("".join(lines[:5]) + lines[5][:20])
    partial = experiment(tmp_path, "--angles", "4", "--summary-only")
    assert [row["angles"] for row in partial] == ["2", "2"]

    assert experiment(tmp_path, "--angles", "4") == whole
    assert work.read_text().count(lines[0]) == 1


def test_the_committed_summary_is_at_or_under_the_papers_fits():
    rows = read(BENCHMARKS / "paper_experiment.csv")
    rows = [row for row in rows if row["series"] in ("pslq", "lattice")]
    assert len(rows) == 2 * 3 * 30
    for row in rows:
        assert float(row["mean"]) <= fitted_count(row["basis"], float(row["epsilon"])), row
