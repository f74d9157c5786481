"""Threads that search ahead change no figure."""

import random

from qiskit import QuantumCircuit

from qiskit_pqf import estimate
from qiskit_pqf.compiler.planning import _ahead
from qiskit_pqf.protocols._synthesis import PLAN_CACHE


def test_the_report_is_the_same_with_a_head_start(monkeypatch):
    rng, circuit = random.Random(0), QuantumCircuit(6)
    for _ in range(150):
        # Some of these merge, so some guesses are wrong.
        rng.choice([circuit.rx, circuit.rz])(rng.uniform(-3, 3), rng.randrange(6))
        circuit.cx(*rng.sample(range(6), 2))
    reports = []
    for threads in (1, 4):
        monkeypatch.setattr(_ahead, "thread_count", lambda threads=threads: threads)
        PLAN_CACHE.clear()
        reports.append(estimate(circuit, epsilon=1e-4))
    assert reports[0] == reports[1]
