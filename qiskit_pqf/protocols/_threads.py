"""How many threads the kernel may use: every core, unless Qiskit's settings say otherwise."""

import os
import sys
from typing import Any


def thread_count() -> int:
    """Return the number of cores, less what any of Qiskit's limits on parallelism takes away."""
    config = _qiskit_config()
    if _switch("QISKIT_IN_PARALLEL") and not _switch("QISKIT_FORCE_THREADS"):
        return 1
    if not _switch("QISKIT_PARALLEL", default=config.get("parallel_enabled", True)):
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    processes = _number("QISKIT_NUM_PROCS", default=config.get("num_processes"))
    # To Rayon, which runs Qiskit's own threads, 0 means no limit.
    limits = cores or 1, processes, _number("RAYON_NUM_THREADS") or None
    return max(1, min(limit for limit in limits if limit is not None))


def _qiskit_config() -> dict[str, Any]:
    """Return the settings file as Qiskit reads it. Whoever has a circuit has imported Qiskit."""
    module = sys.modules.get("qiskit.user_config")
    return module.get_config() if module else {}


def _switch(name: str, default: bool = False) -> bool:
    return os.environ[name].lower() == "true" if name in os.environ else default


def _number(name: str, default: int | None = None) -> int | None:
    try:
        return int(os.environ[name])
    except (KeyError, ValueError):
        return default
