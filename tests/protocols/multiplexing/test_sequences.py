"""Multiplexed sequences, judged by mpmath from the names of their gates."""

import math
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import mpmath
import numpy as np
import pytest

from qiskit_pqf import PQFError
from qiskit_pqf._kernel import kernel
from qiskit_pqf.algebra._angles import ZERO, Angle, exact_angle
from qiskit_pqf.algebra._precision import working_bits
from qiskit_pqf.protocols import _seam
from qiskit_pqf.protocols.multiplexing import _synthesis
from qiskit_pqf.protocols.multiplexing._error import sequence_error
from qiskit_pqf.protocols.multiplexing._synthesis import (
    SEQUENCE_CACHE,
    multiplex_tables,
    synthesize_tables,
    typical_length,
)
from qiskit_pqf.protocols.multiplexing._table import Table, wires_read
from tests.both_paths import without_kernel

EIGHTHS = {"t": 1, "s": 2, "z": 4, "sdg": 6, "tdg": 7}


def random_table(rng, bits, epsilon, has_target=True):
    angles = tuple(exact_angle(rng.uniform(-30, 30)) for _ in range(1 << bits))
    return Table(angles, has_target, epsilon)


def hard_table(epsilon, has_target=True):
    exact = [ZERO, Angle.of_pi(1, 4), Angle.of_pi(-1, 2), Angle.of_pi(2), Angle.of_pi(7, 2)]
    tiny = [exact_angle(size * epsilon) for size in (1e-9, -0.7)]
    return Table((*exact, *tiny, exact_angle(math.sqrt(epsilon))), has_target, epsilon)


def rational(number):
    return mpmath.mpf(int(number.numerator)) / int(number.denominator)


def carrier_states(table, sequence):
    """Yield (ideal phase, z, y) for each basis state of the address and the target."""
    phases = {name: mpmath.expjpi(mpmath.mpf(k) / 4) for name, k in EIGHTHS.items()}
    for target in range(1 + table.has_target):
        for address, angle in enumerate(table.angles):
            state, (z, y) = address + target * len(table.angles), (mpmath.mpc(1), mpmath.mpc(0))
            for name, wire in sequence.gates:
                if wire & ~state:
                    continue
                if name in ("x", "cx"):
                    z, y = y, z
                elif name == "h":
                    z, y = (z + y) / mpmath.sqrt(2), (z - y) / mpmath.sqrt(2)
                else:
                    z, y = z * (phases[name] if wire else 1), y * phases[name]
            theta = rational(angle.radians) + rational(angle.pis) * mpmath.pi
            yield mpmath.expj(mpmath.pi * sequence.phase / 8 + (target - 0.5) * theta), z, y


@pytest.mark.parametrize("epsilon", [1, 1e-2, 1e-6, 1e-10, 1e-20, 1e-30, 1e-40])
def test_every_address_is_within_the_reported_error(epsilon):
    rng = random.Random(epsilon)
    tables = [random_table(rng, bits, epsilon, bits != 2) for bits in range(3)]
    tables += [hard_table(epsilon)] * (epsilon > 1e-35)
    for table, sequence in zip(tables, synthesize_tables(tables), strict=True):
        with mpmath.workdps(90):
            states = list(carrier_states(table, sequence))
            bound = 2 * max(abs(z - d) for d, z, _ in states) + max(abs(y) ** 2 for *_, y in states)
            assert bound <= sequence.error <= min(epsilon, bound * (1 + 1e-12))
        assert sequence.length == sum(name in ("t", "tdg") for name, _ in sequence.gates)
        assert sequence.length <= typical_length(epsilon, len(table.angles)) + 6


