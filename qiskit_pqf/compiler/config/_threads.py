"""How many threads the kernel may use: every core, unless Qiskit's settings say otherwise."""

import os

from qiskit.user_config import get_config

from qiskit_pqf.circuits._private import parallel_override


def thread_count() -> int:
    """Return the number of cores, less what any of Qiskit's limits on parallelism takes away."""
    config = get_config()
    if _switch("QISKIT_IN_PARALLEL") and not _switch("QISKIT_FORCE_THREADS"):
        return 1
    # Qiskit's own default is off because it concerns processes. Only an explicit "off" counts.
    allowed = parallel_override()
    if allowed is None:
        allowed = _switch("QISKIT_PARALLEL", default=config.get("parallel_enabled", True))
    if not allowed:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    processes = _number("QISKIT_NUM_PROCS", default=config.get("num_processes"))
    # To Rayon, which runs Qiskit's own threads, 0 means no limit.
    limits = cores or 1, processes, _number("RAYON_NUM_THREADS") or None
    return max(1, min(limit for limit in limits if limit is not None))


def _switch(name: str, default: bool = False) -> bool:
    return os.environ[name].lower() == "true" if name in os.environ else default


def _number(name: str, default: int | None = None) -> int | None:
    try:
        return int(os.environ[name])
    except (KeyError, ValueError):
        return default
