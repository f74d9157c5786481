"""The kernel's threads follow Qiskit's settings."""

import os

import pytest
from qiskit.utils import should_run_in_parallel

from qiskit_pqf.compiler.config._threads import thread_count


@pytest.mark.parametrize(
    ("variables", "settings", "threads"),
    [
        ({}, "", 8),
        ({"QISKIT_NUM_PROCS": "3"}, "num_processes = 2", 3),
        ({"QISKIT_NUM_PROCS": "0"}, "", 1),
        ({"QISKIT_NUM_PROCS": "99"}, "", 8),
        ({"QISKIT_NUM_PROCS": "many"}, "num_processes = 2", 2),
        ({"RAYON_NUM_THREADS": "4"}, "", 4),
        ({"RAYON_NUM_THREADS": "0"}, "", 8),
        ({"QISKIT_PARALLEL": "FALSE"}, "", 1),
        ({}, "parallel = false", 1),
        ({"QISKIT_PARALLEL": "TRUE"}, "parallel = false", 8),
        ({"QISKIT_IN_PARALLEL": "TRUE"}, "", 1),
        ({"QISKIT_IN_PARALLEL": "TRUE", "QISKIT_FORCE_THREADS": "TRUE"}, "", 8),
    ],
)
def test_the_number_of_threads(monkeypatch, tmp_path, variables, settings, threads):
    path = tmp_path / "settings.conf"
    path.write_text(f"[default]\n{settings}\n")
    monkeypatch.setattr(os, "environ", {"QISKIT_SETTINGS": str(path), **variables})
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert thread_count() == threads
    with should_run_in_parallel.override(False):
        assert thread_count() == 1
