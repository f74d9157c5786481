"""Run many searches on an executor, and show their progress."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from typing import TypeVar

MAX_BATCH = 16
"""Enough work to hide the cost of sending it, yet little to wait for after Ctrl-C."""

MIN_BATCHES = 8
"""A short list is still spread over several workers."""

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")


def on_executor(
    work: Callable[..., list[_Result]], jobs: list[_Job], executor: Executor, *shared: object
) -> Generator[tuple[_Job, _Result], None, None]:
    """Yield each job with its result from ``work(batch, *shared)``, in any order.

    Closing the generator cancels the work not begun.
    """
    size = max(1, min(MAX_BATCH, len(jobs) // MIN_BATCHES))
    batches = {}
    try:
        for start in range(0, len(jobs), size):
            batch = jobs[start : start + size]
            batches[executor.submit(work, batch, *shared)] = batch
        for future in as_completed(batches):
            yield from zip(batches[future], future.result(), strict=True)
    finally:
        for future in batches:
            future.cancel()


def with_bar(results: Iterable[_Result], total: int, unit: str) -> Iterator[_Result]:
    """Yield the results, under a progress bar on standard error."""
    from tqdm import tqdm

    yield from tqdm(results, total=total, desc="Synthesising", unit=f" {unit}", leave=False)