@pytest.mark.parametrize("epsilon", [0.3, 1e-2, 1e-5])
def test_the_channel_with_the_rare_outcome_is_within_the_error(epsilon):
    rng = random.Random(3)
    table = random_table(rng, 2, epsilon)
    (sequence,) = synthesize_tables([table])
    with mpmath.workdps(30):
        d, z, y = np.array(list(carrier_states(table, sequence)), dtype=complex).T
    gap = np.outer(z, z.conj()) + np.outer(y, y.conj()) - np.outer(d, d.conj())
    # A Schur multiplier has its diamond norm on a pure state, with no reference system.
    states = np.random.default_rng(0).dirichlet([0.2] * len(d), 500) ** 0.5
    worst = max(np.abs(np.linalg.eigvalsh(np.outer(s, s) * gap)).sum() for s in states)
    assert sequence.error / 4 < worst <= sequence.error
    assert 0 < max(abs(y)) ** 2 < epsilon


def test_counts_and_cnots_on_random_angles():
    rng = random.Random(0)
    found = synthesize_tables([random_table(rng, 3, 4e-10) for _ in range(20)])
    count = sum(sequence.length for sequence in found)
    assert count / 20 == pytest.approx(typical_length(4e-10, 8), abs=0.7)
    assert count / 20 < 69
    assert sum(name == "cx" for s in found for name, _ in s.gates) < 2.6 * count


def test_a_table_of_few_values_reads_few_wires():
    rng = random.Random(5)
    values = [ZERO, exact_angle(0.3), exact_angle(-1.1)]
    assert wires_read([ZERO] * 7 + values[1:2]) == [7]
    for _ in range(30):
        table = Table(tuple(rng.choices(values, [12, 1, 1], k=16)), False, 1e-3)
        (sequence,) = synthesize_tables([table])
        assert {wire for _, wire in sequence.gates} <= {0, *wires_read(table.angles)}


@pytest.mark.skipif(kernel() is None, reason="needs the kernel")
def test_the_kernel_gives_the_gates_and_the_error_of_python():
    rng = random.Random(1)
    errors = [1, 0.3, 1e-2, 1e-10, 1e-30, *(10 ** -rng.uniform(0, 24) for _ in range(12))]
    tables = [random_table(rng, rng.randrange(3), e, rng.random() < 0.7) for e in errors]
    tables += [hard_table(epsilon) for epsilon in (0.1, 1e-4, 1e-10, 2.0**-40)]
    jobs = [(table.distinct, min(table.epsilon, 0.5)) for table in tables]
    assert None not in list(_seam.kernel_products(jobs, 2))
    fast = synthesize_tables(tables)
    for table, sequence in zip(tables, fast, strict=True):
        assert _seam.kernel_sequence_error(table, sequence.gates, sequence.phase) == sequence.error
    with without_kernel():
        assert synthesize_tables(tables) == fast


def test_the_check_sees_any_gate_that_is_dropped():
    table = random_table(random.Random(2), 2, 1e-3)
    (sequence,) = synthesize_tables([table])
    seen = 0
    for place in range(len(sequence.gates)):
        gates = sequence.gates[:place] + sequence.gates[place + 1 :]
        error = sequence_error(table, gates, sequence.phase, working_bits(1e-3))
        assert _seam.kernel_sequence_error(table, gates, sequence.phase) in (None, error)
        seen += error > table.epsilon
    assert seen == len(sequence.gates)


def test_a_wrong_sequence_is_refused(monkeypatch):
    real = _synthesis.sequence_gates
    monkeypatch.setattr(_synthesis, "sequence_gates", lambda *given: (real(*given)[0][1:], 0))
    with pytest.raises(PQFError, match="fault in qiskit-pqf"):
        synthesize_tables([random_table(random.Random(4), 1, 1e-4)])


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_executors_threads_and_the_cache_change_nothing(pool, capsys):
    rng = random.Random(6)
    tables = [random_table(rng, 1, 1e-5) for _ in range(12)]
    serial = dict(zip(tables, synthesize_tables(tables), strict=True))
    SEQUENCE_CACHE.clear()
    with pool(2) as executor:
        assert multiplex_tables(tables * 2, executor, progress=True) == serial
    assert "/12" in capsys.readouterr().err
    assert multiplex_tables(tables, progress=True) == serial
    assert not capsys.readouterr().err
    SEQUENCE_CACHE.clear()
    assert multiplex_tables(tables, threads=3) == serial
