"""From tables to their checked sequences, on an executor or the kernel's threads."""

import math
from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing

from qiskit_pqf._errors import PQFError
from qiskit_pqf.algebra._precision import precision, working_bits
from qiskit_pqf.bases._alternating import Alternating, alternating_form
from qiskit_pqf.protocols._cache import BoundedCache
from qiskit_pqf.protocols._jobs import on_executor, with_bar
from qiskit_pqf.protocols._seam import Products, kernel_products, kernel_sequence_error
from qiskit_pqf.protocols.multiplexing._error import sequence_error
from qiskit_pqf.protocols.multiplexing._gates import sequence_gates
from qiskit_pqf.protocols.multiplexing._table import Multiplexed, Table

LOOSEST_EPSILON = 0.5
"""A table's error is cut to this. The count would hardly fall beyond it."""

SEQUENCE_CACHE: BoundedCache[Multiplexed] = BoundedCache(1024)
"""By table."""


def typical_length(epsilon: float, values: int) -> float:
    """Return roughly the mean T count of a table with this many distinct random angles.

    It is a fit, which steers the choice of tables and bounds nothing. The hardest angle decides.
    """
    bits = -math.log2(min(epsilon, LOOSEST_EPSILON))
    return 2 * bits + 0.35 * math.log2(bits + 4) + 1.5 + 1.3 * math.log2(1 + math.log2(values))


def multiplex_tables(
    tables: Iterable[Table],
    executor: Executor | None = None,
    progress: bool = False,
    threads: int = 1,
) -> dict[Table, Multiplexed]:
    """Return the sequence of each table. Equal tables are synthesised once.

    Args:
        tables: The tables.
        executor: Takes those that are not in the cache, in batches.
        progress: Whether to show a progress bar on standard error.
        threads: How many the kernel may use, with the caller's, when there is no executor.
    """
    cached = {table: SEQUENCE_CACHE.get(table) for table in tables}
    found = {table: sequence for table, sequence in cached.items() if sequence is not None}
    if not (waiting := [table for table in cached if table not in found]):
        return found
    if executor is None:
        results = _solved(waiting, threads)
    else:
        results = on_executor(synthesize_tables, waiting, executor)
    with closing(results):
        for table, sequence in with_bar(results, len(waiting), "tables") if progress else results:
            SEQUENCE_CACHE.put(table, sequence)
            found[table] = sequence
    return found


def synthesize_tables(tables: list[Table]) -> list[Multiplexed]:
    """Synthesise tables, with no cache. This is what a worker runs."""
    return [sequence for _, sequence in _solved(tables, 1)]


def _solved(tables: list[Table], threads: int) -> Generator[tuple[Table, Multiplexed], None, None]:
    jobs = [(table.distinct, min(table.epsilon, LOOSEST_EPSILON)) for table in tables]
    with closing(kernel_products(jobs, threads)) as outcomes:
        for table, job, found in zip(tables, jobs, outcomes, strict=True):
            count, products = found or _search(table, job[1])
            by_angle = dict(zip(job[0], products, strict=True))
            yield table, _checked(table, count, [by_angle[angle] for angle in table.angles])


def _search(table: Table, epsilon: float) -> Products:
    # The search loads FLINT, which the kernel does without.
    from qiskit_pqf.search._carrier import find_states

    bits = working_bits(epsilon)
    with precision(bits):
        count, states = find_states([angle.phasor(bits) for angle in table.distinct], epsilon, bits)
    return Products(count, [alternating_form(*state, count) for state in states])


def _checked(table: Table, count: int, products: list[Alternating]) -> Multiplexed:
    """Return the gates, with the error computed from their names.

    Raises:
        PQFError: If that error is over the table's.
    """
    gates, phase = sequence_gates(table, count, products)
    if (error := kernel_sequence_error(table, gates, phase)) is None:
        error = sequence_error(table, gates, phase, working_bits(table.epsilon))
    if not error <= table.epsilon:
        raise PQFError(
            f"The circuit for a table of {len(table.angles)} angles has the error {error:.3g}, "
            f"which is over {table.epsilon:.3g}. This is a fault in qiskit-pqf: please report it."
        )
    return Multiplexed(gates, phase, count, error)
