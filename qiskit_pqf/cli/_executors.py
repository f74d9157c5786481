"""The executor that ``--jobs`` or ``--scheduler`` asks for."""

import logging
import multiprocessing
import signal
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext

from qiskit_pqf._errors import PQFError

MAX_JOBS = 256
_CONNECT_SECONDS = 10


def open_executor(jobs: int, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """Return a context that gives the executor, or None for work in this process."""
    if scheduler is not None:
        return _cluster(scheduler)
    if not 1 <= jobs <= MAX_JOBS:
        raise PQFError(f"--jobs must be from 1 to {MAX_JOBS}, not {jobs}.")
    return _processes(jobs) if jobs > 1 else nullcontext()


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    # A fork would copy the locks of Qiskit's threads in whatever state they are.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _ignore_interrupts)
    try:
        _start_workers(pool, jobs)
        yield pool
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _start_workers(pool: Executor, jobs: int) -> None:
    """Start the workers deaf to Ctrl-C, or each would print a traceback while it loads."""
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        for _ in range(jobs):
            pool.submit(int)
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise PQFError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    if not address.strip():
        raise PQFError("--scheduler is empty. Give an address such as tcp://HOST:8786.")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PQFError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Check the address, which `dask scheduler` prints as it starts."
        ) from error
    with client:
        if not client.nthreads():
            warnings.warn(f"The scheduler at {address} has no worker yet. Waiting.", stacklevel=1)
        yield client.get_executor()
