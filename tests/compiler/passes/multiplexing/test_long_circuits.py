"""On a long circuit, what recurs is worked out once, and samples say whether to multiplex."""

import logging
import random

import pytest
from qiskit import QuantumCircuit

from qiskit_pqf import estimate
from qiskit_pqf.compiler.driver import _shortlist
from qiskit_pqf.compiler.passes.multiplexing import _excerpts, _rewrite
from qiskit_pqf.compiler.report import _depth
from tests.compiler.library.arithmetic.cases import compiled
from tests.compiler.passes.multiplexing.circuits import assert_acts_as, spin_glass


def ring(width, steps, spread=0.6):
    rng, step, circuit = random.Random(0), QuantumCircuit(width), QuantumCircuit(width)
    for qubit in range(width):
        step.rzz(0.1 + spread * rng.random(), qubit, (qubit + 1) % width)
    for qubit in range(width):
        step.rx(0.1 + spread * rng.random(), qubit)
    step.s(0)
    for _ in range(steps):
        circuit.compose(step, inplace=True)
    return circuit


def test_segments_that_recur_are_batched_once_and_are_right(monkeypatch):
    searches, finder = [], _rewrite.BatchFinder
    monkeypatch.setattr(_excerpts, "EXCERPTS_LEAST_PERIOD", 16)
    monkeypatch.setattr(
        _rewrite, "BatchFinder", lambda *given: searches.append(len(given[1])) or finder(*given)
    )
    source = ring(4, 31)
    out = compiled(source, workspace=2, rounds=0, epsilon=1e-6)
    assert 0 < sum(searches) < 8 * 31 / 2
    assert_acts_as(out, source, up_to_phase=False)


@pytest.mark.parametrize(("spread", "runs"), [(0, 0), (0.6, 1)], ids=["equal", "distinct"])
def test_a_long_circuit_is_multiplexed_only_where_that_wins(caplog, monkeypatch, spread, runs):
    circuit = ring(30, 70, spread)
    with caplog.at_level(logging.DEBUG, "qiskit_pqf"):
        report = estimate(circuit, workspace=64)
    before = [m.split()[2] for m in caplog.messages if m.startswith("multiplex_rotations")]
    assert sum(int(count) > 100_000 for count in before) == runs
    monkeypatch.setattr(_shortlist, "SHORTLIST_LONG", 10**9)
    assert report.expected_count <= 1.01 * estimate(circuit, workspace=64).expected_count


def test_the_depth_of_batches_is_that_of_all_their_links(monkeypatch):
    def depths():
        report = estimate(spin_glass(7, 2), workspace=12, epsilon=1e-3)
        return report.depth, report.reaction_depth

    shortened = depths()
    monkeypatch.setattr(_depth, "_star", list)
    assert shortened == depths()
