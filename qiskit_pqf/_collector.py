"""Pause Python's collector of reference cycles during long work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the collector, and leave it as it was found. This is also a decorator.

    Compiling makes millions of small objects and few cycles, so that searching for those would take
    a quarter of the time. Of several threads, the one that paused it resumes it.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
